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
import { shapeOf } from "./acquisition.ts";
import { type DeviceFlags, deviceOptions, withScope } from "./device.ts";
import { count, hertz, level, peakToPeak, seconds } from "./quantities.ts";
import { note, print, printJson } from "./terminal.ts";
import { interruptible, waitForInterrupt } from "./shutdown/shutdown.ts";
import { reportError } from "./error_report.ts";
import { withGeneratorStopped } from "./shutdown/generator.ts";

interface Flags extends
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

function parseTrigger(text: string): GeneratorTrigger {
  const [source, on, threshold, ...extra] = text.split(":");
  if (extra.length > 0) throw invalidArgument("Give it as EXT:rising:1V.");
  return {
    source: /^ext$/i.test(source) ? "EXT" : source,
    on,
    level: threshold && level(threshold),
  } as GeneratorTrigger;
}

async function settingsOf(name: string | undefined, flags: Flags): Promise<GeneratorSettings> {
  const { sweepTo: to, sweepTime: duration, step, dwell, offset, cycles, sweeps, trigger } = flags;
  if (name !== undefined && flags.awg !== undefined) {
    throw invalidArgument("Give a shape or --awg, not both.", {
      path: ["--awg"],
      value: flags.awg,
    });
  }
  if (name?.includes(".")) throw invalidArgument("To play a file, give it as --awg.");
  if (to === undefined && (duration ?? step ?? dwell ?? flags.direction) !== undefined) {
    throw invalidArgument("--sweep-time, --step, --dwell and --direction need --sweep-to.", {
      path: ["--sweep-to"],
    });
  }
  const shape = flags.awg === undefined ? shapeOf(name ?? "sine") : await readAwgCsv(flags.awg);
  const direction = flags.direction?.replace(
    /-(.)/,
    (_, char) => char.toUpperCase(),
  ) as Sweep["direction"];
  return {
    ...{ shape, offset, cycles, sweeps, trigger },
    frequency: flags.frequency ?? (shape === "dc" || shape === "whiteNoise" ? undefined : 1000),
    peakToPeak: flags.peakToPeak ?? (shape === "dc" ? undefined : 2),
    indexMode: flags.dual && "dual",
    sweep: to === undefined
      ? undefined
      : { to, step, dwell, direction, duration: duration ?? (dwell ? undefined : 1) },
  };
}

function describe(
  { shape, peakToPeak, offset = 0 }: GeneratorSettings,
  { frequency, sweep, waveformLength }: GeneratorOutput,
): string {
  return [
    typeof shape === "string" ? shape : `${waveformLength} values`,
    frequency &&
    formatSi(frequency, "Hz", 9) +
      (sweep ? ` to ${formatSi(sweep.to, "Hz", 9)} in ${formatSi(sweep.duration, "s")}` : ""),
    peakToPeak !== undefined && `${formatSi(peakToPeak, "V")} peak to peak`,
    `offset ${formatSi(offset, "V")}`,
  ].filter(Boolean).join(", ");
}

/** Fires or gates the output for each line on standard input. Returns a function that stops. */
function listen(generator: SignalGenerator, { on = "rising" }: GeneratorTrigger): () => void {
  const gated = on === "high" || on === "low";
  let running = on === "low";
  note(gated ? "Enter opens and closes the gate." : "Enter fires the trigger.");
  const act = (text: Uint8Array) => {
    for (const _ of text.filter((byte) => byte === 10)) {
      (gated ? generator.gate(running = !running) : generator.trigger())
        .then(
          () => note(gated ? running ? "Running." : "Held." : "Fired."),
          reportError,
        );
    }
  };
  // A terminal that has closed gives an error, and also the signal that ends the command.
  process.stdin.on("data", act).on("error", () => {});
  return () => void process.stdin.off("data", act);
}

async function run(name: string | undefined, flags: Flags): Promise<void> {
  const settings = await settingsOf(name, flags);
  await withScope(
    flags,
    (scope) =>
      interruptible((signal) =>
        withGeneratorStopped(scope, async () => {
          const output = await scope.generator.start(settings);
          await (flags.json ? printJson(output) : print(describe(settings, output)));
          if (flags.duration === undefined) note("The output lasts until Ctrl-C.");
          const { trigger } = settings;
          const unlisten = trigger?.source === "software"
            ? listen(scope.generator, trigger)
            : undefined;
          if (trigger && !unlisten) {
            note(`The output waits for the trigger ${trigger.source}:${trigger.on ?? "rising"}.`);
          }
          await waitForInterrupt(signal, flags.duration, () => scope.ping()).finally(unlisten);
        })
      ),
  );
}

/** Adds the `generate` command to the program. */
export function addGenerate(program: Command): void {
  deviceOptions(
    program.command("generate").description("run the signal generator, until Ctrl-C or for a time"),
  )
    .argument(
      "[shape]",
      "sine (default), square, triangle, ramp-up, ramp-down, sinc, gaussian, half-sine, dc, noise or prbs",
    )
    .option("--awg <file>", "play the application's AWG CSV: one value from -1 to 1 a line")
    .option("--dual", "play it forwards and then backwards")
    .option("--frequency <hertz>", "(default: 1kHz)", hertz)
    .option(
      "--peak-to-peak <volts>",
      "such as 2V or 2Vpp (default: 2V)",
      (text) => peakToPeak(text),
    )
    .option("--offset <volts>", "(default: 0V)", (text) => level(text))
    .option("--sweep-to <hertz>", "sweep between --frequency and this", hertz)
    .addOption(
      new Option("--sweep-time <time>", "from one end to the other (default: 1s)").argParser(
        seconds,
      ).conflicts("dwell"),
    )
    .option("--step <hertz>", "between neighbouring frequencies", hertz)
    .option("--dwell <time>", "at each frequency", seconds)
    .addOption(
      new Option("--direction <direction>", "of the sweep").choices([
        "up",
        "down",
        "up-down",
        "down-up",
      ]),
    )
    .option("--cycles <count>", "a burst of this many periods", count)
    .option("--sweeps <count>", "a burst of this many sweeps", count)
    .option(
      "--trigger <source[:on[:level]]>",
      "software or EXT; on rising, falling, high or low",
      parseTrigger,
    )
    .option("--duration <time>", "stop after this long", seconds)
    .option("--json", "print what is really produced as JSON")
    .action(run);
}
