/** Converts the settings of channels and digital ports to the driver's values, and sends them. */

import { PS2000A_CONSTANTS, PS2000A_DIGITAL_PORT } from "../../drivers/mod.ts";
import {
  checkObject,
  definedEntries,
  mustBe,
  requireFinite,
  requireOneOf,
  requirePositive,
  requireUnit,
} from "../../internal/check.ts";
import { invalidArgument, unsupported } from "../../internal/errors.ts";
import { msg, setting, term } from "../../internal/message.ts";
import { formatSi, roundToDigits } from "../../internal/units.ts";
import type { Scaling } from "../../signal/waveform.ts";
import type { Device } from "../device/device.ts";
import { AUX_RANGE_VOLTS, RANGE_VOLTS, type ScopeInfo } from "../info.ts";
import type { AutoRanged, ChannelName, InputSettings, PortSettings } from "../settings.ts";

/** An enabled analog channel, with the range that the scope will really use. */
export interface ChannelPlan extends Scaling {
  readonly name: ChannelName;
  readonly unit: string;
  /** Its `PS2000A_CHANNEL`. */
  readonly index: number;
  /** Its `PS2000A_RANGE`. */
  readonly rangeCode: number;
  /** Whether its range is "auto". It has the largest range until the trial captures are done. */
  readonly isAutoRanged: boolean;
}

/** An enabled digital port. */
export interface PortPlan {
  /** 0 for D0 to D7, or 1 for D8 to D15. */
  readonly index: number;
  /** The logic threshold in the driver's counts. */
  readonly logicLevel: number;
}

/** The validated channels and ports of an acquisition. */
export interface InputPlan {
  readonly info: ScopeInfo;
  readonly channels: readonly ChannelPlan[];
  readonly ports: readonly PortPlan[];
  /** The driver's number for each channel, then for each port. */
  readonly sources: readonly number[];
  /** The inputs' names, such as "A, B, port0", for messages. */
  readonly summary: string;
}

type InputRequest = AutoRanged<InputSettings>;
type ChannelRequest = NonNullable<NonNullable<InputRequest["channels"]>["A"]>;

/** The number of lines in a digital port. */
export const LINES_PER_PORT = 8;

/** The relative error that is forgiven when a value is compared with the end of a range. */
export const RANGE_TOLERANCE = 1e-9;

const FIRST_PORT = PS2000A_DIGITAL_PORT.PS2000A_DIGITAL_PORT0;

/** Converts volts at the input to the probe tip. The rounding makes 0.1 V × 3 equal 0.3 V. */
export function scaleByProbe(volts: number, probe: number): number {
  return roundToDigits(volts * probe, 15);
}

/** Returns the range fields of a channel, for an input range in volts and a probe's attenuation. */
export function scaleRange(volts: number, probe: number): Pick<ChannelPlan, "range" | "rangeCode"> {
  return { rangeCode: RANGE_VOLTS.indexOf(volts), range: scaleByProbe(volts, probe) };
}

/** Returns `name` if the model has a channel of that name. */
export function requireChannel(name: string, { model, channels }: ScopeInfo): ChannelName {
  if (channels.includes(name as ChannelName)) return name as ChannelName;
  throw invalidArgument(`The ${model} has no channel ${name}.`, {
    path: ["channels", name],
    allowed: { choices: channels },
    remedy: `Its channels are ${channels.join(", ")}.`,
  });
}

/** Returns the smallest input range, in volts, that covers the requested range at the probe tip. */
function selectInputRange(
  path: string,
  requested: unknown,
  { probe, unit }: { probe: number; unit: string },
  { ranges, model }: ScopeInfo,
): number {
  const largest = ranges.at(-1)!;
  if (requested === "auto") return largest;
  if (typeof requested === "string") throw mustBe(path, 'a finite number or "auto"', requested);
  const value = requirePositive(path, requested);
  const volts = ranges.find((range) => range * probe >= value * (1 - RANGE_TOLERANCE));
  if (volts !== undefined) return volts;
  const max = largest * probe;
  throw invalidArgument(
    msg`${setting(path)} is ${formatSi(value, unit)}, but the largest range of the ${model} is
      ${formatSi(max, unit)} with a ×${probe} probe.`,
    {
      path,
      value,
      allowed: { max },
      remedy: msg`Use a probe that attenuates more, and ${term("declareProbe")}.`,
    },
  );
}

function planChannel(name: string, request: ChannelRequest, info: ScopeInfo): ChannelPlan {
  const index = info.channels.indexOf(requireChannel(name, info));
  const path = `channels.${name}`;
  checkObject(path, request, ["range", "probe", "coupling", "offset", "unit"]);
  const probe = requirePositive(`${path}.probe`, request.probe ?? 1);
  const unit = requireUnit(`${path}.unit`, request.unit ?? "V");
  const volts = selectInputRange(`${path}.range`, request.range, { probe, unit }, info);
  const offset = requireFinite(`${path}.offset`, request.offset ?? 0);
  // The driver may ignore the offset silently, and every sample would then be wrong by it.
  if (offset !== 0 && !info.capabilities.analogOffset) {
    throw unsupported(`The ${info.model} has no offset.`, {
      path: `${path}.offset`,
      value: offset,
      remedy: msg`Leave out ${setting(`${path}.offset`)}, and use a larger range or AC coupling.`,
    });
  }
  return {
    name: name as ChannelName,
    index,
    ...scaleRange(volts, probe),
    isAutoRanged: request.range === "auto",
    probe,
    unit,
    offset,
    coupling: requireOneOf(`${path}.coupling`, request.coupling ?? "DC", ["AC", "DC"]),
  };
}

