/** The arena: the one WebAssembly memory that all threads share. */

import {
  type Address,
  compileKernels,
  instantiateKernels,
  type Kernels,
  PAGE_BYTES,
} from "../kernels.ts";
import { readFreeAddressSpace } from "./address_space.ts";
import { Allocator, type Block } from "./allocator.ts";
import { discardPages, preferHugePages } from "./pages.ts";

/** 4 GiB, which is all that 32-bit addresses reach. */
const MAX_PAGES = 2 ** 16;
/** A shared memory reserves its maximum at once, so under a limit it takes only this fraction. */
const MAX_ADDRESS_SPACE_FRACTION = 0.25;

/**
 * Returns whether a clone of `buffer` is a new object over the same memory. Overwrites one byte.
 */
function clonesShareMemory(buffer: ArrayBuffer, testAddress: Address): boolean {
  try {
    const clone = structuredClone(buffer);
    const original = new Uint8Array(buffer, testAddress, 1);
    original[0] ^= 1;
    return clone !== buffer && new Uint8Array(clone, testAddress, 1)[0] === original[0];
  } catch {
    return false;
  }
}

/**
 * A shared memory with its kernels and allocator. It never shrinks or moves, so views stay valid.
 */
export class Arena {
  readonly memory: WebAssembly.Memory;
  readonly module: WebAssembly.Module;
  readonly kernels: Kernels;
  readonly allocator: Allocator;
  /** Whether this runtime can make a second buffer object over the same memory. */
  #canAlias: boolean | undefined;
  readonly #collectedBlocks = new FinalizationRegistry<Block>((block) => {
    this.allocator.release(block);
  });

  constructor() {
    const affordableBytes = MAX_ADDRESS_SPACE_FRACTION * readFreeAddressSpace();
    const maxPages = Math.min(MAX_PAGES, Math.floor(affordableBytes / PAGE_BYTES));
    this.memory = new WebAssembly.Memory({ initial: 0, maximum: maxPages, shared: true });
    this.module = compileKernels("shared");
    this.kernels = instantiateKernels(this.module, this.memory);
    this.allocator = new Allocator({
      maxPages,
      grow: (pages) => this.#grow(pages),
      discard: (firstPage, pages) => discardPages(this.#viewPages(firstPage, pages)),
    });
  }

  /**
   * The whole memory at its present size. It is a SharedArrayBuffer, which views accept equally.
   */
  get buffer(): ArrayBuffer {
    return this.memory.buffer as ArrayBuffer;
  }

  /**
   * Reserves `bytes` with arbitrary contents, which the garbage collector frees. The result is a
   * view with a buffer object of its own over the whole memory. Every view that is derived from it
   * keeps that object alive, so the block is released only once no view of it remains.
   */
  reserveCollectable(bytes: number): Uint8Array<ArrayBuffer> | undefined {
    if (this.#canAlias === false) return undefined;
    const block = this.allocator.reserve(bytes);
    if (!block) return undefined;
    this.#canAlias ??= clonesShareMemory(this.buffer, block.at);
    if (!this.#canAlias) {
      this.allocator.release(block);
      return undefined;
    }
    const alias = structuredClone(this.buffer);
    this.#collectedBlocks.register(alias, block);
    return new Uint8Array(alias, block.at, bytes);
  }

  #viewPages(firstPage: number, pages: number): Uint8Array {
    return new Uint8Array(this.buffer, firstPage * PAGE_BYTES, pages * PAGE_BYTES);
  }

  #grow(pages: number): boolean {
    try {
      const firstPage = this.memory.grow(pages);
      preferHugePages(this.#viewPages(firstPage, pages));
      return true;
    } catch {
      return false;
    }
  }
}

let arena: Arena | undefined;
let hasTriedToCreate = false;

/** Returns the arena, which is created on first use, or undefined if there is no shared memory. */
export function getArena(): Arena | undefined {
  return hasTriedToCreate ? arena : retryArena();
}

/** Like {@linkcode getArena}, but tries again after a failure, for when memory has been freed. */
export function retryArena(): Arena | undefined {
  hasTriedToCreate = true;
  // A page that is not cross-origin isolated can create a shared memory, but cannot share it.
  if (typeof SharedArrayBuffer === "undefined") return undefined;
  try {
    arena ??= new Arena();
  } catch {
    // Every caller has a fallback that needs no arena.
  }
  return arena;
}
