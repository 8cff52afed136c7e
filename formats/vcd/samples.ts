/** The second reading of a VCD, which collects the reals and the lines that were chosen. */

import { damaged } from "../files.ts";
import { FLOATING, HIGH, type Listener, LOW, stateOf } from "./changes.ts";
import type { Signal } from "./definitions.ts";
import type { Line } from "./lines.ts";
import type { Note } from "./note.ts";
import { Steps } from "./steps.ts";
import type { Survey } from "./survey.ts";

/** A line, and its bit in the capture's words. */
export interface PlacedLine extends Line {
  readonly mask: number;
}

/** What is to be collected. */
export interface Plan {
  readonly path: string;
  /** The seconds of a tick. */
  readonly tick: number;
  /** Set for our own even files, whose samples are not each given a time. */
  readonly grid: Note | undefined;
  readonly reals: readonly Signal[];
  readonly lines: readonly PlacedLine[];
}

/** The samples of a file, as its changes are given. */
export class Samples implements Listener {
  /** The seconds of each sample, unless they lie on a grid. */
  readonly times: Float64Array;
  /** By the `id` of their signals. */
  readonly reals: (Steps<Float64Array> | undefined)[] = [];
  readonly words: Steps<Uint16Array>;
  /** The sample that the last time stands for. */
  index = 0;
  readonly #plan: Plan;
  readonly #lines: (PlacedLine[] | undefined)[] = [];
  #timeCount = 0;
  #word = 0;

  constructor(plan: Plan, survey: Survey) {
    this.#plan = plan;
    this.times = new Float64Array(plan.grid ? 0 : survey.times);
    for (const { id } of plan.reals) {
      this.reals[id] ??= new Steps(Float64Array, survey.realCounts[id], NaN);
    }
    let changes = 0;
    for (const line of plan.lines) {
      const { id } = line.signal;
      this.#lines[id] = [...this.#lines[id] ?? [], line];
      if (line.first === HIGH) this.#word |= line.mask;
      changes += survey.bitCounts[id];
    }
    this.words = new Steps(Uint16Array, Math.min(changes, survey.times), this.#word);
  }

  time(ticks: number): void {
    const { path, tick, grid } = this.#plan;
    if (grid) {
      this.index = Math.round(ticks * tick / grid.sampleInterval);
      if (!(this.index <= grid.length)) throw damaged(path, `The time #${ticks} is after its end`);
    } else {
      this.index = this.#timeCount++;
      this.times[this.index] = ticks * tick;
    }
  }

  real({ id }: Signal, value: number): void {
    this.reals[id]?.set(this.index, value);
  }

  bits({ id }: Signal, digits: string): void {
    const lines = this.#lines[id];
    if (!lines) return;
    for (const { bit, mask, floating } of lines) {
      const state = stateOf(digits, bit);
      const level = state === FLOATING ? floating : state;
      if (level === HIGH) this.#word |= mask;
      else if (level === LOW) this.#word &= ~mask;
    }
    this.words.set(this.index, this.#word);
  }
}
