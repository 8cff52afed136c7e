/** One run of `capture`, from the checks beforehand to the last file. */

import type { Scope } from "../../scope/scope.ts";
import { benchOf } from "../acquisition.ts";
import { withScopes } from "../device.ts";
import { inspecting } from "../limits/inspecting.ts";
import type { Inspection } from "../limits/inspection.ts";
import { hasLimits } from "../limits/options.ts";
import { note, ReaderLeft, Stopped } from "../terminal.ts";
import { checkTargets, Saver } from "./files.ts";
import { capturesOf, checkFlags, type Flags, isMany, warningsOf } from "./flags.ts";
import { type Item, tagsOf } from "./items.ts";
import { rehearse } from "./rehearsal.ts";
import { checkReread, withSamples } from "./request.ts";
import { Display } from "./show.ts";
import { itemsOf } from "./take.ts";
import { Watch } from "./watch.ts";
import { INTERRUPTED, interruptible, TimedOut } from "../shutdown/shutdown.ts";
import { withGenerator } from "../shutdown/generator.ts";

/** Runs `work` on each scope. If one fails, the others are stopped and waited for. */
async function onEach(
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
function isProperEnd(reason: unknown, flags: Flags): boolean {
  const hasLeft = reason instanceof ReaderLeft;
  // A series with no end has no other way to finish.
  if (flags.forever) return hasLeft || reason === INTERRUPTED || reason instanceof TimedOut;
  return hasLeft && flags.out === undefined && !hasLimits(flags);
}

async function captureAll(typed: Flags, inspection: Inspection | undefined): Promise<void> {
  const watch = new Watch(typed, inspection);
  const saver = new Saver(typed);
  const display = new Display(typed, inspection);
  const handle = async (item: Item) => {
    const file = await saver.save(item);
    const tags = tagsOf(item.place);
    const name = ["capture", ...tags].join(" ");
    const subject = { capture: item.capture, name, tags, isOneOfMany: isMany(typed) };
    const verdict = await inspection?.check(subject);
    await display.show({ ...item, file, verdict });
    if (typed.stopOnFailure && !verdict?.passed) throw new Stopped("Stopped at the first failure.");
  };
  const search = async (scope: Scope, signal: AbortSignal) => {
    watch.searching();
    const { withAutoSetup } = await import("./auto_setup.ts");
    const found = await withAutoSetup(scope, typed, signal);
    await rehearse(found, inspection?.criteria);
    return found;
  };
  const onScope = (scope: Scope, signal: AbortSignal) =>
    withGenerator(scope, typed.generate, async () => {
      const found = typed.autoSetup ? await search(scope, signal) : typed;
      const flags = await withSamples(scope, found, signal);
      const items = itemsOf({ scope, flags, signal, watch });
      const results = flags.average ? (await import("./average.ts")).averaged(items) : items;
      for await (const item of results) await handle(item);
    });
  let isComplete = false;
  const onAll = async (scopes: Scope[], signal: AbortSignal) => {
    try {
      await watch.during(() => onEach(scopes, AbortSignal.any([signal, display.signal]), onScope));
      isComplete = true;
    } catch (error) {
      isComplete = watch.taken > 0 && isProperEnd(error, typed);
      if (!isComplete) throw watch.explained(error);
    } finally {
      // Here, Ctrl-C cannot end the process before the file is written.
      await saver.finish().finally(() => display.end(isComplete));
    }
  };
  // Without a running clock, each capture of a simulated series would be the same one.
  const clock = typed.series && capturesOf(typed) > 1 ? "running" : undefined;
  await withScopes(
    typed,
    (scopes) => interruptible((signal) => onAll(scopes, signal), typed.timeout),
    { ...benchOf(typed), clock },
  );
}

/** Validates the flags, and then runs the captures. */
export function run(flags: Flags): Promise<void> {
  return inspecting(flags, "ps2000a capture", async (inspection) => {
    checkFlags(flags);
    checkReread(flags);
    if (!flags.autoSetup) await rehearse(flags, inspection?.criteria);
    await checkTargets(flags);
    for (const warning of warningsOf(flags)) note(warning);
    await captureAll(flags, inspection);
  });
}
