/** `ps2000a generate`: runs the signal generator. */

import { type Command, Option } from "commander";
import process from "node:process";
import { invalidArgument } from "../internal/errors.ts";
import { readAwgCsv } from "../formats/mod.ts";
import type { SignalGenerator } from "../scope/generator/generator.ts";
import type {
  GeneratorOutput,
  GeneratorSettings,
  GeneratorTrigger,
  Sweep,
} from "../scope/generator/types.ts";
import { formatSi } from "../internal/units.ts";
import { parseShape } from "./acquisition.ts";
import { addDeviceFlags, type DeviceFlags, withScope } from "./device.ts";
import {
  parseCount,
  parseDuration,
  parseFrequency,
  parseLevel,
  parsePeakToPeak,
} from "./quantities.ts";
import { print, printJson, printNote } from "./terminal.ts";
import { interruptible, waitForInterrupt } from "./shutdown/shutdown.ts";
import { reportError } from "./error_report.ts";
import { withGeneratorStopped } from "./shutdown/generator.ts";
import type { Scope } from "../scope/scope.ts";

interface GenerateFlags extends
  DeviceFlags,
  Pick<
    GeneratorSettings,
    "frequency" | "peakToPeak" | "offset" | "cycles" | "sweeps" | "trigger"
  > {
  readonly awg?: string;
  readonly dual?: true;
  readonly sweepTo?: number;
  readonly sweepTime?: number;
  readonly step?: number;
  readonly dwell?: number;
  readonly direction?: string;
  readonly duration?: number;
}

const DEFAULT_FREQUENCY_HZ = 1000;
const DEFAULT_PEAK_TO_PEAK_VOLTS = 2;
const DEFAULT_SWEEP_SECONDS = 1;
const LINE_FEED = 0x0a;

/** Parses `software` or `EXT:rising:1V`. The library validates the source and the condition. */
function parseGeneratorTrigger(text: string): GeneratorTrigger {
  const [source, on, threshold, ...extra] = text.split(":");
  if (extra.length > 0) throw invalidArgument("Give it as EXT:rising:1V.");
  return {
    source: /^ext$/i.test(source) ? "EXT" : source,
    on,
    level: threshold && parseLevel(threshold),
  } as GeneratorTrigger;
}

/** Returns the sweep that the flags describe, if there is a --sweep-to. */
function buildSweep(
  { sweepTo: to, sweepTime, step, dwell, direction }: GenerateFlags,
): Sweep | undefined {
  if (to === undefined) {
    if ((sweepTime ?? step ?? dwell ?? direction) === undefined) return undefined;
    throw invalidArgument("--sweep-time, --step, --dwell and --direction need --sweep-to.", {
      path: ["--sweep-to"],
    });
  }
  const defaultDuration = dwell ? undefined : DEFAULT_SWEEP_SECONDS;
  return {
    to,
    step,
    dwell,
    // The library spells "up-down" as "upDown".
    direction: direction?.replace(/-(.)/, (_, letter) => letter.toUpperCase()),
    duration: sweepTime ?? defaultDuration,
  } as Sweep;
}

async function buildGeneratorSettings(
  name: string | undefined,
  flags: GenerateFlags,
): Promise<GeneratorSettings> {
  const { offset, cycles, sweeps, trigger } = flags;
  if (name !== undefined && flags.awg !== undefined) {
    throw invalidArgument("Give a shape or --awg, not both.", {
      path: ["--awg"],
      value: flags.awg,
    });
  }
  if (name?.includes(".")) throw invalidArgument("To play a file, give it as --awg.");
  const sweep = buildSweep(flags);
  const shape = flags.awg === undefined ? parseShape(name ?? "sine") : await readAwgCsv(flags.awg);
  const hasFrequency = shape !== "dc" && shape !== "whiteNoise";
  return {
    shape,
    offset,
    cycles,
    sweeps,
    trigger,
    frequency: flags.frequency ?? (hasFrequency ? DEFAULT_FREQUENCY_HZ : undefined),
    peakToPeak: flags.peakToPeak ?? (shape === "dc" ? undefined : DEFAULT_PEAK_TO_PEAK_VOLTS),
    indexMode: flags.dual && "dual",
    sweep,
  };
}

