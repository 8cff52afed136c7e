/** The ps2000a functions that describe a unit, and set its inputs, memory and ETS mode. */

import {
  packStructs,
  PICO_INFO,
  PS2000A_COUPLING,
  PS2000A_ETS_MODE,
  toCString,
  writeResult,
} from "../../drivers/mod.ts";
import { PS2000A_CHANNEL_INFO } from "../../ffi/ps2000a/enums.ts";
import type { Device } from "../device.ts";
import {
  CHANNEL_ADC,
  FIRST_PORT,
  getEtsIntervalPs,
  getIntervalNs,
  getMaxOffsetVolts,
  getMaxSegments,
  hasRange,
  RANGE_VOLTS,
  THRESHOLD_ADC,
} from "../hardware.ts";
import { ensure, isBetween, isMember } from "../status.ts";
import type { Unit } from "../unit.ts";
import type { UnitHandlers } from "./handlers.ts";

const { PS2000A_ETS_OFF, PS2000A_ETS_FAST, PS2000A_ETS_SLOW } = PS2000A_ETS_MODE;

const FULL_SCALE_COUNTS = CHANNEL_ADC.maxCode * CHANNEL_ADC.countsPerCode;

// The limits of the newest models stand in where a model's own are unknown.
const ASSUMED_MAX_ETS_CYCLES = 500;
const ASSUMED_MAX_ETS_INTERLEAVE = 40;
const MIN_ETS_CYCLES_PER_INTERLEAVE = 2;
const MAX_ETS_CYCLES_PER_INTERLEAVE = 5;

/** Returns the strings that describe a scope, by `PICO_INFO`. */
export function describeDevice(device: Device | undefined): Record<number, string | undefined> {
  const driver = { [PICO_INFO.PICO_DRIVER_VERSION]: "Simulator 1.0" };
  if (!device) return driver;
  return {
    ...driver,
    [PICO_INFO.PICO_USB_VERSION]: "2.0",
    [PICO_INFO.PICO_HARDWARE_VERSION]: "1",
    [PICO_INFO.PICO_VARIANT_INFO]: device.model.variant,
    [PICO_INFO.PICO_BATCH_AND_SERIAL]: device.serial,
    [PICO_INFO.PICO_CAL_DATE]: "01Jan26",
    [PICO_INFO.PICO_KERNEL_VERSION]: "1.0",
    [PICO_INFO.PICO_DIGITAL_HARDWARE_VERSION]: "1",
    [PICO_INFO.PICO_ANALOGUE_HARDWARE_VERSION]: "1",
    [PICO_INFO.PICO_FIRMWARE_VERSION_1]: "1.0.0.0",
    [PICO_INFO.PICO_FIRMWARE_VERSION_2]: "1.0.0.0",
  };
}

/**
 * Implements `ps2000aGetUnitInfo`. Without an open unit, only the driver's version is available.
 */
export function getUnitInfo(
  device: Device | undefined,
  string: Uint8Array | Int8Array | null,
  length: number,
  requiredSize: Int16Array | null,
  info: number,
): void {
  ensure(device || info === PICO_INFO.PICO_DRIVER_VERSION, "PICO_INVALID_HANDLE");
  ensure(isMember(info, PICO_INFO), "PICO_INVALID_INFO");
  ensure(string || requiredSize, "PICO_NULL_PARAMETER");
  const text = describeDevice(device)[info];
  ensure(text, "PICO_INFO_UNAVAILABLE");
  writeResult(requiredSize, text.length + 1);
  if (length > 0) string?.set(toCString(text.slice(0, length - 1)));
}

/** Updates the settings of a channel or port. Any change discards the stored captures. */
function updateInput<T extends object>(unit: Unit, settings: T, values: T): void {
  const keys = Object.keys(values) as (keyof T)[];
  if (keys.some((key) => settings[key] !== values[key])) unit.captures.clear();
  Object.assign(settings, values);
}

function getTimebase(
  unit: Unit,
  timebase: number,
  samples: number,
  intervalNs: Int32Array | Float32Array | null,
  _oversample: number,
  maxSamples: Int32Array | null,
  segment: number,
): void {
  ensure(samples >= 0, "PICO_INVALID_PARAMETER");
  ensure(!unit.ets, "PICO_ETS_MODE_SET");
  unit.checkBlock(timebase, samples, segment);
  writeResult(intervalNs, getIntervalNs(unit.device.model, timebase));
  writeResult(maxSamples, unit.segmentCapacity);
}

