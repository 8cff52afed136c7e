/** The `timeout` of an acquisition. */

import { createError, type PicoError } from "../../internal/errors.ts";
import { type MessageLike, msg, setting } from "../../internal/message.ts";
import { formatSi } from "../../internal/units.ts";
import { setLongTimeout } from "../../internal/wait.ts";

/** What an acquisition is waiting for, as the timeout error will describe it. */
export interface WaitDescription {
  /** Completes the sentence "Timed out after 1 s, waiting for ...", with its full stop. */
  readonly event: string;
  readonly remedy: MessageLike;
}

const EARLIER_ACQUISITION: WaitDescription = {
  event: "an earlier acquisition on this scope to end.",
  remedy: msg`Abort that one, or give it a ${setting("timeout")} too.`,
};

/** A restartable timer that ends an acquisition with a `TIMEOUT` error. */
export class Deadline {
  /** Called only on a timeout. Each stage of an acquisition replaces it. */
  describeWait: () => WaitDescription = () => EARLIER_ACQUISITION;
  readonly #seconds: number;
  readonly #onTimeout: (error: PicoError) => void;
  #cancelTimer: (() => void) | undefined;

  /** `seconds` is `Infinity` for no timeout. */
  constructor(seconds: number, onTimeout: (error: PicoError) => void) {
    this.#seconds = seconds;
    this.#onTimeout = onTimeout;
  }

  /** Whether there is a timeout at all. */
  get isFinite(): boolean {
    return this.#seconds < Infinity;
  }

  /** Starts the timer, or starts it again from zero. */
  restart(): void {
    this.stop();
    if (!this.isFinite) return;
    const expire = () => this.#onTimeout(this.#createTimeoutError());
    this.#cancelTimer = setLongTimeout(expire, this.#seconds * 1000);
  }

  /** Stops the timer, for a wait that is not the scope's: a slow consumer, or a reconnection. */
  stop(): void {
    this.#cancelTimer?.();
  }

  #createTimeoutError(): PicoError {
    const { event, remedy } = this.describeWait();
    const elapsed = formatSi(this.#seconds, "s");
    return createError("TIMEOUT", `Timed out after ${elapsed}, waiting for ${event}`, { remedy });
  }
}
