/** The signals at the simulated connectors. */

import {
  definedEntries,
  finite,
  lookUp,
  nonNegative,
  object,
  optionalFunction,
  positive,
  show,
} from "../check.ts";
import { invalid } from "../errors.ts";
import type { Model } from "../ffi/models.ts";
import type { ReplayedWaveform, SimulatedInput, SimulatedScope, SimulatedWave } from "./options.ts";

/** A value as a function of a run's time. */
export interface Source {
  at(time: number): number;
  /** A time up to which the value surely stays within `margin` of its value at `time`. */
  until(time: number, margin: number): number;
  /** The time after which it repeats, if it does. */
  readonly period?: number;
}

/** What is connected to a scope. Each input may depend on the generator's output. */
export interface Wiring {
  readonly inputs: ReadonlyMap<string, (generator: Source) => Source>;
  /** The digital lines that have no input of their own, as a word. */
  readonly word: Source;
  readonly probes: ReadonlyMap<string, number>;
}

/** Keeps a time that falls on an edge from landing before it by rounding. */
const NUDGE = 1e-9;

/** The periodic shapes from -1 to 1, over a phase from 0 to 1. */
export const SHAPES = {
  sine: (phase: number) => Math.sin(2 * Math.PI * phase),
  square: (phase: number, duty = 0.5) => phase < duty ? 1 : -1,
  triangle: (phase: number) => 1 - 4 * Math.abs((phase + 0.25) % 1 - 0.5),
  rampUp: (phase: number) => 2 * phase - 1,
  rampDown: (phase: number) => 1 - 2 * phase,
};

function waveSource(name: string, wave: SimulatedWave): Source {
  object(name, wave, ["shape", "frequency", "peakToPeak", "offset", "phase", "duty"]);
  const shape = lookUp<typeof SHAPES.square>(`${name}.shape`, wave.shape, SHAPES as never);
  const frequency = positive(`${name}.frequency`, wave.frequency);
  const amplitude = nonNegative(`${name}.peakToPeak`, wave.peakToPeak ?? 2) / 2;
  const offset = finite(`${name}.offset`, wave.offset ?? 0);
  const start = finite(`${name}.phase`, wave.phase ?? 0) / 360 + NUDGE;
  const duty = positive(`${name}.duty`, wave.duty ?? 0.5);
  if (duty >= 1) throw invalid(`${name}.duty must be below 1, but is ${duty}.`);
  const phaseAt = (time: number) => {
    const cycles = time * frequency + start;
    return cycles - Math.floor(cycles);
  };
  const slope = wave.shape === "square" ? 0 : 2 * Math.PI * amplitude;
  return {
    period: 1 / frequency,
    at: (time) => offset + amplitude * shape(phaseAt(time), duty),
    until(time, margin) {
      const phase = phaseAt(time);
      const jump = (phase < duty ? duty : 1) - phase;
      return time + Math.min(jump, slope ? margin / slope : 1) / frequency;
    },
  };
}

/** Plays samples in a loop. Analog values are joined by straight lines; words are held. */
function loopSource(
  name: string,
  values: ArrayLike<number>,
  times: ArrayLike<number>,
  hold = false,
) {
  const last = values.length - 1;
  if (last < 0 || times.length !== values.length || (last > 0 && !(times[last] > times[0]))) {
    throw invalid(`${name} must have at least one sample, each with a time in ascending order.`);
  }
  const step = last ? (times[last] - times[0]) / last : 1;
  const period = step * values.length;
  return {
    period,
    until: (time: number) => last ? time : Infinity,
    at(time: number) {
      const nudged = time + step * NUDGE;
      const within = times[0] + nudged - Math.floor(nudged / period) * period;
      // On an even axis the first guess is right, and the search ends at once.
      let [low, high, i] = [0, last, Math.min(last, Math.floor((within - times[0]) / step))];
      while (low < high && !(times[i] <= within && (i === last || within < times[i + 1]))) {
        if (times[i] > within) high = i - 1;
        else low = i + 1;
        i = Math.max(0, (low + high) >> 1);
      }
      const [before, after] = [values[i], values[i === last ? 0 : i + 1]];
      const part = (within - times[i]) / (i === last ? step : times[i + 1] - times[i] || step);
      if (hold) return before;
      if (Number.isFinite(before + after)) return before + (after - before) * part;
      return (part < 0.5 ? before : after) || 0;
    },
  };
}

