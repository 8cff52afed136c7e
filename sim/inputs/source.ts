/** The interface of every simulated signal, and helpers that work on any signal. */

/**
 * A signal as the input of an RC low-pass filter with the time constant `tau`. It gives the
 * capacitor's voltage directly, so that a filter need not integrate in small steps.
 */
export interface RcDrive {
  /** Returns the voltage that the filter receives. */
  at(time: number): number;
  /** Returns a time up to which that voltage is certain to equal its value at `time`. */
  constantUntil(time: number): number;
  /** Returns the capacitor's voltage at `to`, given that it was `volts` at `from`. */
  charge(volts: number, from: number, to: number, tau: number): number;
  /** Returns the capacitor's voltage at `time`, after all transients have decayed. */
  steadyState(time: number, tau: number): number;
}

/** A signal: volts, or a digital word, as a function of the seconds since the start of a run. */
export interface Source {
  /** Returns the value at a time. Times may be asked for in any order, and more than once. */
  at(time: number): number;
  /**
   * Returns a time up to which the value is certain to stay within `margin` of its value at `time`.
   * The trigger search skips ahead to it. Returning `time` is always correct.
   */
  stableUntil(time: number, margin: number): number;
  /** The period in seconds, if the signal repeats. */
  readonly period?: number;
  /** Returns the DC level, for a signal that has a better way than {@linkcode computeMean}. */
  readonly mean?: () => number;
  /** Present if a filter's response has a closed form. */
  readonly rcDrive?: RcDrive;
}

/** A fraction of a period that is added so that rounding cannot put a time before its edge. */
export const EDGE_EPSILON = 1e-9;

const MEAN_POINTS = 8192;
/** Multiples of the golden ratio cover 0 to 1 evenly, and cannot alias with a periodic signal. */
const GOLDEN_RATIO_FRACTION = 0.6180339887498949;

/** Returns the same signal on a time axis whose 0 is at the source's time `epoch`. */
export function shiftSource(source: Source, epoch: number): Source {
  if (epoch === 0) return source;
  const { period, rcDrive } = source;
  return {
    period,
    at: (time) => source.at(time + epoch),
    stableUntil: (time, margin) => source.stableUntil(time + epoch, margin) - epoch,
    rcDrive: rcDrive && {
      at: (time) => rcDrive.at(time + epoch),
      constantUntil: (time) => rcDrive.constantUntil(time + epoch) - epoch,
      charge: (volts, from, to, tau) => rcDrive.charge(volts, from + epoch, to + epoch, tau),
      steadyState: (time, tau) => rcDrive.steadyState(time + epoch, tau),
    },
  };
}

/** Returns the index of the last item with `start <= time`, or -1. Items are in ascending order. */
export function findLastStarted(items: readonly { start: number }[], time: number): number {
  let low = -1;
  let high = items.length - 1;
  while (low < high) {
    const middle = (low + high + 1) >> 1;
    if (items[middle].start <= time) low = middle;
    else high = middle - 1;
  }
  return low;
}

/** Returns a source's DC level: its mean over one period, or else over the first second. */
export function computeMean(source: Source): number {
  if (source.mean) return source.mean();
  let sum = 0;
  for (let i = 0; i < MEAN_POINTS; i++) {
    const fraction = source.period ? (i + 0.5) / MEAN_POINTS : i * GOLDEN_RATIO_FRACTION % 1;
    const value = source.at(fraction * (source.period ?? 1));
    if (Number.isFinite(value)) sum += value;
  }
  return sum / MEAN_POINTS;
}
