/** The `timeout` of an acquisition. */

import { PicoError } from "../internal/errors.ts";
import { formatSi } from "../internal/units.ts";
import { MAX_TIMER_MS } from "./waiting.ts";

/** Ends an acquisition that takes too long, with an error that says what was awaited. */
export class Deadline {
  /** Goes on from "waiting for", and ends with the way out. */
  awaited: () => string = () =>
    "an earlier acquisition on this scope to end. Abort that one, or give it a timeout too.";
  readonly #seconds: number;
  readonly #expire: (error: PicoError) => void;
  #timer: ReturnType<typeof setTimeout> | undefined;

  constructor(seconds: number, expire: (error: PicoError) => void) {
    this.#seconds = seconds;
    this.#expire = expire;
  }

  /** Whether there is a limit at all. */
  get isSet(): boolean {
    return this.#seconds < Infinity;
  }

  /** Allows the whole time from now on. */
  start(): void {
    this.stop();
    if (this.isSet) this.#wait(this.#seconds * 1000);
  }

  /** Stops counting, while the program or the cable is the one that is late. */
  stop(): void {
    clearTimeout(this.#timer);
  }

  #wait(milliseconds: number): void {
    const beyond = milliseconds - MAX_TIMER_MS;
    const ring = () => beyond > 0 ? this.#wait(beyond) : this.#expire(this.#error());
    this.#timer = setTimeout(ring, Math.min(milliseconds, MAX_TIMER_MS));
  }

  #error(): PicoError {
    const message = `Timed out after ${
      formatSi(this.#seconds, "s")
    }, waiting for ${this.awaited()}`;
    return new PicoError("TIMEOUT", message);
  }
}
