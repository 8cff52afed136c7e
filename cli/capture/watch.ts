/** Tells what a capture waits for, how far a long run is, and how far it got. */

import { triggerText } from "../acquisition.ts";
import type { Inspection } from "../limits/inspection.ts";
import { Failure, INTERRUPTED, note, progress, TimedOut, timeText } from "../terminal.ts";
import { capturesOf, type Flags } from "./flags.ts";
import { lengthOf } from "./request.ts";

/** A wait of so many seconds is worth a word. */
const NOTICEABLE = 1;
const TICK_MILLISECONDS = 200;

const now = () => performance.now() / 1000;

/** Follows the captures of all scopes. */
export class Watch {
  /** How many captures have been taken. */
  taken = 0;
  readonly #inspection: Inspection | undefined;
  readonly #total: number;
  readonly #began = now();
  #flags: Flags;
  #lastAt = now();
  #isArmed = false;

  constructor(flags: Flags, inspection: Inspection | undefined) {
    this.#flags = flags;
    this.#inspection = inspection;
    this.#total = capturesOf(flags) * (flags.serial?.length ?? 1);
  }

  /** Shows progress for as long as `work` runs, also while nothing comes. */
  async during(work: () => Promise<void>): Promise<void> {
    const timer = setInterval(() => this.#show(), TICK_MILLISECONDS);
    try {
      await work();
    } finally {
      clearInterval(timer);
    }
  }

  /** Says, once, what the scope waits for. `flags` has what --auto-setup found. */
  armed(flags: Flags): void {
    if (this.#isArmed) return;
    this.#isArmed = true;
    this.#flags = flags;
    const trigger = triggerText(flags);
    const length = lengthOf(flags);
    if (trigger) note(`Waiting for the trigger ${trigger} (Ctrl-C gives up)`);
    if (length > 2 * NOTICEABLE) note(`A capture takes about ${timeText(length)}.`);
  }

  /** Counts captures that are finished. */
  took(count: number): void {
    this.taken += count;
    this.#lastAt = now();
    this.#show();
  }

  /** The error for a run that Ctrl-C or --timeout cut short, which says how far it got. */
  explained(error: unknown): unknown {
    const { timeout = 0 } = this.#flags;
    if (error === INTERRUPTED && this.taken > 0) {
      return new Failure(`Interrupted. Stopped after ${this.#count()}.`);
    }
    if (!(error instanceof TimedOut)) return error;
    if (this.taken > 0) {
      return new Failure(
        `Stopped after ${this.#count()}, as --timeout gives the whole run ${timeText(timeout)}. ` +
          "Raise it, or limit the wait for each capture with --timeout-each.",
      );
    }
    const trigger = triggerText(this.#flags);
    const length = lengthOf(this.#flags);
    const advice = trigger && length < timeout
      ? `The trigger ${trigger} did not come. Check it, or add --auto.`
      : `A capture takes about ${timeText(length)}. Raise --timeout.`;
    return new Failure(`Nothing finished within ${timeText(timeout)}. ${advice}`);
  }

  #count(): string {
    return `${this.taken}${this.#total < Infinity ? ` of ${this.#total}` : ""} captures`;
  }

  #show(): void {
    if (now() - this.#began < NOTICEABLE || this.taken >= this.#total) return;
    progress(() => {
      const idle = now() - this.#lastAt;
      const what = this.#flags.trigger ? "waiting for the trigger" : "capturing";
      return [
        this.#total > 1 && this.#count(),
        this.#total > 1 && this.#inspection && `${this.#inspection.failed} failed`,
        (idle >= NOTICEABLE || this.#total === 1) && `${what} for ${timeText(Math.round(idle))}`,
      ].filter(Boolean).join(", ");
    });
  }
}
