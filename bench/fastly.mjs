// A blocked request under Viceroy, beside a JavaScript service that returns a constant.
// Building and starting each service takes most of the time; --quick runs only the pair that reuses sandboxes.
import { existsSync, mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { buildService } from '@edgeward/adapter-fastly/build';
import { startService } from '@edgeward/adapter-fastly/testing';
import { Client } from 'undici';
import { workload } from './workload.mjs';

const quick = process.argv.includes('--quick');
const folder = mkdtempSync(join(tmpdir(), 'edgeward-bench-'));
const running = [];
const median = (values) => values.toSorted((a, b) => a - b)[values.length >> 1];
const blockedOf = (count) => workload(count).requests.filter(({ outcome }) => outcome === 'block');

async function start(build) {
  const { wasm } = await buildService({ out: join(folder, `${running.length}`), ...build });
  const service = await startService({ wasm });
  const started = { ...service, client: new Client(service.url) };
  running.push(started);
  return started;
}

function startConstant(maxRequests) {
  const entry = join(folder, 'constant.js');
  writeFileSync(
    entry,
    `import { setReusableSandboxOptions } from 'fastly:experimental';
    setReusableSandboxOptions({ maxRequests: ${maxRequests} });
    addEventListener('fetch', (event) => event.respondWith(new Response('Forbidden', { status: 403 })));`,
  );
  return start({ entry });
}

/** Trusting loopback lets each request name the workload's client address. */
const startEdgeward = (maxRequests, rules) =>
  start({ rules, service: { trustProxy: ['127.0.0.1'], sandbox: { maxRequests } } });

/** Milliseconds of CPU that Viceroy has used, on Linux. */
function cpuOf({ pid }) {
  if (!existsSync(`/proc/${pid}/schedstat`)) return Number.NaN;
  const nanoseconds = (task) =>
    Number.parseInt(readFileSync(`/proc/${pid}/task/${task}/schedstat`, 'utf8'), 10);
  return readdirSync(`/proc/${pid}/task`).reduce((sum, task) => sum + nanoseconds(task), 0) / 1e6;
}

async function round(service, requests) {
  const times = [];
  const cpuBefore = cpuOf(service);
  for (const { request } of requests) {
    const headers = { ...request.headers, 'x-forwarded-for': request.clientIp };
    const started = performance.now();
    const { statusCode, body } = await service.client.request({
      path: request.url,
      method: request.method,
      headers,
    });
    const text = await body.text();
    times.push(performance.now() - started);
    if (statusCode !== 403 || text !== 'Forbidden') throw new Error(`${request.url}: ${statusCode} ${text}`);
    // Lets Viceroy put the sandbox away, so that the next request neither waits for that nor misses it.
    await new Promise((resolve) => setTimeout(resolve, 1));
  }
  return { times, cpu: (cpuOf(service) - cpuBefore) / requests.length };
}

/** The two take turns, so that a busy moment costs both. */
async function compare(label, service, constant, requests, rounds) {
  const results = [[], []];
  for (let turn = 0; turn <= rounds; turn++) {
    for (const [index, each] of [service, constant].entries()) {
      const result = await round(each, requests);
      if (turn > 0) results[index].push(result);
    }
  }
  const [own, base] = results.map((list) => ({
    time: median(list.flatMap(({ times }) => times)),
    cpu: median(list.map(({ cpu }) => cpu)),
  }));
  const figures = [own.time, base.time, own.time / base.time, own.cpu, own.cpu - base.cpu];
  console.log(label.padEnd(40) + figures.map((figure) => figure.toFixed(2).padStart(12)).join(''));
}

try {
  const { graph } = workload(100);
  const warm = [await startEdgeward(1000), await startConstant(1000)];
  const fresh = quick ? undefined : [await startEdgeward(1, graph), await startConstant(1)];
  const headings = ['median ms', 'constant', 'ratio', 'CPU ms', 'of it ours'];
  console.log(''.padEnd(40) + headings.map((heading) => heading.padStart(12)).join(''));

  await warm[0].setRules(graph);
  await compare('100 rules, warm sandbox', ...warm, blockedOf(100), quick ? 1 : 4);
  if (fresh) {
    const [service] = fresh;
    await service.setRules(graph);
    await compare('100 rules, new sandbox, snapshot', ...fresh, blockedOf(100).slice(0, 100), 3);
    for (const count of [10, 100, 1000]) {
      // One more setting makes these other rules than the snapshot's.
      await service.setRules({ ...workload(count).graph, settings: { actionHeader: true } });
      await compare(
        `${count} rules, new sandbox, from the store`,
        ...fresh,
        blockedOf(count).slice(0, 20),
        3,
      );
    }
  }
} finally {
  for (const service of running) {
    await service.client.close();
    await service.stop();
  }
  rmSync(folder, { recursive: true, force: true });
}
