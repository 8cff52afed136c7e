/** The simulated bench of `view --sim`, and how a copied script gets the same scope. */

import type { Connection } from "../../viewer/script/spec.ts";
import type { Patch } from "../../viewer/state/patch.ts";
import type { State } from "../../viewer/state/state.ts";
import type { DeviceFlags, SimulatorDefaults } from "../device.ts";
import { getSignalSource, parseSimInput } from "../sim_inputs.ts";

/**
 * A has the generator, with a glitch about once a second: one capture of 5 ms in 200 has it. B has
 * the generator through an RC low-pass.
 */
const INPUTS = ["A=glitchy-generator", "B=low-pass:1kHz"];
const NOISE_VOLTS = 0.006;

/** The simulated bench needs its generator for a signal. A real generator never starts unasked. */
export const BENCH_CONTROLS: Patch<State> = {
  channels: { A: { range: 2 }, B: { on: true, range: 2 } },
  generator: { on: true, peakToPeak: 3 },
};

/** Returns the simulator's default signals for the viewer. */
export function createViewerBench(): SimulatorDefaults {
  return {
    clock: "running",
    noise: NOISE_VOLTS,
    inputs: Object.fromEntries(INPUTS.map(parseSimInput)),
  };
}

/** The flags and the code that open the same scope. `typedInputs` are the values of --sim-input. */
export async function describeConnection(
  flags: DeviceFlags,
  typedInputs: string[],
): Promise<Connection> {
  const { formatLiteral: literal } = await import("../../viewer/script/typescript.ts");
  const { formatReadFlags: readingFlags } = await import("../../viewer/script/command.ts");
  const { sim: model, library, replay, timeUnit, lines, capture } = flags;
  const serial = flags.serial?.[0];
  const flag = (name: string, value?: string | number) => value ? [[name, String(value)]] : [];
  const property = (key: string, value?: unknown) => value ? [`${key}: ${literal(value)}`] : [];
  if (model === undefined) {
    return {
      flags: [...flag("--library", library), ...flag("--serial", serial)],
      options: [...property("library", library), ...property("serial", serial)],
    };
  }

  const noise = flags.simNoise ?? (replay ? 0 : NOISE_VOLTS);
  const texts = new Map([...INPUTS, ...typedInputs].map((text) => [parseSimInput(text)[0], text]));
  const inputs = [...texts.values()].map(parseSimInput)
    .map(([name, input]) => `${name}: ${getSignalSource(input) ?? literal(input)}`);
  const reading = literal({ timeUnit, interval: flags.interval, lines });
  const signals = replay
    ? `replay: (await readCaptures(${literal(replay)}, ${reading}))[${(capture ?? 1) - 1}]`
    : `inputs: ${formatObject(inputs)}`;
  const properties = [
    ...property("model", model),
    ...property("serial", serial),
    'clock: "running"',
    ...property("noise", noise),
    signals,
  ];
  const replayed = readingFlags({ path: "", options: { timeUnit, lines }, capture });
  return {
    flags: [
      ["--sim", model],
      ...flag("--serial", serial),
      ...flag("--sim-noise", noise),
      ...replay
        ? [["--replay", replay], ...replayed]
        : [...texts.values()].map((text) => ["--sim-input", text]),
    ],
    options: [`driver: new SimulatedDriver(${formatObject(properties).replaceAll("\n", "\n  ")})`],
  };
}

/** Formats an object literal, with one property a line. */
function formatObject(properties: string[]): string {
  return `{\n${
    properties.map((property) => `  ${property.replaceAll("\n", "\n  ")},\n`).join("")
  }}`;
}
