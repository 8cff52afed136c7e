/** The signals that --sim-input connects to the simulator. */

import type { SimulatedInput, SimulatedWave } from "../sim/options.ts";
import { parseDuration, parseFrequency, parseLevel, parsePeakToPeak } from "./quantities.ts";
import { invalidArgument } from "../internal/errors.ts";

/** Creates a signal from the parts after its name, and removes those that it uses. */
type SignalFactory = (parts: string[]) => SimulatedInput;

/** The two pulse heights as fractions of the maximum, like a detector with two spectral lines. */
const PULSE_HEIGHTS = [0.35, 0.8];
/** The largest deviation from such a height, as a fraction of the maximum. */
const PULSE_SPREAD = 0.1;
/** The duty cycle of the pulses. */
const PULSE_DUTY = 0.1;

/** The source code of each function signal, for the scripts that the viewer exports. */
const SIGNAL_SOURCES = new WeakMap<object, string>();

function attachSource(
  signal: Extract<SimulatedInput, CallableFunction>,
  code: string,
): SimulatedInput {
  SIGNAL_SOURCES.set(signal, code);
  return signal;
}

/** Returns the TypeScript source of a function signal, or `undefined` for plain data. */
export function getSignalSource(input: SimulatedInput): string | undefined {
  return typeof input === "function" ? SIGNAL_SOURCES.get(input) : undefined;
}

function createWaveFactory(shape: SimulatedWave["shape"]): SignalFactory {
  return (parts) => ({
    shape,
    frequency: parseFrequency(parts.shift() ?? "1kHz"),
    peakToPeak: parsePeakToPeak(parts.shift() ?? "2V"),
    offset: parseLevel(parts.shift() ?? "0V"),
  });
}

/**
 * Returns a test for whether a time is in a glitch, and the same test as source code. The glitch is
 * at the end of each period, so that the first capture is free of it.
 */
function parseGlitchTiming(periodText: string, widthText: string) {
  const period = parseDuration(periodText);
  const width = parseDuration(widthText);
  if (width >= period) throw invalidArgument("A glitch must be shorter than its period.");
  return {
    isInGlitch: (time: number) => time % period >= period - width,
    code: `time % ${period} >= ${period} - ${width}`,
  };
}

function createGlitch(parts: string[]): SimulatedInput {
  const idle = parseLevel(parts.shift() ?? "3.3V");
  const peak = parseLevel(parts.shift() ?? "4V");
  const { isInGlitch, code } = parseGlitchTiming(parts.shift() ?? "100ms", parts.shift() ?? "50us");
  return attachSource(
    (time) => isInGlitch(time) ? peak : idle,
    `(time) => ${code} ? ${peak} : ${idle}`,
  );
}

function createGlitchyGenerator(parts: string[]): SimulatedInput {
  const height = parseLevel(parts.shift() ?? "350mV");
  const { isInGlitch, code } = parseGlitchTiming(
    parts.shift() ?? "997.3ms",
    parts.shift() ?? "20us",
  );
  return attachSource(
    (time, generator) => generator(time) + (isInGlitch(time) ? height : 0),
    `(time, generator) => generator(time) + (${code} ? ${height} : 0)`,
  );
}

/** Hashes an index to [0, 1). It is stateless, since the simulator may sample a time twice. */
function hashToFraction(index: number, salt: number): number {
  const mixed = Math.sin(12.9898 * index + 78.233 * salt) * 43758.5453;
  return mixed - Math.floor(mixed);
}

function createPulses(parts: string[]): SimulatedInput {
  const frequency = parseFrequency(parts.shift() ?? "10kHz");
  const highest = parseLevel(parts.shift() ?? "1V");
  if (frequency <= 0) throw invalidArgument("The frequency must be above zero.");
  const signal = (time: number) => {
    const index = Math.floor(time * frequency);
    if (time * frequency - index < 1 - PULSE_DUTY) return 0;
    const height = PULSE_HEIGHTS[Math.floor(hashToFraction(index, 0) * PULSE_HEIGHTS.length)];
    // The difference of two uniform values has a triangular distribution.
    const deviation = hashToFraction(index, 1) - hashToFraction(index, 2);
    return highest * (height + PULSE_SPREAD * deviation);
  };
  return attachSource(
    signal,
    `(time) => {
  const index = Math.floor(time * ${frequency});
  if (time * ${frequency} - index < 1 - ${PULSE_DUTY}) return 0;
  const [pick, up, down] = [0, 1, 2].map((salt) => {
    const mixed = Math.sin(12.9898 * index + 78.233 * salt) * 43758.5453;
    return mixed - Math.floor(mixed);
  });
  const line = [${PULSE_HEIGHTS.join(", ")}][Math.floor(pick * ${PULSE_HEIGHTS.length})];
  return ${highest} * (line + ${PULSE_SPREAD} * (up - down));
}`,
  );
}

const SIGNAL_FACTORIES = new Map<string, SignalFactory>([
  ["sine", createWaveFactory("sine")],
  ["square", createWaveFactory("square")],
  ["triangle", createWaveFactory("triangle")],
  ["ramp-up", createWaveFactory("rampUp")],
  ["ramp-down", createWaveFactory("rampDown")],
  ["glitch", createGlitch],
  ["pulses", createPulses],
  ["generator", () => "generator"],
  ["glitchy-generator", createGlitchyGenerator],
  ["low-pass", (parts) => ({ lowPass: parseFrequency(parts.shift() ?? "1kHz") })],
  ["high-pass", (parts) => ({ highPass: parseFrequency(parts.shift() ?? "1kHz") })],
]);

/** Parses `A=3.3V`, `A=sine:1kHz:2Vpp:0V`, `A=glitch:3.3V:4V:100ms:50us` and the like. */
export function parseSimInput(text: string): [name: string, input: SimulatedInput] {
  const [, name, signal = ""] = /^([A-D]|EXT|D(?:\d|1[0-5]))=(.+)$/is.exec(text) ?? [];
  const [kind, ...parts] = signal.split(":");
  const isSteadyLevel = /^[-+±.\d]/.test(kind);
  const factory = isSteadyLevel ? () => parseLevel(kind) : SIGNAL_FACTORIES.get(kind.toLowerCase());
  if (!factory) {
    const kinds = [...SIGNAL_FACTORIES.keys()].join(", ");
    throw invalidArgument(`Give it as A=3.3V or A=sine:1kHz:2Vpp:0V. The signals are ${kinds}.`);
  }
  const input = factory(parts);
  if (parts.length === 0) return [name.toUpperCase(), input];
  throw invalidArgument(`${JSON.stringify(parts.join(":"))} is one part too many.`);
}
