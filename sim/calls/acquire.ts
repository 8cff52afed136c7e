/** The calls that start, watch and stop a run, and read its data. */

import type { DataReady, StreamingReady } from "../../drivers/driver.ts";
import { BlockRun } from "../block.ts";
import { breathe } from "../clock.ts";
import { PORT0 } from "../frontend.ts";
import { need, put, Refusal, within } from "../hardware.ts";
import { bufferKey, checkRatio, prepareRead } from "../readout.ts";
import type { Request } from "../state.ts";
import { StreamRun } from "../stream.ts";
import type { Unit } from "../unit.ts";
import type { Handlers } from "./handlers.ts";

const register: Handlers["ps2000aSetDataBuffers"] = (
  unit,
  lane,
  max,
  min,
  length,
  segment,
  mode,
) => {
  need(unit.channels[lane] || unit.ports[lane - PORT0], "PICO_INVALID_CHANNEL");
  need([0, 1, 2, 4].includes(mode), "PICO_RATIO_MODE_NOT_SUPPORTED");
  need(segment < unit.segments, "PICO_SEGMENT_OUT_OF_RANGE");
  const key = bufferKey(lane, segment, mode);
  if (!max && !min) return void unit.buffers.delete(key);
  need(length > 0, "PICO_INVALID_PARAMETER");
  unit.buffers.set(key, {
    max: max && max.subarray(0, length),
    min: min && min.subarray(0, length),
  });
};

function requestOf(count: Uint32Array | null, rest: Omit<Request, "count" | "wanted">): Request {
  need(count, "PICO_NULL_PARAMETER");
  return { ...rest, count, wanted: count[0] };
}

/** Leaves a request for the next run. A count of 0 cancels the one that is there. */
function defer(unit: Unit, request: Request): void {
  unit.overlapped = request.wanted > 0 ? { ...request, deferred: true } : undefined;
}

function needStill(unit: Unit): void {
  need(!unit.sampling, "PICO_DEVICE_SAMPLING");
}

async function read(unit: Unit, request: Request): Promise<void> {
  needStill(unit);
  await prepareRead(unit, request)();
  unit.block?.collected();
}

/** Each segment's trigger offset, in the unit that keeps it short. */
function offsetsOf(unit: Unit, from: number, to: number): { time: bigint; units: number }[] {
  need(!unit.stream && !unit.ets, "PICO_NOT_USED_IN_THIS_CAPTURE_MODE");
  needStill(unit);
  return unit.segmentRange(from, to).map((segment) => {
    const trace = unit.stored.get(segment);
    need(trace, "PICO_NO_SAMPLES_AVAILABLE");
    const told = trace.crossed || unit.device.quirks.triggerOffsets === "always";
    need(told, "PICO_NOT_USED_IN_THIS_CAPTURE_MODE");
    const units = trace.interval < 1e-7 ? 0 : trace.interval < 1e-4 ? 1 : 2;
    return { time: BigInt(Math.round(trace.lateness * 1e15 / 1000 ** units)), units };
  });
}

const offsets64: Handlers["ps2000aGetValuesTriggerTimeOffsetBulk64"] = (
  unit,
  times,
  units,
  from,
  to,
) => {
  need(times && units, "PICO_NULL_PARAMETER");
  offsetsOf(unit, from, to).forEach((offset, i) =>
    [times[i], units[i]] = [offset.time, offset.units]
  );
};

const offsets32: Handlers["ps2000aGetValuesTriggerTimeOffsetBulk"] = (
  unit,
  upper,
  lower,
  units,
  from,
  to,
) => {
  need(upper && lower && units, "PICO_NULL_PARAMETER");
  offsetsOf(unit, from, to).forEach((offset, i) => {
    splitInto(upper, lower, i, offset.time);
    units[i] = offset.units;
  });
};

function splitInto(upper: Uint32Array, lower: Uint32Array, index: number, value: bigint): void {
  upper[index] = Number(BigInt.asUintN(32, value >> 32n));
  lower[index] = Number(BigInt.asUintN(32, value));
}

function finishedCaptures(unit: Unit, count: Uint32Array | null): void {
  need(count, "PICO_NULL_PARAMETER");
  need(unit.block, "PICO_NO_SAMPLES_AVAILABLE");
  count[0] = unit.block.finished;
}

