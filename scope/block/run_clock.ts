/**
 * Estimates when each capture of a run triggered. The driver reports only how many captures are
 * finished, so the times at which that number was seen to grow give an upper bound for each.
 */

/** The time at which a number of captures was first seen to be finished. */
interface Progress {
  readonly finished: number;
  readonly seenAt: number;
}

/** The timing of a run, in milliseconds. */
interface RunTiming {
  readonly endedAt: number;
  /** The length of one capture. */
  readonly captureMs: number;
  /** The part of that which follows the trigger. */
  readonly postTriggerMs: number;
}

/** The progress of one run on the computer's clock, as `Date.now()` gives it. */
export class RunClock {
  readonly #startedAt = Date.now();
  readonly #progress: Progress[] = [];

  /** Records how many captures are finished by now. */
  recordProgress(finished: number): void {
    if (finished <= (this.#progress.at(-1)?.finished ?? 0)) return;
    this.#progress.push({ finished, seenAt: Date.now() });
  }

  /** Returns the latest time at which each of the first `count` captures can have triggered. */
  estimateTriggerTimes(count: number, { endedAt, captureMs, postTriggerMs }: RunTiming): number[] {
    const times: number[] = [];
    for (const { finished, seenAt } of [...this.#progress, { finished: count, seenAt: endedAt }]) {
      while (times.length < Math.min(finished, count)) {
        const laterCaptures = finished - times.length - 1;
        const latest = Math.min(seenAt, endedAt) - laterCaptures * captureMs - postTriggerMs;
        times.push(Math.max(times.at(-1) ?? this.#startedAt, latest));
      }
    }
    return times;
  }
}
