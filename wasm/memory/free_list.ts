/**
 * The arena's free pages: a best-fit free list with coalescing. No operation visits more than a
 * fixed number of free extents. Neighbours are found through maps keyed by their boundaries, and
 * the best fit through a bitmap of the sizes that are available.
 */

/** Consecutive free pages. */
interface Extent {
  readonly start: number;
  readonly pages: number;
  /** The index of the extent among those of its size. */
  slot: number;
}

const BITS_PER_WORD = 32;

function findLowestSetBit(word: number): number {
  return BITS_PER_WORD - 1 - Math.clz32(word & -word);
}

/** A set of free pages, from which consecutive pages can be taken. */
export class FreeList {
  readonly #byStart = new Map<number, Extent>();
  readonly #byEnd = new Map<number, Extent>();
  readonly #bySize = new Map<number, Extent[]>();
  /** Bit n is set if there is an extent of exactly n pages. */
  readonly #sizeBits: Uint32Array;

  /** Creates an empty list, for page numbers below `maxPages`. */
  constructor(maxPages: number) {
    this.#sizeBits = new Uint32Array(Math.floor(maxPages / BITS_PER_WORD) + 1);
  }

  /** Adds pages, and merges them with their free neighbours. */
  add(start: number, pages: number): void {
    const before = this.#byEnd.get(start);
    const after = this.#byStart.get(start + pages);
    if (before) this.#remove(before);
    if (after) this.#remove(after);
    this.#insert(before?.start ?? start, (before?.pages ?? 0) + pages + (after?.pages ?? 0));
  }

  /** Takes pages from the smallest extent that has enough. Returns the first, if there is one. */
  take(pages: number): number | undefined {
    const extent = this.#findBestFit(pages);
    if (!extent) return undefined;
    this.#remove(extent);
    if (extent.pages > pages) this.#insert(extent.start + pages, extent.pages - pages);
    return extent.start;
  }

  /** Returns the number of consecutive free pages just before page `end`. */
  countPagesBefore(end: number): number {
    return this.#byEnd.get(end)?.pages ?? 0;
  }

  #findBestFit(pages: number): Extent | undefined {
    // Smaller sizes are masked out of the first word.
    let mask = ~0 << pages % BITS_PER_WORD;
    for (let word = Math.floor(pages / BITS_PER_WORD); word < this.#sizeBits.length; word++) {
      const bits = this.#sizeBits[word] & mask;
      if (bits !== 0) {
        return this.#bySize.get(word * BITS_PER_WORD + findLowestSetBit(bits))!.at(-1);
      }
      mask = ~0;
    }
    return undefined;
  }

  #insert(start: number, pages: number): void {
    const sameSize = this.#bySize.get(pages) ?? [];
    const extent = { start, pages, slot: sameSize.length };
    sameSize.push(extent);
    this.#bySize.set(pages, sameSize);
    this.#byStart.set(start, extent);
    this.#byEnd.set(start + pages, extent);
    this.#sizeBits[Math.floor(pages / BITS_PER_WORD)] |= 1 << pages % BITS_PER_WORD;
  }

  #remove(extent: Extent): void {
    const { start, pages, slot } = extent;
    this.#byStart.delete(start);
    this.#byEnd.delete(start + pages);
    // The last extent of the same size fills the vacant slot.
    const sameSize = this.#bySize.get(pages)!;
    const last = sameSize.pop()!;
    if (last !== extent) {
      last.slot = slot;
      sameSize[slot] = last;
    }
    if (sameSize.length > 0) return;
    this.#bySize.delete(pages);
    this.#sizeBits[Math.floor(pages / BITS_PER_WORD)] &= ~(1 << pages % BITS_PER_WORD);
  }
}
