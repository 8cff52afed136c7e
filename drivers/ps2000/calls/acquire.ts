/** The calls that start, watch and stop a run, and read its data. */

import type { DataReady, StreamingReady } from "../../driver.ts";
import { PS2000A_RATIO_MODE, PS2000A_TIME_UNITS } from "../../../ffi/enums.ts";
import { Block } from "../block.ts";
import { check, unsupported } from "../failure.ts";
import { nanosecondsOf, timebaseNear } from "../intervals.ts";
import { ratioOf, readStored } from "../reduce.ts";
import type { Request } from "../state.ts";
import { Stream } from "../stream.ts";
import type { Unit } from "../unit.ts";
import { type Handlers, put } from "./handlers.ts";

const { PS2000A_NS, PS2000A_S } = PS2000A_TIME_UNITS;
const MODES: readonly number[] = Object.values(PS2000A_RATIO_MODE);

const register: NonNullable<Handlers["ps2000aSetDataBuffers"]> = (unit, channel, ...args) => {
  const [max, min, length, segment, mode] = args;
  check(channel in unit.enabled, "PICO_INVALID_CHANNEL");
  check(MODES.includes(mode), "PICO_RATIO_MODE_NOT_SUPPORTED");
  check(segment === 0, "PICO_SEGMENT_OUT_OF_RANGE");
  const key = `${channel}/${mode}`;
  if (!max && !min) return void unit.buffers.delete(key);
  check(length > 0, "PICO_INVALID_PARAMETER");
  unit.buffers.set(key, {
    max: max && max.subarray(0, length),
    min: min && min.subarray(0, length),
  });
};

function requestOf(
  start: number,
  count: Uint32Array | null,
  ratio: number,
  mode: number,
  segment: number,
  overflow: Int16Array | null,
): Request {
  check(count, "PICO_NULL_PARAMETER");
  check(segment === 0, "PICO_SEGMENT_OUT_OF_RANGE");
  return { start, samples: count[0], ratio, mode, count, overflow };
}

/** Ends what is running, and forgets what was stored. */
async function makeWay(unit: Unit, kind: Unit["lastRun"]): Promise<void> {
  await unit.stop();
  unit.stored = undefined;
  unit.lastRun = kind;
}

/** The handlers of those calls. */
export const ACQUIRE = {
  ps2000aSetDataBuffers: register,
  ps2000aSetDataBuffer: (unit, channel, buffer, ...rest) =>
    register(unit, channel, buffer, null, ...rest),
  ps2000aStop: (unit) => unit.stop(),

  ps2000aSetEtsTimeBuffer(unit, buffer, length) {
    unit.etsTimes = buffer?.subarray(0, length);
  },

  async ps2000aRunBlock(unit, pre, post, timebase, _oversample, indisposed, segment, ...ready) {
    check(pre >= 0 && post >= 0 && pre + post > 0, "PICO_INVALID_PARAMETER");
    check(segment === 0, "PICO_SEGMENT_OUT_OF_RANGE");
    check(unit.channels.length > 0, "PICO_INVALID_CHANNEL");
    await makeWay(unit, "block");
    const [callback, context] = ready;
    const callBack = (status: number) => callback?.(unit.handle, status, context);
    const block = new Block(unit, { pre, samples: pre + post, timebase }, callBack);
    await block.start();
    unit.run = block;
    put(indisposed, 0);
  },

  async ps2000aIsReady({ run }, ready) {
    check(ready, "PICO_NULL_PARAMETER");
    check(run?.kind === "block", "PICO_NO_SAMPLES_AVAILABLE");
    ready[0] = Number(await run.look());
  },

  ps2000aGetValues(unit, ...args) {
    readStored(unit, requestOf(...args));
    if (unit.run?.kind === "block") unit.run.collected();
  },

  ps2000aGetValuesOverlapped(unit, ...args) {
    const request = requestOf(...args);
    unit.deferred = request.samples > 0 ? request : undefined;
  },

  ps2000aGetValuesAsync(unit, start, samples, ratio, mode, segment, callback, context) {
    check(callback, "PICO_NULL_PARAMETER");
    const [count, overflow] = [Uint32Array.of(samples), new Int16Array(1)];
    readStored(unit, requestOf(start, count, ratio, mode, segment, overflow));
    const { handle } = unit;
    // After a stream the A API calls back with the streaming signature.
    if (unit.lastRun === "stream") {
      (callback as StreamingReady)(handle, count[0], 0, overflow[0], 0, 0, 1, context);
    } else (callback as DataReady)(handle, 0, count[0], overflow[0], context);
  },

  ps2000aGetMaxDownSampleRatio(_unit, samples, ratio, mode) {
    put(ratio, ratioOf(samples, mode));
  },

  // This is how the library's rounding of the samples before the trigger is told.
  ps2000aGetTriggerTimeOffset64({ stored }, time, units) {
    check(stored, "PICO_NO_SAMPLES_AVAILABLE");
    put(time, BigInt(stored.lateness));
    put(units, PS2000A_NS);
  },

  async ps2000aRunStreaming(unit, interval, units, pre, post, autoStop, ratio, mode) {
    check(interval, "PICO_NULL_PARAMETER");
    check(units >= 0 && units <= PS2000A_S, "PICO_INVALID_PARAMETER");
    if (autoStop) throw unsupported("A stream does not stop by itself. Count its samples.");
    const perUnit = 1000 ** units / 1000 ** PS2000A_NS;
    const timebase = timebaseNear(interval[0] * perUnit, Math.round);
    check(timebase, "PICO_INVALID_SAMPLE_INTERVAL");
    const nanoseconds = nanosecondsOf(timebase)!;
    await makeWay(unit, "stream");
    unit.run = await Stream.start(unit, { nanoseconds, pre, kept: pre + post, ratio, mode });
    interval[0] = Math.round(nanoseconds / perUnit);
  },

  ps2000aGetStreamingLatestValues({ run }, callback, context) {
    check(run?.kind === "stream", "PICO_INVALID_CALL");
    check(callback, "PICO_NULL_PARAMETER");
    return run.poll(callback, context);
  },

  ps2000aNoOfStreamingValues({ stored }, count) {
    check(stored, "PICO_NO_SAMPLES_AVAILABLE");
    put(count, stored.length);
  },
} satisfies Handlers;
