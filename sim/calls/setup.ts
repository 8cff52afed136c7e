/** The calls that ask about a unit, and set its channels and memory. */

import { PICO_INFO } from "../../ffi/enums.ts";
import { packStructs } from "../../ffi/structs.ts";
import { ETS_TIMEBASE } from "../block.ts";
import { PORT0 } from "../frontend.ts";
import {
  maxSegments,
  nanosecondsOf,
  need,
  offsetLimit,
  put,
  RANGE_VOLTS,
  within,
} from "../hardware.ts";
import type { Device } from "../device.ts";
import type { Unit } from "../unit.ts";
import type { Handlers } from "./handlers.ts";

/** `ps2000aGetUnitInfo`. Without a unit only the driver's version is known. */
export function unitInfo(
  device: Device | undefined,
  string: Uint8Array | Int8Array | null,
  length: number,
  required: Int16Array | null,
  info: number,
): void {
  need(device || info === PICO_INFO.PICO_DRIVER_VERSION, "PICO_INVALID_HANDLE");
  need((Object.values(PICO_INFO) as number[]).includes(info), "PICO_INVALID_INFO");
  need(string || required, "PICO_NULL_PARAMETER");
  const { model, serial } = device ?? {};
  const versions = ["01Jan26", "1.0", "1", "1", "1.0.0.0", "1.0.0.0"];
  const text = ["Simulator 1.0", "2.0", "1", model?.variant, serial, ...versions][info];
  need(text, "PICO_INFO_UNAVAILABLE");
  put(required, text.length + 1);
  if (length > 0) string?.set(new TextEncoder().encode(`${text.slice(0, length - 1)}\0`));
}

function hasRange(unit: Unit, range: number): boolean {
  return within(range, unit.device.model.minRange, RANGE_VOLTS.length - 1);
}

/** A change of settings loses the stored data. */
function change<T extends object>(unit: Unit, setting: T, values: T): void {
  if (JSON.stringify(setting) !== JSON.stringify(values)) unit.stored.clear();
  Object.assign(setting, values);
}

const timebaseOf: Handlers["ps2000aGetTimebase2" | "ps2000aGetTimebase"] = (
  unit: Unit,
  timebase: number,
  samples: number,
  interval: Int32Array | Float32Array | null,
  _oversample: number,
  maxSamples: Int32Array | null,
  segment: number,
) => {
  need(samples >= 0, "PICO_INVALID_PARAMETER");
  need(!unit.ets, "PICO_ETS_MODE_SET");
  unit.checkBlock(timebase, samples, segment);
  put(interval, nanosecondsOf(unit.device.model, timebase));
  put(maxSamples, unit.capacity);
};

const fullScale = (counts: number) => (_unit: Unit, value: Int16Array | null) => {
  need(value, "PICO_NULL_PARAMETER");
  value[0] = counts;
};

/** The handlers of those calls. */
export const SETUP = {
  ps2000aGetUnitInfo: (unit, ...args) => unitInfo(unit.device, ...args),
  ps2000aPingUnit() {},
  ps2000aHoldOff() {},
  ps2000aFlashLed: (unit) => need(!unit.sampling, "PICO_BUSY"),
  ps2000aMaximumValue: fullScale(32512),
  ps2000aMinimumValue: fullScale(-32512),
  ps2000aGetTimebase: timebaseOf as Handlers["ps2000aGetTimebase"],
  ps2000aGetTimebase2: timebaseOf as Handlers["ps2000aGetTimebase2"],

  ps2000aGetChannelInformation(unit, info, _probe, ranges, length, channel) {
    need(length, "PICO_NULL_PARAMETER");
    need(info === 0, "PICO_INVALID_INFO");
    need(unit.channels[channel], "PICO_INVALID_CHANNEL");
    const all = [...RANGE_VOLTS.keys()].filter((range) => hasRange(unit, range));
    const given = ranges ? all.slice(0, Math.max(0, length[0])) : all;
    ranges?.set(given);
    length[0] = given.length;
  },

  ps2000aGetAnalogueOffset(unit, range, _coupling, maximum, minimum) {
    need(maximum || minimum, "PICO_NULL_PARAMETER");
    need(hasRange(unit, range), "PICO_INVALID_VOLTAGE_RANGE");
    put(maximum, offsetLimit(unit.device.model, range));
    put(minimum, 0 - offsetLimit(unit.device.model, range));
  },

  ps2000aSetChannel(unit, channel, enabled, coupling, range, offset) {
    const { model } = unit.device;
    need(unit.channels[channel], "PICO_INVALID_CHANNEL");
    need(within(coupling, 0, 1), "PICO_INVALID_COUPLING");
    need(hasRange(unit, range), "PICO_INVALID_VOLTAGE_RANGE");
    offset = model.analogOffset ? Math.fround(offset) : 0;
    need(Math.abs(offset) <= offsetLimit(model, range), "PICO_INVALID_ANALOGUE_OFFSET");
    change(unit, unit.channels[channel], { enabled: !!enabled, dc: !!coupling, range, offset });
  },

  ps2000aSetDigitalPort(unit, port, enabled, level) {
    need(unit.ports[port - PORT0], "PICO_INVALID_CHANNEL");
    need(level >= -32767, "PICO_INVALID_PARAMETER");
    change(unit, unit.ports[port - PORT0], { enabled: !!enabled, level });
  },

  ps2000aGetScalingValues(unit, values, count) {
    need(values, "PICO_NULL_PARAMETER");
    need(within(count, 1, unit.channels.length), "PICO_INVALID_PARAMETER");
    const scaling = unit.channels.slice(0, count)
      .map(({ range }, channelOrPort) => ({ channelOrPort, range, offset: 0, scalingFactor: 1 }));
    values.set(packStructs("PS2000A_SCALING_FACTORS_VALUES", scaling));
  },

  ps2000aGetMaxSegments(unit, segments) {
    need(segments, "PICO_NULL_PARAMETER");
    segments[0] = maxSegments(unit.device.model);
  },

  ps2000aMemorySegments(unit, segments, samples) {
    need(within(segments, 1, maxSegments(unit.device.model)), "PICO_TOO_MANY_SEGMENTS");
    unit.segments = segments;
    unit.stored.clear();
    put(samples, Math.floor(unit.device.model.bufferSamples / segments));
  },

  ps2000aSetNoOfCaptures(unit, captures) {
    need(within(captures, 1, maxSegments(unit.device.model)), "PICO_INVALID_PARAMETER");
    unit.captures = captures;
  },

  ps2000aSetEts(unit, mode, cycles, interleave, picoseconds) {
    const { model } = unit.device;
    need(within(mode, 0, 2), "PICO_INVALID_PARAMETER");
    if (mode === 0) return void (unit.ets = undefined);
    // Where a model's limits are unknown, those of the newest models stand in.
    const mostCycles = Math.min(5 * interleave, model.etsCycles ?? 500);
    need(within(interleave, 1, model.etsInterleave ?? 40), "PICO_INVALID_PARAMETER");
    need(within(cycles, 2 * interleave, mostCycles), "PICO_INVALID_PARAMETER");
    unit.ets = { fast: mode === 1, cycles, interleave };
    put(picoseconds, Math.round(1000 * nanosecondsOf(model, ETS_TIMEBASE) / interleave));
  },
} satisfies Partial<Handlers>;
