/** Block, rapid-block and repeated captures. Each function checks its settings at once. */

import { flag, integer, optionalFunction, positive } from "../../check.ts";
import { invalid } from "../../errors.ts";
import type { Timed } from "../../signal/timing.ts";
import type { Pipe } from "../operations.ts";
import { countOf, planOf } from "../plan.ts";
import type { CaptureSettings, RapidSettings, SeriesSettings } from "../settings.ts";
import type { Unit } from "../unit.ts";
import { Block } from "./block.ts";
import { isWhole } from "./read.ts";
import { addOffsets, type Order, takeCaptures } from "./runs.ts";

const KEYS = ["sampleInterval", "downsample"];

/** The work of an acquisition, to be done once it has the scope. */
export type Work<T> = (signal: AbortSignal) => Promise<T>;

/** The work of an acquisition that gives many results. */
export type Producer<T> = (pipe: Pipe<T>, signal: AbortSignal) => Promise<void>;

function segmentsOf(name: string, count: unknown, unit: Unit): number {
  const { model, maxSegments } = unit.info;
  if (integer(name, count, 1) <= maxSegments) return count as number;
  throw invalid(
    `${name} is ${count}, but the ${model} holds at most ${maxSegments} captures in one run. ` +
      "Use fewer, or captureSeries with a smaller batch.",
  );
}

/** One block. */
export function captureBlock(unit: Unit, settings: CaptureSettings): Work<Timed> {
  const plan = planOf(settings, unit.info, KEYS);
  const interval = positive("sampleInterval", settings.sampleInterval);
  return async (signal) => {
    const block = await Block.prepare(unit, plan, interval);
    const [capture] = await takeCaptures(block, { count: 1, signal, rereadable: true });
    return capture;
  };
}

/** Many blocks in one run. */
export function captureRapid(unit: Unit, settings: RapidSettings): Work<Timed[]> {
  const plan = planOf(settings, unit.info, [...KEYS, "count", "onProgress", "keepOnAbort"]);
  const interval = positive("sampleInterval", settings.sampleInterval);
  const count = segmentsOf("count", settings.count, unit);
  const keepOnAbort = flag("keepOnAbort", settings.keepOnAbort);
  const tell = settings.onProgress;
  optionalFunction("onProgress", tell);

  let reported = 0;
  const onProgress = tell && ((finished: number) => {
    if (finished <= reported) return;
    reported = finished;
    tell(finished, count);
  });
  return async (signal) => {
    const block = await Block.prepare(unit, plan, interval, count);
    const order = { count, signal, keepOnAbort, onProgress, offsets: true, rereadable: true };
    return await takeCaptures(block, order);
  };
}

/** Takes the captures of an order in one run, which transfers them by itself. */
async function takeOverlapped(block: Block, order: Order): Promise<Timed[]> {
  const { count, signal } = order;
  const { samples, reduction } = block.plan;
  await block.unit.set("ps2000aSetNoOfCaptures", count);
  const buffers = await block.buffers(count);
  let outcome = await block.defer(count);
  await block.run(signal);
  order.onStarted?.();
  await block.announce(signal);
  await block.wait(signal);
  if (!isWhole(outcome.count[0], samples, reduction)) outcome = await block.read(count);
  const results = block.results(buffers, outcome);
  if (order.offsets) await addOffsets(block, results);
  return results;
}

/** Block after block. */
export function captureSeries(unit: Unit, settings: SeriesSettings): Producer<Timed> {
  const plan = planOf(settings, unit.info, [...KEYS, "count", "batch"]);
  const interval = positive("sampleInterval", settings.sampleInterval);
  const count = countOf(settings.count);
  const offsets = settings.batch !== undefined;
  const batch = Math.min(count, segmentsOf("batch", settings.batch ?? 1, unit));
  // A transfer within the run would pass for a trigger that is late.
  const take = plan.trigger.forceAfter === undefined ? takeOverlapped : takeCaptures;
  return async (pipe, signal) => {
    const block = await Block.prepare(unit, plan, interval, batch);
    let done: Timed[] = [];
    const hand = () => {
      for (const result of done.splice(0)) pipe.push(result);
    };
    try {
      for (let taken = 0; taken < count; taken += batch) {
        // The scope is armed again before the consumer gets, and works on, the last captures.
        const order = { count: Math.min(batch, count - taken), signal, offsets, onStarted: hand };
        done = await take(block, order);
        await pipe.room(1, signal);
      }
    } finally {
      hand();
    }
  };
}
