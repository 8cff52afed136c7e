/**
 * How the command line names the library's settings. The library's messages refer to a setting by
 * its path, and this module maps each path to the flag that sets it.
 */

import type { Command } from "commander";
import { describeError } from "../internal/errors.ts";
import type { Example, Wording } from "../internal/message.ts";
import { formatPath, type Path } from "../internal/path.ts";
import type { Terms } from "../internal/terms.ts";
import { formatSi } from "../internal/units.ts";
import { nameTriggerKind } from "../scope/trigger/syntax.ts";

/** The command that is running, and what was typed for it. */
export class CommandLine {
  readonly #args: readonly string[];
  readonly #command: Command | undefined;

  constructor(args: readonly string[] = [], command?: Command) {
    this.#args = args;
    this.#command = command;
  }

  /** Returns the text that was typed for a flag, each time that it was given. */
  getValues(flag: string): string[] {
    return this.#args.flatMap((arg, i) => {
      if (arg === flag) return [this.#args[i + 1] ?? ""];
      return arg.startsWith(`${flag}=`) ? [arg.slice(flag.length + 1)] : [];
    });
  }

  /** Returns whether a flag was typed. */
  has(flag: string): boolean {
    return this.getValues(flag).length > 0;
  }

  /** Returns whether the command has a flag. */
  accepts(flag: string): boolean {
    // Until the flags are parsed, only one that was typed is known to exist.
    if (!this.#command) return this.has(flag);
    return this.#command.options.some(({ long }) => long === flag);
  }
}

/** Where a setting is on the command line. */
export interface FlagReference {
  readonly flag: string;
  /** Which of several uses of the flag, such as "A" for `--channel`. */
  readonly selector?: string;
  /** The part of the flag's value, such as "range". */
  readonly part?: string;
  /** Its name in a message, where that is not "the PART of FLAG SELECTOR". */
  readonly name?: string;
}

/** The settings whose flag is not their own name in kebab case. */
const FLAGS: Readonly<Record<string, FlagReference>> = {
  bufferDuration: { flag: "--buffer" },
  downsample: { flag: "--downsample" },
  "downsample.mode": { flag: "--downsample", part: "mode" },
  "downsample.ratio": { flag: "--downsample", part: "ratio" },
  expression: { flag: "--math" },
  indexMode: { flag: "--dual" },
  interleave: { flag: "--ets", part: "interleave" },
  model: { flag: "--sim" },
  noise: { flag: "--sim-noise" },
  overwrite: { flag: "--force" },
  "reconnect.timeout": { flag: "--reconnect" },
  sampleInterval: { flag: "--interval" },
  seconds: { flag: "--mask", part: "time tolerance" },
  sweep: { flag: "--sweep-to" },
  "sweep.direction": { flag: "--direction" },
  "sweep.duration": { flag: "--sweep-time" },
  "sweep.dwell": { flag: "--dwell" },
  "sweep.step": { flag: "--step" },
  "sweep.to": { flag: "--sweep-to" },
  "trigger.any": { flag: "--any" },
  "trigger.autoAfter": { flag: "--auto" },
  "trigger.delay": { flag: "--delay" },
  "trigger.waitForEdge": { flag: "--wait-for-edge" },
  volts: { flag: "--mask", part: "level tolerance" },
};

/** The settings that another flag sets, where that flag is given in place of their own. */
const ALTERNATIVE_FLAGS: Readonly<Record<string, readonly FlagReference[]>> = {
  cycles: [{ flag: "--ets", part: "cycles" }],
  frequency: [{ flag: "--generate", part: "frequency" }],
  offset: [{ flag: "--generate", part: "offset" }],
  peakToPeak: [{ flag: "--generate", part: "peak-to-peak" }],
  sampleInterval: [{ flag: "--rate", part: "interval" }],
  samples: [{ flag: "--reread", part: "samples" }],
  shape: [{ flag: "--generate", part: "shape" }, { flag: "--awg" }],
  start: [{ flag: "--reread", part: "start" }],
  timeout: [{ flag: "--timeout-each" }],
};

/** The parts of a trigger condition, as `capture --help` names them. */
const TRIGGER_PARTS: Readonly<Record<string, string>> = {
  direction: "kind",
  longerThan: "time",
  lower: "lower level",
  on: "kind",
  polarity: "kind",
  upper: "upper level",
};

/** Converts a name such as `preTrigger` to `pre-trigger`. */
export function toKebabCase(name: string): string {
  return name.replace(/[A-Z]/g, (letter) => `-${letter.toLowerCase()}`);
}

/** Locates a path within `trigger`. Each `--trigger` is one operand of `all` or `any`. */
function findTriggerFlag(keys: Path, line: CommandLine): FlagReference {
  // The keys are [KEY] for a single condition, and ["all" or "any", INDEX, KEY] for one of several.
  const isOperand = typeof keys[1] === "number";
  const index = isOperand ? Number(keys[1]) : 0;
  const key = isOperand ? keys[2] : keys[0];
  if (key === "hysteresis") return { flag: "--hysteresis" };
  if (keys.length === 0) return { flag: "--trigger" };
  const selector = line.getValues("--trigger")[index];
  const part = key === undefined ? undefined : TRIGGER_PARTS[key] ?? String(key);
  return { flag: "--trigger", selector, part };
}

