/** A series: one block or rapid block after another, re-armed before the results are delivered. */

import { requireBoolean } from "../../internal/check.ts";
import type { BaseTiming } from "../../signal/timing.ts";
import { resolveCount } from "../acquisition/plan.ts";
import type { Device } from "../device/device.ts";
import { resolveReconnectTimeout, runWithReconnect } from "../scheduling/reconnect.ts";
import type { Producer } from "../scheduling/scheduler.ts";
import type { CaptureRequest, SeriesSettings } from "../settings.ts";
import { BlockAcquisition } from "./block_acquisition.ts";
import { planBlock, requireSegmentCount } from "./capture.ts";
import { isReadComplete } from "./read.ts";
import { addTriggerOffsets, type BatchRequest, takeCaptures } from "./runs.ts";
import { resolveAutoRanges } from "./trial_captures.ts";

const SERIES_KEYS = ["count", "batch", "reconnect", "keepOnAbort"];

/** Takes a batch in one run with an overlapped read, which saves a round trip to the scope. */
async function takeOverlapped(block: BlockAcquisition, batch: BatchRequest): Promise<BaseTiming[]> {
  const { count, signal } = batch;
  const { samples, downsampling } = block.plan;
  await block.device.set("ps2000aSetNoOfCaptures", count);
  const buffers = await block.createBuffers(count);
  let output = await block.requestOverlappedRead(count);
  await block.start(signal);
  batch.onStarted?.();
  await block.notifyArmed(signal);
  const poll = async () => {
    await block.device.ping();
    if (count > 1) await block.countFinished(count);
  };
  await block.waitForData({ signal, poll });
  if (!isReadComplete(output.count[0], samples, downsampling)) output = await block.read(count);
  const results = block.buildResults(buffers, output);
  if (batch.withOffsets) await addTriggerOffsets(block, results);
  return results;
}

/** Validates the settings of a series, and returns its producer. */
export function planSeries(
  device: Device,
  settings: CaptureRequest<SeriesSettings>,
): Producer<BaseTiming> {
  const { plan: requestedPlan, timing } = planBlock(settings, device.info, SERIES_KEYS);
  const count = resolveCount("count", settings.count);
  const isBatched = settings.batch !== undefined;
  const segments = isBatched
    ? Math.min(count, requireSegmentCount("batch", settings.batch ?? 1, device.info))
    : 1;
  const reconnectTimeout = resolveReconnectTimeout(settings.reconnect);
  const keepsOnUserAbort = requireBoolean("keepOnAbort", settings.keepOnAbort);
  const marksReconnection = settings.reconnect !== undefined;

  return async (queue, context) => {
    const { signal, deadline } = context;
    const plan = await resolveAutoRanges(device, requestedPlan, timing, context);
    const keepOnAbort = (keepsOnUserAbort || deadline.isFinite) && segments > 1;
    // An overlapped read returns no partial batch, and its transfer would look like a late trigger.
    const canOverlap = !keepOnAbort && plan.trigger.softwareAutoAfter === undefined;
    const takeBatch = canOverlap ? takeOverlapped : takeCaptures;
    let taken = 0;
    // Results are held until the scope is armed again, since the consumer may block the thread.
    let held: BaseTiming[] = [];
    const deliverHeld = () => {
      for (const result of held.splice(0)) queue.push(result);
    };

    await runWithReconnect(device, reconnectTimeout, context, async (isReconnected) => {
      const block = await BlockAcquisition.configure(device, plan, timing, { segments });
      let finishedInRun = 0;
      const trackProgress = (finished: number) => {
        finishedInRun = finished;
      };
      deadline.describeWait = () => block.describeWait({ finished: taken + finishedInRun, count });
      let reconnected = isReconnected;
      try {
        while (taken < count) {
          signal.throwIfAborted();
          deadline.restart();
          const results = await takeBatch(block, {
            count: Math.min(segments, count - taken),
            signal,
            withOffsets: isBatched,
            keepOnAbort,
            onProgress: keepOnAbort ? trackProgress : undefined,
            onStarted: deliverHeld,
          });
          deadline.stop();
          for (const result of marksReconnection ? results : []) {
            Object.assign(result, { reconnected });
            reconnected = false;
          }
          held = held.concat(results);
          taken += results.length;
          finishedInRun = 0;
          await queue.waitForSpace(1, signal);
        }
      } finally {
        deliverHeld();
      }
    });
  };
}
