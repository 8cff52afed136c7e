/**
 * Decides where a stream may have lost samples. Only the ps2000 driver marks them, so the samples
 * that arrive are compared with the clock.
 */

import { PicoError } from "../../internal/errors.ts";
import type { Gap } from "../results.ts";

/** The share of the driver's buffer that may fill before an overrun cannot be ruled out. */
const SAFE_SHARE = 0.9;
/** How much slower than the computer's the scope's clock may run. */
const DRIFT = 2e-4;
/** How late samples may arrive, in seconds and in raw samples, before they count as missing. */
const LATENCY_SECONDS = 0.5, LATENCY_SAMPLES = 1024;
/** One empty poll proves little: the driver may be busy, or its callback may be on its way. */
const DRY_POLLS = 3;
/** For how long a callback may be on its way while the event loop turns. */
const CALLBACK_SECONDS = 0.1;
/** A stream is given up once it has thrown away this much on end, in both measures. */
const HOPELESS_SECONDS = 5, HOPELESS_BUFFERS = 20;

/** What one callback brought. */
export interface Delivery {
  readonly count: number;
  /** It reached the end of the ring, so the driver may have had more. */
  readonly split: boolean;
  /** The driver marked it as following an overrun. */
  readonly flagged: boolean;
  readonly triggered: boolean;
  /** The driver marked each of its values as lost. */
  readonly lost?: boolean;
}

/**
 * The account of one stream, in values after downsampling. A callback may come long after the driver
 * looked at its buffer, so each doubt about that moment is settled towards a larger backlog.
 */
export class GapWatch {
  readonly #rate: number;
  readonly #capacity: number;
  readonly #latency: number;
  /** Values that must have been sampled by `#time` and have not arrived. */
  #owed = 0;
  #time: number;
  /** The first poll since the last delivery: the earliest that the driver looked for the next. */
  #asked: number | undefined;
  /** The same for a delivery that the ring's end has split, until the rest has come. */
  #splitAt: number | undefined;
  /** What was sampled before this had arrived, or was lost, once a poll found nothing more. */
  #emptied = -Infinity;
  #overranAt = -Infinity;
  #flowing = false;
  #caughtUp = false;
  #dryPolls = 0;
  /** Values to throw away before the stream is trusted again. */
  #distrusted = 0;
  /** Values thrown away since the last that was trusted. */
  #discarded = 0;
  #gap: { reason: Gap["reason"]; missing: number; triggered: boolean } | undefined;

  /** Since when, and in how many polls, only marks have come. */
  #marksOnly: { since: number; polls: number } | undefined;

  /** `capacity` is infinite for a driver that marks what its buffer could not hold. */
  constructor(now: number, rate: number, capacity: number, ratio: number) {
    this.#time = now;
    this.#rate = rate;
    this.#capacity = capacity;
    this.#latency = LATENCY_SECONDS * rate + LATENCY_SAMPLES / ratio + 1;
  }

  /** The time up to which samples have arrived. */
  get reached(): number {
    return this.#time - this.#owed / this.#rate;
  }

  /** Whether so much is owed that it must yet be seen to arrive, or be given up. */
  get behind(): boolean {
    return this.#owed > this.#latency && !this.#gap;
  }

