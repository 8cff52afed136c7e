/** The options that set up channels, the trigger and the generator for an acquisition. */

import { type Command, Option } from "commander";
import { describeValue } from "../internal/check.ts";
import { invalidArgument } from "../internal/errors.ts";
import type { GeneratorSettings } from "../scope/generator/types.ts";
import type { AutoRanged, ChannelSettings, InputSettings } from "../scope/settings.ts";
import type { Downsampling } from "../signal/downsample.ts";
import type { Trigger } from "../scope/trigger/types.ts";
import type { SimulatorDefaults } from "./device.ts";
import {
  collectRepeated,
  detectUnit,
  parseAmount,
  parseCount,
  parseDuration,
  parseFlagValue,
  parseFrequency,
  parseInterval,
  parseLevel,
  parseNumber,
  parsePeakToPeak,
  parsePercentage,
  parseSampleRate,
} from "./quantities.ts";
import { addReadingFlags } from "./input.ts";
import { getTriggerSource, parseTrigger, TRIGGER_HELP } from "./trigger.ts";

/** One --channel. Only --auto-setup lets the range be left out. */
export type ChannelFlag = Omit<ChannelSettings, "range"> & { readonly range?: number | "auto" };

/** The values of the options of the inputs. */
export interface ChannelFlags {
  readonly channel?: [string, ChannelFlag][];
  readonly digital?: InputSettings["digital"][];
  /** From --interval or --rate. */
  readonly interval?: number;
}

/** The values of the input, trigger and generator flags. */
export interface AcquisitionFlags extends ChannelFlags {
  /** A number of samples, or a fraction of the capture. */
  readonly preTrigger?: number | { readonly fraction: number };
  readonly samples?: number;
  /** Unparsed, because the unit of a level depends on its --channel. */
  readonly trigger?: string[];
  readonly any?: true;
  readonly hysteresis?: string;
  readonly delay?: number;
  readonly auto?: number;
  readonly waitForEdge: boolean;
  readonly generate?: GeneratorSettings;
}

const DEFAULT_RANGE_VOLTS = 5;
/** The sample interval without --interval or --rate. */
export const DEFAULT_INTERVAL_SECONDS = 1e-6;
/** A probe's attenuation, such as x10, 10x or x1k. */
const PROBE_FACTOR = /^([x×][\d.,]+k?|[\d.,]+k?[x×])$/i;

/** Parses one of the parts after a channel's range into its key and value. */
function parseChannelPart(part: string): { key: string; value: string } {
  if (/^(AC|DC)$/i.test(part)) return { key: "coupling", value: part.toUpperCase() };
  if (PROBE_FACTOR.test(part)) return { key: "probe", value: part.replace(/[x×]/i, "") };
  const [, key, value] = /^(offset|unit)=(.*)$/s.exec(part) ?? [];
  if (key) return { key, value };
  throw invalidArgument(
    `${JSON.stringify(part)} is none of AC, DC, x10, offset=1V and unit=A.`,
  );
}

/** Parses `A:2V`, `A:auto` or `A:20A`, then any of `:AC`, `:x10`, `:offset=1V` and `:unit=A`. */
function parseChannel(text: string): [string, ChannelFlag] {
  const [name, range, ...extraParts] = text.split(":");
  if (range === undefined) return [name.toUpperCase(), {}];
  const parts = new Map<string, string>();
  for (const { key, value } of extraParts.map(parseChannelPart)) {
    if (parts.has(key) && parts.get(key) !== value) {
      throw invalidArgument(`It gives the ${key} twice.`, { remedy: "Keep one." });
    }
    parts.set(key, value);
  }
  const { coupling, probe, offset, unit = detectUnit(range) ?? "V" } = Object.fromEntries(parts);
  return [name.toUpperCase(), {
    range: /^auto$/i.test(range) ? "auto" : parseAmount(range, unit),
    ...coupling && { coupling: coupling === "AC" ? "AC" : "DC" },
    ...probe && { probe: parseNumber(probe) },
    ...offset !== undefined && { offset: parseLevel(offset, unit) },
    ...unit !== "V" && { unit },
  }];
}

function parsePreTrigger(text: string): AcquisitionFlags["preTrigger"] {
  if (!text.includes("%")) return parseCount(text);
  const fraction = parsePercentage(text);
  if (fraction >= 0 && fraction <= 1) return { fraction };
  throw invalidArgument("A percentage must be from 0% to 100%.");
}

