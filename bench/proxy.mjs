#!/usr/bin/env node
// `edgeward serve` with 100 rules and signing, beside proxies that have neither.
// Usage: proxy.mjs [--quick]
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { parseArgs } from 'node:util';
import { EDGEWARD, median, scratchFolder, startServer } from './proxy/processes.mjs';
import { drive, ORIGIN_BODY, requestBytes, startOrigin } from './proxy/wire.mjs';
import { workload } from './workload.mjs';

const { quick } = parseArgs({ options: { quick: { type: 'boolean' } } }).values;
const CONNECTIONS = 32;
// Counted in requests, so that everyone is as warm on a slow machine as on a fast one.
const [WARM_UP, ROUND, ROUNDS] = quick ? [1000, 1000, 1] : [20_000, 4000, 15];

const { graph, requests } = workload(100);
const everything = requests.map(({ request, outcome }) => ({ bytes: requestBytes(request), outcome }));
const forwarded = everything.filter(({ outcome }) => outcome === 'forward');

let signed = 0;
const origin = await startOrigin({
  onHead(head) {
    if (head.includes('\r\nedge-auth: ')) signed++;
  },
});
const originUrl = `http://127.0.0.1:${origin.port}`;
const folder = scratchFolder();
const [rules, logFile] = [join(folder, 'rules.json'), join(folder, 'log.ndjson')];
writeFileSync(rules, JSON.stringify(graph));

const peer = (name) =>
  startServer([fileURLToPath(new URL('proxy/peers.mjs', import.meta.url)), name, originUrl]);
// The workload's client addresses arrive in X-Forwarded-For, as they would from a load balancer.
const flags = ['--port', '0', '--origin', originUrl, '--trust-proxy', '127.0.0.1'];
const edgeward = (...more) => startServer([EDGEWARD, 'serve', rules, ...flags, ...more]);

const contestant = (name, server, more) => ({
  name,
  server,
  traffic: everything,
  rounds: [],
  asked: 0,
  ...more,
});
const relay = contestant('bare undici relay', await peer('relay'));
const httpProxy = contestant('http-proxy', await peer('http-proxy'));
const fastify = contestant('@fastify/http-proxy', await peer('fastify'));
const plain = contestant('edgeward, log off', await edgeward('--log', 'off'), { judges: true });
// A blocked request is cheaper than a relayed one, so this shows the figure without that help.
const relaying = contestant('edgeward, log off, none blocked', await edgeward('--log', 'off'), {
  judges: true,
  traffic: forwarded,
});
const logging = contestant('edgeward, log to a file', await edgeward('--log', logFile), { judges: true });
const contestants = [relay, plain, relaying, logging, httpProxy, fastify];

async function round(who, count) {
  const { server, traffic, judges, name } = who;
  const latencies = [];
  const end = who.asked + count;
  let relayed = 0;
  signed = 0;
  const cpuBefore = await server.cpuTime();
  const start = performance.now();
  await drive({
    port: server.port,
    connections: CONNECTIONS,
    next: () => (who.asked < end ? traffic[who.asked++ % traffic.length] : undefined),
    check({ outcome, bytes }, { status, body }, startedAt) {
      latencies.push(performance.now() - startedAt);
      const blocked = judges && outcome === 'block';
      if (!blocked) relayed++;
      if (blocked ? status !== 403 || body !== 'Forbidden' : status !== 200 || body !== ORIGIN_BODY) {
        throw new Error(`${name} answered ${status} ${body} to:\n${bytes}`);
      }
    },
  });
  const rate = latencies.length / ((performance.now() - start) / 1000);
  if (judges && signed !== relayed) throw new Error(`${name} signed ${signed} of ${relayed} requests.`);
  return { rate, cpu: ((await server.cpuTime()) - cpuBefore) / latencies.length, latencies };
}

for (const who of contestants) await round(who, WARM_UP);
// Short rounds in turn, so that a busy moment on the machine falls on everyone alike.
for (let i = 0; i < ROUNDS; i++) {
  for (const who of contestants) {
    // Untimed: it reopens the connections to the origin that closed while the others ran.
    await round(who, CONNECTIONS * 10);
    who.rounds.push(await round(who, ROUND));
  }
}
await Promise.all(contestants.map(({ server }) => server.stop()));
await origin.stop();

const lines = readFileSync(logFile, 'latin1').split('\n').length - 1;
if (lines !== logging.asked) throw new Error(`The log has ${lines} lines for ${logging.asked} requests.`);

const typical = (who, figure) => median(who.rounds.map((one) => one[figure]));
const ratio = (who, other) => median(who.rounds.map(({ rate }, i) => rate / other.rounds[i].rate));
function percentile({ rounds }, share) {
  const sorted = Float64Array.from(rounds.flatMap(({ latencies }) => latencies)).sort();
  return sorted[Math.floor(sorted.length * share)];
}
const row = (name, ...cells) =>
  console.log(name.padEnd(32) + cells.map((cell) => cell.padStart(13)).join(''));

console.log(`Proxying on one process, ${CONNECTIONS} connections, median of ${ROUNDS} rounds`);
row('', 'requests/s', 'of the relay', 'CPU µs each', 'p50 ms', 'p99 ms');
for (const who of contestants) {
  const times = [0.5, 0.99].map((share) => percentile(who, share).toFixed(1));
  row(
    who.name,
    typical(who, 'rate').toFixed(0),
    ratio(who, relay).toFixed(2),
    typical(who, 'cpu').toFixed(1),
    ...times,
  );
}
const verdict = (value, goal) =>
  quick ? value.toFixed(2) : `${value.toFixed(2)} (goal ${goal}: ${value >= goal ? 'met' : 'MISSED'})`;
// CPU time shows whether the load generator, and not the proxies, set the pace.
const byCpu = (other) => `by CPU time ${(typical(other, 'cpu') / typical(plain, 'cpu')).toFixed(2)}`;
console.log(`\nEdgeward over the bare relay: ${verdict(ratio(plain, relay), 0.8)}, ${byCpu(relay)}`);
console.log(`Edgeward over http-proxy:     ${verdict(ratio(plain, httpProxy), 1.5)}, ${byCpu(httpProxy)}`);
const extra = typical(logging, 'cpu') - typical(plain, 'cpu');
console.log(
  `Logging: ${extra.toFixed(1)} µs a request, leaving ${ratio(logging, plain).toFixed(2)} of the throughput`,
);
