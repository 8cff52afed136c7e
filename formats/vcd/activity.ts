/** The first pass over a VCD, which counts its changes before memory is allocated for them. */

import { describeValue } from "../../internal/check.ts";
import { damagedFile } from "../io/errors.ts";
import { type ChangeListener, FLOATING, getBitState, HIGH, LOW, STATE_COUNT } from "./changes.ts";
import type { Signal } from "./definitions.ts";

/** What one bit does over the whole file. */
export interface BitActivity {
  /** Its first known level, which it is also given before that. */
  readonly initialLevel: number;
  /** Its level in the state z, or undefined if it then keeps its previous level. */
  readonly floatingLevel: number | undefined;
  /** Whether its level changes. */
  readonly isActive: boolean;
  /** Whether it is only ever x or z. */
  readonly isUnknown: boolean;
}

/** A bit's flags have `1 << state` for each state that it has had, and this if it started high. */
const STARTED_HIGH = 1 << STATE_COUNT;
const BOTH_LEVELS = 1 << LOW | 1 << HIGH;

/** Counts the times and the changes, and records which states each bit takes. */
export class ActivityCounter implements ChangeListener {
  timeCount = 0;
  /** By signal id, the number of values given as bits, and as reals. */
  readonly bitChanges: Float64Array;
  readonly realChanges: Float64Array;
  readonly #textSignals = new Set<number>();
  readonly #path: string;
  /** By signal id, the index of its lowest bit in `#flags`. */
  readonly #firstBits: Uint32Array;
  readonly #flags: Uint8Array;
  /** By signal id and state, the lowest bit that has had that state by extension of a short value. */
  readonly #extendedFrom: Uint32Array;

  constructor(path: string, signals: readonly Signal[]) {
    this.#path = path;
    this.bitChanges = new Float64Array(signals.length);
    this.realChanges = new Float64Array(signals.length);
    this.#firstBits = new Uint32Array(signals.length + 1);
    this.#extendedFrom = new Uint32Array(signals.length * STATE_COUNT);
    for (const { id, size } of signals) {
      this.#firstBits[id + 1] = this.#firstBits[id] + size;
      this.#extendedFrom.fill(size, id * STATE_COUNT, (id + 1) * STATE_COUNT);
    }
    this.#flags = new Uint8Array(this.#firstBits[signals.length]);
  }

  onTime(): void {
    this.timeCount++;
  }

  onReal({ id }: Signal): void {
    this.realChanges[id]++;
  }

  onText({ id }: Signal): void {
    this.#textSignals.add(id);
  }

  onBits({ id, size }: Signal, digits: string): void {
    if (size === 0) return;
    if (digits.length > size && /[1h]/i.test(digits.slice(0, -size))) {
      const evidence = `The value ${describeValue(digits)} is too wide for its ${size} bits`;
      throw damagedFile(this.#path, evidence);
    }
    this.bitChanges[id]++;
    // Skipping bits that were already extended keeps short values of a wide bus cheap.
    const slot = id * STATE_COUNT + getBitState(digits, digits.length);
    const end = Math.min(size, Math.max(digits.length, this.#extendedFrom[slot]));
    this.#extendedFrom[slot] = Math.min(this.#extendedFrom[slot], digits.length);
    const firstBit = this.#firstBits[id];
    for (let bit = 0; bit < end; bit++) {
      const state = getBitState(digits, bit);
      const flags = this.#flags[firstBit + bit];
      const startsHigh = state === HIGH && !(flags & BOTH_LEVELS);
      this.#flags[firstBit + bit] = flags | 1 << state | (startsHigh ? STARTED_HIGH : 0);
    }
  }

  /** Returns what a signal holds. Its values decide, since some programs declare the wrong type. */
  getKind({ id, isReal, size }: Signal): "real" | "bits" | "text" {
    if (this.#textSignals.has(id)) return "text";
    if (isReal || this.realChanges[id] > 0) return "real";
    return size > 0 ? "bits" : "text";
  }

  /** Returns what a bit does. One that is driven to one level only, like an open drain, floats to the other. */
  getBitActivity({ id }: Signal, bit: number): BitActivity {
    const flags = this.#flags[this.#firstBits[id] + bit];
    const levels = flags & BOTH_LEVELS;
    const isPulled = (flags & 1 << FLOATING) !== 0 && levels !== 0 && levels !== BOTH_LEVELS;
    const initialLevel = flags & STARTED_HIGH ? HIGH : LOW;
    return {
      initialLevel,
      floatingLevel: isPulled ? 1 - initialLevel : undefined,
      isActive: isPulled || levels === BOTH_LEVELS,
      isUnknown: flags !== 0 && levels === 0,
    };
  }
}