/** Parses `1.5V` for both ports, or `port0:1.5V` for one. */
function parseDigital(text: string): InputSettings["digital"] {
  const [, port, level] = /^(?:(?:port)?([01]):)?(.*)$/s.exec(text)!;
  const threshold = parseLevel(level);
  if (port) return { [`port${port}`]: { threshold } };
  return { port0: { threshold }, port1: { threshold } };
}

/** Parses `aggregate:100` or `average+decimate:10`. */
export function parseDownsample(text: string): Downsampling {
  const [modes, ratio, ...extra] = text.split(":");
  if (ratio === undefined || extra.length > 0) {
    throw invalidArgument("Give the mode and the ratio, such as aggregate:100.");
  }
  return { mode: modes.split("+") as Downsampling["mode"], ratio: parseCount(ratio) };
}

/** The SDK's name for each shape of the generator. */
const SHAPES = {
  sine: "sine",
  square: "square",
  triangle: "triangle",
  "ramp-up": "rampUp",
  "ramp-down": "rampDown",
  sinc: "sinc",
  gaussian: "gaussian",
  "half-sine": "halfSine",
  dc: "dc",
  noise: "whiteNoise",
  prbs: "prbs",
} as const;

/** Parses a shape's name, ignoring case, hyphens and underscores. */
export function parseShape(text: string): GeneratorSettings["shape"] {
  const normalize = (name: string) => name.toLowerCase().replace(/[-_]/g, "");
  const wanted = normalize(text);
  for (const [name, shape] of Object.entries(SHAPES)) {
    if (normalize(name) === wanted || normalize(shape) === wanted) return shape;
  }
  throw invalidArgument(`There is no shape ${describeValue(text)}.`, {
    remedy: `The shapes are ${Object.keys(SHAPES).join(", ")}.`,
  });
}

/** Parses `sine:1kHz:2Vpp:0V`. Trailing parts may be omitted. */
function parseGenerate(text: string): GeneratorSettings {
  const [name, ...extraParts] = text.split(":");
  const shape = parseShape(name);
  // DC and noise have no frequency, and DC has no amplitude.
  const hasFrequency = shape !== "dc" && shape !== "whiteNoise";
  const frequency = hasFrequency ? parseFrequency(extraParts.shift() ?? "1kHz") : undefined;
  const amplitude = shape === "dc" ? undefined : parsePeakToPeak(extraParts.shift() ?? "2V");
  const offset = parseLevel(extraParts.shift() ?? "0V");
  if (extraParts.length === 0) return { shape, frequency, peakToPeak: amplitude, offset };
  throw invalidArgument("Give it as sine:1kHz:2Vpp:0V, noise:2Vpp:0V or dc:1V.");
}

/**
 * Adds --channel, and --interval or --rate, to a command. `defaultInterval` is only what --help
 * says, such as "1us": the flag is undefined unless it is given.
 */
export function addChannelFlags(command: Command, defaultInterval: string): Command {
  command.optionsGroup("Inputs:")
    .option(
      "--channel <spec>",
      "A:2V, A:auto, B:20V:AC:x10:offset=1V, or in another unit: B:20A:x10 (default: A:5V)",
      collectRepeated(parseChannel),
    )
    .option(
      "--interval <time>",
      `time between samples (default: ${defaultInterval})`,
      parseInterval,
    )
    .addOption(
      new Option("--rate <rate>", "samples per second instead, such as 1MS/s")
        .argParser(parseSampleRate)
        .conflicts("interval"),
    )
    .hook("preAction", () => {
      const { rate } = command.opts();
      if (rate !== undefined) command.setOptionValue("interval", 1 / rate);
    });
  // A command with channels can --replay a file.
  addReadingFlags(command.optionsGroup("Reading files:"));
  return command.optionsGroup("Inputs:");
}

/** Adds the flags for analog and digital inputs. */
export function addInputFlags(command: Command): Command {
  return addChannelFlags(command, "1us").option(
    "--digital <spec>",
    "the threshold of both ports, 1.5V, or of one, port0:1.5V",
    collectRepeated(parseDigital),
  );
}

/** Adds the flags for the inputs, the generator and the trigger. */
export function addAcquisitionFlags(command: Command): Command {
  return addInputFlags(command)
    .option(
      "--generate <spec>",
      "run the generator during the acquisition: sine:1kHz:2V[:offset]",
      parseGenerate,
    )
    .optionsGroup("Trigger:")
    .option(
      "--trigger <spec>",
      "such as A:rising:0.5V; see below. Several must all hold",
      collectRepeated(String),
    )
    .option("--any", "one of several --trigger is enough")
    .option(
      "--pre-trigger <count>",
      "samples before the trigger, or a percentage: 50%",
      parsePreTrigger,
    )
    .option("--hysteresis <volts>", "how far the signal must return before it can trigger again")
    .option("--auto <time>", "trigger automatically after this long", parseDuration)
    .option("--no-wait-for-edge", "let a level that already holds trigger at once")
    .addHelpText("after", TRIGGER_HELP)
    .optionsGroup("Options:");
}

