/** The calls that ask about a unit, and set its channels. */

import { capabilitiesOf } from "../../capabilities.ts";
import { toCString } from "../../driver.ts";
import { PICO_INFO } from "../../../ffi/enums.ts";
import { FULL_SCALE } from "../counts.ts";
import {
  PS2000_CONSTANTS,
  PS2000_ETS_MODE,
  PS2000_INFO,
  PS2000_RANGE,
} from "../../../ffi/ps2000/enums.ts";
import { check, unsupported } from "../failure.ts";
import { FIRST_STREAMED, nanosecondsOf } from "../intervals.ts";
import type { Call } from "../library.ts";
import { askTimebase } from "../memory_block.ts";
import { infoLine } from "../opening.ts";
import type { Unit } from "../unit.ts";
import { type Handlers, put } from "./handlers.ts";

/** The library's line for each `PICO_INFO` that it has. They differ from 6 on. */
const LINES: Readonly<Record<number, number>> = {
  [PICO_INFO.PICO_DRIVER_VERSION]: PS2000_INFO.PS2000_DRIVER_VERSION,
  [PICO_INFO.PICO_USB_VERSION]: PS2000_INFO.PS2000_USB_VERSION,
  [PICO_INFO.PICO_HARDWARE_VERSION]: PS2000_INFO.PS2000_HARDWARE_VERSION,
  [PICO_INFO.PICO_VARIANT_INFO]: PS2000_INFO.PS2000_VARIANT_INFO,
  [PICO_INFO.PICO_BATCH_AND_SERIAL]: PS2000_INFO.PS2000_BATCH_AND_SERIAL,
  [PICO_INFO.PICO_CAL_DATE]: PS2000_INFO.PS2000_CAL_DATE,
  [PICO_INFO.PICO_KERNEL_VERSION]: PS2000_INFO.PS2000_KERNEL_DRIVER_VERSION,
  [PICO_INFO.PICO_DRIVER_PATH]: PS2000_INFO.PS2000_DRIVER_PATH,
};

const {
  PS2000_MIN_ETS_CYCLES_INTERLEAVE_RATIO: FEWEST_ETS_CYCLES,
  PS2000_MAX_ETS_CYCLES_INTERLEAVE_RATIO: MOST_ETS_CYCLES,
} = PS2000_CONSTANTS;

/** `ps2000aGetUnitInfo`. With the handle 0 only the library's version is known. */
export async function unitInfo(
  call: Call,
  handle: number,
  string: Uint8Array | Int8Array | null,
  length: number,
  required: Int16Array | null,
  info: number,
): Promise<void> {
  check(handle > 0 || info === PICO_INFO.PICO_DRIVER_VERSION, "PICO_INVALID_HANDLE");
  const text = info in LINES && await infoLine(call, handle, LINES[info]);
  check(text, "PICO_INFO_UNAVAILABLE");
  const bytes = toCString(text);
  put(required, bytes.length);
  if (length > 0) string?.set(bytes.fill(0, length - 1).subarray(0, length));
}

function rangesOf({ model: { minRange } }: Unit): number[] {
  return Array.from({ length: PS2000_RANGE.PS2000_20V + 1 - minRange }, (_, i) => minRange + i);
}

async function timebaseOf(unit: Unit, timebase: number) {
  if (timebase < FIRST_STREAMED) return await askTimebase(unit, timebase);
  const nanoseconds = nanosecondsOf(timebase);
  const maxSamples = capabilitiesOf(unit.model).streamedCaptureSamples;
  return nanoseconds === undefined ? undefined : { nanoseconds, maxSamples };
}

async function getTimebase(
  unit: Unit,
  timebase: number,
  samples: number,
  interval: Int32Array | Float32Array | null,
  _oversample: number,
  maxSamples: Int32Array | null,
  segment: number,
): Promise<void> {
  check(segment === 0, "PICO_SEGMENT_OUT_OF_RANGE");
  check(unit.channels.length > 0, "PICO_INVALID_CHANNEL");
  const limits = await timebaseOf(unit, timebase);
  check(limits, "PICO_INVALID_TIMEBASE");
  check(samples <= limits.maxSamples, "PICO_TOO_MANY_SAMPLES");
  put(interval, limits.nanoseconds);
  put(maxSamples, limits.maxSamples);
}

