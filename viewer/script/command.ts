/** Writes a script as a `ps2000a` command for a POSIX shell. */

import { formatSi } from "../../internal/units.ts";
import type { GeneratorSettings } from "../../scope/generator/types.ts";
import type { CaptureSettings, ChannelSettings } from "../../scope/settings.ts";
import { formatConditions } from "../../scope/trigger/syntax.ts";
import { MASK_FILE } from "../protocol.ts";
import { listSourceConditions } from "../state/trigger_form.ts";
import type { CaptureSetup } from "../view/history.ts";
import {
  type AnalysisSpec,
  type FileOrigin,
  MASK_TEST_CAPTURES,
  type MaskSpec,
  type ScopeScriptSpec,
  type ScriptSpec,
} from "./spec.ts";

/** A flag and its value, which are kept on one line. */
type Flag = readonly string[];

const MAX_LINE_CHARACTERS = 88;

/** The units that the command parses. A quantity in any other is written without its unit. */
const COMMAND_UNITS = ["V", "s", "Hz"];

function quoteForShell(word: string): string {
  if (/^[\w=:.,+/%@-]+$/.test(word)) return word;
  const expandsInDoubleQuotes = /["$`\\!]/.test(word);
  return expandsInDoubleQuotes ? `'${word.replaceAll("'", "'\\''")}'` : `"${word}"`;
}

/** Formats a quantity as the command parses it, such as "500us". */
function formatQuantity(value: number, unit: string): string {
  // The command refuses "mHz" as a likely mistake for "MHz".
  if (unit === "Hz" && value < 1) return `${value}Hz`;
  const text = formatSi(value, COMMAND_UNITS.includes(unit) ? unit : "", 12);
  return text.replace(" ", "").replace("µ", "u");
}

function formatChannelFlag(name: string, channel: ChannelSettings): Flag {
  const { range, coupling, probe, offset, unit = "V" } = channel;
  const parts = [name, formatQuantity(range, unit)];
  if (coupling) parts.push(coupling);
  if (probe) parts.push(`x${probe}`);
  if (offset) parts.push(`offset=${formatQuantity(offset, unit)}`);
  if (unit !== "V") parts.push(`unit=${unit}`);
  return ["--channel", parts.join(":")];
}

function formatGeneratorFlag({ shape, frequency, peakToPeak, offset }: GeneratorSettings): Flag {
  const parts = [String(shape)];
  if (frequency !== undefined) parts.push(formatQuantity(frequency, "Hz"));
  if (peakToPeak !== undefined) parts.push(`${formatQuantity(peakToPeak, "V")}pp`);
  if (offset !== undefined) parts.push(formatQuantity(offset, "V"));
  return ["--generate", parts.join(":")];
}

function formatSetupFlags({ settings, generator }: CaptureSetup): Flag[] {
  const { channels = {}, digital, sampleInterval, samples, preTrigger } = settings;
  const flags = Object.entries<ChannelSettings>(channels)
    .map(([name, channel]) => formatChannelFlag(name, channel));
  if (digital?.port0) flags.push(["--digital", formatQuantity(digital.port0.threshold, "V")]);
  flags.push(["--interval", formatQuantity(sampleInterval!, "s")], ["--samples", String(samples)]);
  if (preTrigger) flags.push(["--pre-trigger", String(preTrigger)]);
  if (generator) flags.push(formatGeneratorFlag(generator));
  return flags;
}

/** Returns the trigger's flags, or undefined if the command cannot express the trigger. */
function formatTriggerFlags({ trigger, channels = {} }: CaptureSettings): Flag[] | undefined {
  if (!trigger) return [];
  const channelsByName: Partial<Record<string, ChannelSettings>> = channels;
  const conditions = formatConditions(trigger, {
    formatLevel: (level, source) => formatQuantity(level, channelsByName[source]?.unit ?? "V"),
    formatTime: (seconds) => formatQuantity(seconds, "s"),
  });
  const flags = conditions.map((condition) => ["--trigger", condition]);
  if ("any" in trigger) {
    // --any would also apply between the lines of a pattern, which must all hold.
    if (conditions.length > trigger.any.length) return undefined;
    flags.push(["--any"]);
  }
  // The viewer gives all its analog conditions the same hysteresis.
  const hysteresis = listSourceConditions(trigger)
    .find((condition) => condition.hysteresis !== undefined)?.hysteresis;
  if (hysteresis !== undefined) flags.push(["--hysteresis", formatQuantity(hysteresis, "")]);
  if (trigger.autoAfter) flags.push(["--auto", formatQuantity(trigger.autoAfter, "s")]);
  if (trigger.delay) flags.push(["--delay", formatQuantity(trigger.delay, "s")]);
  return flags;
}

function formatMathsFlags({ maths }: AnalysisSpec): Flag[] {
  return Object.entries(maths).map(([name, { formula, unit }]) => {
    const unitSuffix = unit === undefined ? "" : `:${unit}`;
    return ["--math", `${name}=${formula}${unitSuffix}`];
  });
}

function formatMaskFlag({ channel, volts, seconds }: MaskSpec): Flag {
  const parts = [`${channel}=${MASK_FILE}`, formatQuantity(volts, "")];
  if (seconds > 0) parts.push(formatQuantity(seconds, "s"));
  return ["--mask", parts.join(":")];
}

/** Returns the flags that say how to read a file. */
export function formatReadFlags({ options = {}, start, samples, capture }: FileOrigin): Flag[] {
  const interval = options.sampleInterval ?? options.interval;
  const values = {
    "--time-unit": options.timeUnit,
    "--interval": interval && formatQuantity(interval, "s"),
    "--lines": options.lines?.join(","),
    "--capture": capture,
    "--start": start,
    "--samples": samples,
  };
  return Object.entries(values)
    .filter(([, value]) => value !== undefined)
    .map(([flag, value]) => [flag, String(value)]);
}

/** Joins flags into one command, with continuation lines where it is long. */
function formatCommand(flags: readonly Flag[]): string {
  const lines = [];
  let line = "ps2000a";
  for (const flag of flags) {
    const text = flag.map(quoteForShell).join(" ");
    if (line.length + text.length < MAX_LINE_CHARACTERS) {
      line += ` ${text}`;
    } else {
      lines.push(line);
      line = `  ${text}`;
    }
  }
  return [...lines, line].join(" \\\n");
}

function writeCaptureCommand(spec: ScopeScriptSpec): string {
  const { connection, setup, mask } = spec;
  const triggerFlags = formatTriggerFlags(setup.settings);
  if (!triggerFlags) {
    return '# No flags give "Either" with a pattern of several lines. Use the program.';
  }
  const capture = [
    ["capture"],
    ...connection.flags,
    ...formatSetupFlags(setup),
    ...triggerFlags,
    ...formatMathsFlags(spec),
  ];
  if (!mask) return formatCommand(capture);
  const repeat = mask.stopOnFailure
    ? [["--forever"], ["--stop-on-failure"]]
    : [["--series"], ["--count", `${MASK_TEST_CAPTURES}`]];
  return [
    `test -e ${MASK_FILE} ||`,
    formatCommand([...capture, ["--out", MASK_FILE]]),
    formatCommand([...capture, formatMaskFlag(mask), ...repeat, ["--save-failures", "failures"]]),
  ].join("\n");
}

/** Writes the command. A scope with a mask gets two: one saves the golden capture if it is missing. */
export function writeCommand(spec: ScriptSpec): string {
  if (!("file" in spec)) return writeCaptureCommand(spec);
  // A path that begins with a dash would be taken for a flag.
  const path = spec.file.path.replace(/^-./, "./$&");
  const flags = [["measure", path], ...formatReadFlags(spec.file), ...formatMathsFlags(spec)];
  if (spec.mask) flags.push(formatMaskFlag(spec.mask));
  return formatCommand(flags);
}
