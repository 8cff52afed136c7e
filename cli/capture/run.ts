/** One run of `capture`, from the checks beforehand to the last file. */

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
  const failed = new AbortController();
  const either = AbortSignal.any([signal, failed.signal]);
  await Promise.all(
    scopes.map((scope) => work(scope, either).catch((error) => failed.abort(error))),
  );
  failed.signal.throwIfAborted();
}

/** Returns whether the run was stopped with none of its requested work left undone. */
function isCompleteStop(reason: unknown, flags: CaptureFlags): boolean {
  const hasLeft = reason instanceof OutputClosed;
  // A series with no end has no other way to finish.
  if (flags.forever) return hasLeft || reason === INTERRUPTED || reason instanceof TimedOut;
  return hasLeft && flags.out === undefined && !hasLimits(flags);
}

async function captureAll(typed: CaptureFlags, inspection: Inspection | undefined): Promise<void> {
  const progress = new CaptureProgress(typed, inspection);
  const saver = new CaptureSaver(typed);
  const printer = new ResultPrinter(typed, inspection);
  const handle = async (item: LabelledCapture) => {
    const file = await saver.save(item);
    const tags = listTags(item.label);
    const name = ["capture", ...tags].join(" ");
    const subject = { capture: item.capture, name, tags, isOneOfMany: hasManyResults(typed) };
    const verdict = await inspection?.check(subject);
    await printer.show({ ...item, file, verdict });
    if (typed.stopOnFailure && !verdict?.passed) throw new Stopped("Stopped at the first failure.");
  };
  const search = async (scope: Scope, signal: AbortSignal) => {
    progress.noteSearching();
    const { applyAutoSetup: withAutoSetup } = await import("./auto_setup.ts");
    const found = await withAutoSetup(scope, typed, signal);
    await validateBeforeCapture(found, inspection?.criteria);
    return found;
  };
  const onScope = (scope: Scope, signal: AbortSignal) =>
    withGenerator(scope, typed.generate, async () => {
      const found = typed.autoSetup ? await search(scope, signal) : typed;
      const flags = await resolveSampleCount(scope, found, signal);
      const items = takeCaptures({ scope, flags, signal, progress });
      const results = flags.average ? (await import("./average.ts")).averageCaptures(items) : items;
      for await (const item of results) await handle(item);
    });
  let isComplete = false;
  const onAll = async (scopes: Scope[], signal: AbortSignal) => {
    try {
      await progress.showDuring(() =>
        runOnEachScope(scopes, AbortSignal.any([signal, printer.signal]), onScope)
      );
      isComplete = true;
    } catch (error) {
      isComplete = progress.taken > 0 && isCompleteStop(error, typed);
      if (!isComplete) throw progress.explainStop(error);
    } finally {
      // Here, Ctrl-C cannot end the process before the file is written.
      await saver.finish().finally(() => printer.end(isComplete));
    }
  };
  // Without a running clock, each capture of a simulated series would be the same one.
  const clock = typed.series && countRequestedCaptures(typed) > 1 ? "running" : undefined;
  await withScopes(
    typed,
    (scopes) => interruptible((signal) => onAll(scopes, signal), typed.timeout),
    { ...createSimulatorDefaults(typed), clock },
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
    await captureAll(flags, inspection);
  });
}
