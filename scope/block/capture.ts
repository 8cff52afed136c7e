/** Block, rapid-block and repeated captures. Each function checks its settings at once. */

import { flag, integer, optionalFunction, positive } from "../../check.ts";
import { hasCode, invalid } from "../../errors.ts";
import { PICO_STATUS } from "../../ffi/status.ts";
import type { Timed } from "../../signal/timing.ts";
import { Block } from "./block.ts";
import { Buffers } from "../buffers.ts";
import type { Pipe } from "../operations.ts";
import { countOf, planOf } from "../plan.ts";
import { noteStored } from "./reread.ts";
import type { CaptureSettings, RapidSettings, SeriesSettings } from "../settings.ts";
import type { Unit } from "../unit.ts";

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

function stored(block: Block, results: Timed[]): Timed[] {
  const { unit, plan, first, timebase: { nanoseconds } } = block;
  results.forEach((result, segment) =>
    noteStored(result, { unit, epoch: unit.epoch, plan, segment, first, nanoseconds })
  );
  return results;
}

async function withOffsets(block: Block, results: Timed[]): Promise<Timed[]> {
  const offsets = await block.triggerOffsets(results.length);
  return results.map((result, i) => Object.assign(result, { triggerOffset: offsets[i] }));
}

/** One block. */
export function captureBlock(unit: Unit, settings: CaptureSettings): Work<Timed> {
  const plan = planOf(settings, unit.info, KEYS);
  const interval = positive("sampleInterval", settings.sampleInterval);
  return async (signal) => {
    const block = await Block.prepare(unit, plan, interval);
    const buffers = new Buffers(plan, plan.samples);
    await buffers.register(unit);
    await block.start(1, signal);
    await block.wait(signal);
    const outcome = await block.read(1);
    signal.throwIfAborted();
    return stored(block, block.results(buffers, outcome))[0];
  };
}

/** Many blocks in one run. */
export function captureRapid(unit: Unit, settings: RapidSettings): Work<Timed[]> {
  const plan = planOf(settings, unit.info, [...KEYS, "count", "onProgress", "keepOnAbort"]);
  const interval = positive("sampleInterval", settings.sampleInterval);
  const count = segmentsOf("count", settings.count, unit);
  const keep = flag("keepOnAbort", settings.keepOnAbort);
  const { onProgress } = settings;
  optionalFunction("onProgress", onProgress);

  let reported = 0;
  const report = (finished: number) => {
    if (finished > reported) onProgress?.(reported = finished, count);
  };
  const countFinished = async () => {
    const finished = new Uint32Array(1);
    const status = await unit.status("ps2000aGetNoOfCaptures", finished);
    if (status === PICO_STATUS.PICO_OK) return Math.min(finished[0], count);
    // A driver with nothing to count may answer with an error.
    await unit.ping();
    return 0;
  };

  return async (signal) => {
    const block = await Block.prepare(unit, plan, interval, count);
    const buffers = new Buffers(plan, plan.samples, count);
    await buffers.register(unit);
    if (keep && signal.aborted && !hasCode(signal.reason, "CLOSED")) return [];
    let finished = count;
    try {
      await block.start(count, signal);
      await block.wait(signal, onProgress && (async () => report(await countFinished())));
    } catch (error) {
      if (!keep || !signal.aborted || error !== signal.reason || hasCode(error, "CLOSED")) {
        throw error;
      }
      // Without a run of its own, the driver would count the captures of an earlier one.
      if (!await unit.stop()) return [];
      finished = await countFinished();
      if (finished === 0) return [];
    }
    report(finished);
    const results = await withOffsets(block, block.results(buffers, await block.read(finished)));
    if (!keep) signal.throwIfAborted();
    return stored(block, results);
  };
}

/** Block after block, each transferred by the run itself. */
export function captureSeries(unit: Unit, settings: SeriesSettings): Producer<Timed> {
  const plan = planOf(settings, unit.info, [...KEYS, "count", "batch"]);
  const interval = positive("sampleInterval", settings.sampleInterval);
  const count = countOf(settings.count);
  const batched = settings.batch !== undefined;
  const batch = Math.min(count, segmentsOf("batch", settings.batch ?? 1, unit));
  return async (pipe, signal) => {
    const block = await Block.prepare(unit, plan, interval, batch);
    let done: Timed[] = [];
    const hand = () => {
      for (const result of done.splice(0)) pipe.push(result);
    };
    try {
      for (let taken = 0; taken < count; taken += batch) {
        const segments = Math.min(batch, count - taken);
        await unit.set("ps2000aSetNoOfCaptures", segments);
        const buffers = new Buffers(plan, plan.samples, segments);
        await buffers.register(unit);
        const outcome = await block.defer(segments);
        // The scope is armed again before the consumer gets, and works on, the last captures.
        await block.arm(signal, hand);
        await block.wait(signal);
        done = block.results(buffers, outcome);
        if (batched) done = await withOffsets(block, done.splice(0));
        await pipe.room(1, signal);
      }
    } finally {
      hand();
    }
  };
}
