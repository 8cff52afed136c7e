/** Analog channels and digital ports: from volts at the probe tip to the driver's settings. */

import {
  checkObject,
  definedEntries,
  describeValue,
  requireFinite,
  requireOneOf,
  requirePositive,
  requireUnit,
} from "../internal/check.ts";
import { invalidArgument, unsupported } from "../internal/errors.ts";
import { PS2000A_CONSTANTS, PS2000A_DIGITAL_PORT } from "../ffi/enums.ts";
import type { Scaling } from "../signal/waveform.ts";
import { formatSi } from "../internal/units.ts";
import { RANGES, type ScopeInfo } from "./info.ts";
import type { AutoRanged, ChannelName, InputSettings } from "./settings.ts";
import type { Unit } from "./unit.ts";

/** A channel to record, as it will be achieved. */
export interface Channel extends Scaling {
  readonly name: ChannelName;
  readonly unit: string;
  /** Its `PS2000A_CHANNEL`. */
  readonly index: number;
  /** Its `PS2000A_RANGE`. */
  readonly rangeCode: number;
  /** Its range is to be found by trial. Until then it has the largest. */
  readonly auto: boolean;
}

/** Checked channels and ports. */
export interface Inputs {
  readonly info: ScopeInfo;
  readonly channels: readonly Channel[];
  readonly ports: readonly { readonly index: number; readonly level: number }[];
  /** The driver's number for each channel, then for each port. */
  readonly lanes: readonly number[];
  /** The inputs in words, for messages about limits that depend on them. */
  readonly summary: string;
}

const PORT0 = PS2000A_DIGITAL_PORT.PS2000A_DIGITAL_PORT0;

type Asked = AutoRanged<InputSettings>;
type AskedChannel = NonNullable<NonNullable<Asked["channels"]>["A"]>;

/** What follows from an input's own range, in volts, behind a probe. */
export function rangeOf(volts: number, probe: number): Pick<Channel, "range" | "rangeCode"> {
  return { rangeCode: RANGES.indexOf(volts), range: Number((volts * probe).toPrecision(15)) };
}

function channelOf(name: string, settings: AskedChannel, info: ScopeInfo): Channel {
  const index = info.channels.indexOf(name as ChannelName);
  if (index < 0) {
    throw invalidArgument(
      `The ${info.model} has no channel ${name}. Its channels are ${info.channels.join(", ")}.`,
    );
  }
  const path = `channels.${name}`;
  checkObject(path, settings, ["range", "probe", "coupling", "offset", "unit"]);
  const probe = requirePositive(`${path}.probe`, settings.probe ?? 1);
  const unit = requireUnit(`${path}.unit`, settings.unit ?? "V");
  const auto = settings.range === "auto";
  if (!auto && typeof settings.range === "string") {
    throw invalidArgument(
      `${path}.range must be a finite number or "auto", but is ${describeValue(settings.range)}.`,
    );
  }
  const wanted = auto
    ? info.ranges.at(-1)! * probe
    : requirePositive(`${path}.range`, settings.range);
  const volts = info.ranges.find((range) => range * probe >= wanted * (1 - 1e-9));
  if (volts === undefined) {
    throw invalidArgument(
      `${path}.range is ${formatSi(wanted, unit)}, but the largest range of the ${info.model} is ` +
        `${formatSi(info.ranges.at(-1)! * probe, unit)} with a ×${probe} probe. Use a probe that ` +
        "attenuates more, and give it as `probe`.",
    );
  }
  const offset = requireFinite(`${path}.offset`, settings.offset ?? 0);
  // The driver may ignore the offset, and every reading would be wrong by it.
  if (offset !== 0 && !info.capabilities.analogOffset) {
    throw unsupported(
      `The ${info.model} has no offset. Leave out ${path}.offset, and use a larger range or AC ` +
        "coupling.",
    );
  }
  return {
    name: name as ChannelName,
    index,
    ...rangeOf(volts, probe),
    auto,
    probe,
    unit,
    offset,
    coupling: requireOneOf(`${path}.coupling`, settings.coupling ?? "DC", ["AC", "DC"]),
  };
}

