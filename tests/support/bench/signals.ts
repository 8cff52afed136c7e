/** Seeded signals with a bench's faults, each with its right figures and their tolerances. */

import { createRoundedAxis } from "../../../signal/timing.ts";
import { CountsWaveform, ValuesWaveform } from "../../../signal/waveform.ts";
import { SHAPES } from "./shapes.ts";

const TAU = 2 * Math.PI;

/** Dice whose throws are unrelated even for seeds that follow each other. */
function diceOf(seed) {
  let state = Math.imul(seed + 1, 0x9e3779b1);
  const next = () => {
    state = state + 0x6d2b79f5 | 0;
    let mixed = Math.imul(state ^ state >>> 15, state | 1);
    mixed ^= mixed + Math.imul(mixed ^ mixed >>> 7, mixed | 61);
    return ((mixed ^ mixed >>> 14) >>> 0) / 2 ** 32;
  };
  return {
    next,
    chance: (share) => next() < share,
    between: (min, max) => min + (max - min) * next(),
    log: (min, max) => min * (max / min) ** next(),
    integer: (min, max) => min + Math.floor((max - min + 1) * next()),
    pick: (choices) => choices[Math.floor(choices.length * next())],
    normal: () => Math.sqrt(-2 * Math.log(1 - next())) * Math.cos(TAU * next()),
  };
}

/** What the bench adds to a signal whose swing is 1. */
function faultsOf(dice, mild, { length, bare, noise }) {
  const some = (chance, least, most) => !bare && dice.chance(chance) ? dice.log(least, most) : 0;
  const [hum, drift] = [some(0.3, 0.002, mild ? 0.01 : 0.2), some(0.3, 0.002, mild ? 0.01 : 0.3)];
  const [humPeriod, humPhase] = [length / dice.log(0.3, 4), dice.between(0, TAU)];
  const slope = dice.pick([-drift, drift]) / length;
  const glitches = Math.round(mild ? 0 : some(0.2, 1, 4));
  return {
    noise: noise ?? some(0.85, 0.001, mild ? 0.01 : 0.15),
    wander: hum + drift / 2,
    humPeriod: hum > 0 ? humPeriod : undefined,
    slow: (t) => hum * Math.sin(TAU * t / humPeriod + humPhase) + slope * (t - length / 2),
    spikes: new Map(
      Array.from({ length: length > 1000 ? glitches : 0 }, () => [
        dice.integer(0, length - 1),
        dice.pick([-1, 1]) * dice.log(0.5, 3),
      ]),
    ),
  };
}

/** Volts as a scope or its exported file has them: in 8 bits, and perhaps clipped. */
function recorded(volts, axis, { range, kind }) {
  if (kind === "exact") return new ValuesWaveform(axis, "A", "V", volts);
  const codes = volts.map((value) => Math.round(value / range * 127));
  if (kind === "file") {
    const cells = codes.map((code) => Math.abs(code) > 127 ? code * Infinity : code * range / 127);
    return new ValuesWaveform(axis, "A", "V", cells);
  }
  const counts = Int16Array.from(codes, (code) => 256 * Math.max(-127, Math.min(127, code)));
  const clipped = codes.some((code) => Math.abs(code) > 127);
  const scaling = { range, offset: 0, probe: 1, coupling: "DC" };
  return new CountsWaveform(axis, "A", scaling, counts, clipped);
}

/**
 * The tolerances of docs/measurements.md, in samples and shares of the swing. `unsure` is what the
 * levels themselves are unsure by, through hum, drift and the converter's step.
 */
