/** The statistics of each measurement over successive captures. */

import { formatSi } from "../../internal/units.ts";
import {
  formatQuantity,
  getResolutionLimit,
  MEASUREMENT_LABELS,
} from "../../signal/measure/format.ts";
import type { Figure, Measurements } from "../../signal/measure/types.ts";
import type { StatisticsView } from "../protocol.ts";
import { type MeasuredChannel, RELATIVE_MEASUREMENTS } from "./measure.ts";

const SIGNIFICANT_DIGITS = 4;

/** Returns the period with which a phase or a delay wraps around, if it does. */
function getWrapPeriod(measurement: Figure, { phase, period }: Measurements): number | undefined {
  if (phase === null) return undefined;
  if (measurement === "phase") return 360;
  return measurement === "delay" ? period ?? undefined : undefined;
}

/** Accumulates a mean and a standard deviation by Welford's method. */
class RunningStatistics {
  #captureCount = 0;
  #valueCount = 0;
  #mean = 0;
  #sumOfSquares = 0;
  #min = Infinity;
  #max = -Infinity;

  /** Counts a capture that gave no value. */
  skip(): void {
    this.#captureCount++;
  }

  /** Adds a value. It is unwrapped towards the mean, so 179° and -179° do not average to 0°. */
  add(measured: number, wrapPeriod?: number): void {
    let value = measured;
    if (wrapPeriod && this.#valueCount > 0) {
      value += wrapPeriod * Math.round((this.#mean - measured) / wrapPeriod);
    }
    this.#captureCount++;
    this.#valueCount++;
    const delta = value - this.#mean;
    this.#mean += delta / this.#valueCount;
    this.#sumOfSquares += delta * (value - this.#mean);
    this.#min = Math.min(this.#min, value);
    this.#max = Math.max(this.#max, value);
  }

  render(formatValue: (value: number) => string): StatisticsView {
    const count = this.#valueCount;
    const format = (value: number, minCount = 1) => count >= minCount ? formatValue(value) : "–";
    return {
      mean: format(this.#mean),
      min: format(this.#min),
      max: format(this.#max),
      deviation: format(Math.sqrt(this.#sumOfSquares / (count - 1)), 2),
      count: count === this.#captureCount ? `${count}` : `${count} of ${this.#captureCount}`,
    };
  }
}

/** The running statistics of every measurement of every channel. */
export class MeasurementStatistics {
  readonly #byKey = new Map<string, RunningStatistics>();

  /** Discards everything that was added. */
  clear(): void {
    this.#byKey.clear();
  }

  /** Adds the selected measurements of one channel of one capture. */
  add(channel: MeasuredChannel, selected: readonly Figure[]): void {
    for (const measurement of selected) {
      const statistics = this.#get(channel, measurement);
      const value = channel.measurements[measurement] ?? NaN;
      // A value below the resolution is only an upper limit, and cannot be averaged.
      const isUnresolved = value < getResolutionLimit(measurement, channel.sampleInterval);
      if (!Number.isFinite(value) || isUnresolved) statistics.skip();
      else statistics.add(value, getWrapPeriod(measurement, channel.measurements));
    }
  }

  /** Formats the statistics of one measurement. */
  render(channel: MeasuredChannel, measurement: Figure): StatisticsView {
    const { unit } = MEASUREMENT_LABELS[measurement];
    return this.#get(channel, measurement).render((value) =>
      unit ? formatQuantity(value, unit) : formatSi(value, channel.unit, SIGNIFICANT_DIGITS)
    );
  }

  #get({ name, reference }: MeasuredChannel, measurement: Figure): RunningStatistics {
    // Phases against different references must not be averaged together.
    const isRelative = RELATIVE_MEASUREMENTS.includes(measurement);
    const key = JSON.stringify([measurement, name, isRelative && reference]);
    if (!this.#byKey.has(key)) this.#byKey.set(key, new RunningStatistics());
    return this.#byKey.get(key)!;
  }
}
