/**
 * Puts the command line's words into the SDK's messages. Each rule knows a setting's name by the
 * words around it, so that plain English such as "fewer samples" stays. Text that was typed, or
 * that stands in quotes, is never changed.
 */

import process from "node:process";
import { getMessage, PicoError, type PicoErrorCode } from "../internal/errors.ts";
import { parseScaledDecimal, PREFIX_EXPONENTS } from "../internal/units.ts";
import { timeText } from "./terminal.ts";

/** The command line that a message is about. */
class Line {
  readonly args: readonly string[];

  constructor(args: readonly string[]) {
    this.args = args;
  }

  /** What was typed for a flag, each time that it was given. */
  valuesOf(flag: string): string[] {
    return this.args.flatMap((arg, i) => {
      if (arg === flag) return [this.args[i + 1] ?? ""];
      return arg.startsWith(`${flag}=`) ? [arg.slice(flag.length + 1)] : [];
    });
  }

  has(flag: string): boolean {
    return this.valuesOf(flag).length > 0;
  }
}

/** Words of the SDK, and what to say instead. A function that gives nothing leaves them. */
interface Rule {
  readonly pattern: RegExp;
  readonly words: string | ((line: Line, ...groups: string[]) => string | undefined);
}

const rule = (pattern: RegExp, words: Rule["words"]): Rule => ({
  pattern: new RegExp(pattern.source, "g"),
  words,
});

/** The settings that one flag gives, and whose names are no English words. */
const FLAGS: Readonly<Record<string, string>> = {
  preTrigger: "--pre-trigger",
  postTrigger: "--post-trigger",
  bufferDuration: "--buffer",
  autoAfter: "--auto",
  "trigger.autoAfter": "--auto",
  "trigger.delay": "--delay",
  indexMode: "--dual",
  "sweep.to": "--sweep-to",
  "sweep.duration": "--sweep-time",
  "sweep.dwell": "--dwell",
  "sweep.step": "--step",
  "sweep.direction": "--direction",
  "reconnect.timeout": "--reconnect",
  "downsample.ratio": "the ratio of --downsample",
  "downsample.mode": "the mode of --downsample",
};

/** The parts of a trigger condition, as `capture --help` calls them. */
const TRIGGER_PARTS: Readonly<Record<string, string>> = {
  lower: "lower level",
  upper: "upper level",
  direction: "kind",
  longerThan: "time",
  on: "kind",
};

const kebab = (name: string) => name.replace(/[A-Z]/g, (letter) => `-${letter.toLowerCase()}`);

function triggerWords(line: Line, index = "0", key?: string): string {
  if (key === "hysteresis") return "--hysteresis";
  const flag = `--trigger ${line.valuesOf("--trigger")[Number(index)] ?? ""}`.trim();
  return key ? `the ${TRIGGER_PARTS[key] ?? key} of ${flag}` : flag;
}

/** A setting of the generator, which is a flag of `generate` and elsewhere a part of --generate. */
function generatorWords(line: Line, key: string): string {
  if (!line.has("--generate")) return `--${kebab(key)}`;
  return `the ${key === "peakToPeak" ? "peak-to-peak" : key} of --generate`;
}

/** A setting whose name is an English word too. Where it leads a complaint, it is the setting. */
function subjectWords(line: Line, key: string): string | undefined {
  if (key === "frequency" || key === "offset") return generatorWords(line, key);
  if (key === "samples" && line.has("--duration") && !line.has("--samples")) {
    return "the number of samples in --duration";
  }
  return key === "start" && line.has("--reread") ? "the start of --reread" : `--${key}`;
}

