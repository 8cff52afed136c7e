/** Block after block. */

import { requireBoolean } from "../../internal/check.ts";
import type { Timed } from "../../signal/timing.ts";
import type { Producer } from "../operations.ts";
import { countOf } from "../plan.ts";
import { patienceOf, reconnecting } from "../reconnect.ts";
import type { CaptureRequest, SeriesSettings } from "../settings.ts";
import type { Unit } from "../unit.ts";
import { awaitedCapture } from "./awaited.ts";
import { Block } from "./block.ts";
import { planBlock, segmentsOf } from "./capture.ts";
import { ranged } from "./ranging.ts";
import { isWhole } from "./read.ts";
import { addOffsets, type Order, takeCaptures } from "./runs.ts";

const KEYS = ["count", "batch", "reconnect", "keepOnAbort"];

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
  await block.wait(signal, async () => {
    await block.unit.ping();
    if (count > 1) await block.countFinished(count);
  });
  if (!isWhole(outcome.count[0], samples, reduction)) outcome = await block.read(count);
  const results = block.results(buffers, outcome);
  if (order.offsets) await addOffsets(block, results);
  return results;
}

/** Checks the settings at once, and gives the work. */
export function captureSeries(
  unit: Unit,
  settings: CaptureRequest<SeriesSettings>,
): Producer<Timed> {
  const { plan: asked, extent } = planBlock(unit, settings, KEYS);
  const count = countOf(settings.count);
  const offsets = settings.batch !== undefined;
  const batch = offsets ? Math.min(count, segmentsOf("batch", settings.batch ?? 1, unit)) : 1;
  const patience = patienceOf(settings.reconnect);
  const keeps = requireBoolean("keepOnAbort", settings.keepOnAbort);
  const marks = settings.reconnect !== undefined;
  return async (pipe, turn) => {
    const { signal, deadline } = turn;
    const plan = await ranged(unit, asked, extent, turn);
    // A batch that is cut short still gives what it has, which an overlapped run cannot.
    const keepOnAbort = (keeps || deadline.isSet) && batch > 1;
    // A transfer within the run would pass for a trigger that is late.
    const overlaps = plan.trigger.forceAfter === undefined && !keepOnAbort;
    const take = overlaps ? takeOverlapped : takeCaptures;
    let taken = 0;
    let done: Timed[] = [];
    const hand = () => {
      for (const result of done.splice(0)) pipe.push(result);
    };
    await reconnecting(unit, patience, turn, async (isAgain) => {
      const block = await Block.prepare(unit, plan, extent, batch);
      let inRun = 0;
      const onProgress = keepOnAbort ? (finished: number) => inRun = finished : undefined;
      deadline.awaited = () => awaitedCapture(block, taken + inRun, count);
      let reconnected = isAgain;
      try {
        while (taken < count) {
          signal.throwIfAborted();
          deadline.start();
          // The scope is armed again before the consumer gets, and works on, the last captures.
          const order = { signal, offsets, keepOnAbort, onProgress, onStarted: hand };
          const results = await take(block, { ...order, count: Math.min(batch, count - taken) });
          deadline.stop();
          for (const result of marks ? results : []) {
            Object.assign(result, { reconnected });
            reconnected = false;
          }
          done = done.concat(results);
          taken += results.length;
          inRun = 0;
          await pipe.room(1, signal);
        }
      } finally {
        hand();
      }
    });
  };
}
