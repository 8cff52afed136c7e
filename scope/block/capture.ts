/** Block and rapid-block captures. Each function checks its settings at once. */

import {
  checkObject,
  checkOptionalFunction,
  requireBoolean,
  requireInteger,
  SETTINGS,
} from "../../internal/check.ts";
import { invalidArgument, unsupported } from "../../internal/errors.ts";
import type { Timed } from "../../signal/timing.ts";
import type { Work } from "../operations.ts";
import { type Plan, planOf } from "../plan.ts";
import type { CaptureRequest, RapidSettings } from "../settings.ts";
import type { Unit } from "../unit.ts";
import { awaitedCapture } from "./awaited.ts";
import { Block } from "./block.ts";
import { type Extent, extentOf } from "./extent.ts";
import { needsRanging, ranged, rangedCapture } from "./ranging.ts";
import { takeCaptures } from "./runs.ts";

const KEYS = ["sampleInterval", "duration", "downsample"];

/** Checks the settings of a block, which may also have the keys `more`. */
export function planBlock(
  unit: Unit,
  settings: CaptureRequest,
  more: readonly string[] = [],
): { plan: Plan; extent: Extent } {
  checkObject(SETTINGS, settings);
  const isOpen = settings.samples === undefined && (settings as Extent).duration !== undefined;
  const plan = planOf(settings, unit.info, [...KEYS, ...more], isOpen);
  return { plan, extent: extentOf(settings) };
}

/** Checks a number of captures in one run. */
export function segmentsOf(name: string, count: unknown, unit: Unit): number {
  const { model, maxSegments, capabilities } = unit.info;
  if (!capabilities.rapidBlock) {
    throw unsupported(
      `The ${model} has no rapid block. Take a series with no batch, which leaves milliseconds ` +
        "between captures, or one long capture.",
    );
  }
  if (requireInteger(name, count, 1) <= maxSegments) return count as number;
  throw invalidArgument(
    `${name} is ${count}, but the ${model} holds at most ${maxSegments} captures in one run. ` +
      "Use fewer, or captureSeries with a smaller batch.",
  );
}

/** One block. */
export function captureBlock(unit: Unit, settings: CaptureRequest): Work<Timed> {
  const { plan, extent } = planBlock(unit, settings);
  return async (turn) => {
    if (needsRanging(plan)) return await rangedCapture(unit, plan, extent, turn);
    const { signal, deadline } = turn;
    const block = await Block.prepare(unit, plan, extent);
    deadline.awaited = () => awaitedCapture(block);
    const [capture] = await takeCaptures(block, { count: 1, signal, rereadable: true });
    return capture;
  };
}

/** Many blocks in one run. */
export function captureRapid(unit: Unit, settings: CaptureRequest<RapidSettings>): Work<Timed[]> {
  const { plan, extent } = planBlock(unit, settings, ["count", "onProgress", "keepOnAbort"]);
  const count = segmentsOf("count", settings.count, unit);
  const keepOnAbort = requireBoolean("keepOnAbort", settings.keepOnAbort);
  const tell = settings.onProgress;
  checkOptionalFunction("onProgress", tell);

  let reported = 0;
  const report = (finished: number) => {
    if (finished <= reported) return;
    reported = finished;
    tell?.(finished, count);
  };
  return async (turn) => {
    const { signal, deadline } = turn;
    const block = await Block.prepare(unit, await ranged(unit, plan, extent, turn), extent, count);
    deadline.awaited = () => awaitedCapture(block, reported, count);
    const onProgress = tell || deadline.isSet ? report : undefined;
    const order = { count, signal, keepOnAbort, onProgress, offsets: true, rereadable: true };
    return await takeCaptures(block, order);
  };
}
