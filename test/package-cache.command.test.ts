// The package cache as it is deployed: `edgeward serve`, a directory store, and signed requests.
import { randomBytes } from 'node:crypto';
import { once } from 'node:events';
import { readdirSync, readFileSync, rmSync, truncateSync, writeFileSync } from 'node:fs';
import { request as httpRequest } from 'node:http';
import { join } from 'node:path';
import { finished } from 'node:stream/promises';
import { setTimeout as sleep } from 'node:timers/promises';
import { gzipSync } from 'node:zlib';
import { edgeAuth } from '@edgeward/edge-auth/node';
import { packageKey } from '@edgeward/pkg-cache';
import { createDirectoryStore, sendPackage } from '@edgeward/pkg-cache/node';
import { expect, it, vi } from 'vitest';
import { collect, listen, sample, sha256, storedDigest } from '../packages/pkg-cache/test/support.ts';
import { tempFolder } from './support/command.ts';
import { startServe } from './support/serve.ts';

const PATH = '/@s/p/-/p-1.0.0.tgz';
const KEY = await packageKey(PATH);
const [A, B] = [sample(2_000_000, 1), sample(2_000_000, 2)];
const PATIENCE = { timeout: 30_000 };

/** The `cache` node asks for an hour's caching, which a package download must ignore. */
const NODES = [
  { id: 'request', type: 'request', data: {} },
  { id: 'cache', type: 'cache', data: { mode: 'configure', ttl: 1, ttlUnit: 'hours' } },
  { id: 'packages', type: 'packageCache', data: {} },
  { id: 'origin', type: 'backend', data: { host: '127.0.0.1', useTLS: false, edgeAuthMode: 'bound' } },
];
const EDGES = NODES.slice(1).map(({ id }, index) => ({ source: NODES[index].id, target: id }));

async function start(...flags) {
  const cwd = tempFolder({ 'rules.json': { nodes: NODES, edges: EDGES } });
  const secret = randomBytes(32).toString('hex');
  const guard = edgeAuth({ secrets: [secret], mode: 'bound', toleranceSeconds: 60 });
  const directory = join(cwd, 'store');
  const store = createDirectoryStore(directory);
  const rig = {
    directory,
    entry: join(directory, `${KEY}.pkg`),
    item: A,
    /** The target and offered digest of each request that passed the signature check. */
    seen: [],
    answer: (request, response) =>
      sendPackage(request, response, { ...rig.item, body: () => rig.item.bytes }),
    put: (item) => store.put(KEY, item.bytes, item),
    stored: () => storedDigest(store, KEY),
    filled: (item) => vi.waitUntil(async () => (await rig.stored()) === item.digest, PATIENCE),
    async restart() {
      const args = ['rules.json', '--origin', origin, '--package-store', directory, ...flags];
      rig.edge = await startServe(args, { cwd, env: { EDGEWARD_AUTH_SECRET: secret } });
    },
    async open({ path = PATH, ...options } = {}) {
      const request = httpRequest(rig.edge.url, { path, agent: false, ...options }).end();
      return (await once(request, 'response'))[0];
    },
    /** The bytes as they are on the wire. It rejects if they are cut short. */
    async get(options) {
      const response = await rig.open(options);
      const { statusCode: status, headers } = response;
      return {
        status,
        headers,
        hit: headers['pkg-cache'] === 'HIT',
        digest: sha256(await collect(response)),
      };
    },
  };
  const origin = await listen((request, response) =>
    guard(request, response, () => {
      rig.seen.push([request.url, request.headers['pkg-art-digest']]);
      rig.answer(request, response);
    }),
  );
  await rig.restart();
  return rig;
}

const fromEdge = ({ digest }) => ({ status: 200, hit: true, digest });
const fromOrigin = ({ digest }) => ({ status: 200, hit: false, digest });

