/**
 * Arrays that live in the arena, where kernels work on them in place. Users never see one.
 *
 * Each has a buffer object of its own over the arena's memory. Every view keeps that object alive, so
 * its block is freed exactly when the last view has been collected.
 */

import type { Samples } from "../instance.ts";
import { canRunTasks } from "../threads/pool.ts";
import { type Arena, type Block, theArena } from "./arena.ts";
import { newArray, prepareToFill } from "./pages.ts";

/** The class of a typed array. */
export interface ArrayType<T> {
  readonly BYTES_PER_ELEMENT: number;
  new (length: number): T;
  new (buffer: ArrayBuffer, byteOffset: number, length: number): T;
}

/** Smaller arrays stay in the cache, where a copy costs little. */
export const LEAST_RESIDENT_BYTES = 2 ** 20;
/** A shorter part of a resident array is not worth finding out about. */
const LEAST_IN_PLACE = 2 ** 14;
/** Blocks are freed between turns of the event loop, so one turn may take only about this much. */
const TURN_BYTES = 256 * 2 ** 20;

/** The class of an array. By its tag, because a Node Buffer's `constructor` is deprecated. */
export function typeOf<T extends Samples>(array: T): ArrayType<T> {
  return globalThis[array[Symbol.toStringTag]] as unknown as ArrayType<T>;
}

/** Where the samples of one block are: in the arena, until someone asks for an ordinary array. */
class Home {
  readonly at: number;
  /** Its bytes in the arena, while that is where they are. */
  resident: Uint8Array | undefined;
  /**
   * Where they will move to. Until then nothing is written here, so it takes no memory, but its size
   * tells the garbage collector how much there is to gain.
   */
  readonly ordinary: ArrayBuffer;

  constructor(resident: Uint8Array) {
    this.at = resident.byteOffset;
    this.resident = resident;
    this.ordinary = new ArrayBuffer(resident.length);
  }

  move(): void {
    if (!this.resident) return;
    const bytes = new Uint8Array(this.ordinary);
    prepareToFill(bytes);
    bytes.set(this.resident);
    this.resident = undefined;
  }
}

const homes = new WeakMap<ArrayBufferLike, Home>();
let registry: FinalizationRegistry<Block> | undefined;
let takenThisTurn = 0;
/** Whether a clone of the arena's buffer is another object over the same memory. */
let clonesShare: boolean | undefined;

function cloneOf(arena: Arena, { at }: Block): SharedArrayBuffer | undefined {
  const clone = structuredClone(arena.buffer);
  if (clonesShare === undefined) {
    const [first, second] = [arena.buffer, clone].map((buffer) => new Uint8Array(buffer, at, 1));
    first[0] ^= 1;
    clonesShare = clone !== arena.buffer && first[0] === second[0];
  }
  return clonesShare ? clone : undefined;
}

function countTowardsTurn(bytes: number): void {
  // Older Denos lack `setImmediate`, or its type.
  const { setImmediate = setTimeout } = globalThis as {
    setImmediate?: (run: () => void) => unknown;
  };
  if (takenThisTurn === 0) setImmediate(() => takenThisTurn = 0);
  takenThisTurn += bytes;
}

/** A resident array with leftovers in it, unless it would be small or there is no room. */
export function residentArray<T>(type: ArrayType<T>, length: number): T | undefined {
  const bytes = length * type.BYTES_PER_ELEMENT;
  if (bytes < LEAST_RESIDENT_BYTES || takenThisTurn > TURN_BYTES || clonesShare === false) return;
  const arena = canRunTasks() ? theArena() : undefined;
  const block = arena?.reserve(bytes);
  if (!arena || !block) return undefined;
  const buffer = cloneOf(arena, block);
  if (!buffer) {
    arena.release(block);
    return undefined;
  }
  registry ??= new FinalizationRegistry((freed) => arena.release(freed));
  registry.register(buffer, block);
  homes.set(buffer, new Home(new Uint8Array(buffer, block.at, bytes)));
  countTowardsTurn(bytes);
  return new type(buffer as unknown as ArrayBuffer, block.at, length);
}

/** An array for a channel's samples, which the caller must fill whole. It is resident if it can be. */
export function sampleArray<T extends ArrayBufferView>(type: ArrayType<T>, length: number): T {
  return residentArray(type, length) ?? newArray(type, length);
}

/** Whether kernels can work on these samples where they are. Their address is their `byteOffset`. */
export function isResident(samples: Samples): boolean {
  return samples.length >= LEAST_IN_PLACE && homes.has(samples.buffer);
}

/** A channel's samples, which follow their block when it moves out of the arena. */
export class Held<T extends Samples> {
  readonly #type: ArrayType<T>;
  readonly #home: Home;
  readonly #offset: number;
  readonly #length: number;
  #ordinary: T | undefined;

  private constructor(samples: T, home: Home) {
    this.#type = typeOf(samples);
    this.#home = home;
    this.#offset = samples.byteOffset - home.at;
    this.#length = samples.length;
  }

  /** Holds samples that are in the arena. Gives nothing for an ordinary array. */
  static of<T extends Samples>(samples: T): Held<T> | undefined {
    const home = registry && homes.get(samples.buffer);
    return home && new Held(samples, home);
  }

  /** Some of the samples, where they are now. */
  read(start: number, end: number): T {
    const { resident, at } = this.#home;
    if (!resident) return this.ordinary.subarray(start, end) as T;
    const first = Math.min(start, this.#length);
    const address = at + this.#offset + first * this.#type.BYTES_PER_ELEMENT;
    const length = Math.max(0, Math.min(end, this.#length) - first);
    return new this.#type(resident.buffer as ArrayBuffer, address, length);
  }

  /** The samples as an ordinary array, which is where they are from then on. */
  get ordinary(): T {
    if (this.#ordinary) return this.#ordinary;
    this.#home.move();
    const { ordinary } = this.#home;
    // The buffer is gone if another part's array was transferred.
    const gone = ordinary.byteLength === 0;
    this.#ordinary = gone
      ? new this.#type(0)
      : new this.#type(ordinary, this.#offset, this.#length);
    return this.#ordinary;
  }
}
