/** `ps2000a bode`: measures gain and phase over frequency. */

import type { Command } from "commander";
import { requireInteger, requireNonNegative } from "../internal/check.ts";
import { invalidArgument } from "../internal/errors.ts";
import { writeResponse } from "../formats/curves/mod.ts";
import { layOutResponse } from "../formats/curves/response.ts";
import type { ResponsePoint } from "../formats/curves/types.ts";
import { frequencyResponse } from "../procedures/mod.ts";
import { MAX_POINTS_PER_DECADE, type ResponseOptions } from "../procedures/response/options.ts";
import type { Scope } from "../scope/scope.ts";
import type { ChannelName } from "../scope/settings.ts";
import type { SimulatedScope } from "../sim/options.ts";
import { formatSi } from "../internal/units.ts";
import { drawChart } from "./chart.ts";
import { addCurveFlags, checkCurveFiles, type CurveFlags, saveCurveFiles } from "./curve_files.ts";
import { addDeviceFlags, type DeviceFlags, withScope } from "./device.ts";
import { addReadingFlags } from "./input.ts";
import {
  collectRepeated,
  parseCount,
  parseFrequency,
  parseLevel,
  parseNumber,
  parsePeakToPeak,
  parseTime,
} from "./quantities.ts";
import { Failure, formatTable, print, printJson, printNote, showProgress } from "./terminal.ts";
import { INTERRUPTED, interruptible } from "./shutdown/shutdown.ts";
import { withGeneratorStopped } from "./shutdown/generator.ts";

/** A probe on one channel, or on both. */
interface ProbeFlag {
  readonly channel?: ChannelName;
  readonly factor: number;
}

interface BodeFlags extends DeviceFlags, CurveFlags, Omit<ResponseOptions, "input" | "output"> {
  readonly input: ChannelName;
  readonly output: ChannelName;
  readonly probe?: readonly ProbeFlag[];
}

const CHANNELS: readonly ChannelName[] = ["A", "B", "C", "D"];
const SIMULATED_NOISE_VOLTS = 0.001;
const SIMULATED_CUTOFF_HZ = 1000;
/** The widths of the table's columns, in characters. */
const FREQUENCY_WIDTH = 12;
const VALUE_WIDTH = 9;
const MIN_FREQUENCY_DIGITS = 4;
const MAX_FREQUENCY_DIGITS = 8;

function parseChannel(text: string): ChannelName {
  const name = CHANNELS.find((name) => name === text.toUpperCase());
  if (name) return name;
  const hint = text.includes(".") ? " A file is named with --out." : "";
  throw invalidArgument(`It must be a channel: A, B, C or D.${hint}`);
}

function parseCoupling(text: string): string {
  if (/^(AC|DC)$/i.test(text)) return text.toUpperCase();
  throw invalidArgument("It must be AC or DC.");
}

/** Parses `x10` or `B:x10`. */
function parseProbe(text: string): ProbeFlag {
  const [, channel, factor] = /^(?:([A-D]):)?[x×]?([\d.]+k?)[x×]?$/i.exec(text) ?? [];
  if (!factor || !(parseNumber(factor) > 0)) {
    throw invalidArgument("Write x10 for both channels, or B:x10 for one.");
  }
  return { channel: channel ? parseChannel(channel) : undefined, factor: parseNumber(factor) };
}

function buildProbes({ probe = [], input, output }: BodeFlags): Record<string, number> {
  const probes: Record<string, number> = {};
  for (const { channel, factor } of probe) {
    if (channel && channel !== input && channel !== output) {
      throw invalidArgument(
        `--probe names ${channel}, but the channels are ${input} and ${output}.`,
        { path: ["--probe"], value: channel },
      );
    }
    for (const name of channel ? [channel] : [input, output]) {
      if (name in probes) {
        throw invalidArgument(`--probe is given twice for ${name}.`, {
          path: ["--probe"],
          value: name,
          remedy: "Keep one.",
        });
      }
      probes[name] = factor;
    }
  }
  return probes;
}

function buildResponseOptions(flags: BodeFlags): ResponseOptions {
  const { from, to, input, output, peakToPeak, offset, coupling } = flags;
  const { pointsPerDecade, settleTime } = flags;
  requireInteger(["--points-per-decade"], pointsPerDecade, 1, MAX_POINTS_PER_DECADE);
  requireNonNegative("--settle-time", settleTime ?? 0);
  if (input === output) {
    throw invalidArgument(`--input and --output are both ${input}.`, {
      path: ["--output"],
      value: output,
      remedy: "Give each a channel of its own.",
    });
  }
  const sweep = { from, to, pointsPerDecade, settleTime };
  return { ...sweep, input, output, peakToPeak, offset, coupling, probes: buildProbes(flags) };
}

/** Connects the generator to the input, and through a 1 kHz RC low-pass to the output. */
function createSimulatedCircuit(
  { input = "A", output = "B", probes }: ResponseOptions,
): SimulatedScope {
  return {
    noise: SIMULATED_NOISE_VOLTS,
    probes,
    inputs: { [input]: "generator", [output]: { lowPass: SIMULATED_CUTOFF_HZ } },
  };
}

