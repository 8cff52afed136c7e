/** The ps2000 functions that set the inputs, start and stop runs, and read samples. */

import { writeResult } from "../../drivers/mod.ts";
import { PS2000_CONSTANTS, PS2000_ETS_MODE, PS2000_TIME_UNITS } from "../../ffi/ps2000/enums.ts";
import { BlockRun } from "../acquisition/block.ts";
import { fillBuffers } from "../acquisition/readout.ts";
import { getEtsIntervalPs, getIntervalNs, hasRange } from "../hardware.ts";
import type { StoredCapture } from "../state.ts";
import { isBetween } from "../status.ts";
import type { Unit } from "../unit.ts";
import { toLibraryCounts } from "./scale.ts";
import { ensureValid, type Session, type SessionHandlers } from "./session.ts";
import { Ps2000Stream } from "./stream.ts";
import { applyTrigger } from "./trigger.ts";

const { PS2000_FS, PS2000_NS, PS2000_S } = PS2000_TIME_UNITS;
const { PS2000_ETS_FAST, PS2000_ETS_SLOW } = PS2000_ETS_MODE;
const { PS2200_MAX_TIMEBASE, PS2000_MAX_ETS_CYCLES_INTERLEAVE_RATIO } = PS2000_CONSTANTS;

/** Sample times are signed 32-bit integers. */
const MAX_TIME_VALUE = 2 ** 31 - 1;
const MAX_OVERVIEW_SAMPLES = 1_000_000;
/** Any result but 0 means success, and a 2204A is reported to return this one. */
const FLASH_LED_RESULT = 64;

function checkBlock(unit: Unit, timebase: number, samples: number, oversample: number): void {
  ensureValid(isBetween(timebase, 0, PS2200_MAX_TIMEBASE) && samples > 0);
  // Oversampling is not modelled.
  ensureValid(oversample === 1);
  unit.checkBlock(timebase, samples, 0);
}

/** Converts the start of a block from percent to samples. It is negative before the trigger. */
function toStartSample(unit: Unit, percent: number, samples: number): number {
  switch (unit.device.quirks.preTriggerRounding) {
    case "nearest":
      return Math.round(percent * samples / 100);
    case "down":
      return Math.trunc(percent * samples / 100);
    case "percent":
      return Math.round(Math.round(percent) * samples / 100);
  }
}

function stopRun(session: Session): void {
  session.unit.stop();
  session.stream = undefined;
  session.isAcquiring = false;
}

function countReadableSamples(unit: Unit, capture: StoredCapture, requested: number): number {
  const length = Math.min(requested, capture.length);
  if (!capture.ets || unit.device.quirks.etsLength !== "wholeCycles") return length;
  return length - length % (unit.ets?.interleave ?? 1);
}

/** Fills `times` with the time of each sample from the trigger, in a `PS2000_TIME_UNITS`. */
function writeTimes(session: Session, capture: StoredCapture, times: Int32Array, timeUnit: number) {
  const unitsPerSecond = 1000 ** (PS2000_S - timeUnit);
  for (let i = 0; i < times.length; i++) {
    const seconds = capture.ets
      ? Number(capture.ets.femtoseconds[i]) / 1e15
      : (session.blockStart + i) * capture.interval;
    ensureValid(Math.abs(seconds * unitsPerSecond) <= MAX_TIME_VALUE);
    times[i] = Math.round(seconds * unitsPerSecond);
  }
}

const readBlock: Required<SessionHandlers>["ps2000_get_times_and_values"] = async (
  session,
  ...args
) => {
  const [times, bufferA, bufferB, _bufferC, _bufferD, overflow, timeUnit, requested] = args;
  const capture = session.unit.captures.get(0);
  ensureValid(capture && !session.stream && isBetween(timeUnit, PS2000_FS, PS2000_S));
  const samples = countReadableSamples(session.unit, capture, requested);
  if (times && samples > 0) writeTimes(session, capture, times.subarray(0, samples), timeUnit);

  const buffers = [bufferA, bufferB];
  const targets = [...capture.samplers].map(([id, sampler]) => ({
    id,
    sampler,
    values: buffers[id],
  }));
  const range = { start: 0, samples, ratio: 1, bufferIndex: 0 };
  writeResult(overflow, await fillBuffers(capture, targets, range));
  for (const { values } of targets) values?.set(values.subarray(0, samples).map(toLibraryCounts));
  return samples;
};

