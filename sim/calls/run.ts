/** The ps2000a functions that start, poll and stop a run. */

import { PS2000A_TIME_UNITS, writeResult } from "../../drivers/mod.ts";
import { PS2000A_CAPTURE_STATE } from "../../ffi/ps2000a/enums.ts";
import { BlockRun } from "../acquisition/block.ts";
import { StreamRun } from "../acquisition/stream.ts";
import { ensure, isBetween } from "../status.ts";
import type { Unit } from "../unit.ts";
import type { UnitHandlers } from "./handlers.ts";

const { PS2000A_FS, PS2000A_S } = PS2000A_TIME_UNITS;
const FEMTOSECONDS_PER_NS = 1e6;

function getCompletedCaptures(unit: Unit, count: Uint32Array | null): void {
  ensure(count, "PICO_NULL_PARAMETER");
  ensure(unit.block, "PICO_NO_SAMPLES_AVAILABLE");
  count[0] = unit.block.completedCaptures;
}

/** The handlers of this file's functions. */
export const RUN_HANDLERS = {
  ps2000aStop: (unit) => unit.stop(),
  ps2000aGetNoOfCaptures: getCompletedCaptures,
  ps2000aGetNoOfProcessedCaptures: getCompletedCaptures,

  ps2000aRunBlock(unit, preTrigger, postTrigger, timebase, _oversample, durationMs, ...rest) {
    const [firstSegment, callback, context] = rest;
    const args = { preTrigger, postTrigger, timebase, firstSegment, callback, context };
    const run = new BlockRun(unit, args);
    unit.block = run;
    writeResult(durationMs, run.durationMs);
  },

  ps2000aIsReady({ block }, ready) {
    ensure(ready, "PICO_NULL_PARAMETER");
    ensure(block, "PICO_NO_SAMPLES_AVAILABLE");
    ensure(block.isReady || !block.isCancelled, "PICO_CANCELLED");
    ready[0] = Number(block.isReady);
  },

  ps2000aGetCaptureState({ block }, state) {
    ensure(state, "PICO_NULL_PARAMETER");
    state[0] = block?.captureState ?? PS2000A_CAPTURE_STATE.PS2000A_CAPTURE_STATE_NONE;
  },

  ps2000aRunStreaming(unit, interval, timeUnit, preTrigger, postTrigger, autoStop, ...rest) {
    const [ratio, mode, overviewSize] = rest;
    ensure(interval, "PICO_NULL_PARAMETER");
    ensure(isBetween(timeUnit, PS2000A_FS, PS2000A_S), "PICO_INVALID_PARAMETER");
    const nsPerUnit = 1000 ** timeUnit / FEMTOSECONDS_PER_NS;
    unit.stream = new StreamRun(unit, {
      intervalNs: interval[0] * nsPerUnit,
      preTrigger,
      postTrigger,
      autoStop: autoStop !== 0,
      ratio,
      mode,
      overviewSize,
    });
    interval[0] = Math.round(unit.stream.intervalNs / nsPerUnit);
  },

  ps2000aGetStreamingLatestValues({ stream }, callback, context) {
    ensure(stream, "PICO_INVALID_CALL");
    ensure(callback, "PICO_NULL_PARAMETER");
    return stream.poll(callback, context);
  },

  ps2000aNoOfStreamingValues(unit, count) {
    ensure(count, "PICO_NULL_PARAMETER");
    ensure(unit.stream, "PICO_NOT_USED");
    ensure(!unit.stream.isRunning, "PICO_BUSY");
    count[0] = unit.requireCapture(0).length;
  },
} satisfies Partial<UnitHandlers>;
