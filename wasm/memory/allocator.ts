/**
 * Decides which pages of the arena are in use, and which free pages keep their physical memory.
 *
 * Writing to a fresh page costs more than any kernel, so the most recently freed pages are retained
 * for the next capture. Older ones are discarded: the operating system takes them back. The work of
 * a reservation or a release depends on the size of its block, and not on the number of blocks.
 */

import { type Address, PAGE_BYTES } from "../kernels.ts";
import { FreeList } from "./free_list.ts";

/** Whole pages of the arena, reserved together. */
export interface Block {
  readonly at: Address;
  readonly bytes: number;
  /** The number of quarantines before the block was reserved. */
  readonly generation: number;
}

/** The memory that an allocator manages. It starts empty. */
export interface GrowableMemory {
  readonly maxPages: number;
  /** Appends pages, and returns whether that succeeded. */
  grow(pages: number): boolean;
  /** Lets the operating system take back pages. They stay usable, but lose their contents. */
  discard(firstPage: number, pages: number): void;
}

/** Kernels load and store a few vectors past the end of an array. */
const OVERRUN_BYTES = 256;
/** The memory grows in steps of 16 MiB, which is a whole number of huge pages. */
const GROWTH_PAGES = 16 * 2 ** 20 / PAGE_BYTES;
/** At most 256 MiB of free pages keep their physical memory. */
const MAX_RETAINED_PAGES = 256 * 2 ** 20 / PAGE_BYTES;

/** Reserves and releases blocks of a memory, which it grows as needed. */
export class Allocator {
  readonly #memory: GrowableMemory;
  readonly #free: FreeList;
  /** The free pages that have not been discarded, in the order in which they were freed. */
  readonly #retained = new Set<number>();
  #totalPages = 0;
  #usedBytes = 0;
  #generation = 0;

  constructor(memory: GrowableMemory) {
    this.#memory = memory;
    this.#free = new FreeList(memory.maxPages);
  }

  /** The total size of the blocks that are reserved or quarantined. */
  get usedBytes(): number {
    return this.#usedBytes;
  }

  /** Reserves a block of at least `minBytes` with arbitrary contents, unless the memory is full. */
  reserve(minBytes: number): Block | undefined {
    const pages = Math.ceil((minBytes + OVERRUN_BYTES) / PAGE_BYTES);
    const start = this.#free.take(pages) ?? this.#growAndTake(pages);
    if (start === undefined) return undefined;
    for (let page = start; page < start + pages; page++) this.#retained.delete(page);
    const bytes = pages * PAGE_BYTES;
    this.#usedBytes += bytes;
    return { at: start * PAGE_BYTES, bytes, generation: this.#generation };
  }

  /** Frees a block, unless it is quarantined. No view of it may be used afterwards. */
  release(block: Block): void {
    if (block.generation !== this.#generation) return;
    const start = block.at / PAGE_BYTES;
    const pages = block.bytes / PAGE_BYTES;
    this.#usedBytes -= block.bytes;
    this.#free.add(start, pages);
    // An extent is reused from its start, so its first pages are the last to be discarded.
    for (let page = start + pages - 1; page >= start; page--) this.#retained.add(page);
    this.#discardOldestPages();
  }

  /**
   * Ensures that no block that is reserved at present is ever reused or discarded. A worker that
   * was abandoned in the middle of a task may still read or write any of them, at any later time.
   */
  quarantineReservedBlocks(): void {
    this.#generation++;
  }

  #growAndTake(pages: number): number | undefined {
    const missingPages = pages - this.#free.countPagesBefore(this.#totalPages);
    const addedPages = Math.ceil(missingPages / GROWTH_PAGES) * GROWTH_PAGES;
    // The last page stays unused, so that the address just past any array fits in 32 bits.
    if (this.#totalPages + addedPages >= this.#memory.maxPages) return undefined;
    if (!this.#memory.grow(addedPages)) return undefined;
    this.#free.add(this.#totalPages, addedPages);
    this.#totalPages += addedPages;
    return this.#free.take(pages);
  }

  /** Discards the pages that exceed the limit, with one call for each consecutive range. */
  #discardOldestPages(): void {
    if (this.#retained.size <= MAX_RETAINED_PAGES) return;
    // The pages of one block were added in descending order, so a range grows downwards.
    let rangeStart = 0;
    let rangePages = 0;
    for (const page of this.#retained) {
      if (rangePages > 0 && page !== rangeStart - 1) {
        this.#memory.discard(rangeStart, rangePages);
        rangePages = 0;
      }
      rangeStart = page;
      rangePages++;
      this.#retained.delete(page);
      if (this.#retained.size === MAX_RETAINED_PAGES) break;
    }
    this.#memory.discard(rangeStart, rangePages);
  }
}