/** The handlers of those calls. */
export const ACQUIRE = {
  ps2000aSetDataBuffers: register,
  ps2000aSetDataBuffer: (unit, lane, buffer, ...rest) =>
    register(unit, lane, buffer, null, ...rest),

  // No document says what the unscaled bytes mean, so the simulator does not guess.
  ps2000aSetUnscaledDataBuffers() {
    throw new Refusal("PICO_NOT_SUPPORTED_BY_THIS_DEVICE");
  },

  ps2000aSetEtsTimeBuffer(unit, buffer, length) {
    need(buffer, "PICO_NULL_PARAMETER");
    unit.putEtsTime = (index, time) => void (index < length && (buffer[index] = time));
  },

  ps2000aSetEtsTimeBuffers(unit, upper, lower, length) {
    need(upper && lower, "PICO_NULL_PARAMETER");
    unit.putEtsTime = (index, time) =>
      void (index < length && splitInto(upper, lower, index, time));
  },

  ps2000aRunBlock(unit, pre, post, timebase, _oversample, indisposed, segment, callback, context) {
    const run = new BlockRun(unit, { pre, post, timebase, segment, callback, context });
    unit.block = run;
    put(indisposed, Math.floor((pre + post) * unit.captures * run.interval * 1000));
  },

  ps2000aIsReady(unit, ready) {
    need(ready, "PICO_NULL_PARAMETER");
    need(unit.block, "PICO_NO_SAMPLES_AVAILABLE");
    need(unit.block.ready || !unit.block.cancelled, "PICO_CANCELLED");
    ready[0] = Number(unit.block.ready);
  },

  ps2000aGetCaptureState(unit, state) {
    need(state, "PICO_NULL_PARAMETER");
    state[0] = unit.block?.state ?? 0;
  },

  ps2000aStop: (unit) => unit.stop(),
  ps2000aGetNoOfCaptures: finishedCaptures,
  ps2000aGetNoOfProcessedCaptures: finishedCaptures,

  ps2000aGetValues: (unit, start, count, ratio, mode, from, overflow) =>
    read(unit, requestOf(count, { start, ratio, mode, from, to: from, overflow })),

  ps2000aGetValuesBulk: (unit, count, from, to, ratio, mode, overflow) =>
    read(unit, requestOf(count, { start: 0, ratio, mode, from, to, overflow })),

  ps2000aGetValuesOverlapped(unit, start, count, ratio, mode, from, overflow) {
    defer(unit, requestOf(count, { start, ratio, mode, from, to: from, overflow }));
  },

  ps2000aGetValuesOverlappedBulk(unit, start, count, ratio, mode, from, to, overflow) {
    defer(unit, requestOf(count, { start, ratio, mode, from, to, overflow }));
  },

  async ps2000aGetValuesAsync(unit, start, wanted, ratio, mode, from, callback, context) {
    need(callback, "PICO_NULL_PARAMETER");
    needStill(unit);
    const [count, overflow] = [Uint32Array.of(wanted), new Int16Array(1)];
    const request = requestOf(count, { start, ratio, mode, from, to: from, overflow });
    const transfer = prepareRead(unit, request);
    const { handle } = unit;
    if (unit.stream) {
      // After streaming the call blocks, and the callback has the streaming signature.
      await transfer();
      const streamed = callback as StreamingReady;
      return unit.callBack(() => streamed(handle, count[0], 0, overflow[0], 0, 0, 1, context));
    }
    breathe().then(transfer).catch((error) => unit.fault = { error }).then(() =>
      unit.callBack(() => (callback as DataReady)(handle, 0, count[0], overflow[0], context))
    );
  },

  ps2000aGetMaxDownSampleRatio(unit, samples, ratio, mode, segment) {
    need(ratio, "PICO_NULL_PARAMETER");
    need(segment < unit.segments, "PICO_SEGMENT_OUT_OF_RANGE");
    const trace = unit.stored.get(segment);
    need(trace, "PICO_NO_SAMPLES_AVAILABLE");
    need(samples <= trace.length, "PICO_TOO_MANY_SAMPLES");
    ratio[0] = checkRatio(samples, mode);
  },

  ps2000aGetValuesTriggerTimeOffsetBulk64: offsets64,
  ps2000aGetValuesTriggerTimeOffsetBulk: offsets32,
  ps2000aGetTriggerTimeOffset64: (unit, time, units, segment) =>
    offsets64(unit, time, units, segment, segment),
  ps2000aGetTriggerTimeOffset: (unit, upper, lower, units, segment) =>
    offsets32(unit, upper, lower, units, segment, segment),

  ps2000aRunStreaming(unit, interval, units, pre, post, autoStop, ratio, mode, overview) {
    need(interval, "PICO_NULL_PARAMETER");
    need(within(units, 0, 5), "PICO_INVALID_PARAMETER");
    const perUnit = 1000 ** units / 1e6;
    const nanoseconds = interval[0] * perUnit;
    const args = { nanoseconds, pre, post, autoStop: autoStop !== 0, ratio, mode, overview };
    unit.stream = new StreamRun(unit, args);
    interval[0] = Math.round(unit.stream.nanoseconds / perUnit);
  },

  ps2000aGetStreamingLatestValues(unit, callback, context) {
    need(unit.stream, "PICO_INVALID_CALL");
    need(callback, "PICO_NULL_PARAMETER");
    return unit.stream.poll(callback, context);
  },

  ps2000aNoOfStreamingValues(unit, count) {
    need(count, "PICO_NULL_PARAMETER");
    need(unit.stream, "PICO_NOT_USED");
    need(!unit.stream.running, "PICO_BUSY");
    need(unit.stored.has(0), "PICO_NO_SAMPLES_AVAILABLE");
    count[0] = unit.stored.get(0)!.length;
  },
} satisfies Partial<Handlers>;
