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
const REFRESH_INTERVAL_MS = 200;
/** A capture that takes longer than this is announced with its duration. */
const LONG_CAPTURE_SECONDS = 2;

/** The stages of a run, in order. "searching" is auto set-up. */
type Stage = "opening" | "searching" | "arming" | "armed";

function nowInSeconds(): number {
  return performance.now() / 1000;
}

/** Counts the captures of all scopes, and shows the progress. */
export class CaptureProgress {
  /** How many captures have been taken. */
  taken = 0;
  readonly #inspection: Inspection | undefined;
  readonly #total: number;
  readonly #startTime = nowInSeconds();
  #flags: CaptureFlags;
  /** When the scope was armed, or last finished a capture. */
  #waitStartTime = nowInSeconds();
  #stage: Stage = "opening";

  constructor(flags: CaptureFlags, inspection: Inspection | undefined) {
    this.#flags = flags;
    this.#inspection = inspection;
    this.#total = countRequestedCaptures(flags) * (flags.serial?.length ?? 1);
  }

  /** Shows progress for as long as `work` runs, even while no capture arrives. */
  async showDuring(work: () => Promise<void>): Promise<void> {
    const timer = setInterval(() => this.#show(), REFRESH_INTERVAL_MS);
    try {
      await work();
    } finally {
      clearInterval(timer);
    }
  }

  /** Notes that --auto-setup is running. */
  noteSearching(): void {
    this.#stage = "searching";
  }

  /** Defers `noteArmed` to the next refresh, so that invalid settings throw before it prints. */
  noteArming(flags: CaptureFlags): void {
    if (this.#stage === "armed") return;
    this.#stage = "arming";
    this.#flags = flags;
  }

  /** Prints, once, what the scope waits for. `flags` includes the results of --auto-setup. */
  noteArmed(flags: CaptureFlags): void {
    if (this.#stage === "armed") return;
    this.#stage = "armed";
    this.#waitStartTime = nowInSeconds();
    this.#flags = flags;
    const trigger = describeTrigger(flags);
    const duration = estimateDuration(flags);
    if (trigger) printNote(`Waiting for the trigger ${trigger} (Ctrl-C gives up)`);
    if (duration > LONG_CAPTURE_SECONDS) {
      printNote(`A capture takes about ${formatDuration(duration)}.`);
    }
  }

  /** Counts captures that are finished. */
  countCaptures(count: number): void {
    this.taken += count;
    this.#waitStartTime = nowInSeconds();
    this.#show();
  }

  /** Converts an interrupt, a timeout or a closed pipe to an error that gives the progress. */
  explainStop(error: unknown): unknown {
    const timeout = formatDuration(this.#flags.timeout ?? 0);
    const stopped = `Stopped after ${this.#formatCount()}`;
    if (error instanceof OutputClosed) return new Stopped(`${stopped}, as the output was closed.`);
    if (error === INTERRUPTED && this.taken > 0) return new Stopped(`Interrupted. ${stopped}.`);
    if (!(error instanceof TimedOut)) return error;
    if (this.taken === 0) {
      return new Stopped(`Nothing finished within ${timeout}. ${this.#suggestTimeoutRemedy()}`);
    }
    const remedy = this.#flags.series
      ? "Raise it, or limit the wait for each capture with --timeout-each."
      : "Raise it.";
    return new Stopped(`${stopped}, as --timeout gives the whole run ${timeout}. ${remedy}`);
  }

  /** Returns the remedy for a --timeout that expired before the first capture. */
  #suggestTimeoutRemedy(): string {
    if (this.#stage === "searching") return "--auto-setup was still searching. Raise --timeout.";
    const { timeout = 0, channel = [] } = this.#flags;
    const trigger = describeTrigger(this.#flags);
    const duration = estimateDuration(this.#flags);
    const wasAwaitingTrigger = trigger && duration < timeout && this.#stage !== "opening";
    const advice = wasAwaitingTrigger
      ? `The trigger ${trigger} did not come. Check it, or add --auto.`
      : `A capture takes about ${formatDuration(duration)}. Raise --timeout.`;
    if (!channel.some(([, { range }]) => range === "auto")) return advice;
    return `${advice} A range of auto takes trial captures, so it needs a signal that repeats.`;
  }

  #formatCount(): string {
    if (this.#total < Infinity) return `${this.taken} of ${this.#total} captures`;
    return this.taken === 1 ? "1 capture" : `${this.taken} captures`;
  }

  #describeWait(): string {
    if (this.#stage === "searching") return "Looking for a signal";
    const { trigger, reconnect } = this.#flags;
    if (reconnect) return `Waiting for ${trigger ? "the trigger or " : ""}the scope`;
    return trigger ? "Waiting for the trigger" : "Capturing";
  }

  /** Shows the count if there are several captures, and the current wait if it is long. */
  #show(): void {
    if (this.#stage === "arming") this.noteArmed(this.#flags);
    const now = nowInSeconds();
    if (now - this.#startTime < PROGRESS_DELAY_SECONDS || this.taken >= this.#total) return;
    const waitSeconds = now - this.#waitStartTime;
    const showsCount = this.#total > 1 && this.#stage !== "searching";
    const showsWait = waitSeconds >= PROGRESS_DELAY_SECONDS;
    if (!showsCount && !showsWait) return;
    showProgress(() => {
      const failures = this.#inspection ? `, ${this.#inspection.failed} failed` : "";
      const sentences: string[] = [];
      if (showsCount) sentences.push(this.#formatCount() + failures);
      if (showsWait) {
        sentences.push(`${this.#describeWait()} for ${formatDuration(Math.round(waitSeconds))}`);
      }
      return sentences.join(". ");
    });
  }
}
