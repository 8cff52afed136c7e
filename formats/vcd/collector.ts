/** The second pass over a VCD, which collects the reals and the chosen digital lines. */

import { damagedFile } from "../io/errors.ts";
import type { ActivityCounter } from "./activity.ts";
import { ChangeList } from "./change_list.ts";
import { type ChangeListener, FLOATING, getBitState, HIGH, LOW } from "./changes.ts";
import type { Signal } from "./definitions.ts";
import type { Line } from "./lines.ts";

/** A line with the mask of its bit in the capture's words. */
interface MaskedLine extends Line {
  readonly mask: number;
}

/** What to collect. */
export interface Selection {
  readonly path: string;
  readonly tickSeconds: number;
  /** The axis of our own evenly sampled files, which list only the samples that change. */
  readonly evenAxis: { readonly length: number; readonly sampleInterval: number } | undefined;
  readonly reals: readonly Signal[];
  readonly lines: readonly MaskedLine[];
}

/** Collects the samples of a file from its changes. */
export class SampleCollector implements ChangeListener {
  /** The time of each sample in seconds. It is empty if the axis is even. */
  readonly times: Float64Array;
  /** The selected reals, by signal id. */
  readonly reals: (ChangeList<Float64Array> | undefined)[] = [];
  readonly words: ChangeList<Uint16Array>;
  /** The index of the sample at the latest time. */
  sampleIndex = 0;
  readonly #selection: Selection;
  readonly #linesBySignal: (MaskedLine[] | undefined)[] = [];
  #timeCount = 0;
  #word = 0;

  constructor(selection: Selection, activity: ActivityCounter) {
    this.#selection = selection;
    this.times = new Float64Array(selection.evenAxis ? 0 : activity.timeCount);
    for (const { id } of selection.reals) {
      this.reals[id] ??= new ChangeList(Float64Array, activity.realChanges[id], NaN);
    }
    let changes = 0;
    for (const line of selection.lines) {
      const { id } = line.signal;
      this.#linesBySignal[id] = [...this.#linesBySignal[id] ?? [], line];
      if (line.initialLevel === HIGH) this.#word |= line.mask;
      changes += activity.bitChanges[id];
    }
    this.words = new ChangeList(Uint16Array, Math.min(changes, activity.timeCount), this.#word);
  }

  onTime(ticks: number): void {
    const { path, tickSeconds, evenAxis } = this.#selection;
    if (evenAxis) {
      this.sampleIndex = Math.round(ticks * tickSeconds / evenAxis.sampleInterval);
      if (this.sampleIndex <= evenAxis.length) return;
      throw damagedFile(path, `The time #${ticks} is after its end`);
    }
    this.sampleIndex = this.#timeCount;
    this.times[this.sampleIndex] = ticks * tickSeconds;
    this.#timeCount++;
  }

  onReal({ id }: Signal, value: number): void {
    this.reals[id]?.set(this.sampleIndex, value);
  }

  onBits({ id }: Signal, digits: string): void {
    const lines = this.#linesBySignal[id];
    if (!lines) return;
    for (const { bit, mask, floatingLevel } of lines) {
      const state = getBitState(digits, bit);
      const level = state === FLOATING ? floatingLevel : state;
      if (level === HIGH) this.#word |= mask;
      else if (level === LOW) this.#word &= ~mask;
    }
    this.words.set(this.sampleIndex, this.#word);
  }
}
