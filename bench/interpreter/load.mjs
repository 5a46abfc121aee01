// Loads RULES rules in a process of its own, and prints the time and the memory kept.
import assert from 'node:assert/strict';
import { readGraph } from '@edgeward/graph-schema';
import { compile } from '@edgeward/interpreter';
import { workload } from '../workload.mjs';

/** Memory is what further copies add, which leaves out the engine's own caches. */
const COPIES = 3;
const load = (text) => compile(readGraph(text), { validated: true });
const used = () => {
  for (let pass = 0; pass < 3; pass++) globalThis.gc();
  const { heapUsed, arrayBuffers } = process.memoryUsage();
  return heapUsed + arrayBuffers;
};

const { graph, requests } = workload(Number(process.argv[2]));
const text = JSON.stringify(graph);
// A cold engine would slow the small graph most, and so flatter the ratio.
for (let seed = 2; seed < 8; seed++) load(JSON.stringify(workload(1000, seed).graph));

const start = performance.now();
const held = [load(text)];
const ms = performance.now() - start;
for (const { request, outcome } of requests) assert.equal(held[0].evaluate(request).outcome, outcome);

const before = used();
for (let copy = 0; copy < COPIES; copy++) held.push(load(text));
console.log(JSON.stringify({ ms, megabytes: (used() - before) / (held.length - 1) / 2 ** 20 }));
