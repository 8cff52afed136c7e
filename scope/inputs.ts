/** Analog channels and digital ports: from volts at the probe tip to the driver's settings. */

import { definedEntries, finite, object, oneOf, positive, unitOf } from "../check.ts";
import { invalid, PicoError } from "../errors.ts";
import { PS2000A_CONSTANTS, PS2000A_DIGITAL_PORT } from "../ffi/enums.ts";
import { findModel } from "../ffi/models.ts";
import type { Scaling } from "../signal/waveform.ts";
import { si } from "../units.ts";
import { RANGES, type ScopeInfo } from "./info.ts";
import type { ChannelName, ChannelSettings, InputSettings } from "./settings.ts";
import type { Unit } from "./unit.ts";

/** A channel to record, as it will be achieved. */
export interface Channel extends Scaling {
  readonly name: ChannelName;
  readonly unit: string;
  /** Its `PS2000A_CHANNEL`. */
  readonly index: number;
  /** Its `PS2000A_RANGE`. */
  readonly rangeCode: number;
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

function channelOf(name: string, settings: ChannelSettings, info: ScopeInfo): Channel {
  const index = info.channels.indexOf(name as ChannelName);
  if (index < 0) {
    throw invalid(
      `The ${info.model} has no channel ${name}. Its channels are ${info.channels.join(", ")}.`,
    );
  }
  const path = `channels.${name}`;
  object(path, settings, ["range", "probe", "coupling", "offset", "unit"]);
  const wanted = positive(`${path}.range`, settings.range);
  const probe = positive(`${path}.probe`, settings.probe ?? 1);
  const volts = info.ranges.find((range) => range * probe >= wanted * (1 - 1e-9));
  if (volts === undefined) {
    throw invalid(
      `${path}.range is ${si(wanted, "V")}, but the largest range of the ${info.model} is ` +
        `${si(info.ranges.at(-1)! * probe, "V")} with a ×${probe} probe. Use a probe that ` +
        "attenuates more, and give it as `probe`.",
    );
  }
  return {
    name: name as ChannelName,
    index,
    rangeCode: RANGES.indexOf(volts),
    range: Number((volts * probe).toPrecision(15)),
    probe,
    unit: unitOf(`${path}.unit`, settings.unit ?? "V"),
    offset: finite(`${path}.offset`, settings.offset ?? 0),
    coupling: oneOf(`${path}.coupling`, settings.coupling ?? "DC", ["AC", "DC"]),
  };
}

/** Checks the channels and ports against the model. */
export function planInputs(settings: InputSettings, info: ScopeInfo): Inputs {
  const { channels: analog = {}, digital = {} } = settings;
  object("channels", analog);
  object("digital", digital, ["port0", "port1"]);
  const channels = definedEntries<ChannelSettings>(analog)
    .map(([name, channel]) => channelOf(name, channel, info)).sort((a, b) => a.index - b.index);
  const ports = definedEntries(digital).sort().map(([name, port]) => {
    const index = Number(name.at(-1));
    if (index >= info.digitalPorts) {
      throw new PicoError(
        "UNSUPPORTED",
        `The ${info.model} has no digital inputs; only MSO models do. Leave out \`digital\`.`,
      );
    }
    object(`digital.${name}`, port, ["threshold"]);
    const volts = finite(`digital.${name}.threshold`, port.threshold);
    if (Math.abs(volts) > 5) {
      throw invalid(`digital.${name}.threshold is ${volts} V, but must be from -5 V to 5 V.`);
    }
    return { index, level: Math.round(volts / 5 * PS2000A_CONSTANTS.PS2000A_MAX_LOGIC_LEVEL) };
  });
  const lanes = [...channels.map(({ index }) => index), ...ports.map(({ index }) => PORT0 + index)];
  if (lanes.length === 0) {
    throw invalid(
      "There is nothing to record. Give a channel, such as channels: { A: { range: 2 } }.",
    );
  }
  const names = [...channels.map(({ name }) => name), ...ports.map(({ index }) => `port${index}`)];
  return { info, channels, ports, lanes, summary: names.join(", ") };
}

async function checkOffset(unit: Unit, channel: Channel): Promise<void> {
  const { name, offset, probe, range, rangeCode, coupling } = channel;
  // That model would ignore the offset, and every reading would be wrong by it.
  if (findModel(unit.info.model)?.analogOffset === false) {
    throw new PicoError(
      "UNSUPPORTED",
      `The 2205 MSO has no offset. Leave out channels.${name}.offset.`,
    );
  }
  const [min, max] = await unit.remember(`offset/${rangeCode}/${coupling}`, async () => {
    const [max, min] = [new Float32Array(1), new Float32Array(1)];
    await unit.call("ps2000aGetAnalogueOffset", rangeCode, Number(coupling === "DC"), max, min);
    return [min[0], max[0]];
  });
  const sent = Math.fround(offset / probe);
  if (sent >= min && sent <= max) return;
  throw invalid(
    `channels.${name}.offset is ${si(offset, "V")}, but the ${si(range, "V")} range allows ` +
      `${si(min * probe, "V")} to ${si(max * probe, "V")}. Choose a larger range.`,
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
