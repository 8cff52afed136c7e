/**
 * Takes a number of captures. That is one run, unless the SDK times the auto-trigger. The driver
 * cannot be forced to trigger, so a run that waits too long is then stopped, one capture is taken
 * with the trigger off, and a new run takes the others.
 */

import { hasCode } from "../../internal/errors.ts";
import type { BaseTiming } from "../../signal/timing.ts";
import { estimateFillTime } from "../acquisition/arming.ts";
import type { BlockAcquisition } from "./block_acquisition.ts";
import type { WaitOptions } from "./ready_callback.ts";
import { allowReread } from "./reread.ts";
import { readTriggerOffsets } from "./trigger_offsets.ts";

/** How many captures to take, and how. */
export interface BatchRequest {
  readonly count: number;
  readonly signal: AbortSignal;
  /** Whether each capture gets its `triggerOffset`. */
  readonly withOffsets?: boolean;
  /** Whether an abort returns the finished captures, instead of rejecting. */
  readonly keepOnAbort?: boolean;
  /** Whether `reread` accepts the captures. */
  readonly isRereadable?: boolean;
  /** Called when the first run has started. */
  readonly onStarted?: () => void;
  readonly onProgress?: (finished: number) => void;
}

/** One run within a batch. */
interface RunRequest {
  readonly segments: number;
  /** The captures of the batch that earlier runs finished. */
  readonly finishedBefore: number;
  readonly isFirst: boolean;
  /** Whether it runs with the trigger off, as the software auto-trigger. */
  readonly isForced: boolean;
}

/** How a run ended. */
interface RunResult {
  readonly finished: number;
  /** Whether it was stopped because no trigger came within the auto-trigger time. */
  readonly isOverdue: boolean;
}

/** How often a rapid block's progress is polled within the time allowed for one capture. */
const POLLS_PER_CAPTURE = 4;

/** Stops a run once one capture has waited `seconds` for its trigger. Undefined if it ends first. */
async function stopIfOverdue(
  block: BlockAcquisition,
  segments: number,
  seconds: number,
  options: WaitOptions,
): Promise<RunResult | undefined> {
  // A trigger at the last moment must have time to fill its capture.
  const allowedSeconds = seconds +
    estimateFillTime(block.elapsedSamples, block.timebase.intervalNs);
  const polls = segments > 1 ? POLLS_PER_CAPTURE : 1;
  const countFinished = async () => segments > 1 ? await block.countFinished(segments) : 0;
  let lastFinished = 0;
  let idlePolls = 0;
  while (idlePolls < polls) {
    if (await block.endsWithin(allowedSeconds / polls, options)) return undefined;
    const finished = await countFinished();
    idlePolls = finished > lastFinished ? 0 : idlePolls + 1;
    lastFinished = Math.max(lastFinished, finished);
  }
  await block.device.stop();
  const finished = await countFinished();
  return { finished, isOverdue: finished <= lastFinished };
}

/** Sets the `triggerOffset` of each result: 0 with no trigger, and NaN for a forced capture. */
export async function addTriggerOffsets(
  block: BlockAcquisition,
  results: BaseTiming[],
  { isForced = false } = {},
): Promise<void> {
  const offsets = block.plan.trigger.isEnabled && !isForced
    ? await readTriggerOffsets(block.device, results.length)
    : results.map(() => isForced ? NaN : 0);
  results.forEach((result, i) => Object.assign(result, { triggerOffset: offsets[i] }));
}

/** Returns whether the batch was aborted, and its finished captures are wanted. */
function isKeepingAfterAbort({ keepOnAbort, signal }: BatchRequest): boolean {
  return keepOnAbort === true && signal.aborted && !hasCode(signal.reason, "CLOSED");
}

async function executeRun(
  block: BlockAcquisition,
  batch: BatchRequest,
  { segments, finishedBefore, isFirst, isForced }: RunRequest,
): Promise<RunResult> {
  const { device } = block;
  const { softwareAutoAfter } = block.plan.trigger;
  const { signal, onProgress } = batch;
  const poll = async () => {
    await device.ping();
    if (segments === 1 && !onProgress) return;
    const finished = await block.countFinished(segments);
    onProgress?.(finishedBefore + finished);
  };
  try {
    if (softwareAutoAfter !== undefined) await block.setTriggerEnabled(!isForced);
    await device.set("ps2000aSetNoOfCaptures", segments);
    await block.startForRead(segments, signal);
    if (isFirst) {
      batch.onStarted?.();
      await block.notifyArmed(signal);
    }
    if (softwareAutoAfter !== undefined && !isForced) {
      const stopped = await stopIfOverdue(block, segments, softwareAutoAfter, { signal, poll });
      if (stopped) return stopped;
    }
    await block.waitForData({ signal, poll });
    return { finished: segments, isOverdue: false };
  } catch (error) {
    if (!isKeepingAfterAbort(batch) || error !== signal.reason) throw error;
    // If this run never started, the driver would count the captures of an earlier one.
    const wasRunning = await device.stop();
    return { finished: wasRunning ? await block.countFinished(segments) : 0, isOverdue: false };
  }
}

function allowRereadOfRun(block: BlockAcquisition, results: readonly BaseTiming[]): void {
  const { device, startSample } = block;
  const shared = { device, generation: device.memoryGeneration, startSample };
  const { intervalNs } = block.timebase;
  const plans = block.timestampPlans(results.length);
  for (const [segment, result] of results.entries()) {
    allowReread(result, { ...shared, intervalNs, plan: plans[segment], segment });
  }
}

/** Takes and reads a batch of captures. */
export async function takeCaptures(
  block: BlockAcquisition,
  batch: BatchRequest,
): Promise<BaseTiming[]> {
  const { device } = block;
  const { count, signal } = batch;
  const buffers = await block.createBuffers(count);
  let captures: BaseTiming[] = [];
  let isFirst = true;
  let isForced = false;
  while (captures.length < count && !isKeepingAfterAbort(batch)) {
    const finishedBefore = captures.length;
    const segments = isForced ? 1 : count - finishedBefore;
    device.memoryGeneration++;
    const run = await executeRun(block, batch, { segments, finishedBefore, isFirst, isForced });
    if (run.finished > 0) {
      batch.onProgress?.(finishedBefore + run.finished);
      const output = await block.read(run.finished);
      const results = block.buildResults(buffers, output, { copy: run.finished < count });
      if (batch.withOffsets) await addTriggerOffsets(block, results, { isForced });
      if (batch.isRereadable) allowRereadOfRun(block, results);
      captures = captures.concat(results);
    }
    // The trigger cannot be changed while the scope is running.
    if (captures.length < count) await device.stop();
    isFirst = false;
    isForced = run.isOverdue;
  }
  // Samples whose transfer was under way at the timeout are still returned.
  const hasTimedOut = hasCode(signal.reason, "TIMEOUT");
  if (!batch.keepOnAbort && !hasTimedOut) signal.throwIfAborted();
  return captures;
}
