#!/usr/bin/env node
// `edgeward serve` under constant load, with a reload every second, a new client address for nearly every
// request, and an origin that crashes and returns. It fails on a wrong or lost answer, or growing memory.
// Usage: soak.mjs [--duration SECONDS] [--workers N] [--quick]
import { renameSync, writeFileSync } from 'node:fs';
import { devNull } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { parseArgs } from 'node:util';
import { EDGEWARD, median, scratchFolder, startServer } from './proxy/processes.mjs';
import { drive, ORIGIN_BODY, requestBytes, startOrigin } from './proxy/wire.mjs';
import { workload } from './workload.mjs';

const options = { duration: { type: 'string' }, workers: { type: 'string' }, quick: { type: 'boolean' } };
const { duration, workers = '1', quick } = parseArgs({ options }).values;
const SECONDS = Number(duration ?? (quick ? 6 : 300));
if (!(SECONDS >= 4)) throw new Error('--duration takes a number of seconds, 4 or more.');
const FULL = SECONDS >= 300;
const WANTED_CLIENTS = FULL ? 1_000_000 : 0;
const REGULAR_LIMIT = 50;
const OUTAGE_MS = 300;
const MOST_GROWTH = 1.15;

const { graph: base, requests } = workload(100);

/** Each version marks its answers, has a pattern of its own, and blocks /flip if it is odd. */
function rulesOf(version) {
  const perHour = { windowUnit: 'hour', keyBy: 'ip' };
  const nodes = [
    ['mark', 'header', { operation: 'set', target: 'response', name: 'X-Version', value: `${version}` }],
    [
      'flip',
      'condition',
      { field: 'path', operator: 'matches', value: `^/(v${version}x+|${version % 2 ? 'flip' : 'none'})$` },
    ],
    ['is-regular', 'condition', { field: 'path', operator: 'equals', value: '/regular' }],
    ['regular', 'rateLimit', { ...perHour, limit: REGULAR_LIMIT }],
    ['each', 'rateLimit', { ...perHour, limit: 2 }],
    ['slow-down', 'action', { action: 'block', statusCode: 429, message: 'Slow down' }],
  ].map(([id, type, data]) => ({ id, type, data }));
  const edges = [
    ['start', 'request', 'mark'],
    ['mark', 'next', 'flip'],
    ['flip', 'true', 'deny'],
    ['flip', 'false', 'is-regular'],
    ['is-regular', 'true', 'regular'],
    ['is-regular', 'false', 'each'],
    ['regular', 'ok', 'origin'],
    ['regular', 'exceeded', 'slow-down'],
    ['each', 'ok', 'r0'],
    ['each', 'exceeded', 'slow-down'],
  ].map(([source, sourceHandle, target]) => ({ source, sourceHandle, target }));
  const rest = base.edges.filter(({ source }) => source !== 'start');
  return JSON.stringify({ nodes: [...base.nodes, ...nodes], edges: [...edges, ...rest] });
}

const file = join(scratchFolder(), 'rules.json');
let version = 0;
function publish() {
  writeFileSync(`${file}.next`, rulesOf(++version));
  renameSync(`${file}.next`, file);
}
publish();

let origin = await startOrigin();
const edge = await startServer([
  ...[EDGEWARD, 'serve', file, '--port', '0', '--origin', `http://127.0.0.1:${origin.port}`],
  ...['--trust-proxy', '127.0.0.1', '--metrics-port', '0', '--workers', workers, '--log', devNull],
]);

const tally = { requests: 0, clients: 0, unreachable: 0, admitted: 0, limited: 0, restarts: 0 };
const versionsSeen = new Set();
const memory = [];
const start = performance.now();
const elapsed = () => (performance.now() - start) / 1000;
// A slow machine runs on until it has seen enough clients.
const running = () => elapsed() < SECONDS || (tally.clients < WANTED_CLIENTS && elapsed() < SECONDS * 3);
let originBackAt = 0;

