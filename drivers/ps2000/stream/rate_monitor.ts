/**
 * Verifies a stream's sample rate against the computer's clock, because the library does not report
 * the interval that it uses.
 *
 *     lag = elapsed time - duration of the samples received - start-up latency
 *
 * Samples cannot arrive before they are taken, so a stream that is ahead of the clock is too fast.
 * A lag has three possible causes. A backlog in the library clears with further polls. A single
 * loss leaves a constant lag, which the SDK reports as a gap. Only a lag that keeps growing while
 * samples arrive means that the stream is too slow.
 */

import { createError } from "../../../internal/errors.ts";
import { msg, setting } from "../../../internal/message.ts";
import { formatSi } from "../../../internal/units.ts";
import { REPORT_SELF_TEST, StatusError } from "../errors.ts";
import { MAX_CLOCK_DRIFT } from "../../streaming.ts";

/** A rate error below this fraction is accepted. */
const RATE_TOLERANCE = 0.02;
/** Allowances for jitter, in addition to the rate tolerance. */
const LEAD_MARGIN_SECONDS = 0.05;
const LAG_MARGIN_SECONDS = 0.1;
/** Above this lag, samples may be waiting in the library. */
const MIN_BACKLOG_SECONDS = 0.02;

/** The lag is taken as its minimum over a window, which is longer than any delay over USB. */
const WINDOW_SECONDS = 0.5;
/** A stream is too slow once its lag has risen this many windows in a row, by this much in total. */
const MIN_LAG_RISES = 3;
const MAX_LAG_GROWTH_SECONDS = 0.25;

/** One call of the library for samples. Times are in seconds since the start of the stream. */
export interface PollTiming {
  readonly startTime: number;
  readonly endTime: number;
  /** The duration of all samples received so far, including lost ones. */
  readonly receivedSeconds: number;
}

interface LagWindow {
  readonly firstPoll: PollTiming;
  minLagSeconds: number;
}

/** Monitors one stream. On a simulator without real time, all times are 0 and there is no lag. */
export class RateMonitor {
  #lastPoll: PollTiming = { startTime: 0, endTime: 0, receivedSeconds: 0 };
  /** The duration of the samples that the last poll delivered. */
  #lastDeliverySeconds = 0;
  /** The smallest delay of any poll so far, which estimates how long the stream took to start. */
  #latencySeconds = Infinity;
  #window: LagWindow | undefined;
  /** The lag of each of the latest windows, back to the last one in which it did not rise. */
  #risingLags: number[] = [];

  /** The duration of the samples that were due at the last poll, and have not arrived. */
  get lagSeconds(): number {
    const { startTime, receivedSeconds } = this.#lastPoll;
    if (startTime === 0) return 0;
    return Math.max(0, startTime * (1 - MAX_CLOCK_DRIFT) - receivedSeconds - this.#latencySeconds);
  }

  /** Whether there is a lag that further polls may clear, since the last one was gaining on it. */
  get hasBacklog(): boolean {
    const pollSeconds = this.#lastPoll.endTime - this.#lastPoll.startTime;
    const isCatchingUp = this.#lastDeliverySeconds > Math.min(MIN_BACKLOG_SECONDS, pollSeconds);
    return isCatchingUp && this.lagSeconds > MIN_BACKLOG_SECONDS;
  }

  /** Whether the lag exceeds the tolerance although the library has delivered all that it has. */
  get isBehind(): boolean {
    const toleranceSeconds = RATE_TOLERANCE * this.#lastPoll.startTime + LAG_MARGIN_SECONDS;
    return !this.hasBacklog && this.lagSeconds > toleranceSeconds;
  }

  /** Records a poll. Throws if the samples are arriving too fast. */
  recordPoll(poll: PollTiming): void {
    const { endTime, receivedSeconds } = poll;
    this.#lastDeliverySeconds = receivedSeconds - this.#lastPoll.receivedSeconds;
    this.#lastPoll = poll;
    if (endTime === 0 || receivedSeconds === 0) return;
    this.#latencySeconds = Math.min(this.#latencySeconds, endTime - receivedSeconds);
    const maxSeconds = endTime * (1 + RATE_TOLERANCE) + LEAD_MARGIN_SECONDS;
    if (receivedSeconds > maxSeconds) throw this.#createRateError();
  }

  /** Throws if the samples keep arriving, but too slowly. Call it after each round of polls. */
  checkNotTooSlow(): void {
    if (this.hasBacklog) return;
    const poll = this.#lastPoll;
    this.#window ??= { firstPoll: poll, minLagSeconds: Infinity };
    const window = this.#window;
    window.minLagSeconds = Math.min(window.minLagSeconds, this.lagSeconds);
    const windowSeconds = poll.startTime - window.firstPoll.startTime;
    if (windowSeconds < WINDOW_SECONDS) return;
    this.#window = undefined;

    const lag = window.minLagSeconds;
    const previousLag = this.#risingLags.at(-1) ?? Infinity;
    const hasRisen = lag > previousLag + RATE_TOLERANCE * windowSeconds;
    const hasNewSamples = poll.receivedSeconds > window.firstPoll.receivedSeconds;
    if (!hasRisen || !hasNewSamples) this.#risingLags = [];
    this.#risingLags.push(lag);

    const rises = this.#risingLags.length - 1;
    const growth = lag - this.#risingLags[0];
    if (rises >= MIN_LAG_RISES && growth > MAX_LAG_GROWTH_SECONDS) throw this.#createRateError();
  }

  #createRateError(): StatusError {
    const received = formatSi(this.#lastPoll.receivedSeconds, "s", 3);
    const elapsed = formatSi(this.#lastPoll.endTime, "s", 3);
    const problem = `The driver gave ${received} of samples in ${elapsed}, so it does not keep ` +
      "the interval, and their times are unknown.";
    const reason = createError("DRIVER_ERROR", problem, {
      remedy: msg`Change ${setting("sampleInterval")}, and ${REPORT_SELF_TEST}`,
      functionName: "ps2000_get_streaming_last_values",
    });
    return new StatusError("PICO_STREAMING_FAILED", reason);
  }
}
