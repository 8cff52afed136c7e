/** The handlers of the calls that query a unit, and set its channels and ETS mode. */

import { PICO_INFO, PS2000A_CHANNEL_INFO, PS2000A_COUPLING } from "../../../ffi/ps2000a/enums.ts";
import { PS2000_ETS_MODE, PS2000_INFO, PS2000_RANGE } from "../../../ffi/ps2000/enums.ts";
import { FULL_SCALE_COUNTS } from "../../../internal/adc.ts";
import { apiOnly } from "../../../internal/message.ts";
import { toCString, writeResult } from "../../pointers.ts";
import { ensure, notSupported } from "../errors.ts";
import type { Call } from "../library.ts";
import { NO_HANDLE, readInfoLine } from "../opening.ts";
import { queryTimebase } from "../timebase.ts";
import type { Ps2000Unit } from "../unit.ts";
import type { Handlers } from "./handlers.ts";

const { PS2000_ETS_OFF, PS2000_ETS_FAST, PS2000_ETS_SLOW } = PS2000_ETS_MODE;
const COUPLINGS: readonly number[] = Object.values(PS2000A_COUPLING);

/** The library's info line for each `PICO_INFO` that it has. The numbers differ from 6 on. */
const INFO_LINES: Readonly<Record<number, number>> = {
  [PICO_INFO.PICO_DRIVER_VERSION]: PS2000_INFO.PS2000_DRIVER_VERSION,
  [PICO_INFO.PICO_USB_VERSION]: PS2000_INFO.PS2000_USB_VERSION,
  [PICO_INFO.PICO_HARDWARE_VERSION]: PS2000_INFO.PS2000_HARDWARE_VERSION,
  [PICO_INFO.PICO_VARIANT_INFO]: PS2000_INFO.PS2000_VARIANT_INFO,
  [PICO_INFO.PICO_BATCH_AND_SERIAL]: PS2000_INFO.PS2000_BATCH_AND_SERIAL,
  [PICO_INFO.PICO_CAL_DATE]: PS2000_INFO.PS2000_CAL_DATE,
  [PICO_INFO.PICO_KERNEL_VERSION]: PS2000_INFO.PS2000_KERNEL_DRIVER_VERSION,
  [PICO_INFO.PICO_DRIVER_PATH]: PS2000_INFO.PS2000_DRIVER_PATH,
};

/** Implements `ps2000aGetUnitInfo`. Without an open unit, only the driver's version is available. */
export async function getUnitInfo(
  callLibrary: Call,
  handle: number,
  buffer: Uint8Array | Int8Array | null,
  bufferLength: number,
  requiredSize: Int16Array | null,
  info: number,
): Promise<void> {
  ensure(handle !== NO_HANDLE || info === PICO_INFO.PICO_DRIVER_VERSION, "PICO_INVALID_HANDLE");
  ensure(info in INFO_LINES, "PICO_INFO_UNAVAILABLE");
  const text = await readInfoLine(callLibrary, handle, INFO_LINES[info]);
  ensure(text !== "", "PICO_INFO_UNAVAILABLE");
  const bytes = toCString(text);
  writeResult(requiredSize, bytes.length);
  if (!buffer || bufferLength <= 0) return;
  // Text that is truncated must still end in a NUL.
  const truncated = bytes.subarray(0, bufferLength);
  truncated[truncated.length - 1] = 0;
  buffer.set(truncated);
}

/** Lists the unit's input ranges, which both libraries number alike. */
function listRanges({ model }: Ps2000Unit): number[] {
  const ranges: number[] = [];
  for (let range = model.minRange; range <= PS2000_RANGE.PS2000_20V; range++) ranges.push(range);
  return ranges;
}

async function getTimebase(
  unit: Ps2000Unit,
  timebase: number,
  samples: number,
  intervalNs: Int32Array | Float32Array | null,
  _oversample: number,
  maxSamples: Int32Array | null,
  segment: number,
): Promise<void> {
  ensure(segment === 0, "PICO_SEGMENT_OUT_OF_RANGE");
  ensure(unit.enabledChannels.length > 0, "PICO_INVALID_CHANNEL");
  const info = await queryTimebase(unit, timebase);
  ensure(info, "PICO_INVALID_TIMEBASE");
  ensure(samples <= info.maxSamples, "PICO_TOO_MANY_SAMPLES");
  writeResult(intervalNs, info.intervalNs);
  writeResult(maxSamples, info.maxSamples);
}

function requireSingleSegment({ model }: Ps2000Unit, count: number): void {
  if (count !== 1) throw notSupported(`The ${model.variant} has no rapid block.`, "Use a series.");
}