/** The handlers of this file's functions. */
export const ACQUIRE_HANDLERS = {
  ps2000_stop: stopRun,
  ps2000_get_times_and_values: readBlock,
  ps2000_get_values: (session, a, b, c, d, overflow, requested) =>
    readBlock(session, null, a, b, c, d, overflow, PS2000_NS, requested),
  ps2000_flash_led: () => FLASH_LED_RESULT,
  ps2000_ready: ({ unit, stream }) => Number(!stream && unit.block?.isReady === true),

  ps2000PingUnit({ unit, isAcquiring }) {
    ensureValid(!isAcquiring || unit.device.quirks.pingAcquiring === "answers");
  },

  ps2000_set_channel({ unit }, channel, enabled, dc, range) {
    ensureValid(unit.channels[channel] && hasRange(unit.device.model, range));
    unit.channels[channel] = {
      enabled: enabled !== 0,
      isDcCoupled: dc !== 0,
      range,
      offsetVolts: 0,
    };
  },

  ps2000_get_timebase({ unit }, timebase, samples, interval, timeUnit, oversample, maxSamples) {
    checkBlock(unit, timebase, samples, oversample);
    const intervalNs = getIntervalNs(unit.device.model, timebase);
    const fitsBlock = (candidate: number) =>
      samples * intervalNs * 1000 ** (PS2000_NS - candidate) <= MAX_TIME_VALUE;
    const finestTimeUnit = Object.values(PS2000_TIME_UNITS).find(fitsBlock)!;
    writeResult(interval, intervalNs);
    writeResult(timeUnit, finestTimeUnit);
    writeResult(maxSamples, unit.segmentCapacity);
  },

  // The result is the effective sample interval, so it is 0 also when ETS is switched off.
  ps2000_set_ets({ unit }, mode, cycles, interleave) {
    const { model } = unit.device;
    const maxCycles = Math.min(
      PS2000_MAX_ETS_CYCLES_INTERLEAVE_RATIO * interleave,
      model.etsCycles!,
    );
    unit.ets = undefined;
    ensureValid(mode === PS2000_ETS_FAST || mode === PS2000_ETS_SLOW);
    ensureValid(isBetween(interleave, 1, model.etsInterleave!));
    ensureValid(isBetween(cycles, interleave, maxCycles));
    unit.ets = { isFast: mode === PS2000_ETS_FAST, cycles, interleave };
    return getEtsIntervalPs(model, interleave);
  },

  ps2000_run_block(session, samples, timebase, oversample, durationMs) {
    const { unit } = session;
    checkBlock(unit, timebase, samples, oversample);
    stopRun(session);
    const { startPercent, delaySamples } = applyTrigger(session);
    const start = toStartSample(unit, startPercent, samples);
    const preTrigger = Math.max(0, -start);
    unit.trigger.delaySamples = delaySamples + Math.max(0, start);
    const run = new BlockRun(unit, {
      preTrigger,
      postTrigger: samples - preTrigger,
      timebase,
      firstSegment: 0,
      callback: null,
      context: null,
    });
    unit.block = run;
    session.blockStart = start + delaySamples;
    session.isAcquiring = true;
    writeResult(durationMs, run.durationMs);
  },

  ps2000_run_streaming_ns(session, interval, timeUnit, samples, autoStop, ratio, overviewSize) {
    ensureValid(isBetween(timeUnit, PS2000_FS, PS2000_S) && samples > 0);
    ensureValid(isBetween(overviewSize, 1, MAX_OVERVIEW_SAMPLES) && !session.unit.ets);
    // Aggregation is not modelled.
    ensureValid(ratio === 1);
    stopRun(session);
    applyTrigger(session);
    session.stream = new Ps2000Stream(session.unit, {
      intervalNs: interval * 1000 ** timeUnit / 1000 ** PS2000_NS,
      autoStopSamples: autoStop ? samples : Infinity,
      overviewSize,
    });
    session.isAcquiring = true;
  },

  async ps2000_get_streaming_last_values({ stream }, callback) {
    ensureValid(stream);
    return Number(await stream.poll(callback));
  },

  ps2000_overview_buffer_status({ stream }, overrun) {
    ensureValid(stream);
    writeResult(overrun, Number(stream.readOverrunFlag()));
  },
} satisfies SessionHandlers;