function describeOutput(
  { shape, peakToPeak, offset = 0 }: GeneratorSettings,
  { frequency, sweep, waveformLength }: GeneratorOutput,
): string {
  const parts = [typeof shape === "string" ? shape : `${waveformLength} values`];
  if (frequency) {
    const sweepText = sweep
      ? ` to ${formatSi(sweep.to, "Hz", 9)} in ${formatSi(sweep.duration, "s")}`
      : "";
    parts.push(formatSi(frequency, "Hz", 9) + sweepText);
  }
  if (peakToPeak !== undefined) parts.push(`${formatSi(peakToPeak, "V")} peak to peak`);
  parts.push(`offset ${formatSi(offset, "V")}`);
  return parts.join(", ");
}

/** Fires or gates the output for each line on standard input. Returns a function to stop that. */
function triggerFromStdin(
  generator: SignalGenerator,
  { on = "rising" }: GeneratorTrigger,
): () => void {
  const isGated = on === "high" || on === "low";
  let isRunning = on === "low";
  printNote(isGated ? "Enter opens and closes the gate." : "Enter fires the trigger.");
  const toggleGate = async () => {
    isRunning = !isRunning;
    const state = isRunning ? "Running." : "Held.";
    await generator.gate(isRunning);
    printNote(state);
  };
  const fire = async () => {
    await generator.trigger();
    printNote("Fired.");
  };
  const handleLine = isGated ? toggleGate : fire;
  const onData = (bytes: Uint8Array) => {
    for (const byte of bytes) if (byte === LINE_FEED) handleLine().catch(reportError);
  };
  // A terminal that has closed gives an error, and also the signal that ends the command.
  process.stdin.on("data", onData).on("error", () => {});
  return () => void process.stdin.off("data", onData);
}

/** Starts the output, and keeps it on until `signal` or the end of `--duration`. */
async function play(
  scope: Scope,
  settings: GeneratorSettings,
  flags: GenerateFlags,
  signal: AbortSignal,
): Promise<void> {
  const output = await scope.generator.start(settings);
  if (flags.json) await printJson(output);
  else await print(describeOutput(settings, output));
  if (flags.duration === undefined) printNote("The output lasts until Ctrl-C.");
  const { trigger } = settings;
  let stopListening: (() => void) | undefined;
  if (trigger?.source === "software") {
    stopListening = triggerFromStdin(scope.generator, trigger);
  } else if (trigger) {
    printNote(`The output waits for the trigger ${trigger.source}:${trigger.on ?? "rising"}.`);
  }
  await waitForInterrupt(signal, flags.duration, () => scope.ping()).finally(stopListening);
}

async function run(shapeName: string | undefined, flags: GenerateFlags): Promise<void> {
  const settings = await buildGeneratorSettings(shapeName, flags);
  await withScope(flags, (scope) => {
    return interruptible((signal) =>
      withGeneratorStopped(scope, () => play(scope, settings, flags, signal))
    );
  });
}

/** Adds the `generate` command to the program. */
export function addGenerate(program: Command): void {
  const command = program.command("generate")
    .description("run the signal generator, until Ctrl-C or for a time");
  addDeviceFlags(command)
    .argument(
      "[shape]",
      "sine (default), square, triangle, ramp-up, ramp-down, sinc, gaussian, half-sine, dc, noise or prbs",
    )
    .option("--awg <file>", "play the application's AWG CSV: one value from -1 to 1 a line")
    .option("--dual", "play it forwards and then backwards")
    .option("--frequency <hertz>", "the output frequency (default: 1kHz)", parseFrequency)
    .option(
      "--peak-to-peak <volts>",
      "such as 2V or 2Vpp (default: 2V)",
      (text) => parsePeakToPeak(text),
    )
    .option("--offset <volts>", "the DC offset (default: 0V)", (text) => parseLevel(text))
    .option("--sweep-to <hertz>", "sweep between --frequency and this", parseFrequency)
    .addOption(
      new Option("--sweep-time <time>", "the duration of one sweep (default: 1s)")
        .argParser(parseDuration)
        .conflicts("dwell"),
    )
    .option("--step <hertz>", "the frequency step of the sweep", parseFrequency)
    .option("--dwell <time>", "the time at each frequency of the sweep", parseDuration)
    .addOption(
      new Option("--direction <direction>", "the direction of the sweep").choices([
        "up",
        "down",
        "up-down",
        "down-up",
      ]),
    )
    .option("--cycles <count>", "a burst of this many periods", parseCount)
    .option("--sweeps <count>", "a burst of this many sweeps", parseCount)
    .option(
      "--trigger <source[:on[:level]]>",
      "software or EXT; on rising, falling, high or low",
      parseGeneratorTrigger,
    )
    .option("--duration <time>", "stop after this long", parseDuration)
    .option("--json", "print the actual output settings as JSON")
    .action(run);
}
