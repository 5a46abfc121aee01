// The registry's records, as files. Names are hashed, so none can lead out of the directory.
import { createHash, randomBytes } from 'node:crypto';
import { createReadStream, mkdirSync, readFileSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';

export const sha256 = (data) => createHash('sha256').update(data).digest('hex');

function writeAtomically(file, data) {
  const partial = `${file}.${process.pid}.partial`;
  writeFileSync(partial, data);
  renameSync(partial, file);
}

function readJson(file) {
  try {
    return JSON.parse(readFileSync(file, 'utf8'));
  } catch (error) {
    if (error.code === 'ENOENT') return undefined;
    throw error;
  }
}

export function openStorage(directory) {
  for (const name of ['tokens', 'packages', 'tarballs'])
    mkdirSync(join(directory, name), { recursive: true });
  const tokenFile = (token) => join(directory, 'tokens', sha256(token));
  const packageFile = (name) => join(directory, 'packages', sha256(name));
  const tarballFile = (digest) => join(directory, 'tarballs', digest);

  return {
    issueToken(user) {
      const token = randomBytes(24).toString('hex');
      writeAtomically(tokenFile(token), JSON.stringify({ user }));
      return token;
    },
    userOf: (token) => readJson(tokenFile(token))?.user,
    revokeToken: (token) => rmSync(tokenFile(token), { force: true }),

    /** `{ tags, versions: { [version]: { manifest, digest, size } } }` */
    readPackage: (name) => readJson(packageFile(name)),
    writePackage: (name, record) => writeAtomically(packageFile(name), JSON.stringify(record)),

    readTarball: (digest) => createReadStream(tarballFile(digest)),
    writeTarball: (digest, bytes) => writeAtomically(tarballFile(digest), bytes),
  };
}
