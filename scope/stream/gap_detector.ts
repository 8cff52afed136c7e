/**
 * Detects lost samples in a stream.
 *
 * Only the ps2000 driver marks them. Otherwise the detector tracks the backlog: the values that the
 * clock says were sampled, less those that have arrived.
 *
 * - A backlog that approaches the size of the driver's buffer is an overrun. It is not documented
 *   whether the driver then drops old or new samples, so a whole buffer is discarded.
 * - A backlog that remains while the driver has nothing to deliver was lost in the device.
 *
 * A callback may come long after the driver examined its buffer. Wherever that moment is uncertain,
 * the larger backlog is assumed.
 */

import { createError } from "../../internal/errors.ts";
import { msg, setting, term } from "../../internal/message.ts";
import type { Gap } from "../../signal/gap.ts";
import { MAX_CLOCK_DRIFT } from "../../drivers/mod.ts";

/** Above this fraction of the driver's buffer, an overrun cannot be ruled out. */
const MAX_SAFE_FILL = 0.9;
/** Samples count as missing once they are later than the sum of this time and this raw count. */
const MAX_LATENCY_SECONDS = 0.5;
const MAX_LATENCY_SAMPLES = 1024;
/** One empty poll proves little: the driver may be busy, or its callback may be queued. */
const MIN_EMPTY_POLLS = 3;
/** How long a callback may stay queued while the event loop is running. */
const MAX_CALLBACK_DELAY_SECONDS = 0.1;
/** A stream fails once it has lost everything for both this long and this many buffers. */
const MAX_CONTINUOUS_LOSS_SECONDS = 5;
const MAX_CONTINUOUS_LOSS_BUFFERS = 20;

/** What one streaming callback delivered. */
export interface Delivery {
  readonly count: number;
  /** Whether it reached the end of the ring buffer, so that the driver may have more. */
  readonly endsAtWrap: boolean;
  /** Whether the driver flagged it as following an overrun. */
  readonly followsOverrun: boolean;
  readonly hasTrigger: boolean;
  /** Whether the driver marked each of its values as lost. */
  readonly isLost?: boolean;
}

/** The parameters of a stream. All counts are in values after downsampling. */
export interface StreamParameters {
  /** A time on the driver's clock, in seconds, no later than the first sample. */
  readonly startTime: number;
  /** Values per second. */
  readonly rate: number;
  /** The size of the driver's buffer, or `Infinity` if the driver marks what it loses. */
  readonly capacity: number;
  /** The downsampling ratio. */
  readonly ratio: number;
}

/** A gap that has not been reported yet. */
interface PendingGap {
  reason: Gap["reason"];
  missing: number;
  triggered: boolean;
}

/** The accounting of one stream. Times are seconds on the driver's clock. */
export class GapDetector {
  readonly #rate: number;
  readonly #capacity: number;
  /** The backlog that ordinary latency explains. */
  readonly #allowedBacklog: number;
  /** The values that were sampled by `#time` and have not arrived. */
  #backlog = 0;
  #time: number;
  /** The first poll since the last delivery: the earliest that the driver looked for the next. */
  #firstPollTime: number | undefined;
  /** The first poll of a delivery that wrapped around the ring, until its second part arrives. */
  #splitPollTime: number | undefined;
  /** Everything that was sampled before this time has arrived or is lost. */
  #drainedTime = -Infinity;
  #overrunTime = -Infinity;
  #hasDelivered = false;
  /** Whether the driver has been drained once since its first delivery. */
  #hasStartedUp = false;
  #emptyPolls = 0;
  /** The values still to discard after an overrun. */
  #valuesToDiscard = 0;
  /** The values discarded since the last valid one. */
  #valuesDiscarded = 0;
  #gap: PendingGap | undefined;
  /** Since when, and for how many polls, every value has been marked as lost. */
  #markedLoss: { since: number; polls: number } | undefined;

  constructor({ startTime, rate, capacity, ratio }: StreamParameters) {
    this.#time = startTime;
    this.#rate = rate;
    this.#capacity = capacity;
    this.#allowedBacklog = MAX_LATENCY_SECONDS * rate + MAX_LATENCY_SAMPLES / ratio + 1;
  }

  /** Whether the backlog is too large for latency, and is not yet explained by a gap. */
  get hasUnexplainedBacklog(): boolean {
    return this.#backlog > this.#allowedBacklog && !this.#gap;
  }