/** Returns where the setting at `path` is on the command line, if it is anywhere. */
export function findFlag(path: Path, line: CommandLine): FlagReference | undefined {
  const [root, ...keys] = path;
  const [selector, part] = keys.map(String);
  // The simulator has one entry in `scopes` for each --serial, and all have the same options.
  if (root === "scopes" && keys.length > 1) return findFlag(keys.slice(1), line);
  if (root === "channels") return { flag: "--channel", selector, part };
  if (root === "digital") {
    return { flag: "--digital", name: part && `the --digital ${part} of ${selector}` };
  }
  if (root === "inputs") {
    // Without the flag, the inputs are those that the command connects by itself.
    if (!line.has("--sim-input")) return undefined;
    return { flag: "--sim-input", selector, part: part && toKebabCase(part) };
  }
  if (root === "shape" && typeof keys[0] === "number") {
    return { flag: "--awg", name: `value ${keys[0] + 1} of --awg` };
  }
  const name = formatPath(path);
  const alternative = ALTERNATIVE_FLAGS[name]?.find(({ flag }) => line.has(flag));
  const listed = alternative ?? FLAGS[name];
  if (listed) return line.accepts(listed.flag) ? listed : undefined;
  if (root === "trigger") return findTriggerFlag(keys, line);
  // A command's own checks give the flag itself as the path.
  const flag = name.startsWith("--") ? name : `--${toKebabCase(String(root))}`;
  return line.accepts(flag) ? { flag } : undefined;
}

/** Writes an example value as it is typed. */
function formatExample(flag: string, example: Example): string {
  if (example === true) return flag;
  if (flag === "--interval" && typeof example === "number") {
    return `${flag} ${formatSi(example, "s").replace(" ", "").replace("µ", "u")}`;
  }
  const text = [example].flat().join(",");
  return `${flag} ${/^[\w,.:+-]+$/.test(text) ? text : JSON.stringify(text)}`;
}

function nameSetting(path: Path, example: Example | undefined, line: CommandLine): string {
  const reference = findFlag(path, line);
  if (!reference) return formatPath(path);
  const { flag, selector, part, name } = reference;
  if (name) return name;
  if (example !== undefined && !part) return formatExample(flag, example);
  const use = selector ? `${flag} ${selector}` : flag;
  return part ? `the ${part} of ${use}` : use;
}

function nameChoice(path: Path, value: string): string {
  const key = path.at(-1);
  if (path[0] === "trigger" && (key === "direction" || key === "polarity")) {
    return `the kind ${nameTriggerKind(key, value)}`;
  }
  return JSON.stringify(value === "whiteNoise" ? "noise" : toKebabCase(value));
}

function createTerms(line: CommandLine): Terms {
  const usesRate = line.has("--rate");
  return {
    allowOverwrite: () => "replace it with --force",
    arbitraryShape: () => "--awg",
    awgReader: () => "`ps2000a generate --awg`",
    blockCapture: () => "`ps2000a capture`",
    consumeFaster: () => "a faster disk",
    declareProbe: () =>
      line.accepts("--probe")
        ? "give it as --probe x10"
        : "give it in --channel, such as A:200V:x10",
    enableAnyChannel: () => "give a channel, such as --channel A:2V",
    enableChannel: () => "add a --channel for it",
    enablePort: (port) => `add --digital ${port}:1.5V`,
    ets: () => "`ps2000a capture --ets`",
    libraryOptions: () => "--library or PS2000A_LIBRARY",
    longerInterval: () => usesRate ? "a lower --rate" : "a longer --interval",
    plainSeries: () => "use --series with no --batch",
    playValues: (values) => `load ${values} with --awg`,
    recorder: () => "`ps2000a record`",
    reopen: () => "run the command again",
    reportSelfTest: () => "report the output of `ps2000a doctor --self-test`",
    shorterInterval: () => usesRate ? "a higher --rate" : "a shorter --interval",
    skipWaitForEdge: () => "add --no-wait-for-edge",
    smallerBatches: () => line.has("--batch") ? "a smaller --batch" : "add --series",
    streaming: () => "`ps2000a record`",
    takePart: () =>
      line.accepts("--start") ? "take a part with --start and --samples" : "take fewer samples",
    takePartOfReference: () => "take a part without them with `ps2000a convert`",
  };
}

/** Returns the wording for one command line. */
export function createWording(line: CommandLine): Wording {
  return {
    nameSetting: (path, example) => nameSetting(path, example, line),
    nameChoice,
    terms: createTerms(line),
    showsApiAdvice: false,
  };
}

let runningLine = new CommandLine();

/** Sets the command line that {@linkcode explainError} refers to. */
export function setCommandLine(line: CommandLine): void {
  runningLine = line;
}

/** Returns the command line that is running. */
export function getCommandLine(): CommandLine {
  return runningLine;
}

/** Returns the message of an error, with the running command's flags in place of settings. */
export function explainError(error: unknown): string {
  return describeError(error, createWording(runningLine));
}
