/** What the simulator asks of a signal. */

/** A signal as a resistor and a capacitor see it. `tau` is their time constant. */
export interface Drive {
  at(time: number): number;
  /** A time up to which the value surely stays as it is at `time`. */
  steadyUntil(time: number): number;
  /** The capacitor's volts at `to`, if it had `volts` at `from`. */
  charge(volts: number, from: number, to: number, tau: number): number;
  /** Its volts at `time`, if it has always been connected. */
  settled(time: number, tau: number): number;
}

/** A value as a function of a run's time. */
export interface Source {
  at(time: number): number;
  /** A time up to which the value surely stays within `margin` of its value at `time`. */
  until(time: number, margin: number): number;
  /** The time after which it repeats, if it does. */
  readonly period?: number;
  /** Its DC level, where that is known without a search. */
  readonly mean?: () => number;
  /** Present where a filter's response can be worked out exactly. */
  readonly drive?: Drive;
}

/** Keeps a time that falls on an edge from landing before it by rounding. */
export const NUDGE = 1e-9;

/** The same signal, on an axis whose 0 is at its time `epoch`. */
export function shifted(source: Source, epoch: number): Source {
  if (epoch === 0) return source;
  const { period, drive } = source;
  return {
    period,
    at: (time) => source.at(time + epoch),
    until: (time, margin) => source.until(time + epoch, margin) - epoch,
    drive: drive && {
      at: (time) => drive.at(time + epoch),
      steadyUntil: (time) => drive.steadyUntil(time + epoch) - epoch,
      charge: (volts, from, to, tau) => drive.charge(volts, from + epoch, to + epoch, tau),
      settled: (time, tau) => drive.settled(time + epoch, tau),
    },
  };
}

/** The last item that has begun by `time`, or -1. It runs for each sample, where `bisect` is slower. */
export function latest<T>(items: readonly T[], begins: (item: T) => number, time: number): number {
  let [low, high] = [-1, items.length - 1];
  while (low < high) {
    const middle = (low + high + 1) >> 1;
    if (begins(items[middle]) <= time) low = middle;
    else high = middle - 1;
  }
  return low;
}

/** A source's DC level: its mean over a period, or else over the first second. */
export function meanOf(source: Source): number {
  if (source.mean) return source.mean();
  const points = 8192;
  let sum = 0;
  for (let i = 0; i < points; i++) {
    // An uneven grid cannot fall in step with the signal.
    const part = source.period ? (i + 0.5) / points : i * 0.6180339887498949 % 1;
    const value = source.at(part * (source.period ?? 1));
    if (Number.isFinite(value)) sum += value;
  }
  return sum / points;
}
