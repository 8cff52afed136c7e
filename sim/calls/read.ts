/** The ps2000a functions that register buffers, and read stored samples and trigger offsets. */

import {
  type DataReady,
  PICO_STATUS,
  PS2000A_RATIO_MODE,
  PS2000A_TIME_UNITS,
  type StreamingReady,
} from "../../drivers/mod.ts";
import { getBufferKey, prepareRead, requireRatio } from "../acquisition/readout.ts";
import { yieldToEventLoop } from "../event_loop.ts";
import { FIRST_PORT } from "../hardware.ts";
import type { ReadRequest } from "../state.ts";
import { ensure, isMember, StatusError } from "../status.ts";
import type { Unit } from "../unit.ts";
import type { UnitHandlers } from "./handlers.ts";

/** A trigger offset, as a whole number of a `PS2000A_TIME_UNITS`. */
interface TriggerOffset {
  readonly time: bigint;
  readonly timeUnit: number;
}

function setDataBuffers(
  unit: Unit,
  id: number,
  max: Int16Array | null,
  min: Int16Array | null,
  length: number,
  segment: number,
  mode: number,
): void {
  ensure(unit.channels[id] || unit.ports[id - FIRST_PORT], "PICO_INVALID_CHANNEL");
  ensure(isMember(mode, PS2000A_RATIO_MODE), "PICO_RATIO_MODE_NOT_SUPPORTED");
  unit.checkSegment(segment);
  const key = getBufferKey(id, segment, mode);
  if (!max && !min) {
    unit.buffers.delete(key);
    return;
  }
  ensure(length > 0, "PICO_INVALID_PARAMETER");
  unit.buffers.set(key, {
    max: max && max.subarray(0, length),
    min: min && min.subarray(0, length),
  });
}

function createRequest(
  count: Uint32Array | null,
  fields: Omit<ReadRequest, "count" | "requestedCount">,
): ReadRequest {
  ensure(count, "PICO_NULL_PARAMETER");
  return { ...fields, count, requestedCount: count[0] };
}

/** Returns the segment range of a request that reads one segment. */
function onlySegment(segment: number): Pick<ReadRequest, "fromSegment" | "toSegment"> {
  return { fromSegment: segment, toSegment: segment };
}

async function readNow(unit: Unit, request: ReadRequest): Promise<void> {
  ensure(!unit.isSampling, "PICO_DEVICE_SAMPLING");
  await prepareRead(unit, request)();
  unit.block?.notifyRead();
}

/** Stores a request for the next run to carry out. A count of 0 cancels the stored request. */
function readAfterRun(unit: Unit, request: ReadRequest): void {
  unit.overlappedRead = request.requestedCount > 0 ? { ...request, isOverlapped: true } : undefined;
}

/** Chooses a unit in which an offset of up to one sample interval has at most eight digits. */
function chooseTimeUnit(interval: number): number {
  if (interval < 1e-7) return PS2000A_TIME_UNITS.PS2000A_FS;
  return interval < 1e-4 ? PS2000A_TIME_UNITS.PS2000A_PS : PS2000A_TIME_UNITS.PS2000A_NS;
}

function listTriggerOffsets(unit: Unit, fromSegment: number, toSegment: number): TriggerOffset[] {
  ensure(!unit.stream && !unit.ets, "PICO_NOT_USED_IN_THIS_CAPTURE_MODE");
  ensure(!unit.isSampling, "PICO_DEVICE_SAMPLING");
  return unit.listSegments(fromSegment, toSegment).map((segment) => {
    const { hasTriggerCrossing, triggerOffset, interval } = unit.requireCapture(segment);
    const isAvailable = hasTriggerCrossing || unit.device.quirks.triggerOffsets === "always";
    ensure(isAvailable, "PICO_NOT_USED_IN_THIS_CAPTURE_MODE");
    const timeUnit = chooseTimeUnit(interval);
    const femtoseconds = triggerOffset * 1e15;
    return { time: BigInt(Math.round(femtoseconds / 1000 ** timeUnit)), timeUnit };
  });
}

/** Writes a 64-bit value as its upper and lower 32 bits. */
function writeHalves(upper: Uint32Array, lower: Uint32Array, index: number, value: bigint): void {
  upper[index] = Number(BigInt.asUintN(32, value >> 32n));
  lower[index] = Number(BigInt.asUintN(32, value));
}

const getTriggerOffsets64: UnitHandlers["ps2000aGetValuesTriggerTimeOffsetBulk64"] = (
  unit,
  times,
  timeUnits,
  fromSegment,
  toSegment,
) => {
  ensure(times && timeUnits, "PICO_NULL_PARAMETER");
  for (const [i, offset] of listTriggerOffsets(unit, fromSegment, toSegment).entries()) {
    times[i] = offset.time;
    timeUnits[i] = offset.timeUnit;
  }
};

