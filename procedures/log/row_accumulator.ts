/** Gathers the samples of one row. */

import type { Capture } from "../../signal/capture.ts";
import { rawSamples, type Waveform } from "../../signal/waveform.ts";
import { Totals } from "../../wasm/statistics.ts";
import type { LogFigures, LogRow } from "./options.ts";

const NOTHING: LogFigures = { min: null, mean: null, max: null };

/** One channel's counts so far. */
class Tally {
  #min = Infinity;
  #max = -Infinity;
  #sum = 0;
  #count = 0;
  #clippedBelow = false;
  #clippedAbove = false;

  add(waveform: Waveform, start: number, end: number): void {
    const { read, scale, offset, rail } = rawSamples(waveform);
    const { min, max, mean, count } = new Totals().add(read(start, end)).result();
    this.#clippedBelow ||= rail > 0 && min <= -rail;
    this.#clippedAbove ||= rail > 0 && max >= rail;
    this.#min = Math.min(this.#min, min * scale - offset);
    this.#max = Math.max(this.#max, max * scale - offset);
    this.#sum += (mean * scale - offset) * count;
    this.#count += count;
  }

  get figures(): LogFigures {
    if (this.#count === 0) return NOTHING;
    const [below, above] = [this.#clippedBelow, this.#clippedAbove];
    // Where every sample is at one end of the range, the other extreme lies beyond it too.
    const allAlike = this.#min === this.#max;
    return {
      min: below ? -Infinity : above && allAlike ? Infinity : this.#min,
      mean: below || above ? null : this.#sum / this.#count,
      max: above ? Infinity : below && allAlike ? -Infinity : this.#max,
    };
  }
}

/** The row that is being filled. */
export class Interval {
  gap = false;
  isEmpty = true;
  readonly #tallies: Map<string, Tally>;

  constructor(names: readonly string[]) {
    this.#tallies = new Map(names.map((name) => [name, new Tally()]));
  }

  /** Adds a chunk's samples from `start` up to `end`. */
  add(chunk: Capture<unknown>, start: number, end: number): void {
    for (const waveform of chunk.waveforms) {
      this.#tallies.get(waveform.name)!.add(waveform, start, end);
    }
    this.isEmpty = false;
  }

  /** The row, which began at these milliseconds of the computer's clock. */
  row(milliseconds: number): LogRow<string> {
    const channels = [...this.#tallies].map(([name, { figures }]) => [name, figures]);
    return {
      time: new Date(Math.round(milliseconds)).toISOString(),
      channels: Object.fromEntries(channels),
      gap: this.gap || this.isEmpty,
    };
  }
}