const CHANNEL_RULES = [
  rule(/\bchannels\.(\w+)\.(\w+)/, (_, name, key) => `the ${key} of --channel ${name}`),
  rule(/\bdigital\.(port\d)\.threshold/, (_, port) => `the --digital threshold of ${port}`),
  rule(/give it as `probe`/, "give it in --channel, such as A:200V:x10"),
  rule(/channels: \{ A: \{ range: 2 \} \}/, "--channel A:2V"),
  rule(/Add it to channels/, "Add a --channel for it"),
  rule(/Add (port\d) to the digital setting/, (_, port) => `Add --digital ${port}:1.5V`),
  rule(/Set its port's threshold/, "Give its threshold with --digital"),
];

const TIMING_RULES = [
  rule(/\b([Aa]) (longer|shorter) sampleInterval\b/, (line, article, way) => {
    if (!line.has("--rate")) return `${article} ${way} --interval`;
    return `${article} ${way === "longer" ? "lower" : "higher"} --rate`;
  }),
  rule(
    /\bsampleInterval\b/,
    (line) => line.has("--rate") ? "the interval of --rate" : "--interval",
  ),
  rule(/Use a downsample\.ratio/, "Give --downsample a ratio"),
  rule(/another downsample\.ratio/, "another ratio in --downsample"),
  rule(/a part of samples(?=,)/, "a part of --samples"),
  // Only samples that are read again have a highest number in the message.
  rule(/^samples must be a whole number from/, (line) => {
    if (line.has("--reread")) return "the samples of --reread must be a whole number from";
  }),
  rule(/Raise samples/, "Raise --samples"),
  rule(/use samples to end/, "use --samples or --duration to end"),
  rule(
    /, or captureSeries with a smaller batch/,
    (line) => line.has("--batch") ? "" : ", or add --series",
  ),
  rule(/, or stream\.$/, (line) => {
    const isRapid = line.has("--count") && !line.has("--series");
    return isRapid ? ", or add --series." : ", or `ps2000a record`.";
  }),
  rule(/capture a block/, "`ps2000a capture`"),
  rule(/or ETS for/, "or `ps2000a capture --ets` for"),
  rule(/, or block the event loop less/, ", or a faster disk"),
  rule(/^interleave\b/, "the interleave of --ets"),
  rule(
    /^cycles, which is (\d+ to \d+) times interleave/,
    (_, range) => `the number of cycles of --ets, which is ${range} times its interleave`,
  ),
  rule(/Take a series with no batch/, "Use --series with no --batch"),
  rule(/Use reassembleEts with a sampleInterval/, "Leave out --downsample"),
  rule(/(?<=a longer )duration/, "--duration"),
  rule(/a part of the duration/, "a part of --duration"),
  rule(
    /\b([\d.]+) ([kMG])s\b/,
    (_, digits, prefix) => timeText(parseScaledDecimal(digits, PREFIX_EXPONENTS[prefix])),
  ),
  rule(/Use a timeout/, "Use --timeout"),
  rule(
    /(?<=a longer )timeout/,
    (line) => line.has("--timeout-each") ? "--timeout-each" : "--timeout",
  ),
];

const TRIGGER_RULES = [
  rule(
    /\btrigger(?:\.(?:all|any)\[(\d+)\](?:\.(\w+))?|\.(\w+))(?:\.\w+)*/,
    (line, index, key, ownKey) => triggerWords(line, index, key ?? ownKey),
  ),
  rule(/^trigger(?= (has|uses) )/, (line) => triggerWords(line)),
  rule(/\b(shorterThan|longerThan|notBetween)\b/, (_, key) => kebab(key).replace("-", " ")),
  rule(/set waitForEdge to false/, "add --no-wait-for-edge"),
  rule(/the polarity "either"/, "the kind either-pulse"),
  rule(/Use the direction "(\w+)"/, (_, kind) => `Use the kind ${kind}`),
  rule(/two times in seconds/, "two times"),
  rule(/Give an edge trigger/, "Give an edge as --trigger"),
  rule(/(?<=needs a )trigger(?=\.)/, "--trigger"),
  rule(/direction "either"/, "the kind either"),
];

const GENERATOR_RULES = [
  rule(/\bpeakToPeak\b/, (line) => generatorWords(line, "peakToPeak")),
  rule(/(?<=peakToPeak or |volts as )offset\b/, (line) => generatorWords(line, "offset")),
  rule(/(?<=differ from )frequency/, "--frequency"),
  rule(/Leave out sweep\b/, "Leave out --sweep-to"),
  rule(/\bcycles (or|and) sweeps\b/, (_, word) => `--cycles ${word} --sweeps`),
  rule(
    /^sweeps needs a sweep\. For a burst, use cycles/,
    "--sweeps needs --sweep-to. For a burst, use --cycles",
  ),
  rule(/one of duration and dwell/, "one of --sweep-time and --dwell"),
  rule(/(?<=" has no )(frequency|sweeps?|cycles|trigger)\b/, (line, key) => {
    return key === "sweep" ? "--sweep-to" : generatorWords(line, key);
  }),
  rule(/^"whiteNoise"/, '"noise"'),
  rule(/a shape of your own values/, "--awg"),
  rule(/as the shape/, "with --awg"),
  rule(/^shape\[(\d+)\]/, (_, index) => `value ${Number(index) + 1} of --awg`),
];

/** What any message may hold, also one that tells of a file's content. */
const GENERAL_RULES = [
  rule(/--force or \{ overwrite: true \}/, "--force"),
  rule(/the `library` option, /, ""),
  rule(/, or readAwgCsv/, ""),
  rule(/(?<=--[\w-]+(?: [^\s,]+)?), or \{[^{}]*\}/, ""),
  rule(/(?<=Leave out --[\w-]+), or (?:interval|timeUnit)\b/, ""),
  rule(/`record`/, "`ps2000a record`"),
  rule(/`(threshold|baud|digital|any|[a-z]+[A-Z]\w*)`/, (_, key) => `--${kebab(key)}`),
  rule(/(?<=No mask can be made .* with )between\(\)/, "`ps2000a convert`"),
  rule(
    /\b(capture\.)?slice\(\)(, or use timeAt\(\))?|(?<=with )between\(\)/,
    "--start and --samples",
  ),
  rule(/\bcycles\(\)/, "The SDK's cycles()"),
  rule(/Open it again with Scope\.open\(\)|close it and open it again/, "run the command again"),
  rule(
    /is already open in this program\. Use that Scope, or close it/,
    "is named twice by --serial",
  ),
];

const SETTING_RULES = [
  rule(
    new RegExp(`\\b(${Object.keys(FLAGS).join("|").replaceAll(".", "\\.")})\\b(?:\\[\\d+\\])?`),
    (_, key) => FLAGS[key],
  ),
  rule(
    /^(samples|count|batch|start|every|duration|timeout|serial|library|frequency|offset|cycles|sweeps)(?= (is|must) )/,
    subjectWords,
  ),
  rule(/\b(?:scopes\[\d+\]\.)?inputs\.(\w+)(?:\.(\w+))?/, (_, name, key) => {
    return `${key ? `the ${kebab(key)} of ` : ""}--sim-input ${name}`;
  }),
  rule(/Unknown key ("\w+") in the inputs of (a \w+)\. Known keys:/, (_, name, model) => {
    return `--sim-input names ${name}, but the inputs of ${model} are`;
  }),
  rule(/^(?:scopes\[\d+\]\.)?noise(?= must)/, "--sim-noise"),
  ...CHANNEL_RULES,
  ...TIMING_RULES,
  ...TRIGGER_RULES,
  ...GENERATOR_RULES,
];

/** The errors whose messages tell of a file. Its keys and names are no settings. */
const FILE_CODES: readonly PicoErrorCode[] = ["BAD_FILE", "FILE_ERROR", "FILE_EXISTS"];

interface Span {
  readonly start: number;
  readonly end: number;
}

/** Where a message repeats what was typed, or quotes something. */
function verbatimSpans(message: string, line: Line): Span[] {
  const spans = [...message.matchAll(/"(?:[^"\\]|\\.)*"/g)]
    .map(({ index, 0: quoted }) => ({ start: index + 1, end: index + quoted.length - 1 }));
  for (const arg of line.args.slice(1)) {
    const text = arg.replace(/^--[\w-]+=?/, "");
    if (text === "") continue;
    for (let at = message.indexOf(text); at >= 0; at = message.indexOf(text, at + 1)) {
      spans.push({ start: at, end: at + text.length });
    }
  }
  return spans;
}

function reword(message: string, rules: readonly Rule[], line: Line): string {
  const verbatim = verbatimSpans(message, line);
  const matches = rules.flatMap(({ pattern, words }) =>
    [...message.matchAll(pattern)].map((match) => ({
      start: match.index,
      end: match.index + match[0].length,
      words: typeof words === "string" ? words : words(line, ...match.slice(1)),
    }))
  );
  // Of matches that overlap, the first wins, and then the longest.
  matches.sort((a, b) => a.start - b.start || b.end - a.end);
  let result = "";
  let done = 0;
  for (const { start, end, words } of matches) {
    const isVerbatim = verbatim.some((span) => span.start <= start && end <= span.end);
    if (words === undefined || start < done || isVerbatim) continue;
    result += message.slice(done, start);
    const opensSentence = /(^|\. )$/.test(result);
    result += opensSentence ? words.replace(/^[a-z]/, (letter) => letter.toUpperCase()) : words;
    done = end;
  }
  return result + message.slice(done);
}

/** A message with flags in place of the names of settings. `args` is the command line. */
export function withFlags(
  message: string,
  args: readonly string[] = process.argv.slice(2),
): string {
  return reword(message, [...GENERAL_RULES, ...SETTING_RULES], new Line(args));
}

/** The message of an error, in the command line's words. */
export function explain(error: unknown, args: readonly string[] = process.argv.slice(2)): string {
  const message = getMessage(error);
  const isOfFile = error instanceof PicoError && FILE_CODES.includes(error.code);
  return isOfFile ? reword(message, GENERAL_RULES, new Line(args)) : withFlags(message, args);
}