function needOneCapture({ model }: Unit, count: number): void {
  if (count !== 1) throw unsupported(`The ${model.variant} has no rapid block. Use a series.`);
}

/** The handlers of those calls. */
export const SETUP = {
  ps2000aGetUnitInfo: (unit, ...args) => unitInfo(unit.call, unit.handle, ...args),
  ps2000aPingUnit: (unit) => unit.ping(),
  ps2000aMaximumValue: (_unit, value) => put(value, FULL_SCALE),
  ps2000aMinimumValue: (_unit, value) => put(value, -FULL_SCALE),
  ps2000aGetMaxSegments: (_unit, segments) => put(segments, 1),
  ps2000aSetNoOfCaptures: needOneCapture,
  ps2000aGetTimebase: getTimebase,
  ps2000aGetTimebase2: getTimebase,

  ps2000aMemorySegments(unit, segments, samples) {
    needOneCapture(unit, segments);
    put(samples, unit.model.bufferSamples);
  },

  async ps2000aFlashLed(unit, times) {
    const { ledFlashes } = capabilitiesOf(unit.model);
    if (times === 0) return;
    if (times !== ledFlashes) {
      throw unsupported(
        `The ${unit.model.variant} can flash its LED only ${ledFlashes} times. Call flashLed() ` +
          "with no count, and again for more.",
      );
    }
    check(!unit.acquiring, "PICO_BUSY");
    await unit.tell("ps2000_flash_led");
  },

  ps2000aGetChannelInformation(unit, info, _probe, ranges, length, channel) {
    check(length, "PICO_NULL_PARAMETER");
    check(info === 0, "PICO_INVALID_INFO");
    check(channel in unit.enabled, "PICO_INVALID_CHANNEL");
    const given = rangesOf(unit).slice(0, ranges ? Math.max(0, length[0]) : undefined);
    ranges?.set(given);
    length[0] = given.length;
  },

  ps2000aGetAnalogueOffset(_unit, _range, _coupling, maximum, minimum) {
    put(maximum, 0);
    put(minimum, 0);
  },

  async ps2000aSetChannel(unit, channel, enabled, coupling, range, offset) {
    check(channel in unit.enabled, "PICO_INVALID_CHANNEL");
    check(coupling === 0 || coupling === 1, "PICO_INVALID_COUPLING");
    check(rangesOf(unit).includes(range), "PICO_INVALID_VOLTAGE_RANGE");
    check(offset === 0, "PICO_INVALID_ANALOGUE_OFFSET");
    check(!unit.acquiring, "PICO_BUSY");
    // The trigger is set after the channels, as the guide orders.
    unit.sentTrigger = undefined;
    await unit.tell("ps2000_set_channel", channel, Number(enabled !== 0), coupling, range);
    unit.enabled[channel] = enabled !== 0;
  },

  async ps2000aSetEts(unit, mode, cycles, interleave, picoseconds) {
    const { etsCycles, etsInterleave } = unit.model;
    check(!unit.acquiring, "PICO_BUSY");
    if (mode === PS2000_ETS_MODE.PS2000_ETS_OFF) {
      // It gives 0 both for "off" and for a failure.
      await unit.ask("ps2000_set_ets", mode, 0, 0);
      unit.ets = false;
      return;
    }
    const fits = interleave >= 1 && interleave <= etsInterleave! && cycles <= etsCycles! &&
      cycles >= FEWEST_ETS_CYCLES * interleave && cycles <= MOST_ETS_CYCLES * interleave;
    check(fits && mode > 0 && mode <= PS2000_ETS_MODE.PS2000_ETS_SLOW, "PICO_INVALID_PARAMETER");
    unit.sentTrigger = undefined;
    put(picoseconds, await unit.tell("ps2000_set_ets", mode, cycles, interleave));
    unit.ets = true;
  },
} satisfies Handlers;
