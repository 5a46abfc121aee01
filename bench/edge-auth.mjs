// What verifying costs beside the bare cryptography and a peer.
import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { createHmac, randomBytes, timingSafeEqual } from 'node:crypto';
import { fileURLToPath } from 'node:url';
import { gzipSync } from 'node:zlib';
import { createEdgeSigner, createEdgeVerifier, verifyEdgeAuth } from '@edgeward/edge-auth';

const quick = process.argv.includes('--quick');
const ROUNDS = quick ? 1 : 5;
const MEASURE_MICROSECONDS = quick ? 400_000 : 800_000;
const BATCH = 1000;
const TARGET_RATIO = 1.5;
const TARGET_BYTES = 3000;

const secret = randomBytes(32).toString('hex');
const secrets = [secret];
const now = Date.now();
const signer = createEdgeSigner({ secret, pop: 'LHR' });
const unsigned = { method: 'GET', authority: 'app.test', target: '/api/items?page=2', clientIp: '192.0.2.7' };

// No two headers in a batch are alike, so nothing could be answered from a cache.
const samples = Array.from({ length: BATCH }, (_, index) => {
  const header = createEdgeSigner({ secret, pop: `P${index}` }).plain(now);
  const [message, hex] = header.split(',0x');
  return { header, message, signature: Buffer.from(hex, 'hex') };
});
const signAll = () =>
  Promise.all(
    samples.map(async () => ({ ...unsigned, headers: new Map(await signer.bound(unsigned, now)) })),
  );

const verifyAll = (mode, requests) => async () => {
  const verifier = createEdgeVerifier({ secrets, mode });
  for (const request of requests) assert.ok((await verifier.verify(request, now)).ok);
};

/** `prepare` gives a function that does one batch and checks every answer. */
const CASES = [
  {
    name: 'Bare `createHmac` and `timingSafeEqual`, nothing parsed or awaited',
    prepare: () => () => {
      // The verifier keeps its key as bytes, so the baseline must not pay to encode it each time.
      const key = Buffer.from(secret);
      for (const { message, signature } of samples) {
        assert.ok(timingSafeEqual(createHmac('sha256', key).update(message).digest(), signature));
      }
    },
  },
  {
    name: '`verifyEdgeAuth`',
    target: TARGET_RATIO,
    prepare: () => async () => {
      for (const { header } of samples) assert.ok((await verifyEdgeAuth(header, { secrets, now })).ok);
    },
  },
  {
    name: 'A kept verifier, plain mode',
    target: TARGET_RATIO,
    prepare: () =>
      verifyAll(
        'plain',
        samples.map(({ header }) => ({ ...unsigned, headers: new Map([['edge-auth', header]]) })),
      ),
  },
  { name: 'A kept verifier, bound mode', prepare: async () => verifyAll('bound', await signAll()) },
  {
    name: '`http-message-signatures` on bound requests, with no replay check',
    async prepare() {
      const { createVerifier, httpbis } = await import('http-message-signatures');
      const key = { algs: ['hmac-sha256'], verify: createVerifier(secret, 'hmac-sha256') };
      const config = { keyLookup: async () => key };
      const requests = (await signAll()).map(({ method, authority, target, headers }) => ({
        method,
        url: `https://${authority}${target}`,
        headers: Object.fromEntries(headers),
      }));
      return async () => {
        for (const request of requests) assert.ok(await httpbis.verifyMessage(config, request));
      };
    },
  },
  {
    name: 'Signing, bound mode',
    prepare: () => async () => {
      for (let count = 0; count < BATCH; count++) assert.equal((await signer.bound(unsigned, now)).length, 4);
    },
  },
];

/** Microseconds of CPU for one operation. */
async function measure(runBatch) {
  const start = process.cpuUsage();
  for (let batches = 1; ; batches++) {
    await runBatch();
    const { user, system } = process.cpuUsage(start);
    if (user + system >= MEASURE_MICROSECONDS) return (user + system) / (batches * BATCH);
  }
}

const median = (values) => values.toSorted((a, b) => a - b)[values.length >> 1];
const verdict = (met) => (met ? 'met' : 'MISSED');

// Each case has a process to itself: in a shared one, it pays to collect the garbage of the case before.
function reportCosts() {
  const script = [fileURLToPath(import.meta.url), ...(quick ? ['--quick'] : [])];
  const rounds = Array.from({ length: ROUNDS }, () =>
    CASES.map((_, index) => Number(execFileSync(process.execPath, [...script, '--case', `${index}`]))),
  );
  const costs = CASES.map((_, index) => median(rounds.map((round) => round[index])));
  console.log('| Work | µs of CPU | Times bare | Target |\n| --- | ---: | ---: | --- |');
  for (const [index, { name, target }] of CASES.entries()) {
    const ratio = costs[index] / costs[0];
    const goal = target ? `at most ${target}: ${verdict(ratio <= target)}` : '';
    console.log(`| ${name} | ${costs[index].toFixed(2)} | ${ratio.toFixed(2)} | ${goal} |`);
  }
}

async function reportSizes() {
  const { buildSync } = await import('esbuild');
  const stdin = {
    contents: "export { verifyEdgeAuth } from '@edgeward/edge-auth'",
    resolveDir: fileURLToPath(new URL('.', import.meta.url)),
  };
  // With no tsconfig, the import resolves to the built package as it does for users.
  const options = { stdin, bundle: true, minify: true, format: 'esm', write: false, tsconfigRaw: {} };
  console.log('\n| `verifyEdgeAuth` bundled for | Bytes gzipped | Target |\n| --- | ---: | --- |');
  for (const platform of ['node', 'browser']) {
    const bytes = gzipSync(buildSync({ ...options, platform }).outputFiles[0].contents).length;
    console.log(`| ${platform} | ${bytes} | under ${TARGET_BYTES}: ${verdict(bytes < TARGET_BYTES)} |`);
  }
}

if (process.argv.includes('--case')) {
  const runBatch = await CASES[process.argv.at(-1)].prepare();
  // The first measurement only warms up.
  await measure(runBatch);
  console.log(await measure(runBatch));
} else {
  reportCosts();
  await reportSizes();
}