function isValidEts(
  { model, capabilities }: Ps2000Unit,
  cycles: number,
  interleave: number,
): boolean {
  const [minPerInterleave, maxPerInterleave] = capabilities.etsCyclesPerInterleave;
  const minCycles = minPerInterleave * interleave;
  const maxCycles = Math.min(maxPerInterleave * interleave, model.etsCycles!);
  const isValidInterleave = interleave >= 1 && interleave <= model.etsInterleave!;
  return isValidInterleave && cycles >= minCycles && cycles <= maxCycles;
}

/** The handlers, by function name. */
export const SETUP_HANDLERS = {
  ps2000aGetUnitInfo: (unit, ...args) => getUnitInfo(unit.callLibrary, unit.handle, ...args),
  ps2000aPingUnit: (unit) => unit.ping(),
  ps2000aMaximumValue: (_unit, value) => writeResult(value, FULL_SCALE_COUNTS),
  ps2000aMinimumValue: (_unit, value) => writeResult(value, -FULL_SCALE_COUNTS),
  ps2000aGetMaxSegments: (_unit, segments) => writeResult(segments, 1),
  ps2000aSetNoOfCaptures: requireSingleSegment,
  ps2000aGetTimebase: getTimebase,
  ps2000aGetTimebase2: getTimebase,

  ps2000aMemorySegments(unit, segments, maxSamples) {
    requireSingleSegment(unit, segments);
    writeResult(maxSamples, unit.model.bufferSamples);
  },

  async ps2000aFlashLed(unit, flashes) {
    if (flashes === 0) return;
    const { ledFlashes } = unit.capabilities;
    if (flashes !== ledFlashes) {
      throw notSupported(
        `The ${unit.model.variant} can flash its LED only ${ledFlashes} times.`,
        apiOnly("Call flashLed() with no count, and again for more."),
      );
    }
    ensure(!unit.acquiring, "PICO_BUSY");
    await unit.call("ps2000_flash_led");
  },

  ps2000aGetChannelInformation(unit, info, _probe, rangesBuffer, length, channel) {
    ensure(length, "PICO_NULL_PARAMETER");
    ensure(info === PS2000A_CHANNEL_INFO.PS2000A_CI_RANGES, "PICO_INVALID_INFO");
    ensure(unit.hasChannel(channel), "PICO_INVALID_CHANNEL");
    // Without a buffer, the call only counts the ranges.
    const capacity = rangesBuffer ? Math.max(0, length[0]) : Infinity;
    const ranges = listRanges(unit).slice(0, capacity);
    rangesBuffer?.set(ranges);
    length[0] = ranges.length;
  },

  ps2000aGetAnalogueOffset(_unit, _range, _coupling, maxVolts, minVolts) {
    writeResult(maxVolts, 0);
    writeResult(minVolts, 0);
  },

  async ps2000aSetChannel(unit, channel, enabled, coupling, range, offset) {
    ensure(unit.hasChannel(channel), "PICO_INVALID_CHANNEL");
    ensure(COUPLINGS.includes(coupling), "PICO_INVALID_COUPLING");
    ensure(listRanges(unit).includes(range), "PICO_INVALID_VOLTAGE_RANGE");
    ensure(offset === 0, "PICO_INVALID_ANALOGUE_OFFSET");
    ensure(!unit.acquiring, "PICO_BUSY");
    // The vendor's guide sets the trigger after the channels and ETS, so it must be sent again.
    unit.sentTriggerKey = undefined;
    const isEnabled = enabled !== 0;
    await unit.call("ps2000_set_channel", channel, Number(isEnabled), coupling, range);
    unit.isChannelEnabled[channel] = isEnabled;
  },

  async ps2000aSetEts(unit, mode, cycles, interleave, intervalPs) {
    ensure(!unit.acquiring, "PICO_BUSY");
    if (mode === PS2000_ETS_OFF) {
      // The result is 0 both for "off" and for a failure. A block's times reveal the failure.
      await unit.tryCall("ps2000_set_ets", mode, 0, 0);
      unit.isEtsEnabled = false;
      return;
    }
    ensure(mode === PS2000_ETS_FAST || mode === PS2000_ETS_SLOW, "PICO_INVALID_PARAMETER");
    ensure(isValidEts(unit, cycles, interleave), "PICO_INVALID_PARAMETER");
    unit.sentTriggerKey = undefined;
    writeResult(intervalPs, await unit.call("ps2000_set_ets", mode, cycles, interleave));
    unit.isEtsEnabled = true;
  },
} satisfies Handlers;
