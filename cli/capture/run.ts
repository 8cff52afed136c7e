/** One run of `capture`, from the checks beforehand to the last file. */

import type { Scope } from "../../scope/scope.ts";
import { benchOf } from "../acquisition.ts";
import { withScopes } from "../device.ts";
import { inspecting, type Inspection } from "../limits/inspection.ts";
import { INTERRUPTED, interruptible, TimedOut } from "../terminal.ts";
import { withAutoSetup } from "./auto_setup.ts";
import { averaged } from "./average.ts";
import { checkTargets, Saver } from "./files.ts";
import { capturesOf, checkFlags, type Flags, isMany } from "./flags.ts";
import { type Item, tagsOf } from "./items.ts";
import { rehearse } from "./rehearsal.ts";
import { checkReread, withSamples } from "./request.ts";
import { Display } from "./show.ts";
import { itemsOf } from "./take.ts";
import { Watch } from "./watch.ts";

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

async function captureAll(typed: Flags, inspection: Inspection | undefined): Promise<void> {
  const watch = new Watch(typed, inspection);
  const saver = new Saver(typed);
  const display = new Display(typed, inspection);
  const handle = async (item: Item) => {
    const file = await saver.save(item);
    const tags = tagsOf(item.place);
    const name = ["capture", ...tags].join(" ");
    const subject = { capture: item.capture, name, tags, isOneOfMany: isMany(typed) };
    await display.show({ ...item, file, verdict: await inspection?.check(subject) });
  };
  const onScope = async (scope: Scope, signal: AbortSignal) => {
    if (typed.generate) await scope.generator.start(typed.generate);
    const found = typed.autoSetup ? await withAutoSetup(scope, typed, signal) : typed;
    if (typed.autoSetup) rehearse(found, inspection?.criteria);
    const flags = await withSamples(scope, found, signal);
    const items = itemsOf({ scope, flags, signal, watch });
    for await (const item of flags.average ? averaged(items) : items) await handle(item);
  };
  const onAll = (scopes: Scope[]) =>
    interruptible((signal) => watch.during(() => onEach(scopes, signal, onScope)), typed.timeout);
  // Without a running clock, each capture of a simulated series would be the same one.
  const clock = typed.series && capturesOf(typed) > 1 ? "running" : undefined;
  let isComplete = false;
  try {
    await withScopes(typed, onAll, { ...benchOf(typed), clock });
    isComplete = true;
  } catch (error) {
    const isStopped = error === INTERRUPTED || error instanceof TimedOut;
    // A series with no end has no other way to finish.
    isComplete = isStopped && typed.forever === true && watch.taken > 0;
    if (!isComplete) throw watch.explained(error);
  } finally {
    await display.end(isComplete);
    await saver.finish();
  }
}

/** Does what the flags say. */
export function run(flags: Flags): Promise<void> {
  return inspecting(flags, "ps2000a capture", async (inspection) => {
    checkFlags(flags);
    checkReread(flags);
    if (!flags.autoSetup) rehearse(flags, inspection?.criteria);
    await checkTargets(flags);
    await captureAll(flags, inspection);
  });
}