/** The handlers of this file's functions. */
export const SETUP_HANDLERS = {
  ps2000aGetUnitInfo: (unit, ...args) => getUnitInfo(unit.device, ...args),
  ps2000aPingUnit() {},
  ps2000aHoldOff() {},
  ps2000aFlashLed: (unit) => ensure(!unit.isSampling, "PICO_BUSY"),
  ps2000aGetTimebase: getTimebase,
  ps2000aGetTimebase2: getTimebase,

  ps2000aMaximumValue(_unit, value) {
    ensure(value, "PICO_NULL_PARAMETER");
    value[0] = FULL_SCALE_COUNTS;
  },

  ps2000aMinimumValue(_unit, value) {
    ensure(value, "PICO_NULL_PARAMETER");
    value[0] = -FULL_SCALE_COUNTS;
  },

  ps2000aGetChannelInformation(unit, info, _probe, ranges, length, channel) {
    ensure(length, "PICO_NULL_PARAMETER");
    ensure(isMember(info, PS2000A_CHANNEL_INFO), "PICO_INVALID_INFO");
    ensure(unit.channels[channel], "PICO_INVALID_CHANNEL");
    const all = [...RANGE_VOLTS.keys()].filter((range) => hasRange(unit.device.model, range));
    const reported = ranges ? all.slice(0, Math.max(0, length[0])) : all;
    ranges?.set(reported);
    length[0] = reported.length;
  },

  ps2000aGetAnalogueOffset({ device: { model } }, range, _coupling, maximum, minimum) {
    ensure(maximum || minimum, "PICO_NULL_PARAMETER");
    ensure(hasRange(model, range), "PICO_INVALID_VOLTAGE_RANGE");
    const limit = getMaxOffsetVolts(model, range);
    writeResult(maximum, limit);
    // Subtraction, unlike negation, does not give -0.
    writeResult(minimum, 0 - limit);
  },

  ps2000aSetChannel(unit, channel, enabled, coupling, range, offset) {
    const { model } = unit.device;
    ensure(unit.channels[channel], "PICO_INVALID_CHANNEL");
    ensure(isMember(coupling, PS2000A_COUPLING), "PICO_INVALID_COUPLING");
    ensure(hasRange(model, range), "PICO_INVALID_VOLTAGE_RANGE");
    const offsetVolts = model.analogOffset ? Math.fround(offset) : 0;
    const maxOffsetVolts = getMaxOffsetVolts(model, range);
    ensure(Math.abs(offsetVolts) <= maxOffsetVolts, "PICO_INVALID_ANALOGUE_OFFSET");
    updateInput(unit, unit.channels[channel], {
      enabled: enabled !== 0,
      isDcCoupled: coupling === PS2000A_COUPLING.PS2000A_DC,
      range,
      offsetVolts,
    });
  },

  ps2000aSetDigitalPort(unit, port, enabled, thresholdCounts) {
    const settings = unit.ports[port - FIRST_PORT];
    ensure(settings, "PICO_INVALID_CHANNEL");
    ensure(thresholdCounts >= -THRESHOLD_ADC.maxCode, "PICO_INVALID_PARAMETER");
    updateInput(unit, settings, { enabled: enabled !== 0, thresholdCounts });
  },

  ps2000aGetScalingValues(unit, values, count) {
    ensure(values, "PICO_NULL_PARAMETER");
    ensure(isBetween(count, 1, unit.channels.length), "PICO_INVALID_PARAMETER");
    const scaling = unit.channels.slice(0, count)
      .map(({ range }, channelOrPort) => ({ channelOrPort, range, offset: 0, scalingFactor: 1 }));
    values.set(packStructs("PS2000A_SCALING_FACTORS_VALUES", scaling));
  },

  ps2000aGetMaxSegments(unit, segments) {
    ensure(segments, "PICO_NULL_PARAMETER");
    segments[0] = getMaxSegments(unit.device.model);
  },

  ps2000aMemorySegments(unit, segments, maxSamples) {
    const { model } = unit.device;
    ensure(isBetween(segments, 1, getMaxSegments(model)), "PICO_TOO_MANY_SEGMENTS");
    unit.segmentCount = segments;
    unit.captures.clear();
    writeResult(maxSamples, Math.floor(model.bufferSamples / segments));
  },

  ps2000aSetNoOfCaptures(unit, captures) {
    ensure(isBetween(captures, 1, getMaxSegments(unit.device.model)), "PICO_INVALID_PARAMETER");
    unit.capturesPerRun = captures;
  },

  ps2000aSetEts(unit, mode, cycles, interleave, intervalPs) {
    const { model } = unit.device;
    ensure(isBetween(mode, PS2000A_ETS_OFF, PS2000A_ETS_SLOW), "PICO_INVALID_PARAMETER");
    if (mode === PS2000A_ETS_OFF) {
      unit.ets = undefined;
      return;
    }
    const maxInterleave = model.etsInterleave ?? ASSUMED_MAX_ETS_INTERLEAVE;
    const minCycles = MIN_ETS_CYCLES_PER_INTERLEAVE * interleave;
    const maxCycles = Math.min(
      MAX_ETS_CYCLES_PER_INTERLEAVE * interleave,
      model.etsCycles ?? ASSUMED_MAX_ETS_CYCLES,
    );
    ensure(isBetween(interleave, 1, maxInterleave), "PICO_INVALID_PARAMETER");
    ensure(isBetween(cycles, minCycles, maxCycles), "PICO_INVALID_PARAMETER");
    unit.ets = { isFast: mode === PS2000A_ETS_FAST, cycles, interleave };
    writeResult(intervalPs, getEtsIntervalPs(model, interleave));
  },
} satisfies Partial<UnitHandlers>;
