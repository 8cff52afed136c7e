/** The options that set up channels, the trigger and the generator for an acquisition. */

import { type Command, InvalidArgumentError } from "commander";
import { invalid } from "../errors.ts";
import type { GeneratorSettings } from "../scope/generator/types.ts";
import type { ChannelSettings, InputSettings } from "../scope/settings.ts";
import type { Downsampling } from "../signal/downsample.ts";
import type { Trigger } from "../scope/trigger/types.ts";
import type { SimulatedScope } from "../sim/options.ts";
import { count, each, hertz, plain, seconds, volts } from "./quantities.ts";
import { parseTrigger, TRIGGER_HELP } from "./trigger.ts";

/** The values of those options. */
export interface AcquisitionFlags {
  readonly channel?: [string, ChannelSettings][];
  readonly digital?: InputSettings["digital"][];
  readonly interval?: number;
  readonly preTrigger?: number;
  readonly trigger?: Record<string, unknown>[];
  readonly any?: true;
  readonly hysteresis?: number;
  readonly delay?: number;
  readonly auto?: number;
  readonly waitForEdge: boolean;
  readonly generate?: GeneratorSettings;
}

/** Parses `A:2V`, which may go on with `:AC`, `:x10` and `:offset=1V`. */
function parseChannel(text: string): [string, ChannelSettings] {
  const [name, range, ...rest] = text.split(":");
  if (range === undefined) {
    throw new InvalidArgumentError("Give the channel and its range, such as A:2V.");
  }
  const more = rest.map((part) => {
    if (/^(AC|DC)$/i.test(part)) return { coupling: part.toUpperCase() };
    if (/^([x×][\d.]+|[\d.]+[x×])$/i.test(part)) return { probe: plain(part.replace(/[x×]/i, "")) };
    if (part.startsWith("offset=")) return { offset: volts(part.slice(7)) };
    throw new InvalidArgumentError(`${JSON.stringify(part)} is none of AC, DC, x10 and offset=1V.`);
  });
  return [name.toUpperCase(), Object.assign({ range: volts(range) }, ...more)];
}

function parseDigital(text: string): InputSettings["digital"] {
  const [, port, level] = /^(?:(?:port)?([01]):)?(.*)$/s.exec(text)!;
  return Object.fromEntries(
    (port ? [port] : [0, 1]).map((n) => [`port${n}`, { threshold: volts(level) }]),
  );
}

/** Parses `aggregate:100` or `average+decimate:10`. */
export function parseDownsample(text: string): Downsampling {
  const [modes, ratio] = text.split(":");
  if (ratio === undefined) {
    throw new InvalidArgumentError("Give the mode and the ratio, such as aggregate:100.");
  }
  return { mode: modes.split("+") as Downsampling["mode"], ratio: count(ratio) };
}

/** A shape's name in the SDK, from any way of typing it. */
export function shapeOf(text: string): GeneratorSettings["shape"] {
  const name = text.toLowerCase().replace(/[-_]/g, "").replace(
    /(?<=ramp|half|white)./,
    (char) => char.toUpperCase(),
  );
  return (name === "noise" ? "whiteNoise" : name) as GeneratorSettings["shape"];
}

function parseGenerate(text: string): GeneratorSettings {
  const [shape, frequency = "1kHz", peakToPeak = "2V", offset = "0V"] = text.split(":");
  return {
    shape: shapeOf(shape),
    frequency: hertz(frequency),
    peakToPeak: volts(peakToPeak),
    offset: volts(offset),
  };
}

/** Adds the options of the inputs alone to a command. */
export function inputOptions(command: Command): Command {
  return command.optionsGroup("Inputs:")
    .option(
      "--channel <spec>",
      "A:2V, or with more: B:20V:AC:x10:offset=1V (default: A:5V)",
      each(parseChannel),
    )
    .option(
      "--digital <spec>",
      "the threshold of both ports, 1.5V, or of one, port0:1.5V",
      each(parseDigital),
    )
    .option("--interval <time>", "time between samples (default: 1us)", seconds);
}

/** Adds them all to a command. */
export function acquisitionOptions(command: Command): Command {
  return inputOptions(command)
    .option(
      "--generate <spec>",
      "run the generator meanwhile: sine:1kHz:2V[:offset]",
      parseGenerate,
    )
    .optionsGroup("Trigger:")
    .option(
      "--trigger <spec>",
      "such as A:rising:0.5V; see below. Several must all hold",
      each(parseTrigger),
    )
    .option("--any", "one of several --trigger is enough")
    .option("--pre-trigger <count>", "samples before the trigger", count)
    .option("--hysteresis <volts>", "how far the signal must go back to trigger again", volts)
    .option("--auto <time>", "trigger anyway after this long", seconds)
    .option("--no-wait-for-edge", "let a level that already holds trigger at once")
    .addHelpText("after", TRIGGER_HELP)
    .optionsGroup("Options:");
}

function triggerOf(flags: AcquisitionFlags): Trigger | undefined {
  const { hysteresis, delay, auto: autoAfter, waitForEdge } = flags;
  if (!flags.trigger) {
    if ((hysteresis ?? delay ?? autoAfter ?? flags.any) === undefined && waitForEdge) {
      return undefined;
    }
    throw invalid("--hysteresis, --delay, --auto, --any and --no-wait-for-edge need a --trigger.");
  }
  const all = flags.trigger.map((part) =>
    /^D\d/.test(String(part.source)) ? part : { ...part, hysteresis }
  );
  const condition = all.length === 1 ? all[0] : { [flags.any ? "any" : "all"]: all };
  return { ...condition, delay, autoAfter, waitForEdge } as Trigger;
}

/** The settings that the flags give. The SDK checks them. */
export function settingsOf(flags: AcquisitionFlags): InputSettings & { sampleInterval: number } {
  const { channel = flags.digital ? [] : [["A", { range: 5 }]] } = flags;
  const channels = Object.fromEntries(channel);
  if (Object.keys(channels).length < channel.length) {
    throw invalid("A channel is given twice. Keep one --channel for each.");
  }
  return {
    channels,
    digital: flags.digital && Object.assign({}, ...flags.digital),
    sampleInterval: flags.interval ?? 1e-6,
    preTrigger: flags.preTrigger,
    trigger: triggerOf(flags),
  };
}

/** With --generate, the simulator has a lead from the generator to channel A. */
export function benchOf(flags: Pick<AcquisitionFlags, "generate">): SimulatedScope {
  return flags.generate ? { inputs: { A: "generator" } } : {};
}