/** Parses one --trigger in its channel's unit, and adds --hysteresis if the source is analog. */
function buildCondition(
  text: string,
  hysteresis: string | undefined,
  channels: Record<string, ChannelFlag | undefined>,
) {
  const source = getTriggerSource(text);
  const unit = channels[source]?.unit ?? "V";
  const condition = parseFlagValue("--trigger", text, () => parseTrigger(text, unit));
  const isDigital = /^D\d/.test(source);
  if (hysteresis === undefined || isDigital) return condition;
  const amount = parseFlagValue("--hysteresis", hysteresis, () => parseAmount(hysteresis, unit));
  return { ...condition, hysteresis: amount };
}

function buildTrigger(
  flags: AcquisitionFlags,
  channels: Record<string, ChannelFlag | undefined>,
): Trigger | undefined {
  const { hysteresis, delay, auto: autoAfter, waitForEdge } = flags;
  if (!flags.trigger) {
    const hasModifier = (hysteresis ?? delay ?? autoAfter ?? flags.any) !== undefined ||
      !waitForEdge;
    if (!hasModifier) return undefined;
    throw invalidArgument(
      "--hysteresis, --delay, --auto, --any and --no-wait-for-edge need a --trigger.",
      { path: ["--trigger"] },
    );
  }
  const conditions = flags.trigger.map((text) => buildCondition(text, hysteresis, channels));
  const operator = flags.any ? "any" : "all";
  const condition = conditions.length === 1 ? conditions[0] : { [operator]: conditions };
  return { ...condition, delay, autoAfter, waitForEdge } as Trigger;
}

function resolvePreTrigger({ preTrigger, samples }: AcquisitionFlags): number | undefined {
  if (typeof preTrigger !== "object") return preTrigger;
  if (samples !== undefined) return Math.round(preTrigger.fraction * samples);
  throw invalidArgument("--pre-trigger is a percentage of --samples.", {
    path: ["--pre-trigger"],
    remedy: "Add that, or give a number of samples.",
  });
}

/** Returns the trigger as it was typed, if there is one. */
export function describeTrigger({ trigger, any }: AcquisitionFlags): string | undefined {
  return trigger?.join(any ? " or " : " and ");
}

/** Returns each --channel by name, and throws if one is repeated. */
export function indexChannelFlags({ channel = [] }: ChannelFlags): Record<string, ChannelFlag> {
  const channels = Object.fromEntries(channel);
  if (Object.keys(channels).length === channel.length) return channels;
  throw invalidArgument("A channel is given twice.", {
    path: ["--channel"],
    remedy: "Keep one --channel for each.",
  });
}

/** Returns the library's `channels`. Without --channel or --digital, that is A at 5 V. */
export function buildChannels(
  flags: ChannelFlags,
): NonNullable<AutoRanged<InputSettings>["channels"]> {
  if (!flags.channel && !flags.digital) return { A: { range: DEFAULT_RANGE_VOLTS } };
  const entries = Object.entries(indexChannelFlags(flags)).map(([name, settings]) => {
    if (settings.range !== undefined) return [name, settings];
    throw invalidArgument(
      `Give --channel ${describeValue(name)} a range, such as A:2V or A:auto.`,
      { path: ["--channel"], value: name },
    );
  });
  return Object.fromEntries(entries);
}

/** Converts the flags to acquisition settings, which the library validates. */
export function buildSettings(
  flags: AcquisitionFlags,
): AutoRanged<InputSettings> & { sampleInterval: number } {
  const channels = buildChannels(flags);
  return {
    channels,
    digital: flags.digital && Object.assign({}, ...flags.digital),
    sampleInterval: flags.interval ?? DEFAULT_INTERVAL_SECONDS,
    preTrigger: resolvePreTrigger(flags),
    trigger: buildTrigger(flags, channels),
  };
}

/** With --generate, the simulator has a lead from the generator to channel A. */
export function createSimulatorDefaults(
  flags: Pick<AcquisitionFlags, "generate">,
): SimulatorDefaults {
  return flags.generate ? { inputs: { A: "generator" } } : {};
}
