/** Builds an equivalent-time waveform from triggered cycles. */

import type { Trace } from "./state.ts";

/** One pass over the signal. */
export interface Cycle {
  /** When the signal crossed the threshold, in the run's time. */
  readonly crossing: number;
  /** How long after that the next sample was taken. */
  readonly lateness: number;
}

interface Layout {
  readonly pre: number;
  readonly post: number;
  readonly interleave: number;
  readonly interval: number;
  /** The trigger delay, in samples of the composite. */
  readonly delay: number;
  readonly sorted: boolean;
}

/** Picks the cycles that spread most evenly over one sample interval, and interleaves them. */
export function composite(cycles: readonly Cycle[], layout: Layout): NonNullable<Trace["ets"]> {
  const { pre, post, interleave, interval, delay } = layout;
  const unused = [...cycles];
  const chosen = Array.from({ length: interleave }, (_, slot) => {
    const error = ({ lateness }: Cycle) => Math.abs(lateness - slot * interval / interleave);
    return unused.sort((a, b) => error(a) - error(b)).shift()!;
  }).sort((a, b) => a.lateness - b.lateness);

  const length = pre + post;
  const times = new Float64Array(length);
  const femtoseconds = new BigInt64Array(length);
  const step = BigInt(Math.round(interval * 1e15));
  let byPass = 0;
  for (let pass = 0; pass < interleave; pass++) {
    for (let i = pass; i < length; i += interleave) {
      const place = i - pre + delay;
      const whole = Math.floor(place / interleave);
      const { crossing, lateness } = chosen[place - whole * interleave];
      const at = layout.sorted ? i : byPass++;
      times[at] = crossing + lateness + whole * interval;
      femtoseconds[at] = BigInt(whole) * step + BigInt(Math.round(lateness * 1e15));
    }
  }
  return { times, femtoseconds };
}