it('gives lengths, ranges and conditions, each only once the origin has agreed', async () => {
  const rig = await start();
  await rig.put(A);
  const etag = `"${A.digest}"`;
  const whole = { headers: { 'content-length': '2000000', etag } };
  const cases = [
    [{}, { ...fromEdge(A), ...whole }],
    [{ method: 'HEAD' }, { status: 200, ...whole }],
    [
      { headers: { range: 'bytes=-9', 'if-range': etag } },
      { status: 206, digest: sha256(A.bytes.subarray(-9)) },
    ],
    [{ headers: { range: 'bytes=-9', 'if-range': '"older"' } }, fromEdge(A)],
    [{ headers: { range: 'bytes=2000000-' } }, { status: 416 }],
    [{ headers: { 'if-none-match': etag } }, { status: 304 }],
  ];
  const { answer } = rig;
  rig.answer = (request, response) =>
    answer(request, response.setHeader('cache-control', 'public, max-age=60'));
  for (const [options, expected] of cases)
    expect(await rig.get(options)).toMatchObject({ hit: true, ...expected });
  rig.answer = (_request, response) => response.writeHead(401).end();
  for (const [options] of cases)
    expect(await rig.get(options)).toMatchObject({ status: 401, digest: sha256('') });
});

it("keeps an encoded slash and its signature intact, and drops the client's own digest", async () => {
  const rig = await start('--package-fill');
  const forged = { 'Pkg-Art-Digest': A.digest, Pkg_Art_Digest: A.digest };
  expect(await rig.get({ headers: forged })).toMatchObject(fromOrigin(A));
  await rig.filled(A);
  for (const path of ['/@s%2fp/-/p-1.0.0.tgz', '/@s%2Fp/-/p-1.0.0.tgz', PATH]) {
    expect(await rig.get({ path })).toMatchObject(fromEdge(A));
    expect(rig.seen.at(-1)).toEqual([path, A.digest]);
  }
  for (const path of ['/@s%2fp', '/@s%2Fp']) {
    expect(await rig.get({ path })).toMatchObject({ status: 200 });
    expect(rig.seen.at(-1)[0]).toBe(path);
  }
});

it('gives the new package when the one at a path changes, even between look-up and send', async () => {
  const rig = await start('--package-fill');
  await rig.put(A);
  rig.item = B;
  expect(await rig.get()).toMatchObject(fromOrigin(B));
  await rig.filled(B);
  expect(await rig.get()).toMatchObject(fromEdge(B));

  const { answer } = rig;
  rig.answer = (request, response) => {
    rig.answer = answer;
    rig.put(A).then(() => answer(request, response));
  };
  expect(await rig.get()).toMatchObject(fromOrigin(B));
  expect(rig.seen.slice(-2).map(([, offered]) => offered)).toEqual([B.digest, undefined]);
});

it('goes to the origin for a damaged entry or a broken store, says so, and recovers', async () => {
  const rig = await start('--package-fill');
  await rig.put(A);
  function flipBit() {
    const bytes = readFileSync(rig.entry);
    bytes[1_000_000] ^= 1;
    writeFileSync(rig.entry, bytes);
  }
  for (const damage of [flipBit, () => truncateSync(rig.entry, 5000), () => truncateSync(rig.entry, 0)]) {
    expect(await rig.get()).toMatchObject(fromEdge(A));
    damage();
    expect(await rig.get()).toMatchObject(fromOrigin(A));
    await rig.filled(A);
  }
  await rig.edge.waitForNotice('is damaged');

  rmSync(rig.directory, { recursive: true });
  writeFileSync(rig.directory, '');
  expect(await rig.get()).toMatchObject(fromOrigin(A));
  await rig.edge.waitForNotice('The package store failed');
  rmSync(rig.directory);
  await rig.put(A);
  expect(await rig.get()).toMatchObject(fromEdge(A));
});

