/**
 * Resident arrays: typed arrays in the arena, which kernels on any thread process in place.
 *
 * Users never receive one, because its buffer is shared and spans the whole arena. When a user asks
 * for the samples, their block is evicted: copied to an ordinary buffer, which replaces it for
 * good.
 */

import type { Samples } from "../samples.ts";
import type { Address } from "../kernels.ts";
import { getPool } from "../threads/pool.ts";
import { allocateArray, allocateOrExplain, prepareToFill } from "./pages.ts";

/** The class of a typed array. */
export interface ArrayType<T> {
  readonly BYTES_PER_ELEMENT: number;
  new (length: number): T;
  new (buffer: ArrayBuffer, byteOffset: number, length: number): T;
}

/** A smaller array fits in the cache, where a copy to the kernels' memory costs little. */
export const MIN_RESIDENT_BYTES = 2 ** 20;
/** A shorter part of a resident array is quicker to copy than to set up a job for. */
const MIN_IN_PLACE_SAMPLES = 2 ** 14;
/**
 * Finalizers free blocks only between turns of the event loop. Beyond this many bytes in one turn,
 * new arrays are ordinary, so that a loop that never yields cannot fill the arena with garbage.
 */
const MAX_BYTES_PER_TURN = 256 * 2 ** 20;

/**
 * Returns the class of an array. It uses the tag, since a Node Buffer's constructor is deprecated.
 */
export function getArrayType<T extends Samples>(array: T): ArrayType<T> {
  return globalThis[array[Symbol.toStringTag]] as unknown as ArrayType<T>;
}

/** The bytes of one resident array, before and after their eviction. */
class ResidentBlock {
  readonly address: Address;
  /** The bytes in the arena, until they are evicted. */
  resident: Uint8Array<ArrayBuffer> | undefined;
  /**
   * The destination of the eviction. It is untouched until then, so it takes no physical memory.
   * Its size also informs the garbage collector, which does not count the arena's blocks.
   */
  readonly ordinary: ArrayBuffer;

  constructor(resident: Uint8Array<ArrayBuffer>, ordinary: ArrayBuffer) {
    this.address = resident.byteOffset;
    this.resident = resident;
    this.ordinary = ordinary;
  }

  evict(): void {
    if (!this.resident) return;
    const bytes = new Uint8Array(this.ordinary);
    prepareToFill(bytes);
    bytes.set(this.resident);
    this.resident = undefined;
  }
}

/** Each resident array has a buffer object of its own, which all its views share. */
const storageByBuffer = new WeakMap<ArrayBufferLike, ResidentBlock>();
let bytesThisTurn = 0;

function countBytesThisTurn(bytes: number): void {
  // Browsers and older versions of Deno lack `setImmediate`.
  const { setImmediate = setTimeout } = globalThis as {
    setImmediate?: (callback: () => void) => unknown;
  };
  if (bytesThisTurn === 0) setImmediate(() => bytesThisTurn = 0);
  bytesThisTurn += bytes;
}

/** Allocates a resident array with arbitrary contents, unless it is small or there is no room. */
export function tryAllocateResident<T>(type: ArrayType<T>, length: number): T | undefined {
  const bytes = length * type.BYTES_PER_ELEMENT;
  if (bytes < MIN_RESIDENT_BYTES || bytesThisTurn > MAX_BYTES_PER_TURN) return undefined;
  const resident = getPool()?.arena.reserveCollectable(bytes);
  if (!resident) return undefined;
  const ordinary = allocateOrExplain(type, length) as ArrayBufferView;
  storageByBuffer.set(resident.buffer, new ResidentBlock(resident, ordinary.buffer as ArrayBuffer));
  countBytesThisTurn(bytes);
  return new type(resident.buffer, resident.byteOffset, length);
}

/**
 * Allocates an array for a channel's samples, resident if possible. The caller must fill all of it.
 */
export function allocateSamples<T extends ArrayBufferView>(type: ArrayType<T>, length: number): T {
  return tryAllocateResident(type, length) ?? allocateArray(type, length);
}

/** Returns whether a job should process `samples` in place. Their address is their `byteOffset`. */
export function canProcessInPlace(samples: Samples): boolean {
  return samples.length >= MIN_IN_PLACE_SAMPLES && storageByBuffer.has(samples.buffer);
}

/** A reference to resident samples that stays valid when their block is evicted. */
export class ResidentSamples<T extends Samples> {
  readonly #type: ArrayType<T>;
  readonly #storage: ResidentBlock;
  /** The offset of the first sample from the start of the storage. */
  readonly #byteOffset: number;
  readonly #length: number;
  #ordinary: T | undefined;

  private constructor(samples: T, storage: ResidentBlock) {
    this.#type = getArrayType(samples);
    this.#storage = storage;
    this.#byteOffset = samples.byteOffset - storage.address;
    this.#length = samples.length;
  }

  /** Returns a reference to `samples`, or undefined if they are an ordinary array. */
  static of<T extends Samples>(samples: T): ResidentSamples<T> | undefined {
    const storage = storageByBuffer.get(samples.buffer);
    return storage && new ResidentSamples(samples, storage);
  }

  /** Returns a view of the samples from `start` up to `end`, without evicting them. */
  read(start: number, end: number): T {
    const { resident, address } = this.#storage;
    if (!resident) return this.ordinary.subarray(start, end) as T;
    const first = Math.min(start, this.#length);
    const length = Math.max(0, Math.min(end, this.#length) - first);
    const byteOffset = address + this.#byteOffset + first * this.#type.BYTES_PER_ELEMENT;
    return new this.#type(resident.buffer, byteOffset, length);
  }

  /** The samples as an ordinary array. Reading this evicts the whole block, for all its slices. */
  get ordinary(): T {
    if (this.#ordinary) return this.#ordinary;
    this.#storage.evict();
    const { ordinary } = this.#storage;
    // Transferring the array of another slice detaches the buffer that both share.
    const isDetached = ordinary.byteLength === 0;
    this.#ordinary = isDetached
      ? new this.#type(0)
      : new this.#type(ordinary, this.#byteOffset, this.#length);
    return this.#ordinary;
  }
}
