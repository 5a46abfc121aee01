// What a decision costs beside other rule engines, and how it grows with the rules.
import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { fileURLToPath } from 'node:url';
import { compile } from '@edgeward/interpreter';
import { extract, PEERS } from './interpreter/peers.mjs';
import { seededRandom, workload } from './workload.mjs';

const quick = process.argv.includes('--quick');
const ROUNDS = quick ? 1 : 5;
const MEASURE_MS = quick ? 150 : 400;
const SLOW_SAMPLES = 50;
const median = (values) => values.toSorted((a, b) => a - b)[values.length >> 1];

/** Microseconds a request. Every answer is checked. */
async function time({ name, samples, blocks, slow }) {
  const start = performance.now();
  let count = 0;
  for (; performance.now() - start < MEASURE_MS; count += samples.length) {
    for (const { input, blocked } of samples) {
      if ((slow ? await blocks(input) : blocks(input)) !== blocked) assert.fail(`${name} answered wrongly`);
    }
  }
  return ((performance.now() - start) * 1000) / count;
}

/** The cases take turns, so that a change in the machine's speed falls on all alike. Round 0 warms up. */
async function race(cases) {
  const times = cases.map(() => []);
  for (let round = 0; round <= ROUNDS; round++) {
    for (const [at, one] of cases.entries()) times[at].push(await time(one));
  }
  return cases.map((one, at) => ({ ...one, micros: median(times[at].slice(1)) }));
}

/** Requests as they come off the wire have flat strings; the workload's are pieced together. */
const samplesOf = (requests, prepare = (request) => request) =>
  JSON.parse(JSON.stringify(requests)).map(({ request, outcome }) => ({
    input: prepare(request),
    blocked: outcome === 'block',
  }));

function edgeward(name, size, { graph, requests }, options) {
  const program = compile(graph, options);
  const blocks = (request) => program.evaluate(request).outcome === 'block';
  return { name, size, samples: samplesOf(requests), blocks };
}

function peersAt(size) {
  const { graph, requests } = workload(size);
  const samples = samplesOf(requests, extract);
  return PEERS.map((peer) => ({
    ...peer,
    size,
    samples: peer.slow ? samples.slice(0, SLOW_SAMPLES) : samples,
    blocks: peer.build(graph),
  }));
}

/** One look-up in a list of ranges, which lie apart so that none merge. One client in ten is listed. */
function listWorkload(size) {
  const int = seededRandom(size);
  const network = (slot) => `${1 + (slot >>> 16)}.${(slot >>> 8) & 255}.${slot & 255}`;
  const stride = Math.floor((220 * 2 ** 16) / size);
  const { graph, requests } = workload(1);
  graph.lists = { denied: Array.from({ length: size }, (_, i) => `${network(i * stride)}.0/24`) };
  graph.nodes[1] = { id: 'r0', type: 'listLookup', data: { listType: 'denied', field: 'clientIp' } };
  graph.edges[1].sourceHandle = 'found';
  graph.edges[2].sourceHandle = 'notFound';
  for (const { request, outcome } of requests) {
    const offset = outcome === 'block' ? 0 : 1 + int(stride - 1);
    request.clientIp = `${network(int(size) * stride + offset)}.${int(256)}`;
  }
  return { graph, requests };
}

function load(size) {
  const script = fileURLToPath(new URL('interpreter/load.mjs', import.meta.url));
  const runs = Array.from({ length: ROUNDS }, () =>
    JSON.parse(execFileSync(process.execPath, ['--expose-gc', script, `${size}`])),
  );
  return { size, ms: median(runs.map(({ ms }) => ms)), megabytes: runs[0].megabytes };
}

const SIZES = [100, 1000, 10_000];
const [INDEXED, OTHER_SEED, LIST] = ['Edgeward', 'Edgeward, another seed', 'One list of ranges'];
const results = await race([
  ...SIZES.map((size) => edgeward(INDEXED, size, workload(size))),
  ...SIZES.map((size) => edgeward(OTHER_SEED, size, workload(size, 42))),
  ...[100, 1000].map((size) =>
    edgeward('Edgeward, `optimize: false`', size, workload(size), { optimize: false }),
  ),
  ...[100, 1000].flatMap(peersAt),
  ...[100, 100_000].map((size) => edgeward(LIST, size, listWorkload(size))),
]);
const micros = (name, size) => results.find((one) => one.name === name && one.size === size)?.micros;
const bestPeer = (size) =>
  Math.min(...PEERS.filter(({ library }) => library).map(({ name }) => micros(name, size)));
const show = (value) => value?.toLocaleString('en', { maximumSignificantDigits: 3 }) ?? '';

console.log('| Microseconds a request | 100 rules | 1,000 | 10,000 |\n| --- | --- | --- | --- |');
for (const name of new Set(results.map((one) => one.name))) {
  if (name !== LIST)
    console.log(`| ${name} | ${SIZES.map((size) => show(micros(name, size))).join(' | ')} |`);
}
console.log(
  `\n${LIST}: ${show(micros(LIST, 100))} µs with 100, ${show(micros(LIST, 100_000))} µs with 100,000`,
);

const loads = SIZES.map(load);
console.log('\n| Rules | Read, validate and compile | Memory kept |\n| --- | --- | --- |');
for (const { size, ms, megabytes } of loads)
  console.log(`| ${show(size)} | ${show(ms)} ms | ${show(megabytes)} MB |`);

console.log();
for (const [label, ratio, bound, target] of [
  ['Fastest library over Edgeward, 100 rules', bestPeer(100) / micros(INDEXED, 100), 'least', 3],
  ['Fastest library over Edgeward, 1,000 rules', bestPeer(1000) / micros(INDEXED, 1000), 'least', 30],
  ['10,000 rules over 100', micros(INDEXED, 10_000) / micros(INDEXED, 100), 'most', 3],
  ['100,000 ranges over 100', micros(LIST, 100_000) / micros(LIST, 100), 'most', 3],
  ['Loading 10,000 rules over 1,000', loads[2].ms / loads[1].ms, 'most', 15],
]) {
  const met = bound === 'least' ? ratio >= target : ratio <= target;
  console.log(`${label}: ${show(ratio)} (at ${bound} ${target}: ${met ? 'met' : 'MISSED'})`);
  if (!met && !quick) process.exitCode = 1;
}
