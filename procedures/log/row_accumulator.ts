/** Accumulates the minimum, mean and maximum of one row of a log. */

import type { Capture } from "../../signal/capture.ts";
import { getSource } from "../../signal/source.ts";
import type { Waveform } from "../../signal/waveform.ts";
import { StatisticsAccumulator } from "../../wasm/statistics.ts";
import type { LogFigures, LogRow } from "./options.ts";

const NO_SAMPLES: LogFigures = { min: null, mean: null, max: null };

/** The running statistics of one channel, in its unit. */
class ChannelAccumulator {
  #min = Infinity;
  #max = -Infinity;
  #sum = 0;
  #count = 0;
  #isClippedBelow = false;
  #isClippedAbove = false;

  add(waveform: Waveform, start: number, end: number): void {
    const { read, scale, offset, rail } = getSource(waveform);
    const { min, max, mean, count } = new StatisticsAccumulator().add(read(start, end)).result();
    this.#isClippedBelow ||= rail > 0 && min <= -rail;
    this.#isClippedAbove ||= rail > 0 && max >= rail;
    this.#min = Math.min(this.#min, min * scale - offset);
    this.#max = Math.max(this.#max, max * scale - offset);
    this.#sum += (mean * scale - offset) * count;
    this.#count += count;
  }

  getResult(): LogFigures {
    if (this.#count === 0) return NO_SAMPLES;
    if (!this.#isClippedBelow && !this.#isClippedAbove) {
      return { min: this.#min, mean: this.#sum / this.#count, max: this.#max };
    }
    if (this.#min === this.#max) {
      // Every sample is at one end of the range, so both extremes lie beyond it.
      const beyond = this.#isClippedAbove ? Infinity : -Infinity;
      return { min: beyond, mean: null, max: beyond };
    }
    return {
      min: this.#isClippedBelow ? -Infinity : this.#min,
      mean: null,
      max: this.#isClippedAbove ? Infinity : this.#max,
    };
  }
}

/** The row that is being filled. */
export class RowAccumulator {
  /** Whether samples of this row are missing. */
  hasGap = false;
  isEmpty = true;
  readonly #channels: Map<string, ChannelAccumulator>;

  constructor(names: readonly string[]) {
    this.#channels = new Map(names.map((name) => [name, new ChannelAccumulator()]));
  }

  /** Adds a chunk's samples from `start` up to `end`. */
  add(chunk: Capture<unknown>, start: number, end: number): void {
    for (const waveform of chunk.waveforms) {
      this.#channels.get(waveform.name)!.add(waveform, start, end);
    }
    this.isEmpty = false;
  }

  /** Returns the row. `startMs` is when it began, as `Date.now()` gives it. */
  toRow(startMs: number): LogRow<string> {
    const channels = [...this.#channels].map(([name, channel]) => [name, channel.getResult()]);
    return {
      time: new Date(Math.round(startMs)).toISOString(),
      channels: Object.fromEntries(channels),
      gap: this.hasGap || this.isEmpty,
    };
  }
}
