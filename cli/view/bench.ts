/** The simulated bench of `view --sim`, and how a copied script gets the same scope. */

import { formatReadFlags } from "../../viewer/script/command.ts";
import type { Connection } from "../../viewer/script/spec.ts";
import { formatLiteral } from "../../viewer/script/typescript.ts";
import type { Patch } from "../../viewer/state/patch.ts";
import type { State } from "../../viewer/state/state.ts";
import type { DeviceFlags, SimulatorDefaults } from "../device.ts";
import { getSignalSource, parseSimInput } from "../sim_inputs.ts";

/**
 * A is the generator plus a glitch about once a second, which one 5 ms capture in 200 contains.
 * B is the generator through an RC low-pass.
 */
const DEFAULT_INPUTS = ["A=glitchy-generator", "B=low-pass:1kHz"];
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
    inputs: Object.fromEntries(DEFAULT_INPUTS.map(parseSimInput)),
  };
}

/** Returns a flag with its value, or nothing if the value is absent or zero. */
function optionalFlag(name: string, value?: string | number): string[][] {
  return value ? [[name, String(value)]] : [];
}

/** Returns the source of a property, or nothing if the value is absent or zero. */
function optionalProperty(key: string, value?: unknown): string[] {
  return value ? [`${key}: ${formatLiteral(value)}`] : [];
}

function indentContinuationLines(code: string): string {
  return code.replaceAll("\n", "\n  ");
}

/** Formats an object literal, with one property a line. */
function formatObject(properties: readonly string[]): string {
  const lines = properties.map((property) => `  ${indentContinuationLines(property)},`);
  return ["{", ...lines, "}"].join("\n");
}

/** The source of the simulator's signals, as flags and as a property of its options. */
interface SignalDescription {
  readonly flags: Connection["flags"];
  readonly property: string;
}

function describeReplay(path: string, flags: DeviceFlags): SignalDescription {
  const { timeUnit, interval, lines, capture } = flags;
  const readFlags = formatReadFlags({ path: "", options: { timeUnit, lines }, capture });
  const readOptions = formatLiteral({ timeUnit, interval, lines });
  const index = (capture ?? 1) - 1;
  return {
    flags: [["--replay", path], ...readFlags],
    property: `replay: (await readCaptures(${formatLiteral(path)}, ${readOptions}))[${index}]`,
  };
}

function describeInputs(typedInputs: readonly string[]): SignalDescription {
  // A later signal replaces an earlier one on the same input.
  const inputs = new Map<string, { text: string; code: string }>();
  for (const text of [...DEFAULT_INPUTS, ...typedInputs]) {
    const [name, input] = parseSimInput(text);
    inputs.set(name, { text, code: `${name}: ${getSignalSource(input) ?? formatLiteral(input)}` });
  }
  const connected = [...inputs.values()];
  return {
    flags: connected.map(({ text }) => ["--sim-input", text]),
    property: `inputs: ${formatObject(connected.map(({ code }) => code))}`,
  };
}

/** Returns the flags and the code that open the same scope. `typedInputs` are the --sim-input values. */
export function describeConnection(flags: DeviceFlags, typedInputs: readonly string[]): Connection {
  const { sim: model, library, replay } = flags;
  const serial = flags.serial?.[0];
  if (model === undefined) {
    return {
      flags: [...optionalFlag("--library", library), ...optionalFlag("--serial", serial)],
      options: [...optionalProperty("library", library), ...optionalProperty("serial", serial)],
    };
  }
  const noise = flags.simNoise ?? (replay ? 0 : NOISE_VOLTS);
  const signals = replay ? describeReplay(replay, flags) : describeInputs(typedInputs);
  const simulatorOptions = formatObject([
    ...optionalProperty("model", model),
    ...optionalProperty("serial", serial),
    'clock: "running"',
    ...optionalProperty("noise", noise),
    signals.property,
  ]);
  return {
    flags: [
      ["--sim", model],
      ...optionalFlag("--serial", serial),
      ...optionalFlag("--sim-noise", noise),
      ...signals.flags,
    ],
    options: [`driver: new SimulatedDriver(${indentContinuationLines(simulatorOptions)})`],
  };
}