  /** Begins with a gap, as after a reconnection. */
  resume(earlier: GapWatch): void {
    const missing = (this.#time - earlier.reached) * this.#rate + (earlier.#gap?.missing ?? 0);
    this.#gap = { reason: "reconnect", missing, triggered: earlier.#gap?.triggered ?? false };
  }

  /** Notes that the driver is about to be polled. */
  asking(now: number): void {
    this.#asked ??= now;
  }

  /** Notes that the driver itself reported an overrun. */
  stalled(now: number): void {
    this.#advance(now);
    this.#overrun();
  }

  /**
   * Notes an overrun. Whether the driver drops old or new samples is unknown, so the splice could be
   * anywhere in its buffer, and all of that is thrown away.
   */
  #overrun(): void {
    this.#gap ??= { reason: "overrun", missing: 0, triggered: false };
    this.#distrusted = this.#capacity;
    this.#overranAt = this.#time;
    // What surely did not fit is gone, and is counted now so that it is not waited for.
    const gone = Math.max(0, this.#owedAt(this.#asked ?? this.#time) - this.#capacity);
    this.#gap.missing += gone;
    this.#owed -= gone;
  }

  /** Accounts for a delivery at `now`, and tells whether it can be trusted. */
  arrived(now: number, { count, split, flagged, triggered, lost }: Delivery): boolean {
    this.#advance(now);
    if (lost) this.#marked(now, count, triggered);
    else this.#marksOnly = undefined;
    // While the buffer is being emptied, only a backlog that outgrows it is a new overrun.
    const limit = this.#distrusted > 0 ? this.#capacity : SAFE_SHARE * this.#capacity;
    if (flagged || this.#owed > limit) this.#overrun();
    const looked = this.#splitAt ?? this.#asked ?? this.#emptied;
    if (!split) this.#emptied = looked;
    this.#splitAt = split ? this.#asked : undefined;
    this.#asked = undefined;
    this.#flowing = true;
    this.#owed = Math.max(0, this.#owed - count);
    this.#discarded = this.#distrusted > 0 ? this.#discarded + count : 0;
    if (this.#distrusted <= 0) return !lost;
    const hopeless = Math.max(HOPELESS_SECONDS * this.#rate, HOPELESS_BUFFERS * this.#capacity);
    if (this.#discarded > hopeless) {
      throw new PicoError(
        "OVERRUN",
        "The driver's buffer keeps filling before it can be read, so no samples can be trusted. " +
          "Use a longer bufferDuration or sampleInterval, or block the event loop less.",
      );
    }
    this.#distrusted -= count;
    this.#gap!.missing += count;
    this.#gap!.triggered ||= triggered;
    return false;
  }

  #marked(now: number, count: number, triggered: boolean): void {
    this.#gap ??= { reason: "lost", missing: 0, triggered: false };
    this.#gap.missing += count;
    this.#gap.triggered ||= triggered;
    const marks = this.#marksOnly ??= { since: now, polls: 0 };
    if (this.#asked !== undefined) marks.polls++;
    if (now - marks.since <= HOPELESS_SECONDS || marks.polls <= HOPELESS_BUFFERS) return;
    throw new PicoError(
      "OVERRUN",
      "The driver keeps losing every sample. Use a longer sampleInterval, fewer channels or " +
        "another USB port.",
    );
  }

  /** Notes that the driver had nothing more to give when it was asked at `asked`. */
  drained(asked: number): void {
    this.#advance(asked);
    const silence = this.#asked === undefined ? -Infinity : asked - CALLBACK_SECONDS;
    const horizon = Math.max(this.#emptied, silence);
    const neverComing = Math.max(0, this.#owedAt(horizon));
    if (this.#distrusted <= 0 && !this.#caughtUp) {
      // A stream takes a while to start.
      this.#owed -= neverComing;
      this.#caughtUp = this.#flowing;
    }
    if (this.#distrusted <= 0 && this.#owed <= this.#latency) this.#dryPolls = 0;
    else this.#dryPolls++;
    if (this.#dryPolls < DRY_POLLS) return;
    this.#gap ??= { reason: "clock", missing: 0, triggered: false };
    if (this.#gap.reason === "lost" && neverComing > 0) this.#gap.reason = "clock";
    this.#gap.missing += neverComing;
    this.#owed -= neverComing;
    if (horizon >= this.#overranAt) this.#distrusted = 0;
  }

  /** The gap to report with the next chunk, once. */
  take(): Gap | undefined {
    const gap = this.#gap;
    this.#gap = undefined;
    return gap && {
      reason: gap.reason,
      estimatedSamples: Math.round(gap.missing),
      triggered: gap.triggered,
    };
  }

  #owedAt(time: number): number {
    return this.#owed - (this.#time - time) * this.#rate;
  }

  #advance(now: number): void {
    if (now <= this.#time) return;
    this.#owed += (now - this.#time) * this.#rate * (1 - DRIFT);
    this.#time = now;
  }
}
