/** Progress of `capture`: what it waits for, how many it has taken, and why it stopped. */

import { describeTrigger } from "../acquisition.ts";
import type { Inspection } from "../limits/inspection.ts";
import { OutputClosed, printNote, showProgress, Stopped } from "../terminal.ts";
import { type CaptureFlags, countRequestedCaptures } from "./flags.ts";
import { estimateDuration } from "./request.ts";
import { INTERRUPTED, TimedOut } from "../shutdown/shutdown.ts";
import { formatDuration } from "../../internal/units.ts";

/** Progress is shown once a wait is this long. */
const PROGRESS_DELAY_SECONDS = 1;
const TICK_MILLISECONDS = 200;

const now = () => performance.now() / 1000;

/** Follows the captures of all scopes. */
export class CaptureProgress {
  /** How many captures have been taken. */
  taken = 0;
  readonly #inspection: Inspection | undefined;
  readonly #total: number;
  readonly #began = now();
  #flags: CaptureFlags;
  #lastAt = now();
  #stage: "opening" | "searching" | "arming" | "armed" = "opening";

  constructor(flags: CaptureFlags, inspection: Inspection | undefined) {
    this.#flags = flags;
    this.#inspection = inspection;
    this.#total = countRequestedCaptures(flags) * (flags.serial?.length ?? 1);
  }

  /** Shows progress for as long as `work` runs, also while nothing comes. */
  async showDuring(work: () => Promise<void>): Promise<void> {
    const timer = setInterval(() => this.#show(), TICK_MILLISECONDS);
    try {
      await work();
    } finally {
      clearInterval(timer);
    }
  }

  /** Notes that --auto-setup is at work. */
  noteSearching(): void {
    this.#stage = "searching";
  }

  /** Calls `noteArmed` at the next tick, by when invalid settings will have thrown. */
  noteArming(flags: CaptureFlags): void {
    if (this.#stage === "armed") return;
    this.#stage = "arming";
    this.#flags = flags;
  }

  /** Prints, once, what the scope waits for. `flags` includes the results of --auto-setup. */
  noteArmed(flags: CaptureFlags): void {
    if (this.#stage === "armed") return;
    this.#stage = "armed";
    this.#lastAt = now();
    this.#flags = flags;
    const trigger = describeTrigger(flags);
    const length = estimateDuration(flags);
    if (trigger) printNote(`Waiting for the trigger ${trigger} (Ctrl-C gives up)`);
    if (length > 2 * PROGRESS_DELAY_SECONDS) {
      printNote(`A capture takes about ${formatDuration(length)}.`);
    }
  }

  /** Counts captures that are finished. */
  countCaptures(count: number): void {
    this.taken += count;
    this.#lastAt = now();
    this.#show();
  }

  /** Converts an interrupt, a timeout or a closed pipe to an error that gives the progress. */
  explainStop(error: unknown): unknown {
    const timeout = formatDuration(this.#flags.timeout ?? 0);
    const stopped = `Stopped after ${this.#count()}`;
    if (error instanceof OutputClosed) return new Stopped(`${stopped}, as the output was closed.`);
    if (error === INTERRUPTED && this.taken > 0) return new Stopped(`Interrupted. ${stopped}.`);
    if (!(error instanceof TimedOut)) return error;
    if (this.taken === 0) {
      return new Stopped(`Nothing finished within ${timeout}. ${this.#advice()}`);
    }
    return new Stopped(
      `${stopped}, as --timeout gives the whole run ${timeout}. Raise it` +
        (this.#flags.series ? ", or limit the wait for each capture with --timeout-each." : "."),
    );
  }

  /** What to do when --timeout ran out before the first capture. */
  #advice(): string {
    if (this.#stage === "searching") return "--auto-setup was still searching. Raise --timeout.";
    const { timeout = 0, channel = [] } = this.#flags;
    const trigger = describeTrigger(this.#flags);
    const length = estimateDuration(this.#flags);
    const advice = trigger && length < timeout && this.#stage !== "opening"
      ? `The trigger ${trigger} did not come. Check it, or add --auto.`
      : `A capture takes about ${formatDuration(length)}. Raise --timeout.`;
    if (!channel.some(([, { range }]) => range === "auto")) return advice;
    return `${advice} A range of auto takes trial captures, so it needs a signal that repeats.`;
  }

  #count(): string {
    const total = this.#total < Infinity ? ` of ${this.#total}` : "";
    return `${this.taken}${total} capture${total || this.taken !== 1 ? "s" : ""}`;
  }

  #awaited(): string {
    if (this.#stage === "searching") return "Looking for a signal";
    const { trigger, reconnect } = this.#flags;
    if (reconnect) return `Waiting for ${trigger ? "the trigger or " : ""}the scope`;
    return trigger ? "Waiting for the trigger" : "Capturing";
  }

  #show(): void {
    if (this.#stage === "arming") this.noteArmed(this.#flags);
    if (now() - this.#began < PROGRESS_DELAY_SECONDS || this.taken >= this.#total) return;
    const idle = now() - this.#lastAt;
    const isMany = this.#total > 1 && this.#stage !== "searching";
    if (!isMany && idle < PROGRESS_DELAY_SECONDS) return;
    showProgress(() => {
      const failures = this.#inspection ? `, ${this.#inspection.failed} failed` : "";
      return [
        isMany && this.#count() + failures,
        idle >= PROGRESS_DELAY_SECONDS &&
        `${this.#awaited()} for ${formatDuration(Math.round(idle))}`,
      ].filter(Boolean).join(". ");
    });
  }
}
