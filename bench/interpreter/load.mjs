// Loads RULES rules in a process of its own, and prints the time and the memory kept.
import assert from 'node:assert/strict';
import { readGraph } from '@edgeward/graph-schema';
import { compile } from '@edgeward/interpreter';
import { workload } from '../workload.mjs';

const load = (text) => compile(readGraph(text), { validated: true });
const used = () => {
  globalThis.gc();
  const { heapUsed, arrayBuffers } = process.memoryUsage();
  return heapUsed + arrayBuffers;
};

const { graph, requests } = workload(Number(process.argv[2]));
const text = JSON.stringify(graph);
// A cold engine would slow the small graph most, and so flatter the ratio.
for (let seed = 2; seed < 8; seed++) load(JSON.stringify(workload(1000, seed).graph));

const before = used();
const start = performance.now();
const program = load(text);
const ms = performance.now() - start;
const megabytes = (used() - before) / 2 ** 20;
for (const { request, outcome } of requests) assert.equal(program.evaluate(request).outcome, outcome);
console.log(JSON.stringify({ ms, megabytes }));
