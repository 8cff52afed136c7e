/** Turns the ideal edges of a bus into what a bench would record of them. */

import { CaptureData } from "../../signal/capture.ts";
import { PackedLines } from "../../signal/digital.ts";
import { CountsWaveform, ValuesWaveform } from "../../signal/waveform.ts";
import { random } from "./random.ts";

/** Creates a seeded random generator. */
export function createRandom(seed) {
  const next = random(Math.imul(seed ^ seed >>> 7, 0x9e3779b1));
  for (let i = 0; i < 3; i++) next();
  const between = (low, high) => low + (high - low) * next();
  const whole = (low, high) => Math.floor(between(low, high + 1));
  return {
    between,
    whole,
    chance: (probability) => next() < probability,
    pick: (...choices) => choices[whole(0, choices.length - 1)],
    /** Evenly on a logarithmic scale. */
    scaled: (low, high) => low * (high / low) ** next(),
    normal: () => Math.sqrt(-2 * Math.log(1 - next())) * Math.cos(2 * Math.PI * next()),
  };
}

/** A line as steps of [time in bits, level]. 0 is low, 1 is high, and others lie between. */
export class Wire {
  constructor(level) {
    this.steps = [[-Infinity, level]];
  }

  set(time, level) {
    if (level !== this.steps.at(-1)[1]) this.steps.push([time, level]);
  }
}

/**
 * Draws the faults of a signal, in bits and in fractions of the swing. `severity` 1 is the most that
 * the decoders are documented to take. `unit` is the shortest true pulse in bits.
 */
export function drawFaults(rng, severity, unit, perBit) {
  const some = (most) => rng.chance(0.5) ? rng.between(0, most * severity) : 0;
  const isAnalog = rng.chance(0.7);
  return {
    kind: isAnalog ? rng.pick("counts", "counts", "volts") : "digital",
    jitter: some(0.03) * unit,
    // A glitch is at least one sample long, so it is short only where there are enough of them.
    glitch: perBit * unit >= 8 ? some(0.12) * unit : 0,
    noise: some(0.04),
    hum: some(0.04),
    drift: some(0.04),
    ringing: some(0.25),
    ringPeriod: rng.between(0.15, 0.4) * unit,
    lag: some(0.15) * unit,
    isClipped: rng.chance(0.15),
  };
}

/** The level at each sample, with jitter and glitches, before any analog distortion. */
function drive(rng, { steps, hasNoGlitches }, { jitter, glitch }, window) {
  const { from, length, perBit, firstGlitch = 0 } = window;
  const levels = new Float64Array(length);
  steps.forEach(([time, level]) => {
    const first = Math.ceil((time + rng.between(-jitter, jitter) - from) * perBit);
    if (first < length) levels.fill(level, Math.max(0, first));
  });
  if (glitch === 0 || hasNoGlitches) return levels;
  const width = Math.max(1, Math.floor(glitch * perBit));
  for (
    let at = rng.between(firstGlitch, 30) * perBit;
    at < length;
    at += rng.between(3, 30) * perBit
  ) {
    const first = Math.floor(at);
    levels.fill(levels[first] > 0.5 ? 0 : 1, first, first + width);
  }
  return levels;
}

/** Adds slow edges, ringing, hum, drift and noise. */
function distort(rng, levels, { lag, ringing, ringPeriod, hum, drift, noise }, perBit) {
  const keep = lag > 0 ? Math.exp(-1 / (lag * perBit)) : 0;
  const turn = 2 * Math.PI / (ringPeriod * perBit);
  const decay = Math.exp(-1 / (ringPeriod * perBit));
  const humTurn = 2 * Math.PI * rng.scaled(0.5, 20) / levels.length;
  let slow = levels[0], real = 0, imaginary = 0;
  return levels.map((level, i) => {
    slow = keep * slow + (1 - keep) * level;
    const turned = real * Math.cos(turn) - imaginary * Math.sin(turn);
    imaginary = decay * (real * Math.sin(turn) + imaginary * Math.cos(turn));
    real = decay * turned + ringing * (level - (levels[i - 1] ?? level));
    const wander = hum * Math.sin(humTurn * i) + drift * (2 * i / levels.length - 1);
    return slow + real + wander + noise * rng.normal();
  });
}

/**
 * Records wires, by name, from the bit time `window.from` on.
 * A digital input takes what lies above `window.logicLevel` as high.
 */
export function record(rng, wires, faults, window) {
  const { length, perBit, baud, startTime, settings, logicLevel = 0.5 } = window;
  const axis = { length, sampleInterval: 1 / baud / perBit, startTime };
  const driven = Object.values(wires).map((wire) => drive(rng, wire, faults, window));
  const names = Object.keys(wires);
  if (faults.kind === "digital") {
    const words = new Uint16Array(length).map((_, i) =>
      driven.reduce((word, levels, bit) => word | (levels[i] > logicLevel) << bit, 0)
    );
    const lines = new PackedLines(axis, words, names.map((name, bit) => ({ name, bit })));
    return new CaptureData(axis, [], lines, { settings });
  }
  const [low, high] = rng.pick([0, 3.3], [0, 5], [0, 1.8], [-6, 6], [1.5, 2.5]);
  const range = Math.max(-low, high) * (faults.isClipped ? 0.95 : rng.between(1.3, 2.5));
  const waveforms = driven.map((levels, i) => {
    const volts = distort(rng, levels, faults, perBit).map((level) => low + (high - low) * level);
    if (faults.kind === "volts") return new ValuesWaveform(axis, names[i], "V", volts);
    const counts = Int16Array.from(
      volts,
      (value) => 256 * Math.max(-127, Math.min(127, Math.round(value / range * 127))),
    );
    const scaling = { range, offset: 0, probe: 1, coupling: "DC" };
    return new CountsWaveform(axis, names[i], scaling, counts, faults.isClipped);
  });
  return new CaptureData(axis, waveforms, undefined, { settings });
}

/** A capture as a stream of chunks of `size` samples, with a gap before the one at `gapAt`. */
export async function* chunked(capture, size, gapAt = -1) {
  for (let start = 0; start < capture.length; start += size) {
    yield Object.assign(capture.slice(start, start + size), {
      gap: start === gapAt ? {} : undefined,
    });
  }
}
