/** The time axis that a capture and its waveforms share. */

/** When samples were taken. */
export interface Timing {
  /** The number of samples. */
  readonly length: number;
  /** Seconds between samples, as achieved. Where times are not even, their mean step. */
  readonly sampleInterval: number;
  /** The time of the first sample, in seconds. In a capture the trigger is time 0. */
  readonly startTime: number;
  /** False where each sample has a time of its own, which only {@linkcode Timing.times} gives. */
  readonly even: boolean;
  /** The time of each sample in seconds, in a new array. */
  times(): Float64Array;
}

/** A time axis as plain data. */
export interface Axis {
  readonly length: number;
  readonly sampleInterval: number;
  readonly startTime: number;
  /** Each sample's time, where they are not evenly spaced. */
  readonly uneven?: Float64Array;
}

/** The axis of samples that each have their own time. */
export function unevenAxis(times: Float64Array): Axis {
  const { length } = times;
  const sampleInterval = length > 1 ? (times[length - 1] - times[0]) / (length - 1) : 0;
  return { length, sampleInterval, startTime: times[0] ?? 0, uneven: times };
}

/** A function from a sample's index to its time, which builds no array for an even axis. */
export function clockOf(timing: Timing): (index: number) => number {
  const { startTime, sampleInterval } = timing;
  if (timing.even) return (index) => startTime + index * sampleInterval;
  const times = timing.times();
  return (index) => times[index];
}

/** The base of everything that has a time axis. */
export class Timed implements Timing {
  readonly length: number;
  readonly sampleInterval: number;
  readonly startTime: number;
  readonly even: boolean;
  readonly #uneven: Float64Array | undefined;

  constructor(axis: Axis) {
    this.length = axis.length;
    this.sampleInterval = axis.sampleInterval;
    this.startTime = axis.startTime;
    this.even = !axis.uneven;
    this.#uneven = axis.uneven;
  }

  times(): Float64Array {
    if (this.#uneven) return this.#uneven.slice();
    const times = new Float64Array(this.length);
    for (let i = 0; i < times.length; i++) times[i] = this.startTime + i * this.sampleInterval;
    return times;
  }
}
