/**
 * Gaps: places in a stream or a recording where samples are missing. The time axis holds each as a
 * {@linkcode TimeGap}. The public `gaps` of a capture and `gap` of a chunk are views of those.
 */

/** A place in a stream where samples may be missing. */
export interface Gap {
  /**
   * "overrun": the program fell behind by more than `bufferDuration`. "clock": fewer samples came
   * than the time implies. "reconnect": the scope was unplugged. "lost": the driver marked each
   * missing sample, as only that of the 2204A and 2205A does.
   */
  readonly reason: "overrun" | "clock" | "reconnect" | "lost";
  /** How many samples are missing: exact for "lost", and otherwise by the computer's clock. */
  readonly estimatedSamples: number;
  /** Whether the trigger is known to be among the missing samples. */
  readonly triggered: boolean;
}

/** A gap on a time axis. A stream gives its reason and size, but a file may not. */
export interface TimeGap extends Partial<Gap> {
  /** The index of the first sample after the gap. */
  readonly index: number;
  /** The time of that sample, in seconds. */
  readonly time: number;
}

/** Returns the public view of a gap that a stream reported, and `undefined` for any other. */
export function toStreamGap(gap: TimeGap | undefined): Gap | undefined {
  if (gap?.reason === undefined) return undefined;
  const { reason, estimatedSamples = 0, triggered = false } = gap;
  return { reason, estimatedSamples, triggered };
}

/** Returns the same gap on an axis where every index is greater by `offset`. */
export function shiftGap(gap: TimeGap, offset: number): TimeGap {
  return { ...gap, index: gap.index + offset };
}