  /** Begins with the gap since the last sample of `previous`, the detector before a reconnection. */
  continueFrom(previous: GapDetector): void {
    const lastSampleTime = previous.#time - previous.#backlog / previous.#rate;
    const missing = (this.#time - lastSampleTime) * this.#rate + (previous.#gap?.missing ?? 0);
    this.#gap = { reason: "reconnect", missing, triggered: previous.#gap?.triggered ?? false };
  }

  /** Records that the driver is about to be polled. */
  recordPoll(now: number): void {
    this.#firstPollTime ??= now;
  }

  /** Records that the driver itself reported an overrun. */
  recordOverrun(now: number): void {
    this.#advanceTo(now);
    this.#beginOverrun();
  }

  /** Records a delivery, and returns whether its values are valid. */
  recordDelivery(now: number, delivery: Delivery): boolean {
    const { count, endsAtWrap, followsOverrun, hasTrigger, isLost } = delivery;
    this.#advanceTo(now);
    if (isLost) this.#recordMarkedLoss(now, delivery);
    else this.#markedLoss = undefined;
    // While a buffer is being discarded, only a backlog that exceeds it is a new overrun.
    const maxFill = this.#valuesToDiscard > 0 ? 1 : MAX_SAFE_FILL;
    if (followsOverrun || this.#backlog > maxFill * this.#capacity) this.#beginOverrun();

    if (!endsAtWrap) {
      this.#drainedTime = this.#splitPollTime ?? this.#firstPollTime ?? this.#drainedTime;
    }
    this.#splitPollTime = endsAtWrap ? this.#firstPollTime : undefined;
    this.#firstPollTime = undefined;
    this.#hasDelivered = true;
    this.#backlog = Math.max(0, this.#backlog - count);
    if (this.#valuesToDiscard <= 0) {
      this.#valuesDiscarded = 0;
      return !isLost;
    }
    this.#discard(count, hasTrigger);
    return false;
  }

  /** Records that the poll at `pollTime` left the driver with nothing more to deliver. */
  recordDrained(pollTime: number): void {
    this.#advanceTo(pollTime);
    const horizon = this.#findHorizon(pollTime);
    const missing = Math.max(0, this.#computeBacklogAt(horizon));
    const isDiscarding = this.#valuesToDiscard > 0;
    if (!isDiscarding) this.#forgiveStartUpDelay(missing);
    const isOnTime = !isDiscarding && this.#backlog <= this.#allowedBacklog;
    this.#emptyPolls = isOnTime ? 0 : this.#emptyPolls + 1;
    if (this.#emptyPolls < MIN_EMPTY_POLLS) return;
    this.#confirmLoss(missing);
    // The driver's buffer has been empty since the overrun, so what follows has no splice.
    if (horizon >= this.#overrunTime) this.#valuesToDiscard = 0;
  }

  /** Returns the gap to report with the next chunk, and clears it. */
  takeGap(): Gap | undefined {
    if (!this.#gap) return undefined;
    const { reason, missing, triggered } = this.#gap;
    this.#gap = undefined;
    return { reason, estimatedSamples: Math.round(missing), triggered };
  }

  /** Returns the time before which every sample has arrived, or else never will. */
  #findHorizon(pollTime: number): number {
    const hasDeliveredSincePoll = this.#firstPollTime === undefined;
    if (hasDeliveredSincePoll) return this.#drainedTime;
    return Math.max(this.#drainedTime, pollTime - MAX_CALLBACK_DELAY_SECONDS);
  }

  /** The scope starts sampling some time after the call. That delay is no loss. */
  #forgiveStartUpDelay(missing: number): void {
    if (this.#hasStartedUp) return;
    this.#backlog -= missing;
    this.#hasStartedUp = this.#hasDelivered;
  }

  /** Moves `missing` values from the backlog to the pending gap. */
  #confirmLoss(missing: number): void {
    const gap = this.#openGap("clock");
    // The size of a "lost" gap is exact, which an estimate from the clock would make untrue.
    if (gap.reason === "lost" && missing > 0) gap.reason = "clock";
    gap.missing += missing;
    this.#backlog -= missing;
  }

  /** Returns the pending gap. A new one has this `reason`. */
  #openGap(reason: Gap["reason"]): PendingGap {
    this.#gap ??= { reason, missing: 0, triggered: false };
    return this.#gap;
  }

  #beginOverrun(): void {
    this.#valuesToDiscard = this.#capacity;
    this.#overrunTime = this.#time;
    // What cannot have fitted the buffer is counted now, so that it is not waited for.
    const backlogAtPoll = this.#computeBacklogAt(this.#firstPollTime ?? this.#time);
    const dropped = Math.max(0, backlogAtPoll - this.#capacity);
    this.#openGap("overrun").missing += dropped;
    this.#backlog -= dropped;
  }

  #discard(count: number, hasTrigger: boolean): void {
    this.#valuesDiscarded += count;
    const maxDiscarded = Math.max(
      MAX_CONTINUOUS_LOSS_SECONDS * this.#rate,
      MAX_CONTINUOUS_LOSS_BUFFERS * this.#capacity,
    );
    if (this.#valuesDiscarded > maxDiscarded) {
      throw createError(
        "OVERRUN",
        "The driver's buffer keeps filling before it can be read, so no samples can be trusted.",
        {
          remedy: msg`Use a longer ${setting("bufferDuration")} or ${term("longerInterval")}, or
            ${term("consumeFaster")}.`,
        },
      );
    }
    this.#valuesToDiscard -= count;
    const gap = this.#openGap("overrun");
    gap.missing += count;
    gap.triggered ||= hasTrigger;
  }

  #recordMarkedLoss(now: number, { count, hasTrigger }: Delivery): void {
    const gap = this.#openGap("lost");
    gap.missing += count;
    gap.triggered ||= hasTrigger;
    this.#markedLoss ??= { since: now, polls: 0 };
    if (this.#firstPollTime !== undefined) this.#markedLoss.polls++;
    const { since, polls } = this.#markedLoss;
    if (now - since <= MAX_CONTINUOUS_LOSS_SECONDS || polls <= MAX_CONTINUOUS_LOSS_BUFFERS) return;
    throw createError("OVERRUN", "The driver keeps losing every sample.", {
      remedy: msg`Use ${term("longerInterval")}, fewer channels or another USB port.`,
    });
  }

  #computeBacklogAt(time: number): number {
    return this.#backlog - (this.#time - time) * this.#rate;
  }

  #advanceTo(now: number): void {
    if (now <= this.#time) return;
    this.#backlog += (now - this.#time) * this.#rate * (1 - MAX_CLOCK_DRIFT);
    this.#time = now;
  }
}
