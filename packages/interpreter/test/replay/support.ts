import { readLog } from '../../src/replay/logs/read.ts';

export const START = Date.UTC(2026, 9, 10, 12);

/** A combined log line, `second`s after `START`. */
export function line({
  url = '/',
  method = 'GET',
  ip = '192.0.2.1',
  agent = 'curl/8',
  second = 0,
  more = '',
} = {}) {
  const [, day, month, year, clock] = new Date(START + second * 1000).toUTCString().split(' ');
  return `${ip} - - [${day}/${month}/${year}:${clock} +0000] "${method} ${url} HTTP/1.1" 200 5 "-" "${agent}"${more}\n`;
}

export const log = (...requests) =>
  requests.map((request) => line(typeof request === 'string' ? { url: request } : request)).join('');

export const jsonLine = (more) =>
  `${JSON.stringify({ type: 'request', time: new Date(START).toISOString(), method: 'GET', url: '/', clientIp: '192.0.2.1', ...more })}\n`;

export function har(...requests) {
  const entries = requests.map((request) => ({
    startedDateTime: new Date(START).toISOString(),
    request: { method: 'GET', url: 'https://app.test/', headers: [], ...request },
    response: { content: { text: '"request": {"url": "}]\\"' } },
  }));
  return JSON.stringify({ log: { version: '1.2', pages: [{ startedDateTime: 'x' }], entries } }, null, 2);
}

/** What the readers make of a log that arrives in pieces of that size. */
export function read(input, pieceSize = 1 << 20) {
  const bytes = Buffer.from(input);
  const [records, notices] = [[], []];
  const reader = readLog(
    (parsed) =>
      records.push(
        typeof parsed === 'string'
          ? parsed
          : JSON.parse(JSON.stringify({ ...parsed, line: undefined, size: undefined })),
      ),
    (notice) => notices.push(notice),
  );
  for (let at = 0; at < bytes.length; at += pieceSize) reader.push(bytes.subarray(at, at + pieceSize));
  reader.end();
  return Object.assign(records, notices.length > 0 ? { notices } : {});
}

const OUTPUTS = {
  condition: ['true', 'false'],
  rateLimit: ['exceeded', 'ok'],
  listLookup: ['found', 'notFound'],
  score: ['exceeded', 'ok'],
};

export const when = (id, field, operator, value, to = 'deny') => ({
  id,
  type: 'condition',
  data: { field, operator, value },
  to,
});
export const under = (id, prefix, to) => when(id, 'path', 'startsWith', prefix, to);
export const limit = (id, data) => ({
  id,
  type: 'rateLimit',
  data: { limit: 2, windowUnit: 'minute', ...data },
  to: 'deny',
});

/**
 * Steps in a row that end at `origin`. A step with `to` is a rule, which leaves the row for that node when
 * it comes out true; one with `detour` visits that node and carries on.
 */
export function chain(steps, more = {}) {
  const nodes = [{ id: 'start', type: 'request', data: {} }];
  const edges = [{ source: 'start', target: steps[0]?.id ?? 'origin' }];
  for (const [index, { to, detour, ...node }] of steps.entries()) {
    const next = steps[index + 1]?.id ?? 'origin';
    nodes.push(node);
    const [hit, miss] = to ? OUTPUTS[node.type] : [];
    edges.push({ source: node.id, sourceHandle: miss, target: next });
    if (to) edges.push({ source: node.id, sourceHandle: hit, target: detour?.id ?? to });
    if (!detour) continue;
    nodes.push(detour);
    edges.push({ source: detour.id, target: next });
  }
  nodes.push(
    { id: 'deny', type: 'action', data: { action: 'block' } },
    { id: 'puzzle', type: 'action', data: { action: 'challenge' } },
    { id: 'moved', type: 'redirect', data: { url: '/new' } },
    { id: 'origin', type: 'backend', data: { name: 'origin', host: 'origin.test' } },
  );
  return { nodes, edges, ...more };
}
