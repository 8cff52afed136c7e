/**
 * One run of `capture`. Everything that can be validated is validated first, since the event may
 * not repeat. Each scope then runs the same pipeline: auto set-up (auto_setup.ts), acquisition
 * (take.ts) and averaging (average.ts). Each result is saved (files.ts), checked against the
 * limits, and printed (results.ts).
 */

import type { Scope } from "../../scope/scope.ts";
import { createSimulatorDefaults } from "../acquisition.ts";
import { withScopes } from "../device.ts";
import { withOptionalInspection } from "../limits/optional_inspection.ts";
import type { Inspection } from "../limits/inspection.ts";
import { hasLimits } from "../limits/options.ts";
import { OutputClosed, printNote, Stopped } from "../terminal.ts";
import { CaptureSaver, checkTargets } from "./files.ts";
import {
  type CaptureFlags,
  checkFlags,
  countRequestedCaptures,
  hasManyResults,
  listWarnings,
} from "./flags.ts";
import { type LabelledCapture, listTags } from "./labels.ts";
import { validateBeforeCapture } from "./validation.ts";
import { checkReread, resolveSampleCount } from "./request.ts";
import { ResultPrinter } from "./results.ts";
import { takeCaptures } from "./take.ts";
import { CaptureProgress } from "./progress.ts";
import { INTERRUPTED, interruptible, TimedOut } from "../shutdown/shutdown.ts";
import { withGenerator } from "../shutdown/generator.ts";

/** Runs `work` on each scope. If one fails, the others are stopped and waited for. */
async function runOnEachScope(
  scopes: readonly Scope[],
  signal: AbortSignal,
  work: (scope: Scope, signal: AbortSignal) => Promise<void>,
): Promise<void> {
  const failure = new AbortController();
  const combinedSignal = AbortSignal.any([signal, failure.signal]);
  await Promise.all(
    scopes.map((scope) => work(scope, combinedSignal).catch((error) => failure.abort(error))),
  );
  failure.signal.throwIfAborted();
}

/** Returns whether the run was stopped with none of its requested work left undone. */
function isCompleteStop(reason: unknown, flags: CaptureFlags): boolean {
  const isOutputClosed = reason instanceof OutputClosed;
  // A series with no end has no other way to finish.
  if (flags.forever) return isOutputClosed || reason === INTERRUPTED || reason instanceof TimedOut;
  return isOutputClosed && flags.out === undefined && !hasLimits(flags);
}

/** The state that the scopes of one run have in common. */
class CaptureRun {
  /** The flags as typed, before auto set-up completes them for each scope. */
  readonly #flags: CaptureFlags;
  readonly #inspection: Inspection | undefined;
  readonly #progress: CaptureProgress;
  readonly #saver: CaptureSaver;
  readonly #printer: ResultPrinter;

  constructor(flags: CaptureFlags, inspection: Inspection | undefined) {
    this.#flags = flags;
    this.#inspection = inspection;
    this.#progress = new CaptureProgress(flags, inspection);
    this.#saver = new CaptureSaver(flags);
    this.#printer = new ResultPrinter(flags, inspection);
  }

  /** Captures on all the scopes. However that ends, the finished captures are saved and reported. */
  async captureOnAll(scopes: readonly Scope[], interrupt: AbortSignal): Promise<void> {
    const stop = AbortSignal.any([interrupt, this.#printer.signal]);
    let isComplete = false;
    try {
      await this.#progress.showDuring(() =>
        runOnEachScope(scopes, stop, (scope, signal) => this.#captureOn(scope, signal))
      );
      isComplete = true;
    } catch (error) {
      isComplete = this.#progress.taken > 0 && isCompleteStop(error, this.#flags);
      if (!isComplete) throw this.#progress.explainStop(error);
    } finally {
      // This runs inside `interruptible`, so Ctrl-C cannot end the process before the write.
      await this.#saver.finish().finally(() => this.#printer.end(isComplete));
    }
  }

  #captureOn(scope: Scope, signal: AbortSignal): Promise<void> {
    return withGenerator(scope, this.#flags.generate, async () => {
      let flags = this.#flags;
      if (flags.autoSetup) flags = await this.#runAutoSetup(scope, signal);
      flags = await resolveSampleCount(scope, flags, signal);
      let results = takeCaptures({ scope, flags, signal, progress: this.#progress });
      if (flags.average) {
        const { averageCaptures } = await import("./average.ts");
        results = averageCaptures(results);
      }
      for await (const result of results) await this.#handleResult(result);
    });
  }

  /** Returns the flags that auto set-up completed. Only those can be validated. */
  async #runAutoSetup(scope: Scope, signal: AbortSignal): Promise<CaptureFlags> {
    this.#progress.noteSearching();
    const { applyAutoSetup } = await import("./auto_setup.ts");
    const completed = await applyAutoSetup(scope, this.#flags, signal);
    await validateBeforeCapture(completed, this.#inspection?.criteria);
    return completed;
  }

  /** Saves, checks and prints one capture. */
  async #handleResult(result: LabelledCapture): Promise<void> {
    const file = await this.#saver.save(result);
    const tags = listTags(result.label);
    const verdict = await this.#inspection?.check({
      capture: result.capture,
      name: ["capture", ...tags].join(" "),
      tags,
      isOneOfMany: hasManyResults(this.#flags),
    });
    await this.#printer.show({ ...result, file, verdict });
    if (this.#flags.stopOnFailure && !verdict?.passed) {
      throw new Stopped("Stopped at the first failure.");
    }
  }
}

/** Opens the scopes, and captures until the run is finished, interrupted or timed out. */
async function openAndCapture(
  flags: CaptureFlags,
  inspection: Inspection | undefined,
): Promise<void> {
  const captureRun = new CaptureRun(flags, inspection);
  // Without a running clock, each capture of a simulated series would be the same one.
  const clock = flags.series && countRequestedCaptures(flags) > 1 ? "running" : undefined;
  await withScopes(
    flags,
    (scopes) => interruptible((signal) => captureRun.captureOnAll(scopes, signal), flags.timeout),
    { ...createSimulatorDefaults(flags), clock },
  );
}

/** Validates the flags, and then runs the captures. */
export function run(flags: CaptureFlags): Promise<void> {
  return withOptionalInspection(flags, "ps2000a capture", async (inspection) => {
    checkFlags(flags);
    checkReread(flags);
    if (!flags.autoSetup) await validateBeforeCapture(flags, inspection?.criteria);
    await checkTargets(flags);
    for (const warning of listWarnings(flags)) printNote(warning);
    await openAndCapture(flags, inspection);
  });
}
