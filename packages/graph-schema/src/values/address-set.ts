import { type Address, type AddressRange, parseRange } from './addresses.ts';

export interface AddressSet {
  /** Sorted within each family, with no two overlapping or touching. */
  readonly ranges: readonly AddressRange[];
  has(address: Address): boolean;
}

/** Above this many IPv4 ranges, a table by leading bits narrows the search first. */
const FEW_RANGES = 16;
const MAX_TABLE_BITS = 18;

/** A set with look-ups in near-constant time. Entries that are not ranges are left out. */
export function createAddressSet(entries: Iterable<string | AddressRange>): AddressSet {
  const parsed: AddressRange[] = [];
  for (const entry of entries) {
    const range = typeof entry === 'string' ? parseRange(entry) : entry;
    if (range) parsed.push(range);
  }
  return new SortedRanges(merge(parsed));
}

function merge(ranges: AddressRange[]): AddressRange[] {
  ranges.sort(
    (a: AddressRange, b: AddressRange): number =>
      a.family - b.family || (a.first < b.first ? -1 : a.first > b.first ? 1 : 0),
  );
  const merged: AddressRange[] = [];
  for (const range of ranges) {
    const open = merged.at(-1);
    if (open?.family !== range.family || range.first > (open.family === 4 ? open.last + 1 : open.last + 1n)) {
      merged.push({ ...range });
    } else if (range.last > open.last) open.last = range.last;
  }
  return merged;
}

class SortedRanges implements AddressSet {
  readonly ranges: readonly AddressRange[];
  /** First and last of each IPv4 range in turn, side by side so that a search touches little memory. */
  private readonly bounds: Uint32Array | number[];
  /** For each value of an address's leading bits, the first range that ends at or after it. */
  private readonly table: Uint32Array | undefined;
  private readonly shift: number;

  constructor(ranges: AddressRange[]) {
    this.ranges = ranges;
    const bounds: number[] = [];
    for (const range of ranges) if (range.family === 4) bounds.push(range.first, range.last);
    const count = bounds.length / 2;
    const bits = Math.min(MAX_TABLE_BITS, 32 - Math.clz32(count));
    this.shift = 32 - bits;
    this.bounds = count > FEW_RANGES ? Uint32Array.from(bounds) : bounds;
    if (count <= FEW_RANGES) return;
    this.table = new Uint32Array(2 ** bits + 1);
    for (let slot = 0, at = 0; slot < this.table.length; slot++) {
      while (at < count && (bounds[2 * at + 1] as number) >>> this.shift < slot) at++;
      this.table[slot] = at;
    }
  }

  has(address: Address): boolean {
    const { bounds, table, ranges } = this;
    const count = bounds.length / 2;
    if (address.family === 6) {
      let low = count;
      for (let high = ranges.length; low < high; ) {
        const middle = (low + high) >>> 1;
        if ((ranges[middle] as AddressRange).last < address.value) low = middle + 1;
        else high = middle;
      }
      return low < ranges.length && (ranges[low] as AddressRange).first <= address.value;
    }
    const { value } = address;
    let low = table ? (table[value >>> this.shift] as number) : 0;
    for (let high = table ? (table[(value >>> this.shift) + 1] as number) : count; low < high; ) {
      const middle = (low + high) >>> 1;
      if ((bounds[2 * middle + 1] as number) < value) low = middle + 1;
      else high = middle;
    }
    return low < count && (bounds[2 * low] as number) <= value;
  }
}
