/**
 * Takes a number of captures. That is one run, unless the SDK times the auto-trigger: the driver
 * cannot be made to trigger, so a run that waits too long is stopped, and one capture is taken with
 * no trigger.
 */

import { hasCode } from "../../internal/errors.ts";
import type { Timed } from "../../signal/timing.ts";
import { secondsFor } from "../armed.ts";
import type { Block } from "./block.ts";
import { triggerOffsets } from "./offsets.ts";
import type { Watch } from "./readiness.ts";
import { noteStored } from "./reread.ts";

/** What to take, and whom to tell. */
export interface Order {
  readonly count: number;
  readonly signal: AbortSignal;
  /** Each capture gets its `triggerOffset`. */
  readonly offsets?: boolean;
  /** An abort gives the finished captures, instead of rejecting. */
  readonly keepOnAbort?: boolean;
  /** The captures can be read again. */
  readonly rereadable?: boolean;
  /** Called when the first run has been started. */
  readonly onStarted?: () => void;
  readonly onProgress?: (finished: number) => void;
}

/** How a run ended. */
interface End {
  readonly finished: number;
  /** It was stopped because no trigger came. */
  readonly overdue: boolean;
}

/** How often a rapid block's progress is looked at within the time that one capture may take. */
const LOOKS = 4;

/** Waits for a run to end, and stops it if a capture's trigger is more than `seconds` late. */
async function stopIfOverdue(
  block: Block,
  segments: number,
  seconds: number,
  watch: Watch,
): Promise<End | undefined> {
  const { plan, first, timebase, unit } = block;
  // A trigger at the last moment must have the time to fill its capture.
  const patience = seconds +
    secondsFor(plan.samples + plan.preTrigger + first, timebase.nanoseconds);
  const looks = segments > 1 ? LOOKS : 1;
  let seen = 0;
  for (let idle = 0; idle < looks;) {
    if (await block.endsWithin(patience / looks, watch)) return undefined;
    const finished = segments > 1 ? await block.countFinished(segments) : 0;
    idle = finished > seen ? 0 : idle + 1;
    seen = Math.max(seen, finished);
  }
  await unit.stop();
  const finished = segments > 1 ? await block.countFinished(segments) : 0;
  return { finished, overdue: finished <= seen };
}

/** Gives each of the first segments' results its `triggerOffset`. */
export async function addOffsets(block: Block, results: Timed[], forced = false): Promise<void> {
  const triggered = block.plan.trigger.terms.length > 0;
  const offsets = triggered && !forced
    ? await triggerOffsets(block.unit, results.length)
    : results.map(() => forced ? NaN : 0);
  results.forEach((result, i) => Object.assign(result, { triggerOffset: offsets[i] }));
}

/** One run of `segments` captures, which follows `before` finished ones. */
async function runOnce(
  block: Block,
  order: Order,
  run: { segments: number; before: number; isFirst: boolean; forced: boolean },
): Promise<End> {
  const { unit, plan: { trigger: { forceAfter } } } = block;
  const { signal, onProgress } = order;
  const { segments, forced } = run;
  const check = async () => {
    await unit.ping();
    if (segments === 1 && !onProgress) return;
    const finished = await block.countFinished(segments);
    onProgress?.(run.before + finished);
  };
  try {
    if (forceAfter !== undefined) await block.useTrigger(!forced);
    await unit.set("ps2000aSetNoOfCaptures", segments);
    await block.start(segments, signal);
    if (run.isFirst) {
      order.onStarted?.();
      await block.announce(signal);
    }
    if (forceAfter !== undefined && !forced) {
      const stopped = await stopIfOverdue(block, segments, forceAfter, { signal, check });
      if (stopped) return stopped;
    }
    await block.wait(signal, check);
    return { finished: segments, overdue: false };
  } catch (error) {
    if (!keeps(order) || error !== signal.reason) throw error;
    // Without a run of its own, the driver would count the captures of an earlier one.
    const finished = await unit.stop() ? await block.countFinished(segments) : 0;
    return { finished, overdue: false };
  }
}

/** Whether the order has been aborted, and wants what is finished. */
function keeps({ keepOnAbort, signal }: Order): boolean {
  return keepOnAbort === true && signal.aborted && !hasCode(signal.reason, "CLOSED");
}

/** Takes and reads the captures of an order. */
export async function takeCaptures(block: Block, order: Order): Promise<Timed[]> {
  const { unit, timebase: { nanoseconds } } = block;
  const buffers = await block.buffers(order.count);
  const all: Timed[] = [];
  let forced = false;
  for (let isFirst = true; all.length < order.count && !keeps(order); isFirst = false) {
    const before = all.length;
    const segments = forced ? 1 : order.count - before;
    // Each run takes the place of the one before in the scope's memory.
    unit.epoch++;
    const end: End = await runOnce(block, order, { segments, before, isFirst, forced });
    if (end.finished > 0) {
      order.onProgress?.(before + end.finished);
      const outcome = await block.read(end.finished);
      const results = block.results(buffers, outcome, end.finished < order.count);
      if (order.offsets) await addOffsets(block, results, forced);
      const { first } = block;
      const plans = block.stamped(results.length);
      for (const [segment, result] of results.entries()) {
        const plan = plans[segment];
        const stored = { unit, epoch: unit.epoch, plan, segment, first, nanoseconds };
        if (order.rereadable) noteStored(result, stored);
        all.push(result);
      }
    }
    // The trigger cannot be changed under a run.
    if (all.length < order.count) await unit.stop();
    forced = end.overdue;
  }
  // A timeout during the transfer is no reason to throw the samples away.
  const isLate = hasCode(order.signal.reason, "TIMEOUT");
  if (!order.keepOnAbort && !isLate) order.signal.throwIfAborted();
  return all;
}