/** Checks the channels and ports against the model. */
export function planInputs(settings: Asked, info: ScopeInfo): Inputs {
  const { channels: analog = {}, digital = {} } = settings;
  checkObject("channels", analog);
  checkObject("digital", digital, ["port0", "port1"]);
  const channels = definedEntries<AskedChannel>(analog)
    .map(([name, channel]) => channelOf(name, channel, info)).sort((a, b) => a.index - b.index);
  const ports = definedEntries(digital).sort().map(([name, port]) => {
    const index = Number(name.at(-1));
    if (index >= info.digitalPorts) {
      throw unsupported(
        `The ${info.model} has no digital inputs; only MSO models do. Leave out \`digital\`, and ` +
          "record the lines on analog channels.",
      );
    }
    checkObject(`digital.${name}`, port, ["threshold"]);
    const volts = requireFinite(`digital.${name}.threshold`, port.threshold);
    if (Math.abs(volts) > 5) {
      throw invalidArgument(
        `digital.${name}.threshold is ${volts} V, but must be from -5 V to 5 V.`,
      );
    }
    return { index, level: Math.round(volts / 5 * PS2000A_CONSTANTS.PS2000A_MAX_LOGIC_LEVEL) };
  });
  const lanes = [...channels.map(({ index }) => index), ...ports.map(({ index }) => PORT0 + index)];
  if (lanes.length === 0) {
    throw invalidArgument(
      "There is nothing to record. Give a channel, such as channels: { A: { range: 2 } }.",
    );
  }
  const names = [...channels.map(({ name }) => name), ...ports.map(({ index }) => `port${index}`)];
  return { info, channels, ports, lanes, summary: names.join(", ") };
}

/** The offsets that a channel's range allows, in volts at the input. */
function offsetLimits(unit: Unit, channel: Channel): Promise<{ min: number; max: number }> {
  const { rangeCode, coupling } = channel;
  return unit.remember(`offset/${rangeCode}/${coupling}`, async () => {
    const [max, min] = [new Float32Array(1), new Float32Array(1)];
    await unit.call("ps2000aGetAnalogueOffset", rangeCode, Number(coupling === "DC"), max, min);
    return { min: min[0], max: max[0] };
  });
}

/** Whether a channel's range allows its offset. */
export async function allowsOffset(unit: Unit, channel: Channel): Promise<boolean> {
  if (channel.offset === 0) return true;
  const { min, max } = await offsetLimits(unit, channel);
  const sent = Math.fround(channel.offset / channel.probe);
  return sent >= min && sent <= max;
}

async function checkOffset(unit: Unit, channel: Channel): Promise<void> {
  if (await allowsOffset(unit, channel)) return;
  const { name, offset, probe, range } = channel;
  const { min, max } = await offsetLimits(unit, channel);
  const text = (value: number) => formatSi(value, channel.unit);
  throw invalidArgument(
    `channels.${name}.offset is ${text(offset)}, but the ${text(range)} range allows ` +
      `${text(min * probe)} to ${text(max * probe)}. Choose a larger range.`,
  );
}

/** Sets every channel and port, since what a unit has on after opening is unknown. */
export async function applyInputs(unit: Unit, inputs: Inputs): Promise<void> {
  for (const channel of inputs.channels) if (channel.offset !== 0) await checkOffset(unit, channel);
  unit.epoch++;
  const largest = RANGES.indexOf(unit.info.ranges.at(-1)!);
  for (const index of unit.info.channels.keys()) {
    const on = inputs.channels.find((channel) => channel.index === index);
    const [dc, offset] = [Number(on?.coupling !== "AC"), on ? on.offset / on.probe : 0];
    await unit.set("ps2000aSetChannel", index, on ? 1 : 0, dc, on?.rangeCode ?? largest, offset);
  }
  for (let index = 0; index < unit.info.digitalPorts; index++) {
    const on = inputs.ports.find((port) => port.index === index);
    await unit.set("ps2000aSetDigitalPort", PORT0 + index, on ? 1 : 0, on?.level ?? 0);
  }
}