it('cuts a download whose entry is written to, and what the client has is safe to resume from', async () => {
  const rig = await start();
  // Larger than the sockets' buffers, so that the edge has not read it all when the write comes.
  rig.item = sample(40_000_000);
  await rig.put(rig.item);
  const response = await rig.open();
  writeFileSync(rig.entry, readFileSync(rig.entry).fill(0, 30_000_000), { flag: 'r+' });
  const chunks = [];
  await expect(finished(response.on('data', (chunk) => chunks.push(chunk)))).rejects.toThrow();

  const held = Buffer.concat(chunks);
  const rest = await rig.open({
    headers: { range: `bytes=${held.length}-`, 'if-range': response.headers.etag },
  });
  expect(rest.statusCode).toBe(206);
  expect(sha256(Buffer.concat([held, await collect(rest)]))).toBe(rig.item.digest);
});

it('stores nothing of a fill whose origin breaks off, or whose process is killed', async () => {
  const rig = await start('--package-fill');
  const { answer } = rig;
  let unfinished = null;
  rig.answer = (_request, response) => {
    unfinished = response.writeHead(200, { 'pkg-art-digest': A.digest });
    response.write(A.bytes.subarray(0, 500_000));
  };
  const partials = () => readdirSync(rig.directory).filter((name) => name.endsWith('.partial'));
  for (const interrupt of [() => unfinished.destroy(), () => rig.edge.stop('SIGKILL')]) {
    const cutShort = expect(rig.get()).rejects.toThrow();
    await vi.waitFor(() => expect(partials()).toHaveLength(1), PATIENCE);
    await interrupt();
    await cutShort;
    if (rig.edge.child.signalCode === null) await vi.waitUntil(() => partials().length === 0, PATIENCE);
    expect(await rig.stored()).toBeUndefined();
  }
  rig.answer = answer;
  await rig.restart();
  expect(await rig.get()).toMatchObject(fromOrigin(A));
  await rig.filled(A);
});

it('gives the bytes of the digest when a front server labels a .tgz as gzip-encoded', async () => {
  const rig = await start('--package-fill');
  const bytes = gzipSync(A.bytes);
  const tarball = { bytes, digest: sha256(bytes) };
  const { answer } = rig;
  rig.answer = (request, response) => answer(request, response.setHeader('content-encoding', 'gzip'));

  rig.item = { ...tarball, bytes: gzipSync(B.bytes) };
  const resume = { headers: { range: 'bytes=1000-' } };
  for (const options of [{}, resume]) await expect(rig.get(options)).rejects.toThrow();
  expect(await rig.stored()).toBeUndefined();

  rig.item = tarball;
  const part = await rig.get(resume);
  expect(part).toMatchObject({ status: 206, hit: false, digest: sha256(bytes.subarray(1000)) });
  expect(part.headers).not.toHaveProperty('content-encoding');
  for (const expected of [fromOrigin(tarball), fromEdge(tarball)]) {
    const got = await rig.get({ headers: { 'accept-encoding': 'gzip' } });
    expect(got).toMatchObject(expected);
    expect(got.headers).not.toHaveProperty('content-encoding');
    await rig.filled(tarball);
  }
});

it('reports a package that is too large for the store, and downloads it from the origin', async () => {
  const rig = await start('--package-fill', '--package-store-size', '1MB');
  for (const _ of [1, 2]) expect(await rig.get()).toMatchObject(fromOrigin(A));
  await rig.edge.waitForNotice("over the store's limit of 1000000 bytes");
  expect(await rig.stored()).toBeUndefined();
});

it('sends the right bytes to readers so slow that chunks wait in their sockets', async () => {
  const rig = await start();
  rig.item = sample(24_000_000, 3);
  await rig.put(rig.item);
  const readSlowly = async () => {
    const response = await rig.open();
    const chunks = [];
    for await (const chunk of response) if (chunks.push(chunk) % 20 === 1) await sleep(10);
    return [response.headers['pkg-cache'], sha256(Buffer.concat(chunks))];
  };
  expect(await Promise.all([1, 2, 3].map(readSlowly))).toEqual(Array(3).fill(['HIT', rig.item.digest]));
});
