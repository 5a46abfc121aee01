import { PackageCacheError } from '../errors.ts';

/** Reads a size as people type it: `500MB`, `1.5 GiB`, `4096`. `MB` is 1000², `MiB` is 1024². */
export function parseSize(text: string): number {
  const [, amount, prefix, binary] = /^(\d+(?:\.\d+)?)\s*(?:([kmgt])(i)?)?b?$/i.exec(text.trim()) ?? [];
  const power = prefix === undefined ? 0 : 'kmgt'.indexOf(prefix.toLowerCase()) + 1;
  const bytes = Math.round(Number(amount) * (binary ? 1024 : 1000) ** power);
  if (Number.isSafeInteger(bytes) && bytes > 0) return bytes;
  throw new PackageCacheError(
    'invalid-argument',
    `${JSON.stringify(text)} is not a size such as 500MB or 10GiB.`,
  );
}
