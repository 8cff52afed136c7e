/** The handlers of the calls that start, poll and stop a run, and read its samples. */

import { PS2000A_RATIO_MODE, PS2000A_TIME_UNITS } from "../../../ffi/ps2000a/enums.ts";
import { PICO_STATUS } from "../../../ffi/ps2000a/status.ts";
import type { DataReady, StreamingReady } from "../../driver.ts";
import { writeResult } from "../../pointers.ts";
import { findStreamedTimebase } from "../../streamed_timebases.ts";
import { PolledBlock } from "../block/run.ts";
import { getEffectiveRatio, readStoredCapture } from "../downsample.ts";
import { ensure, notSupported } from "../errors.ts";
import { PolledStream } from "../stream/run.ts";
import { getNanosecondsPerUnit } from "../timebase.ts";
import type { GetValuesRequest, Ps2000Unit, RunKind } from "../unit.ts";
import type { Handlers } from "./handlers.ts";

const RATIO_MODES: readonly number[] = Object.values(PS2000A_RATIO_MODE);

function setDataBuffers(
  unit: Ps2000Unit,
  channel: number,
  max: Int16Array | null,
  min: Int16Array | null,
  length: number,
  segment: number,
  mode: number,
): void {
  ensure(unit.hasChannel(channel), "PICO_INVALID_CHANNEL");
  ensure(RATIO_MODES.includes(mode), "PICO_RATIO_MODE_NOT_SUPPORTED");
  ensure(segment === 0, "PICO_SEGMENT_OUT_OF_RANGE");
  const isUnregistering = max === null && min === null;
  ensure(isUnregistering || length > 0, "PICO_INVALID_PARAMETER");
  unit.setBuffers(channel, mode, {
    max: max?.subarray(0, length) ?? null,
    min: min?.subarray(0, length) ?? null,
  });
}

/** Checks the arguments of `ps2000aGetValues`. Its count is both an input and an output. */
function toReadRequest(
  start: number,
  countPointer: Uint32Array | null,
  ratio: number,
  mode: number,
  segment: number,
  overflowPointer: Int16Array | null,
): GetValuesRequest {
  ensure(countPointer, "PICO_NULL_PARAMETER");
  ensure(segment === 0, "PICO_SEGMENT_OUT_OF_RANGE");
  return { start, samples: countPointer[0], ratio, mode, countPointer, overflowPointer };
}

/** Stops the previous run, and discards its samples. */
async function prepareForRun(unit: Ps2000Unit, kind: RunKind): Promise<void> {
  await unit.stop();
  unit.storedCapture = undefined;
  unit.lastRunKind = kind;
}

/** The handlers, by function name. */
export const ACQUISITION_HANDLERS = {
  ps2000aSetDataBuffers: setDataBuffers,

  ps2000aSetDataBuffer(unit, channel, buffer, length, segment, mode) {
    setDataBuffers(unit, channel, buffer, null, length, segment, mode);
  },

  ps2000aSetEtsTimeBuffer(unit, buffer, length) {
    unit.etsTimeBuffer = buffer?.subarray(0, length);
  },

  async ps2000aRunBlock(
    unit,
    preTrigger,
    postTrigger,
    timebase,
    _oversample,
    timeIndisposedMs,
    segment,
    callback,
    context,
  ) {
    const samples = preTrigger + postTrigger;
    ensure(preTrigger >= 0 && postTrigger >= 0 && samples > 0, "PICO_INVALID_PARAMETER");
    ensure(segment === 0, "PICO_SEGMENT_OUT_OF_RANGE");
    ensure(unit.enabledChannels.length > 0, "PICO_INVALID_CHANNEL");
    await prepareForRun(unit, "block");
    const onEnd = (status: number) => callback?.(unit.handle, status, context);
    const block = new PolledBlock(unit, { preTrigger, samples, timebase }, onEnd);
    await block.start();
    unit.run = block;
    writeResult(timeIndisposedMs, 0);
  },

  async ps2000aIsReady({ run }, ready) {
    ensure(ready, "PICO_NULL_PARAMETER");
    ensure(run?.kind === "block", "PICO_NO_SAMPLES_AVAILABLE");
    ready[0] = Number(await run.poll());
  },

  ps2000aStop: (unit) => unit.stop(),

  ps2000aGetValues(unit, ...args) {
    readStoredCapture(unit, toReadRequest(...args));
    if (unit.run?.kind === "block") unit.run.onSamplesRead();
  },

  ps2000aGetValuesOverlapped(unit, ...args) {
    const request = toReadRequest(...args);
    unit.overlappedRead = request.samples > 0 ? request : undefined;
  },

  ps2000aGetValuesAsync(unit, start, samples, ratio, mode, segment, callback, context) {
    ensure(callback, "PICO_NULL_PARAMETER");
    const count = Uint32Array.of(samples);
    const overflow = new Int16Array(1);
    readStoredCapture(unit, toReadRequest(start, count, ratio, mode, segment, overflow));
    if (unit.lastRunKind === "stream") {
      // As in the ps2000a library, this has the streaming signature: from index 0, with no trigger,
      // and with autoStop set.
      (callback as StreamingReady)(unit.handle, count[0], 0, overflow[0], 0, 0, 1, context);
    } else {
      (callback as DataReady)(unit.handle, PICO_STATUS.PICO_OK, count[0], overflow[0], context);
    }
  },

  ps2000aGetMaxDownSampleRatio(_unit, samples, maxRatio, mode) {
    writeResult(maxRatio, getEffectiveRatio(samples, mode));
  },

  // The offset reports how the library rounded the pre-trigger, so that the SDK can correct for it.
  ps2000aGetTriggerTimeOffset64({ storedCapture }, time, timeUnit) {
    ensure(storedCapture, "PICO_NO_SAMPLES_AVAILABLE");
    writeResult(time, BigInt(storedCapture.startOffsetNs));
    writeResult(timeUnit, PS2000A_TIME_UNITS.PS2000A_NS);
  },

  async ps2000aRunStreaming(
    unit,
    interval,
    timeUnit,
    preTrigger,
    postTrigger,
    autoStop,
    ratio,
    mode,
  ) {
    ensure(interval, "PICO_NULL_PARAMETER");
    ensure(timeUnit >= 0 && timeUnit <= PS2000A_TIME_UNITS.PS2000A_S, "PICO_INVALID_PARAMETER");
    if (autoStop) throw notSupported("A stream does not stop by itself.", "Count its samples.");
    const unitNs = getNanosecondsPerUnit(timeUnit);
    const timebase = findStreamedTimebase(unit.capabilities, interval[0] * unitNs, Math.round);
    ensure(timebase, "PICO_INVALID_SAMPLE_INTERVAL");
    await prepareForRun(unit, "stream");
    unit.run = await PolledStream.start(unit, {
      intervalNs: timebase.nanoseconds,
      preTrigger,
      historySamples: preTrigger + postTrigger,
      ratio,
      mode,
    });
    interval[0] = Math.round(timebase.nanoseconds / unitNs);
  },

  ps2000aGetStreamingLatestValues({ run }, callback, context) {
    ensure(run?.kind === "stream", "PICO_INVALID_CALL");
    ensure(callback, "PICO_NULL_PARAMETER");
    return run.poll(callback, context);
  },

  ps2000aNoOfStreamingValues({ storedCapture }, count) {
    ensure(storedCapture, "PICO_NO_SAMPLES_AVAILABLE");
    writeResult(count, storedCapture.length);
  },
} satisfies Handlers;
