#!/usr/bin/env node
// Replays a million log lines against 100 rules with the built command, start-up included, beside a
// program that only splits the same file into lines. Usage: replay.mjs [--quick]
import assert from 'node:assert/strict';
import { spawnSync } from 'node:child_process';
import { createWriteStream, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { pipeline } from 'node:stream/promises';
import { fileURLToPath } from 'node:url';
import { createGzip } from 'node:zlib';
import { workload } from './workload.mjs';

const LINES = process.argv.includes('--quick') ? 40_000 : 1_000_000;
const LINES_A_SECOND = 500;
const START = Date.UTC(2026, 9, 10);
const COMMAND = fileURLToPath(new URL('../bin/edgeward.js', import.meta.url));
const REPORT_USAGE = `data:text/javascript,import { writeSync } from 'node:fs';
  process.on('exit', () => writeSync(3, JSON.stringify(process.resourceUsage())));`;
const SPLIT_LINES = `let requests = 0;
  require('node:readline').createInterface({ input: require('node:fs').createReadStream(process.argv[1]) })
    .on('line', () => requests++).on('close', () => console.log(JSON.stringify({ requests })));`;

const { graph, requests } = workload(100);

/** The workload's requests in turn. No two lines share a URL, and few share a client, so caches do not flatter. */
function requestAt(index) {
  const { request, outcome } = requests[index % requests.length];
  const client = (index * 7919) % 131_072;
  const spread = `198.${18 + (client >> 16)}.${(client >> 8) & 255}.${client & 255}`;
  const isPlain = outcome === 'forward';
  return {
    ...request,
    url: `${request.url}${isPlain ? index : `?n=${index}`}`,
    clientIp: isPlain ? spread : request.clientIp,
    time: new Date(START + Math.floor((index * 1000) / LINES_A_SECOND)),
  };
}

function combinedLine({ clientIp, time, method, url, headers }) {
  const [, day, month, year, clock] = time.toUTCString().split(' ');
  const stamp = `${day}/${month}/${year}:${clock} +0000`;
  return `${clientIp} - - [${stamp}] "${method} ${url} HTTP/1.1" 200 5120 "https://www.example.com/" "${headers['user-agent']}"`;
}

function jsonLine({ time, clientIp, method, url, headers: { host, ...headers } }) {
  const result = { outcome: 'forward', status: 200, nodeId: 'origin', backend: 'origin', durationMs: 12 };
  return JSON.stringify({
    type: 'request',
    time,
    clientIp,
    method,
    scheme: 'https',
    host,
    url,
    headers,
    ...result,
  });
}

function* text(format, lines) {
  for (let start = 0; start < lines; start += 1_000) {
    yield Array.from({ length: 1_000 }, (_, offset) => `${format(requestAt(start + offset))}\n`).join('');
  }
}

function withFirstStep(node, ...outputs) {
  const edges = outputs.map(([sourceHandle, target]) => ({ source: node.id, sourceHandle, target }));
  return {
    nodes: [...graph.nodes, node],
    edges: [{ source: 'start', target: node.id }, ...edges, ...graph.edges.slice(1)],
  };
}

const folder = mkdtempSync(join(tmpdir(), 'edgeward-bench-'));

function measure(name, lines, args, check) {
  const started = performance.now();
  const { status, output } = spawnSync(process.execPath, ['--import', REPORT_USAGE, ...args], {
    cwd: folder,
    stdio: ['ignore', 'pipe', 'inherit', 'pipe'],
  });
  const seconds = (performance.now() - started) / 1000;
  assert.equal(status, 0, name);
  const [report, usage] = [JSON.parse(output[1]), JSON.parse(output[3])];
  assert.equal(report.requests, lines, name);
  check?.(report);
  const cpuSeconds = (usage.userCPUTime + usage.systemCPUTime) / 1e6;
  return { name, lines, rate: lines / seconds, cpuRate: lines / cpuSeconds, megabytes: usage.maxRSS / 1024 };
}

/** How many of the first `lines` requests pass the test. */
const countOf = (lines, test) => (requests.filter(test).length * lines) / requests.length;
const isBlocked = ({ outcome }) => outcome === 'block';
// A combined log has no X-Tenant header, so the rules that read it cannot block.
const isBlockedInCombined = (item) =>
  isBlocked(item) && !item.request.headers['x-tenant'].startsWith('tenant-');

function replay(name, lines, words, blocks, changes) {
  return measure(name, lines, [COMMAND, 'replay', ...words.split(' '), '--json'], (report) => {
    const blocked = countOf(lines, blocks);
    assert.deepEqual([report.outcomes.block, report.outcomes.forward], [blocked, lines - blocked], name);
    assert.equal(report.comparison?.changed, changes && countOf(lines, changes), name);
  });
}

try {
  const file = (name) => createWriteStream(join(folder, name));
  const save = (name, rules) => writeFileSync(join(folder, name), JSON.stringify(rules));
  await pipeline(text(combinedLine, LINES), file('access.log'));
  await pipeline(text(combinedLine, LINES / 4), file('quarter.log'));
  await pipeline(text(combinedLine, LINES), createGzip({ level: 1 }), file('access.log.gz'));
  await pipeline(text(jsonLine, LINES), file('json.log'));
  save('rules.json', graph);
  const limit = { id: 'limit', type: 'rateLimit', data: { limit: 100, windowUnit: 'minute', keyBy: 'ip' } };
  save('limited.json', withFirstStep(limit, ['ok', 'r0'], ['exceeded', 'deny']));
  const posts = {
    id: 'posts',
    type: 'condition',
    data: { field: 'method', operator: 'equals', value: 'POST' },
  };
  save('old.json', withFirstStep(posts, ['false', 'r0'], ['true', 'deny']));
  const isFreedPost = (item) => item.request.method === 'POST' && !isBlockedInCombined(item);

  const rows = [
    measure('node:readline, no parsing', LINES, ['-e', SPLIT_LINES, 'access.log']),
    replay('combined, a quarter as long', LINES / 4, 'rules.json quarter.log', isBlockedInCombined),
    replay('combined', LINES, 'rules.json access.log', isBlockedInCombined),
    replay('combined, gzipped', LINES, 'rules.json access.log.gz', isBlockedInCombined),
    replay('Edgeward JSON', LINES, 'rules.json json.log', isBlocked),
    replay('combined, with a rate limit', LINES, 'limited.json access.log', isBlockedInCombined),
    replay(
      '--against, a fifth changed',
      LINES,
      'rules.json access.log --against old.json',
      isBlockedInCombined,
      isFreedPost,
    ),
  ];
  const whole = (number) => Math.round(number).toLocaleString('en-US');
  const print = (name, ...cells) =>
    console.log(name.padEnd(30) + cells.map((cell) => cell.padStart(13)).join(''));
  print('Replay against 100 rules', 'lines', 'lines/s', 'lines/CPU s', 'x readline', 'peak MB');
  for (const { name, lines, rate, cpuRate, megabytes } of rows) {
    print(
      name,
      whole(lines),
      whole(rate),
      whole(cpuRate),
      (rows[0].rate / rate).toFixed(1),
      whole(megabytes),
    );
  }
} finally {
  rmSync(folder, { recursive: true, force: true });
}
