// What verifying costs beside the bare cryptography. First: npm run build -w packages/edge-auth
import assert from 'node:assert/strict';
import { createHmac, randomBytes, timingSafeEqual } from 'node:crypto';
import { fileURLToPath } from 'node:url';
import { gzipSync } from 'node:zlib';
import { createEdgeSigner, createEdgeVerifier, verifyEdgeAuth } from '@edgeward/edge-auth';
import { buildSync } from 'esbuild';
import { createVerifier, httpbis } from 'http-message-signatures';

const quick = process.argv.includes('--quick');
const ROUNDS = quick ? 5 : 15;
const BATCH = quick ? 3000 : 10_000;
const TARGET_RATIO = 1.5;
const TARGET_BYTES = 3000;

const secret = randomBytes(32).toString('hex');
const now = Date.now();
const secrets = [secret];

// No two headers in a batch are alike, so nothing could be answered from a cache.
const samples = Array.from({ length: BATCH }, (_, index) => {
  const header = createEdgeSigner({ secret, pop: `P${index}` }).plain(now);
  const [message, hex] = header.split(',0x');
  return { header, message, signature: Buffer.from(hex, 'hex') };
});
const signer = createEdgeSigner({ secret, pop: 'LHR' });
const unsigned = { method: 'GET', authority: 'app.test', target: '/api/items?page=2', clientIp: '192.0.2.7' };
const plainRequests = samples.map(({ header }) => ({
  ...unsigned,
  headers: new Map([['edge-auth', header]]),
}));
const boundRequests = await Promise.all(
  samples.map(async () => ({ ...unsigned, headers: new Map(await signer.bound(unsigned, now)) })),
);

async function verifyAll(mode, requests) {
  const verifier = createEdgeVerifier({ secrets, mode });
  for (const request of requests) assert.ok((await verifier.verify(request, now)).ok);
}

const peerKey = { algs: ['hmac-sha256'], verify: createVerifier(secret, 'hmac-sha256') };
const peerRequests = boundRequests.map(({ method, authority, target, headers }) => ({
  method,
  url: `https://${authority}${target}`,
  headers: Object.fromEntries(headers),
}));

const cases = [
  {
    name: 'Bare `createHmac` and `timingSafeEqual`, nothing parsed or awaited',
    run() {
      for (const { message, signature } of samples) {
        assert.ok(timingSafeEqual(createHmac('sha256', secret).update(message).digest(), signature));
      }
    },
  },
  {
    name: '`verifyEdgeAuth`',
    target: TARGET_RATIO,
    async run() {
      for (const { header } of samples) assert.ok((await verifyEdgeAuth(header, { secrets, now })).ok);
    },
  },
  { name: 'A kept verifier, plain mode', target: TARGET_RATIO, run: () => verifyAll('plain', plainRequests) },
  { name: 'A kept verifier, bound mode', run: () => verifyAll('bound', boundRequests) },
  {
    name: '`http-message-signatures` on the same requests, with no replay check',
    async run() {
      const config = { keyLookup: async () => peerKey };
      for (const request of peerRequests) assert.ok(await httpbis.verifyMessage(config, request));
    },
  },
  {
    name: 'Signing, bound mode',
    async run() {
      for (let count = 0; count < BATCH; count++) assert.equal((await signer.bound(unsigned, now)).length, 4);
    },
  },
].map((each) => ({ ...each, costs: [] }));

// Cases take turns and are timed in CPU time, so that other load falls on all alike. Round 0 warms up.
for (let round = 0; round <= ROUNDS; round++) {
  for (const { run, costs } of cases) {
    const start = process.cpuUsage();
    await run();
    const { user, system } = process.cpuUsage(start);
    if (round > 0) costs.push((user + system) / BATCH);
  }
}

const median = (values) => values.toSorted((a, b) => a - b)[values.length >> 1];
const verdict = (met) => (met ? 'met' : 'MISSED');

console.log('| Work | µs of CPU | Times bare | Target |\n| --- | ---: | ---: | --- |');
for (const { name, costs, target } of cases) {
  const ratio = median(costs) / median(cases[0].costs);
  const goal = target ? `at most ${target}: ${verdict(ratio <= target)}` : '';
  console.log(`| ${name} | ${median(costs).toFixed(2)} | ${ratio.toFixed(2)} | ${goal} |`);
}

console.log('\n| `verifyEdgeAuth` bundled for | Bytes gzipped | Target |\n| --- | ---: | --- |');
for (const platform of ['node', 'browser']) {
  const contents = "export { verifyEdgeAuth } from '@edgeward/edge-auth'";
  const stdin = { contents, resolveDir: fileURLToPath(new URL('.', import.meta.url)) };
  const options = {
    stdin,
    platform,
    bundle: true,
    minify: true,
    format: 'esm',
    write: false,
    tsconfigRaw: {},
  };
  const bytes = gzipSync(buildSync(options).outputFiles[0].contents).length;
  console.log(`| ${platform} | ${bytes} | under ${TARGET_BYTES}: ${verdict(bytes < TARGET_BYTES)} |`);
}