const getTriggerOffsets32: UnitHandlers["ps2000aGetValuesTriggerTimeOffsetBulk"] = (
  unit,
  upper,
  lower,
  timeUnits,
  fromSegment,
  toSegment,
) => {
  ensure(upper && lower && timeUnits, "PICO_NULL_PARAMETER");
  for (const [i, offset] of listTriggerOffsets(unit, fromSegment, toSegment).entries()) {
    writeHalves(upper, lower, i, offset.time);
    timeUnits[i] = offset.timeUnit;
  }
};

/** The handlers of this file's functions. */
export const READ_HANDLERS = {
  ps2000aSetDataBuffers: setDataBuffers,
  ps2000aSetDataBuffer: (unit, id, buffer, ...rest) =>
    setDataBuffers(unit, id, buffer, null, ...rest),

  // No document defines the unscaled bytes, so the simulator does not guess.
  ps2000aSetUnscaledDataBuffers() {
    throw new StatusError("PICO_NOT_SUPPORTED_BY_THIS_DEVICE");
  },

  ps2000aSetEtsTimeBuffer(unit, buffer, length) {
    ensure(buffer, "PICO_NULL_PARAMETER");
    unit.writeEtsTime = (index, time) => {
      if (index < length) buffer[index] = time;
    };
  },

  ps2000aSetEtsTimeBuffers(unit, upper, lower, length) {
    ensure(upper && lower, "PICO_NULL_PARAMETER");
    unit.writeEtsTime = (index, time) => {
      if (index < length) writeHalves(upper, lower, index, time);
    };
  },

  ps2000aGetValues(unit, startIndex, count, ratio, mode, segment, overflow) {
    const fields = { startIndex, ratio, mode, overflow, ...onlySegment(segment) };
    return readNow(unit, createRequest(count, fields));
  },

  ps2000aGetValuesBulk(unit, count, fromSegment, toSegment, ratio, mode, overflow) {
    const fields = { startIndex: 0, ratio, mode, overflow, fromSegment, toSegment };
    return readNow(unit, createRequest(count, fields));
  },

  ps2000aGetValuesOverlapped(unit, startIndex, count, ratio, mode, segment, overflow) {
    const fields = { startIndex, ratio, mode, overflow, ...onlySegment(segment) };
    readAfterRun(unit, createRequest(count, fields));
  },

  ps2000aGetValuesOverlappedBulk(unit, startIndex, count, ratio, mode, ...rest) {
    const [fromSegment, toSegment, overflow] = rest;
    const fields = { startIndex, ratio, mode, overflow, fromSegment, toSegment };
    readAfterRun(unit, createRequest(count, fields));
  },

  async ps2000aGetValuesAsync(unit, startIndex, samples, ratio, mode, segment, callback, context) {
    ensure(callback, "PICO_NULL_PARAMETER");
    ensure(!unit.isSampling, "PICO_DEVICE_SAMPLING");
    const count = Uint32Array.of(samples);
    const overflow = new Int16Array(1);
    const fields = { startIndex, ratio, mode, overflow, ...onlySegment(segment) };
    const read = prepareRead(unit, createRequest(count, fields));
    const { handle } = unit;
    if (unit.stream) {
      // After streaming the call blocks, and its callback reports a stream that has stopped.
      await read();
      const onStreamed = callback as StreamingReady;
      unit.runCallback(() => onStreamed(handle, count[0], 0, overflow[0], 0, 0, 1, context));
      return;
    }
    const onReady = callback as DataReady;
    const report = () => onReady(handle, PICO_STATUS.PICO_OK, count[0], overflow[0], context);
    yieldToEventLoop()
      .then(read)
      .catch((error) => {
        unit.pendingError = { error };
      })
      .then(() => unit.runCallback(report));
  },

  ps2000aGetMaxDownSampleRatio(unit, samples, maxRatio, mode, segment) {
    ensure(maxRatio, "PICO_NULL_PARAMETER");
    unit.checkSegment(segment);
    ensure(samples <= unit.requireCapture(segment).length, "PICO_TOO_MANY_SAMPLES");
    maxRatio[0] = requireRatio(samples, mode);
  },

  ps2000aGetValuesTriggerTimeOffsetBulk64: getTriggerOffsets64,
  ps2000aGetValuesTriggerTimeOffsetBulk: getTriggerOffsets32,
  ps2000aGetTriggerTimeOffset64: (unit, time, timeUnit, segment) =>
    getTriggerOffsets64(unit, time, timeUnit, segment, segment),
  ps2000aGetTriggerTimeOffset: (unit, upper, lower, timeUnit, segment) =>
    getTriggerOffsets32(unit, upper, lower, timeUnit, segment, segment),
} satisfies Partial<UnitHandlers>;