function checked(name: string, fn: (time: number) => number): Source {
  return {
    until: (time) => time,
    at(time) {
      const value = fn(time);
      if (typeof value === "number" && !Number.isNaN(value)) return value;
      throw invalid(`${name} must return a number, but returned ${show(value)} at ${time} s.`);
    },
  };
}

function connect(name: string, input: SimulatedInput): (generator: Source) => Source {
  if (input === "generator") return (generator) => generator;
  if (typeof input === "function") {
    return (generator) => checked(name, (time) => input(time, generator.at));
  }
  let source: Source;
  if (typeof input === "number") {
    finite(name, input);
    source = { at: () => input, until: () => Infinity };
  } else if (typeof input !== "object" || input === null) {
    throw invalid(
      `${name} must be volts, a wave, a channel to replay, a function or "generator", but is ${
        show(input)
      }.`,
    );
  } else if ("volts" in input) source = loopSource(name, input.volts(), input.times());
  else source = waveSource(name, input);
  return () => source;
}

/** A replayed channel keeps its letter where all have one that the model has. */
function replayInputs(replay: SimulatedScope["replay"], letters: string[]) {
  if (replay === undefined) return [];
  if (!Array.isArray(replay?.waveforms)) {
    throw invalid(`replay must be a capture, but is ${show(replay)}.`);
  }
  const own = replay.waveforms.map(({ name }) => /(?:^|\s)([A-D])$/.exec(name)?.[1] ?? "");
  const keep = new Set(own).size === own.length && own.every((name) => letters.includes(name));
  return letters.map((letter, i): [string, ReplayedWaveform | 0] => [
    letter,
    replay.waveforms[keep ? own.indexOf(letter) : i] ?? 0,
  ]);
}

const COUNTER: Source = {
  at: (time) => Math.floor(time * 1e5 + NUDGE) % 65536,
  until: (time) => Math.floor(time * 1e5 + NUDGE + 1) / 1e5,
};

/** Checks a scope's signals against its model's connectors. */
export function wiringOf(scope: SimulatedScope, model: Model): Wiring {
  const letters = [..."ABCD"].slice(0, model.analogChannels);
  const lines = Array.from({ length: 8 * model.digitalPorts }, (_, bit) => `D${bit}`);
  const { inputs = {}, probes = {}, digital, replay } = scope;
  const connectors = [...letters, ...model.extInput ? ["EXT"] : [], ...lines];
  object(`the inputs of a ${model.variant}`, inputs, connectors);
  object("probes", probes, letters);
  optionalFunction("digital", digital);
  const defaults = (["sine", "square", "triangle", "rampUp"] as const)
    .map((shape, i): [string, SimulatedInput] => ["ABCD"[i], { shape, frequency: 1000 }]);
  const all: [string, SimulatedInput][] = [
    ...defaults,
    ["EXT", 0],
    ...replayInputs(replay, letters),
    ...definedEntries(inputs),
  ];
  const replayed = replay?.digital &&
    loopSource("replay.digital", replay.digital.words, replay.digital.times(), true);
  return {
    inputs: new Map(all.map(([name, input]) => [name, connect(`inputs.${name}`, input)])),
    word: digital ? checked("digital", digital) : replayed ?? COUNTER,
    probes: new Map(
      definedEntries(probes).map(([name, probe]) => [name, positive(`probes.${name}`, probe)]),
    ),
  };
}

/** A source's DC level: its mean over a period, or else over the first second. */
export function meanOf(source: Source): number {
  const points = 8192;
  let sum = 0;
  for (let i = 0; i < points; i++) {
    // An uneven grid cannot fall in step with the signal.
    const part = source.period ? (i + 0.5) / points : i * 0.6180339887498949 % 1;
    const value = source.at(part * (source.period ?? 1));
    if (Number.isFinite(value)) sum += value;
  }
  return sum / points;
}