function formatCell(value: number | null, decimals: number, unit: string): string {
  if (value === null) return "-".padStart(VALUE_WIDTH);
  // Rounding first keeps a small negative value from printing as "-0.00".
  const rounded = Number(value.toFixed(decimals));
  return `${rounded.toFixed(decimals)}${unit}`.padStart(VALUE_WIDTH);
}

/** Formats the points as a table, with a footnote for each reason for a missing value. */
function formatPoints(points: readonly ResponsePoint[]): string {
  const reasons = [...new Set(points.flatMap(({ reason }) => reason ?? []))];
  const digits = chooseFrequencyDigits(points);
  const rows = points.map(({ frequency, gain, phase, reason }) => [
    formatSi(frequency, "Hz", digits).padStart(FREQUENCY_WIDTH),
    formatCell(gain, 2, " dB"),
    formatCell(phase, 1, "°"),
    reason ? `(${reasons.indexOf(reason) + 1})` : "",
  ]);
  const headings = [
    "frequency".padStart(FREQUENCY_WIDTH),
    "gain".padStart(VALUE_WIDTH),
    "phase".padStart(VALUE_WIDTH),
    "",
  ];
  const notes = reasons.map((reason, i) => `(${i + 1}) ${reason}`).join("\n");
  return `${formatTable([headings, ...rows])}\n\n${notes}`.trimEnd();
}

/** Returns enough significant digits to distinguish neighbouring frequencies. */
function chooseFrequencyDigits([first, second]: readonly ResponsePoint[]): number {
  const step = second ? Math.abs(second.frequency / first.frequency - 1) : 1;
  const digits = Math.ceil(2 - Math.log10(step));
  return Math.min(MAX_FREQUENCY_DIGITS, Math.max(MIN_FREQUENCY_DIGITS, digits));
}

function formatResponse(points: readonly ResponsePoint[]): string {
  const chart = drawChart((resolution) => layOutResponse(points, resolution));
  return `${chart}\n\n${formatPoints(points)}`;
}

async function saveAndPrint(points: readonly ResponsePoint[], flags: BodeFlags): Promise<void> {
  const subject = flags.sim ? "Simulated response" : "Response";
  const title = `${subject} from ${flags.input} to ${flags.output}`;
  // The files are written first, because a closed output pipe ends the command.
  try {
    await saveCurveFiles(
      flags,
      (path, overwrite) => writeResponse(path, points, { overwrite, title }),
    );
  } finally {
    if (flags.json) await printJson(points);
    else await print(formatResponse(points));
  }
}

async function run(flags: BodeFlags): Promise<void> {
  const options = buildResponseOptions(flags);
  await checkCurveFiles(flags);
  const points: ResponsePoint[] = [];
  const onProgress = (finished: number, count: number, point: ResponsePoint) => {
    points.push(point);
    showProgress(() => `Point ${finished} of ${count}, at ${formatSi(point.frequency, "Hz", 4)}`);
  };
  const sweep = (scope: Scope, signal: AbortSignal) => {
    if (flags.sim && !flags.replay && !flags.simInput) {
      printNote("The simulated circuit is a 1 kHz RC low-pass.");
    }
    showProgress(() => `Looking for the generator's signal on ${flags.input}`);
    return withGeneratorStopped(
      scope,
      () => frequencyResponse(scope, { ...options, onProgress, signal }),
    );
  };
  try {
    await withScope(
      flags,
      (scope) => interruptible((signal) => sweep(scope, signal)),
      createSimulatedCircuit(options),
    );
  } catch (error) {
    if (error !== INTERRUPTED || points.length === 0) throw error;
    throw new Failure(`Interrupted after ${points.length} of the points, which are kept.`);
  } finally {
    if (points.length > 0) await saveAndPrint(points, flags);
  }
  if (points.every(({ gain }) => gain === null)) throw new Failure("No point could be measured.");
}

/** Adds the `bode` command to the program. */
export function addBode(program: Command): void {
  const command = program.command("bode").description("measure gain and phase over frequency")
    .optionsGroup("Sweep:")
    .option("--from <frequency>", "the first frequency (default: 100Hz)", parseFrequency)
    .option(
      "--to <frequency>",
      "the last frequency (default: the generator's highest)",
      parseFrequency,
    )
    .option(
      "--points-per-decade <count>",
      "the number of frequencies in each decade",
      parseCount,
      10,
    )
    .option(
      "--peak-to-peak <volts>",
      "the amplitude of the sine (default: 2V)",
      (text) => parsePeakToPeak(text),
    )
    .option("--offset <volts>", "added to the sine (default: 0V)", (text) => parseLevel(text))
    .option("--settle-time <time>", "wait at least this long at each frequency", parseTime)
    .optionsGroup("Channels:")
    .option("--input <channel>", "at the circuit's input, with the generator", parseChannel, "A")
    .option("--output <channel>", "at the circuit's output", parseChannel, "B")
    .option("--probe <spec>", "x10 on both channels, or B:x10 on one", collectRepeated(parseProbe))
    .option("--coupling <AC|DC>", "the coupling of both channels (default: DC)", parseCoupling);
  addReadingFlags(command.optionsGroup("Reading files:"));
  addCurveFlags(addDeviceFlags(command)).action(run);
}
