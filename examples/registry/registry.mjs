// A private npm registry: just enough for publish, install, view, whoami and logout.
import { createHash } from 'node:crypto';
import { edgeAuth } from '@edgeward/edge-auth/node';
import { uploadPackage } from '@edgeward/pkg-cache';
import { sendPackage } from '@edgeward/pkg-cache/node';
import { sha256 } from './storage.mjs';

const MAX_PUBLISH_BYTES = 50_000_000;
const PACKAGE_PATH = /^\/((?:@\w[\w.-]*\/)?\w[\w.-]*)(?:\/-\/[^/]+)?$/;
const VERSION = /^\d+\.\d+\.\d+(?:-[\w.-]+)?$/;

class Refusal extends Error {
  constructor(status, message) {
    super(message);
    this.status = status;
  }
}

const tarballPath = (name, version) => `/${name}/-/${name.split('/').at(-1)}-${version}.tgz`;

function sendJson(response, status, body) {
  response.writeHead(status, { 'content-type': 'application/json', 'cache-control': 'no-store' });
  response.end(JSON.stringify(body));
}

function decodedPath(request) {
  try {
    return decodeURIComponent(request.url.split('?')[0]);
  } catch {
    throw new Refusal(400, 'The path has a broken percent-escape.');
  }
}

async function readPublication(request) {
  if (!(Number(request.headers['content-length']) <= MAX_PUBLISH_BYTES)) {
    throw new Refusal(413, `A publication needs a Content-Length of at most ${MAX_PUBLISH_BYTES}.`);
  }
  try {
    const document = JSON.parse(Buffer.concat(await request.toArray()));
    const [[version, manifest]] = Object.entries(document.versions);
    const [attachment] = Object.values(document._attachments);
    const [tag = 'latest'] = Object.keys(document['dist-tags'] ?? {});
    if (VERSION.test(version))
      return { version, manifest, tag, bytes: Buffer.from(attachment.data, 'base64') };
  } catch {
    // Refused below, like a bad version.
  }
  throw new Refusal(400, 'This is not what `npm publish` sends.');
}

/** Gives a listener for `node:http`. With a `packageStore`, each new version is uploaded to it. */
export function createRegistry({ storage, secret, packageStore, log }) {
  const requireEdge = edgeAuth({ secrets: [secret], mode: 'bound' });

  async function publish(request, response, name) {
    const { version, manifest, tag, bytes } = await readPublication(request);
    const record = storage.readPackage(name) ?? { tags: {}, versions: {} };
    if (record.versions[version]) throw new Refusal(409, `${name}@${version} is already published.`);
    const digest = sha256(bytes);
    const integrity = `sha512-${createHash('sha512').update(bytes).digest('base64')}`;
    record.versions[version] = {
      manifest: { ...manifest, name, version },
      integrity,
      digest,
      size: bytes.length,
    };
    record.tags[tag] = version;
    storage.writeTarball(digest, bytes);
    storage.writePackage(name, record);
    sendJson(response, 201, { ok: true });

    // The background job. If it fails, downloads simply keep coming here.
    if (!packageStore) return;
    const path = tarballPath(name, version);
    uploadPackage({ store: packageStore, path, body: bytes, digest }).then(
      () => log(`${path}: uploaded to the edge`),
      (error) => log(`${path}: not uploaded: ${error.message}`),
    );
  }

  function describe(request, response, name, { tags, versions }) {
    // The edge sets these two, and nothing but the edge gets this far.
    const base = `${request.headers['x-forwarded-proto']}://${request.headers['x-forwarded-host']}`;
    const manifests = Object.entries(versions).map(([version, { manifest, integrity }]) => [
      version,
      { ...manifest, dist: { integrity, tarball: base + tarballPath(name, version) } },
    ]);
    sendJson(response, 200, { name, 'dist-tags': tags, versions: Object.fromEntries(manifests) });
  }

  async function download(request, response, path, { digest, size }) {
    const body = () => storage.readTarball(digest);
    const { hit } = await sendPackage(request, response, { digest, size, body });
    log(`${path}: ${hit ? 'sent by the edge' : 'sent by the registry'}`);
  }

  async function route(request, response) {
    // Every download passes this check, whether or not the edge holds the package.
    const [, token = ''] = /^Bearer (\S+)$/i.exec(request.headers.authorization ?? '') ?? [];
    const user = storage.userOf(token);
    if (user === undefined) throw new Refusal(401, 'This registry needs a valid token.');

    const { method } = request;
    const path = decodedPath(request);
    if (method === 'GET' && path === '/-/whoami') return sendJson(response, 200, { username: user });
    if (method === 'DELETE' && path === `/-/user/token/${token}`) {
      storage.revokeToken(token);
      return sendJson(response, 200, { ok: true });
    }

    const [, name] = PACKAGE_PATH.exec(path) ?? [];
    if (method === 'PUT' && path === `/${name}` && name) return publish(request, response, name);
    const record = (method === 'GET' || method === 'HEAD') && name && storage.readPackage(name);
    if (record && path === `/${name}`) return describe(request, response, name, record);
    const version = record && Object.keys(record.versions).find((each) => tarballPath(name, each) === path);
    if (version) return download(request, response, path, record.versions[version]);
    throw new Refusal(404, 'Not found');
  }

  return (request, response) =>
    requireEdge(request, response, () =>
      route(request, response).catch((error) => {
        const refused = error instanceof Refusal;
        if (!refused) log(error.stack);
        if (response.headersSent) response.destroy();
        else sendJson(response, refused ? error.status : 500, { error: refused ? error.message : 'Failed' });
      }),
    );
}
