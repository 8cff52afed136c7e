/** The captures that the user can step through: a scope's most recent, or all of a file's. */

import type { GeneratorSettings } from "../../scope/generator/types.ts";
import type { CaptureSettings } from "../../scope/settings.ts";
import type { Capture } from "../../signal/capture.ts";
import { clamp } from "../state/scale.ts";

const MAX_CAPTURES = 500;

/** Over all captures and channels. The newest capture is kept however large it is. */
const MAX_TOTAL_SAMPLES = 2 ** 25;

/** This many of the latest mask failures are kept in preference to newer captures that passed. */
const PROTECTED_FAILURES = 20;

/** How the scope was set up when it took a capture. */
export interface CaptureSetup {
  readonly settings: CaptureSettings;
  /** Undefined if the generator was off. */
  readonly generator: GeneratorSettings | undefined;
  readonly isRolling: boolean;
  /** Whether the generator changed during the capture, so that some samples predate the change. */
  readonly generatorChanged: boolean;
}

/** One capture of the history. */
export interface HistoryEntry {
  readonly capture: Capture<unknown>;
  /** Absent for a capture from a file. */
  readonly setup?: CaptureSetup;
  failedMask?: boolean;
}

/** Counts a capture's samples over all its channels. The digital lines count as one channel. */
export function countSamples({ capture }: HistoryEntry): number {
  return capture.length * (capture.waveforms.length + (capture.digital ? 1 : 0));
}

/** A list of captures, oldest first, of which one is selected for display. */
export class History {
  readonly entries: HistoryEntry[];
  index = 0;
  #totalSamples = 0;

  /** The limits do not apply to `entries`, so all of a file's captures are kept. */
  constructor(entries: HistoryEntry[] = []) {
    this.entries = entries;
  }

  /** The selected capture, unless there are none. */
  get current(): HistoryEntry | undefined {
    return this.entries[this.index];
  }

  /** The indices of the captures that failed the mask. */
  get failures(): number[] {
    return this.entries.flatMap(({ failedMask }, index) => failedMask ? [index] : []);
  }

  /** Selects a capture, or the last if `index` is beyond it. */
  select(index: number): void {
    this.index = clamp(index, 0, this.entries.length - 1);
  }

  /** Selects the previous capture that failed the mask, wrapping around to the latest. */
  selectEarlierFailure(): void {
    const { failures } = this;
    this.index = failures.findLast((index) => index < this.index) ?? failures.at(-1) ?? this.index;
  }

  /** Adds a capture and selects it. A rolling trace replaces its previous snapshot. */
  add(entry: HistoryEntry): void {
    const { entries } = this;
    const continuesRoll = entry.setup?.isRolling && entries.at(-1)?.setup?.isRolling;
    if (continuesRoll) this.#remove(entries.length - 1);
    entries.push(entry);
    this.#totalSamples += countSamples(entry);
    while (this.#isOverfull()) this.#remove(this.#chooseEviction());
    this.index = entries.length - 1;
  }

  #isOverfull(): boolean {
    const { length } = this.entries;
    return length > MAX_CAPTURES || (length > 1 && this.#totalSamples > MAX_TOTAL_SAMPLES);
  }

  /** Chooses the oldest unprotected capture other than the newest, or else the oldest. */
  #chooseEviction(): number {
    const protectedIndices = this.failures.slice(-PROTECTED_FAILURES);
    const oldest = this.entries.findIndex((_, index) => !protectedIndices.includes(index));
    return oldest < 0 || oldest === this.entries.length - 1 ? 0 : oldest;
  }

  #remove(index: number): void {
    const [removed] = this.entries.splice(index, 1);
    this.#totalSamples -= countSamples(removed);
  }
}