function toleranceOf(name, right, { edge, length, stretch = length, slack = 0, truth }, unsure) {
  const crossing = 1 + 4 * unsure + (0.1 + 2 * unsure) * edge + slack;
  switch (name) {
    case "period":
      return right *
        ((length < 5 * right ? 0.02 : 0.01) +
          (1 + 2 * slack) / Math.max(right, stretch - 2 * right));
    case "top":
    case "base":
      return 0.05 + unsure;
    case "overshoot":
      return 0.05 + 2 * unsure;
    case "riseTime":
    case "fallTime":
      // Hum that is this large is a part of the edge's shape.
      return unsure > 0.15 ? Infinity : 2 + (0.15 + 5 * unsure) * right;
    case "dutyCycle":
      return 0.01 + crossing / [truth.period].flat()[0];
    case "jitter":
      return 0.6 + 0.3 * right + 2 * unsure * edge + 1e-3 * [truth.period].flat()[0];
    default:
      return crossing + (name === "delay" ? 0 : 0.02 * right);
  }
}

/**
 * A signal from a seed: `{ kind, waveform, reference, volts, figures }`. Each of `figures` is a list
 * of `{ value, tolerance }` that are right, in volts and seconds. It is empty if none is.
 */
export function benchSignal(seed, mild = false, shapes = SHAPES) {
  const dice = diceOf(seed);
  const maker = dice.pick(shapes);
  const shape = maker(dice, mild);
  const { length, truth } = shape;
  const faults = faultsOf(dice, mild, shape);
  const swing = dice.log(0.05, 20);
  const base = swing * dice.pick([0, -0.5, dice.between(-1, 0.5)]);
  const reach = Math.max(-base, base + swing);
  const headroom = mild
    ? dice.between(1.8, 2)
    : dice.pick([dice.between(0.4, 1.1), dice.log(1.2, 3), dice.log(1.2, 3), dice.log(1.5, 10)]);
  const converter = {
    range: reach * headroom,
    kind: dice.pick(
      shape.holes || shape.times ? ["file", "exact"] : ["scope", "scope", "file", "exact"],
    ),
  };
  const sampleInterval = dice.log(1e-9, 1e-2);
  const axis = shape.times
    ? createRoundedAxis(Float64Array.from(shape.times, (time) => time * sampleInterval))
    : { length, sampleInterval, startTime: -dice.next() * length * sampleInterval };
  const voltsOf = (value, spikes) =>
    Float64Array.from({ length }, (_, t) => {
      if (shape.holes && dice.chance(shape.holes)) return NaN;
      const added = faults.slow(t) + faults.noise * dice.normal() + (spikes?.get(t) ?? 0);
      return base + swing * (value(t) + added);
    });
  const volts = voltsOf(shape.value, faults.spikes);
  const step = converter.kind === "exact" ? 0 : converter.range / 127;

  const unsure = faults.wander + step / swing + faults.noise / 2;
  const inUnit = (name, value) => {
    if (name === "top" || name === "base") return value * swing;
    return name === "overshoot" || name === "dutyCycle" ? value : value * sampleInterval;
  };
  const figures = {};
  for (const [name, right] of Object.entries(truth)) {
    if (right === undefined || (name === "delay" && !shape.lagged)) continue;
    figures[name] = [right].flat().filter((value) => value !== null).map((value) => ({
      value: inUnit(name, value) + (name === "top" || name === "base" ? base : 0),
      tolerance: inUnit(name, toleranceOf(name, value, shape, unsure)),
    }));
  }
  // Ringing that is clipped on both sides is itself a square, and hides the one that drives it.
  const passes = (sign) => volts.some((value) => sign * value > converter.range);
  if (shape.ring && step > 0 && passes(1) && passes(-1)) {
    figures.period.push({
      value: inUnit("period", shape.ring),
      tolerance: inUnit("period", 0.02 * shape.ring),
    });
  }
  const optional = Object.keys(truth).filter((name) =>
    shape.hard || [truth[name]].flat().includes(null)
  );
  return {
    kind: maker.name,
    waveform: recorded(volts, axis, converter),
    reference: shape.lagged ? recorded(voltsOf(shape.lagged), axis, converter) : undefined,
    volts,
    step,
    // A pulse that is shorter than two samples may leave no trace in them, and a spike may pass for it.
    figures: shape.shortest < 2 ? {} : figures,
    optional,
    about: {
      ...faults,
      ...converter,
      length,
      edge: shape.edge,
      swing,
      base,
      sampleInterval,
      truth,
    },
  };
}
