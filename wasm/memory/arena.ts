/** One WASM memory that threads share, and which parts of it are in use. */

import { compile, type Kernels, kernelsOf, PAGE_BYTES } from "../instance.ts";
import { giveBack, preferHugePages } from "./pages.ts";

/** Some bytes of the arena. */
export interface Block {
  readonly at: number;
  readonly bytes: number;
}

/** All that 32-bit addresses reach. */
const MAX_PAGES = 2 ** 16;
/** Kernels read and write a little past their arrays. */
const SLACK = 256;
const CACHE_LINE = 64;
/** The memory grows by whole huge pages, and at least by this much. */
const GROWTH_BYTES = 16 * 2 ** 20;
/** Free memory is kept for the next capture up to this much. The system gets the rest back. */
const KEPT_BYTES = 256 * 2 ** 20;

/** The arena. Its memory never shrinks or moves, so a view of it stays good. */
export class Arena {
  readonly module: WebAssembly.Module = compile(true);
  readonly memory: WebAssembly.Memory = new WebAssembly.Memory({
    initial: 0,
    maximum: MAX_PAGES,
    shared: true,
  });
  readonly kernels: Kernels = kernelsOf(this.module, this.memory);
  /** In the order of their addresses, and never next to each other. */
  readonly #free: Block[] = [];

  /** The whole memory, as far as it has grown. */
  get buffer(): SharedArrayBuffer {
    return this.memory.buffer as unknown as SharedArrayBuffer;
  }

  /** The bytes that are in use. */
  get used(): number {
    return this.#free.reduce((used, { bytes }) => used - bytes, this.buffer.byteLength);
  }

  /** A block of at least `wanted` bytes, with whatever it held before, unless the arena is full. */
  reserve(wanted: number): Block | undefined {
    const bytes = Math.ceil((wanted + SLACK) / PAGE_BYTES) * PAGE_BYTES;
    let index = this.#free.findIndex((block) => block.bytes >= bytes);
    if (index < 0) {
      if (!this.#grow(bytes)) return undefined;
      index = this.#free.length - 1;
    }
    const { at, bytes: room } = this.#free[index];
    if (room === bytes) this.#free.splice(index, 1);
    else this.#free[index] = { at: at + bytes, bytes: room - bytes };
    return { at, bytes };
  }

  /** Frees a block, of which no view may be used any more. */
  release(block: Block): void {
    this.#addFree(block);
    // The lowest addresses are taken first, so those are the ones to keep.
    let kept = KEPT_BYTES;
    for (const { at, bytes } of this.#free) {
      const spare = bytes - Math.max(0, kept);
      if (spare > 0) giveBack(new Uint8Array(this.buffer, at + bytes - spare, spare));
      kept -= bytes;
    }
  }

  #addFree({ at, bytes }: Block): void {
    const free = this.#free;
    const later = free.findIndex((block) => block.at > at);
    const index = later < 0 ? free.length : later;
    const before = free[index - 1]?.at + free[index - 1]?.bytes === at
      ? free[index - 1]
      : undefined;
    const after = free[index]?.at === at + bytes ? free[index] : undefined;
    const joined = {
      at: before?.at ?? at,
      bytes: (before?.bytes ?? 0) + bytes + (after?.bytes ?? 0),
    };
    free.splice(before ? index - 1 : index, (before ? 1 : 0) + (after ? 1 : 0), joined);
  }

  /** Makes the last free block at least `bytes` long. */
  #grow(bytes: number): boolean {
    const size = this.buffer.byteLength;
    const last = this.#free.at(-1);
    const missing = bytes - (last && last.at + last.bytes === size ? last.bytes : 0);
    const added = Math.ceil(missing / GROWTH_BYTES) * GROWTH_BYTES;
    try {
      // The very end is left out, so that an address just past an array fits 32 bits.
      if (size + added >= MAX_PAGES * PAGE_BYTES) return false;
      this.memory.grow(added / PAGE_BYTES);
    } catch {
      return false;
    }
    preferHugePages(new Uint8Array(this.buffer, size, added));
    this.#addFree({ at: size, bytes: added });
    return true;
  }
}

let made: Arena | null | undefined;

/** The arena, made on first need. There is none where shared memory cannot be had. */
export function theArena(): Arena | undefined {
  if (made === undefined) {
    try {
      made = new Arena();
    } catch {
      made = null;
    }
  }
  return made ?? undefined;
}

/** Runs `work` with a block that is freed afterwards. Gives nothing if there is no room. */
export function withBlock<T>(
  bytes: number,
  work: (at: number, arena: Arena) => T,
): { result: T } | undefined {
  const arena = theArena();
  const block = arena?.reserve(bytes);
  if (!arena || !block) return undefined;
  try {
    return { result: work(block.at, arena) };
  } finally {
    arena.release(block);
  }
}

/** The same with regions of these sizes, each on a cache line and with room for a kernel's overrun. */
export function withRegions<T>(
  sizes: readonly number[],
  work: (addresses: number[], arena: Arena) => T,
): { result: T } | undefined {
  let end = 0;
  const offsets = sizes.map((bytes) => {
    const offset = end;
    end += (Math.ceil(bytes / CACHE_LINE) + 1) * CACHE_LINE;
    return offset;
  });
  return withBlock(end, (at, arena) => work(offsets.map((offset) => at + offset), arena));
}