// Those blocked for their address need that address; every other request gets one never seen before.
const traffic = requests.filter(({ request }) => !request.clientIp.startsWith('10.'));
function next() {
  if (!running()) return undefined;
  const turn = tally.requests++;
  const headers = { host: 'www.example.com' };
  if (turn % 101 === 0)
    return { kind: 'regular', bytes: requestBytes({ url: '/regular', clientIp: '192.0.2.1', headers }) };
  const { request, outcome } =
    turn % 103 ? traffic[turn % traffic.length] : { request: { url: '/flip', headers } };
  const n = outcome ? tally.clients++ : turn;
  const clientIp = `2001:db8:${((n >>> 16) + (outcome ? 0 : 0x8000)).toString(16)}:${(n & 0xffff).toString(16)}::1`;
  return { kind: outcome ?? 'flip', bytes: requestBytes({ ...request, clientIp }) };
}

function check({ kind, bytes }, { status, head, body }, startedAt) {
  const judgedBy = Number(/\r\nx-version: (\d+)/.exec(head)?.[1]);
  versionsSeen.add(judgedBy);
  const metOutage = status === 502 && startedAt <= originBackAt;
  let right = status === 200 ? body === ORIGIN_BODY : metOutage;
  if (kind === 'block' || (kind === 'flip' && judgedBy % 2 === 1)) right = status === 403;
  else if (kind === 'regular') {
    tally[status === 429 ? 'limited' : 'admitted']++;
    right ||= status === 429;
  }
  if (metOutage) tally.unreachable++;
  if (!right || !(judgedBy <= version)) throw new Error(`A wrong answer:\n${head}\n${body}\nto:\n${bytes}`);
}

async function metrics() {
  const page = await (await fetch(`${edge.metricsUrl}/metrics`)).text();
  return (series) => Number(page.split(`\n${series} `)[1].split('\n', 1)[0]);
}

async function everySecond() {
  for (let second = 1; running(); second++) {
    await sleep(Math.max(0, start + second * 1000 - performance.now()));
    const read = await metrics();
    memory.push({ rss: read('process_resident_memory_bytes'), heap: read('edgeward_heap_used_bytes') });
    publish();
    if (second % Math.min(20, Math.floor(SECONDS / 2)) !== 0) continue;
    originBackAt = Number.POSITIVE_INFINITY;
    await origin.stop();
    await sleep(OUTAGE_MS);
    origin = await startOrigin({ port: origin.port });
    originBackAt = performance.now();
    tally.restarts++;
  }
}

await Promise.all([drive({ port: edge.port, connections: 32, next, check }), everySecond()]);
const seconds = elapsed();
const read = await metrics();
await edge.stop();
await origin.stop();

const quarters = (figure, pick) =>
  [0, 1, 2, 3].map((i) =>
    pick(
      memory.slice((i * memory.length) / 4, ((i + 1) * memory.length) / 4).map((one) => one[figure] / 1e6),
    ),
  );
const resident = quarters('rss', median);
const heap = quarters('heap', (values) => Math.min(...values));
const list = (values) => values.map((value) => value.toFixed(0)).join(', ');
const reloads = read('edgeward_reloads_total{result="ok"}');
const counted = read('edgeward_request_duration_seconds_count');
console.log(`Soak of ${seconds.toFixed(0)} s on ${workers} process(es)
requests                 ${tally.requests} (${(tally.requests / seconds).toFixed(0)} a second), none wrong or lost
distinct clients         ${tally.clients}
reloads                  ${reloads}, with answers from ${versionsSeen.size} versions
origin restarts          ${tally.restarts}, during which ${tally.unreachable} requests got 502
one client's limit       ${tally.admitted} admitted of ${REGULAR_LIMIT} allowed, ${tally.limited} refused
resident MB by quarter   ${list(resident)} (median)
heap MB by quarter       ${list(heap)} (least)`);

const faults = [
  tally.admitted !== Math.min(REGULAR_LIMIT, tally.admitted + tally.limited) &&
    'the limit was not kept exactly',
  counted !== tally.requests && `the metrics counted ${counted} requests`,
  (read('edgeward_reloads_total{result="failed"}') > 0 || reloads < (version - 2) * 0.9) &&
    'reloads were missed',
  tally.clients < WANTED_CLIENTS && 'too few clients were seen',
  // The first quarter fills the bounded tables, and a short run never gets past that.
  FULL && resident[3] > resident[1] * MOST_GROWTH && 'memory grew',
].filter(Boolean);
if (faults.length > 0) throw new Error(`The soak failed: ${faults.join('; ')}.`);
