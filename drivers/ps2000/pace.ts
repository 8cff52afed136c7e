/** Compares a stream with the clock, because the library does not say which interval it took. */

import { formatSi } from "../../internal/units.ts";
import { Failure } from "./failure.ts";

/** Samples may seem to come early or late by this share of the time, and these seconds. */
const SHARE = 0.02, EARLY_SECONDS = 0.05, LATE_SECONDS = 0.1;
/** How much slower than the computer's the scope's clock may run. */
const DRIFT = 2e-4;
/** Samples that are overdue by this long may be waiting in the library. */
const BACKLOG_SECONDS = 0.02;
/** A stream is slow once it has fallen behind in so many spans on end, and by these seconds. */
const SPAN_SECONDS = 0.5, SLOW_SPANS = 3, SLOW_SECONDS = 0.25;

/** One call for samples. Its times are in seconds since the start of the stream. */
export interface Poll {
  readonly asked: number;
  readonly answered: number;
  /** The time that all samples so far cover, lost ones included. */
  readonly covered: number;
}

/** A stretch of time that is longer than USB holds samples back. */
interface Span {
  readonly first: Poll;
  /** The least that was overdue in it. */
  overdue: number;
}

/** The account of one stream. On a simulator without real time nothing is ever overdue. */
export class Pace {
  #last: Poll = { asked: 0, answered: 0, covered: 0 };
  /** The seconds of samples that the last poll brought. */
  #brought = 0;
  /** The least lag so far, which is the time that the stream took to start. */
  #latency = Infinity;
  #span: Span | undefined;
  /** What was overdue in each of the latest spans, for as long as that has grown. */
  #growing: number[] = [];

  /** The seconds of samples that should have come by the last poll, and have not. */
  get overdue(): number {
    const { asked, covered } = this.#last;
    return asked === 0 ? 0 : Math.max(0, asked * (1 - DRIFT) - covered - this.#latency);
  }

  /** Whether the library may hold more than the last poll gave. */
  get hasBacklog(): boolean {
    const { asked, answered } = this.#last;
    const isPlenty = this.#brought > Math.min(BACKLOG_SECONDS, answered - asked);
    return isPlenty && this.overdue > BACKLOG_SECONDS;
  }

  /** Whether the library has given all that it has, and that is too little for the time. */
  get isLate(): boolean {
    return !this.hasBacklog && this.overdue > SHARE * this.#last.asked + LATE_SECONDS;
  }

  /** Notes a poll, and throws if the samples come too fast. */
  note(poll: Poll): void {
    const { answered, covered } = poll;
    this.#brought = covered - this.#last.covered;
    this.#last = poll;
    if (answered === 0 || covered === 0) return;
    this.#latency = Math.min(this.#latency, answered - covered);
    if (covered > answered * (1 + SHARE) + EARLY_SECONDS) throw this.#failure();
  }

  /** Throws if samples keep coming, but too slowly. A single loss is left to become a gap. */
  checkSteady(): void {
    if (this.hasBacklog) return;
    const span = this.#span ??= { first: this.#last, overdue: Infinity };
    span.overdue = Math.min(span.overdue, this.overdue);
    const seconds = this.#last.asked - span.first.asked;
    if (seconds < SPAN_SECONDS) return;
    this.#span = undefined;
    const flowed = this.#last.covered > span.first.covered;
    const grew = span.overdue > (this.#growing.at(-1) ?? Infinity) + SHARE * seconds;
    if (!flowed || !grew) this.#growing = [];
    this.#growing.push(span.overdue);
    const isSlow = span.overdue - this.#growing[0] > SLOW_SECONDS;
    if (isSlow && this.#growing.length > SLOW_SPANS) throw this.#failure();
  }

  #failure(): Failure {
    const { answered, covered } = this.#last;
    return new Failure(
      "PICO_STREAMING_FAILED",
      "DRIVER_ERROR",
      `The driver gave ${formatSi(covered, "s", 3)} of samples in ${
        formatSi(answered, "s", 3)
      }, so it does ` +
        "not keep the interval, and their times are unknown. Use another sampleInterval, and " +
        "report the output of `ps2000a doctor --self-test`.",
      "ps2000_get_streaming_last_values",
    );
  }
}
