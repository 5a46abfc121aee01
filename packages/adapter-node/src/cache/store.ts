import type { Terms } from '@edgeward/gateway/cache-policy';
import { joinedHeader } from '../header-list.ts';

export interface Entry {
  resource: string;
  /** The rules' treatment of the request, and the values of the headers named in `Vary`. */
  variant: string;
  terms: Terms;
  /** Milliseconds. Freshness is worked out from this on each use; no timer is involved. */
  storedAt: number;
  status: number;
  statusText: string | undefined;
  headers: readonly string[];
  body: Buffer;
  revalidating: boolean;
}

interface Resource {
  /** From the latest response. */
  vary: readonly string[];
  variants: Map<string, Entry>;
}

/** A generous allowance for an entry's objects, so that empty responses are bounded too. */
const ENTRY_OVERHEAD = 1024;
const ITEM_OVERHEAD = 64;

function sizeOf({ resource, variant, headers, body, terms }: Entry): number {
  const texts = [resource, variant, ...headers, ...terms.vary, ...terms.surrogateKeys];
  return texts.reduce((sum, text) => sum + text.length + ITEM_OVERHEAD, ENTRY_OVERHEAD + body.length);
}

export function variantKey(treatment: string, vary: readonly string[], request: readonly string[]): string {
  return `${treatment}\n${JSON.stringify(vary.map((name) => [name, joinedHeader(request, name)]))}`;
}

/** Responses in memory, up to a number of bytes. The least recently used go first. */
export class CacheStore {
  readonly #capacity: number;
  readonly #resources = new Map<string, Resource>();
  /** Each entry's size, oldest use first. */
  readonly #sizes = new Map<Entry, number>();
  readonly #bySurrogateKey = new Map<string, Set<Entry>>();
  bytes = 0;

  constructor(capacity: number) {
    this.#capacity = capacity;
  }

  get(resource: string, treatment: string, request: readonly string[]): Entry | undefined {
    const found = this.#resources.get(resource);
    const entry = found?.variants.get(variantKey(treatment, found.vary, request));
    if (entry === undefined) return undefined;
    const size = this.#sizes.get(entry) ?? 0;
    this.#sizes.delete(entry);
    this.#sizes.set(entry, size);
    return entry;
  }

  put(entry: Entry): void {
    const replaced = this.#resources.get(entry.resource)?.variants.get(entry.variant);
    if (replaced !== undefined) this.remove(replaced);
    const resource: Resource = this.#resources.get(entry.resource) ?? { vary: [], variants: new Map() };
    resource.vary = entry.terms.vary;
    resource.variants.set(entry.variant, entry);
    this.#resources.set(entry.resource, resource);
    for (const key of entry.terms.surrogateKeys) {
      this.#bySurrogateKey.set(key, (this.#bySurrogateKey.get(key) ?? new Set<Entry>()).add(entry));
    }
    const size = sizeOf(entry);
    this.#sizes.set(entry, size);
    this.bytes += size;
    if (this.bytes > this.#capacity) this.#evict();
  }

  remove(entry: Entry): void {
    const size = this.#sizes.get(entry);
    if (size === undefined) return;
    this.#sizes.delete(entry);
    this.bytes -= size;
    const variants = this.#resources.get(entry.resource)?.variants;
    variants?.delete(entry.variant);
    if (variants?.size === 0) this.#resources.delete(entry.resource);
    for (const key of entry.terms.surrogateKeys) {
      const tagged = this.#bySurrogateKey.get(key);
      tagged?.delete(entry);
      if (tagged?.size === 0) this.#bySurrogateKey.delete(key);
    }
  }

  removeResource(resource: string): void {
    for (const entry of this.#resources.get(resource)?.variants.values() ?? []) this.remove(entry);
  }

  /** Removes the entries with any of these keys, or all of them. Returns how many. */
  purge(surrogateKeys: readonly string[] | undefined): number {
    const before = this.#sizes.size;
    const groups = surrogateKeys?.map((key) => this.#bySurrogateKey.get(key) ?? []) ?? [this.#sizes.keys()];
    for (const group of groups) for (const entry of group) this.remove(entry);
    return before - this.#sizes.size;
  }

  /** Frees a twentieth at a time: finding a Map's first key is slow after many deletions. */
  #evict(): void {
    for (const entry of this.#sizes.keys()) {
      if (this.bytes <= this.#capacity * 0.95) return;
      this.remove(entry);
    }
  }
}
