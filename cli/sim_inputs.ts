/** The signals that --sim-input connects to the simulator. */

import type { SimulatedInput, SimulatedWave } from "../sim/options.ts";
import { hertz, level, peakToPeak, seconds } from "./quantities.ts";
import { invalidArgument } from "../internal/errors.ts";

/** Creates a signal from the parts after its name, and removes those that it uses. */
type Maker = (parts: string[]) => SimulatedInput;

/** The two pulse heights as fractions of the maximum, like a detector with two spectral lines. */
const PULSE_LINES = [0.35, 0.8];
/** The largest deviation from such a height, as a fraction of the maximum. */
const PULSE_SPREAD = 0.1;
/** The duty cycle of the pulses. */
const PULSE_DUTY = 0.1;

/** The source code of each function signal, for the scripts that the viewer exports. */
const CODE = new WeakMap<object, string>();

function coded(signal: Extract<SimulatedInput, CallableFunction>, code: string): SimulatedInput {
  CODE.set(signal, code);
  return signal;
}

/** Returns the TypeScript source of a function signal, or `undefined` for plain data. */
export function codeOf(input: SimulatedInput): string | undefined {
  return typeof input === "function" ? CODE.get(input) : undefined;
}

function wave(shape: SimulatedWave["shape"]): Maker {
  return (parts) => ({
    shape,
    frequency: hertz(parts.shift() ?? "1kHz"),
    peakToPeak: peakToPeak(parts.shift() ?? "2V"),
    offset: level(parts.shift() ?? "0V"),
  });
}

/** A glitch ends each period, so that a first capture is a good one. */
function glitchTimes(periodText: string, widthText: string) {
  const period = seconds(periodText);
  const width = seconds(widthText);
  if (width >= period) throw invalidArgument("A glitch must be shorter than its period.");
  return {
    isDue: (time: number) => time % period >= period - width,
    code: `time % ${period} >= ${period} - ${width}`,
  };
}

function glitch(parts: string[]): SimulatedInput {
  const rest = level(parts.shift() ?? "3.3V");
  const peak = level(parts.shift() ?? "4V");
  const { isDue, code } = glitchTimes(parts.shift() ?? "100ms", parts.shift() ?? "50us");
  return coded((time) => isDue(time) ? peak : rest, `(time) => ${code} ? ${peak} : ${rest}`);
}

function glitchyGenerator(parts: string[]): SimulatedInput {
  const height = level(parts.shift() ?? "350mV");
  const { isDue, code } = glitchTimes(parts.shift() ?? "997.3ms", parts.shift() ?? "20us");
  return coded(
    (time, generator) => generator(time) + (isDue(time) ? height : 0),
    `(time, generator) => generator(time) + (${code} ? ${height} : 0)`,
  );
}

/** Hashes an index to [0, 1). It is stateless, since the simulator may sample a time twice. */
function scatter(index: number, salt: number): number {
  const mixed = Math.sin(12.9898 * index + 78.233 * salt) * 43758.5453;
  return mixed - Math.floor(mixed);
}

function pulses(parts: string[]): SimulatedInput {
  const frequency = hertz(parts.shift() ?? "10kHz");
  const highest = level(parts.shift() ?? "1V");
  if (frequency <= 0) throw invalidArgument("The frequency must be above zero.");
  const signal = (time: number) => {
    const index = Math.floor(time * frequency);
    if (time * frequency - index < 1 - PULSE_DUTY) return 0;
    const line = PULSE_LINES[Math.floor(scatter(index, 0) * PULSE_LINES.length)];
    return highest * (line + PULSE_SPREAD * (scatter(index, 1) - scatter(index, 2)));
  };
  return coded(
    signal,
    `(time) => {
  const index = Math.floor(time * ${frequency});
  if (time * ${frequency} - index < 1 - ${PULSE_DUTY}) return 0;
  const [pick, up, down] = [0, 1, 2].map((salt) => {
    const mixed = Math.sin(12.9898 * index + 78.233 * salt) * 43758.5453;
    return mixed - Math.floor(mixed);
  });
  const line = [${PULSE_LINES.join(", ")}][Math.floor(pick * ${PULSE_LINES.length})];
  return ${highest} * (line + ${PULSE_SPREAD} * (up - down));
}`,
  );
}

const MAKERS = new Map<string, Maker>([
  ["sine", wave("sine")],
  ["square", wave("square")],
  ["triangle", wave("triangle")],
  ["ramp-up", wave("rampUp")],
  ["ramp-down", wave("rampDown")],
  ["glitch", glitch],
  ["pulses", pulses],
  ["generator", () => "generator"],
  ["glitchy-generator", glitchyGenerator],
  ["low-pass", (parts) => ({ lowPass: hertz(parts.shift() ?? "1kHz") })],
  ["high-pass", (parts) => ({ highPass: hertz(parts.shift() ?? "1kHz") })],
]);

/** Parses `A=3.3V`, `A=sine:1kHz:2Vpp:0V`, `A=glitch:3.3V:4V:100ms:50us` and the like. */
export function parseSimInput(text: string): [name: string, input: SimulatedInput] {
  const [, name, signal = ""] = /^([A-D]|EXT|D(?:\d|1[0-5]))=(.+)$/is.exec(text) ?? [];
  const [kind, ...parts] = signal.split(":");
  const make = /^[-+±.\d]/.test(kind) ? () => level(kind) : MAKERS.get(kind.toLowerCase());
  if (!make) {
    throw invalidArgument(
      `Give it as A=3.3V or A=sine:1kHz:2Vpp:0V. The signals are ${[...MAKERS.keys()].join(", ")}.`,
    );
  }
  const input = make(parts);
  if (parts.length === 0) return [name.toUpperCase(), input];
  throw invalidArgument(`${JSON.stringify(parts.join(":"))} is one part too many.`);
}
