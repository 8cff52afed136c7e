/** A recipe as a command line. */

import type { ChannelSettings } from "../../scope/settings.ts";
import { formatSi } from "../../internal/units.ts";
import { hysteresisOf } from "../live/trigger.ts";
import { MASK_FILE } from "../protocol.ts";
import type { Taking } from "../scene/history.ts";
import { type GeneratorControls } from "../state/state.ts";
import { type FileOrigin, MASK_CAPTURES, type Recipe } from "./recipe.ts";
import { formatConditions } from "../../scope/trigger/syntax.ts";

/** A flag with its value, which stay on one line. */
type Flag = readonly string[];

const WIDTH = 88;

/** A word that a POSIX shell passes on as it is. */
function quoted(word: string): string {
  if (/^[\w=:.,+/%@-]+$/.test(word)) return word;
  return /["$`\\!]/.test(word) ? `'${word.replaceAll("'", "'\\''")}'` : `"${word}"`;
}

/** A quantity as it is typed. Other units are left out, and so need no prefix. */
function typed(value: number, unit: string): string {
  const isKnown = ["V", "s", "Hz"].includes(unit);
  // The command line takes "mHz" for a slip.
  if (unit === "Hz" && value < 1) return `${value}Hz`;
  return formatSi(value, isKnown ? unit : "", 12).replace(" ", "").replace("µ", "u");
}

function channelFlag([name, own]: [string, ChannelSettings]): Flag {
  const { range, coupling, probe, offset, unit = "V" } = own;
  const parts = [
    name,
    typed(range, unit),
    coupling,
    probe && `x${probe}`,
    offset && `offset=${typed(offset, unit)}`,
    unit !== "V" && `unit=${unit}`,
  ];
  return ["--channel", parts.filter(Boolean).join(":")];
}

/** The flags of the trigger, or nothing if no flags can say it. */
function triggerFlags(taking: Taking): Flag[] | undefined {
  const { settings, controls } = taking;
  if (!settings.trigger) return [];
  const { trigger } = controls;
  const texts = formatConditions(settings.trigger, {
    formatLevel: (level, source) => typed(level, controls.channels[source]?.unit ?? "V"),
    formatTime: (seconds) => typed(seconds, "s"),
  });
  // --any would also apply between the lines of a pattern, which must all hold.
  if ("any" in settings.trigger && texts.length > settings.trigger.any.length) return undefined;
  const { autoAfter, delay } = settings.trigger;
  const hysteresis = hysteresisOf(controls);
  return [
    ...texts.map((text) => ["--trigger", text]),
    ...trigger.join === "any" ? [["--any"]] : [],
    ...hysteresis === undefined ? [] : [["--hysteresis", typed(hysteresis, "")]],
    ...autoAfter ? [["--auto", typed(autoAfter, "s")]] : [],
    ...delay ? [["--delay", typed(delay, "s")]] : [],
  ];
}

function generatorFlag({ shape, frequency, peakToPeak, offset }: GeneratorControls): Flag {
  const parts = [
    shape,
    shape !== "dc" && shape !== "whiteNoise" && typed(frequency, "Hz"),
    shape !== "dc" && `${typed(peakToPeak, "V")}pp`,
    typed(offset, "V"),
  ];
  return ["--generate", parts.filter(Boolean).join(":")];
}

function settingFlags({ settings, generator }: Taking): Flag[] {
  const { channels = {}, digital, sampleInterval, samples, preTrigger } = settings;
  return [
    ...Object.entries<ChannelSettings>(channels).map(channelFlag),
    ...digital?.port0 ? [["--digital", typed(digital.port0.threshold, "V")]] : [],
    ["--interval", typed(sampleInterval, "s")],
    ["--samples", String(samples)],
    ...preTrigger ? [["--pre-trigger", String(preTrigger)]] : [],
    ...generator.on ? [generatorFlag(generator)] : [],
  ];
}

/** The flags that say how a file is read. */
export function readingFlags({ options = {}, start, samples, capture }: FileOrigin): Flag[] {
  const values = {
    "--time-unit": options.timeUnit,
    "--interval": options.interval && typed(options.interval, "s"),
    "--lines": options.lines?.join(","),
    "--capture": capture,
    "--start": start,
    "--samples": samples,
  };
  return Object.entries(values).filter(([, value]) => value !== undefined)
    .map(([flag, value]) => [flag, String(value)]);
}

function lineOf(...flags: Flag[]): string {
  const lines = ["ps2000a"];
  for (const flag of flags.filter(({ length }) => length > 0)) {
    const text = flag.map(quoted).join(" ");
    if (lines.at(-1)!.length + text.length < WIDTH) lines[lines.length - 1] += ` ${text}`;
    else lines.push(`  ${text}`);
  }
  return lines.join(" \\\n");
}

/** The command, or with a mask the two that make it and use it. */
export function commandOf(recipe: Recipe): string {
  const maths = Object.entries(recipe.maths).map(([name, { formula, unit }]) => [
    "--math",
    `${name}=${formula}${unit === undefined ? "" : `:${unit}`}`,
  ]);
  const { mask } = recipe;
  const masking = mask && [
    "--mask",
    `${mask.channel}=${MASK_FILE}:${typed(mask.volts, "")}` +
    (mask.seconds > 0 ? `:${typed(mask.seconds, "s")}` : ""),
  ];
  if ("file" in recipe) {
    const path = recipe.file.path.replace(/^-./, "./$&");
    return lineOf(["measure", path], ...readingFlags(recipe.file), ...maths, masking ?? []);
  }

  const trigger = triggerFlags(recipe.taking);
  if (!trigger) return '# No flags give "Either" with a pattern of several lines. Use the program.';
  const { flags } = recipe.connection;
  const taking = [["capture"], ...flags, ...settingFlags(recipe.taking), ...trigger];
  if (!masking) return lineOf(...taking, ...maths);
  const series = mask.stop
    ? [["--forever"], ["--stop-on-failure"]]
    : [["--series"], ["--count", `${MASK_CAPTURES}`]];
  return [
    `test -e ${MASK_FILE} ||\n${lineOf(...taking, ...maths, ["--out", MASK_FILE])}`,
    lineOf(...taking, ...maths, masking, ...series, ["--save-failures", "failures"]),
  ].join("\n");
}