function planPort(name: string, request: PortSettings, info: ScopeInfo): PortPlan {
  const index = Number(name.slice("port".length));
  if (index >= info.digitalPorts) {
    throw unsupported(`The ${info.model} has no digital inputs; only MSO models do.`, {
      path: "digital",
      remedy: msg`Leave out ${setting("digital")}, and record the lines on analog channels.`,
    });
  }
  checkObject(["digital", name], request, ["threshold"]);
  const path = ["digital", name, "threshold"];
  const volts = requireFinite(path, request.threshold);
  const max = AUX_RANGE_VOLTS;
  if (Math.abs(volts) > max) {
    throw invalidArgument(
      msg`${setting(path)} is ${volts} V, but must be from ${-max} V to ${max} V.`,
      { path, value: volts, allowed: { min: -max, max } },
    );
  }
  return { index, logicLevel: Math.round(volts / max * PS2000A_CONSTANTS.PS2000A_MAX_LOGIC_LEVEL) };
}

/** Validates the channels and ports against the model. */
export function planInputs(request: InputRequest, info: ScopeInfo): InputPlan {
  const { channels: analog = {}, digital = {} } = request;
  checkObject("channels", analog);
  checkObject("digital", digital, ["port0", "port1"]);
  const byIndex = (a: { index: number }, b: { index: number }) => a.index - b.index;
  const channels = definedEntries<ChannelRequest>(analog)
    .map(([name, channel]) => planChannel(name, channel, info))
    .sort(byIndex);
  const ports = definedEntries(digital)
    .map(([name, port]) => planPort(name, port, info))
    .sort(byIndex);
  if (channels.length + ports.length === 0) {
    throw invalidArgument("There is nothing to record.", {
      path: "channels",
      remedy: msg`${term("enableAnyChannel")}.`,
    });
  }
  const sources = [
    ...channels.map(({ index }) => index),
    ...ports.map(({ index }) => FIRST_PORT + index),
  ];
  const names = [...channels.map(({ name }) => name), ...ports.map(({ index }) => `port${index}`)];
  return { info, channels, ports, sources, summary: names.join(", ") };
}

/** Returns the offsets that a channel's range allows, in volts at the input. */
function readOffsetLimits(
  device: Device,
  { rangeCode, coupling }: ChannelPlan,
): Promise<{ min: number; max: number }> {
  return device.cached(`offset/${rangeCode}/${coupling}`, async () => {
    const max = new Float32Array(1);
    const min = new Float32Array(1);
    await device.call("ps2000aGetAnalogueOffset", rangeCode, Number(coupling === "DC"), max, min);
    return { min: min[0], max: max[0] };
  });
}

/** Returns whether a channel's range allows its offset. */
export async function isOffsetAllowed(device: Device, channel: ChannelPlan): Promise<boolean> {
  if (channel.offset === 0) return true;
  const { min, max } = await readOffsetLimits(device, channel);
  // The driver receives the offset, and gives its limits, in single precision.
  const volts = Math.fround(channel.offset / channel.probe);
  return volts >= min && volts <= max;
}

async function checkOffset(device: Device, channel: ChannelPlan): Promise<void> {
  if (await isOffsetAllowed(device, channel)) return;
  const { name, offset, probe, range, unit } = channel;
  const limits = await readOffsetLimits(device, channel);
  const min = limits.min * probe;
  const max = limits.max * probe;
  const path = ["channels", name, "offset"];
  throw invalidArgument(
    msg`${setting(path)} is ${formatSi(offset, unit)}, but the ${formatSi(range, unit)} range
      allows ${formatSi(min, unit)} to ${formatSi(max, unit)}.`,
    { path, value: offset, allowed: { min, max }, remedy: "Choose a larger range." },
  );
}

/** Sends every channel and port, the disabled ones too: their state after opening is unknown. */
export async function applyInputs(device: Device, inputs: InputPlan): Promise<void> {
  for (const channel of inputs.channels) await checkOffset(device, channel);
  device.memoryGeneration++;
  const largestRangeCode = RANGE_VOLTS.indexOf(device.info.ranges.at(-1)!);
  for (const index of device.info.channels.keys()) {
    const channel = inputs.channels.find((each) => each.index === index);
    const isEnabled = Number(channel !== undefined);
    const isDc = Number(channel?.coupling !== "AC");
    const rangeCode = channel?.rangeCode ?? largestRangeCode;
    const offset = channel ? channel.offset / channel.probe : 0;
    await device.set("ps2000aSetChannel", index, isEnabled, isDc, rangeCode, offset);
  }
  for (let index = 0; index < device.info.digitalPorts; index++) {
    const port = inputs.ports.find((each) => each.index === index);
    const isEnabled = Number(port !== undefined);
    await device.set("ps2000aSetDigitalPort", FIRST_PORT + index, isEnabled, port?.logicLevel ?? 0);
  }
}
