/** A first reading of a VCD, which finds out what it holds before any memory is taken for that. */

import { describeValue } from "../../internal/check.ts";
import { damaged } from "../files.ts";
import { FLOATING, HIGH, type Listener, LOW, stateOf } from "./changes.ts";
import type { Signal } from "./definitions.ts";

/** What one bit does in the whole file. */
export interface Behaviour {
  /** Its level until it is first known. */
  readonly first: number;
  /** Its level while it floats, or undefined if it then keeps the one that it had. */
  readonly floating: number | undefined;
  readonly isActive: boolean;
  /** It is never anything but x or z. */
  readonly isUnknown: boolean;
}

const STATE_COUNT = 4;
/** In a bit's record, each state that it has had is a flag. This one says that it began high. */
const BEGAN_HIGH = 1 << STATE_COUNT;
const LEVELS = 1 << LOW | 1 << HIGH;

/** Counts the times and the changes, and notes the states of each bit. */
export class Survey implements Listener {
  times = 0;
  /** For each signal, how many values it is given as bits, and how many as reals. */
  readonly bitCounts: Float64Array;
  readonly realCounts: Float64Array;
  readonly #texts = new Set<number>();
  readonly #path: string;
  readonly #starts: Uint32Array;
  readonly #records: Uint8Array;
  /** For each signal and state, the lowest bit that a short value has been filled from. */
  readonly #filledFrom: Uint32Array;

  constructor(path: string, signals: readonly Signal[]) {
    this.#path = path;
    this.bitCounts = new Float64Array(signals.length);
    this.realCounts = new Float64Array(signals.length);
    this.#starts = new Uint32Array(signals.length + 1);
    this.#filledFrom = new Uint32Array(signals.length * STATE_COUNT);
    for (const { id, size } of signals) {
      this.#starts[id + 1] = this.#starts[id] + size;
      this.#filledFrom.fill(size, id * STATE_COUNT, (id + 1) * STATE_COUNT);
    }
    this.#records = new Uint8Array(this.#starts[signals.length]);
  }

  time(): void {
    this.times++;
  }

  real({ id }: Signal): void {
    this.realCounts[id]++;
  }

  text({ id }: Signal): void {
    this.#texts.add(id);
  }

  /** What a signal holds. Its values count for more than its type, which some programs get wrong. */
  kindOf({ id, isReal, size }: Signal): "real" | "bits" | "text" {
    if (this.#texts.has(id)) return "text";
    if (isReal || this.realCounts[id] > 0) return "real";
    return size > 0 ? "bits" : "text";
  }

  bits({ id, size }: Signal, digits: string): void {
    if (size === 0) return;
    if (digits.length > size && /[1h]/i.test(digits.slice(0, -size))) {
      throw damaged(
        this.#path,
        `The value ${describeValue(digits)} is too wide for its ${size} bits`,
      );
    }
    this.bitCounts[id]++;
    // A wide bus with short values would cost its width each time, if filled bits were noted again.
    const slot = id * STATE_COUNT + stateOf(digits, digits.length);
    const end = Math.min(size, Math.max(digits.length, this.#filledFrom[slot]));
    this.#filledFrom[slot] = Math.min(this.#filledFrom[slot], digits.length);
    for (let bit = 0, at = this.#starts[id]; bit < end; bit++, at++) {
      const state = stateOf(digits, bit);
      const beginsHigh = state === HIGH && !(this.#records[at] & LEVELS);
      this.#records[at] |= 1 << state | (beginsHigh ? BEGAN_HIGH : 0);
    }
  }

  /** What a bit does. One that is driven only one way, as an open drain is, floats the other way. */
  behaviourOf({ id }: Signal, bit: number): Behaviour {
    const record = this.#records[this.#starts[id] + bit];
    const levels = record & LEVELS;
    const isPulled = (record & 1 << FLOATING) !== 0 && levels !== 0 && levels !== LEVELS;
    const first = record & BEGAN_HIGH ? HIGH : LOW;
    return {
      first,
      floating: isPulled ? 1 - first : undefined,
      isActive: isPulled || levels === LEVELS,
      isUnknown: record !== 0 && levels === 0,
    };
  }
}
