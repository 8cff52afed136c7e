/** Signals whose edges mislead, and files that are written oddly. See shapes.ts for the terms. */

import { clock, gridOf, lengthOf, pulseTrain, pwm, settledWithin, wave } from "./shapes.ts";

const TAU = 2 * Math.PI;

const squareTruth = (period, width) => ({
  period,
  positiveWidth: width,
  negativeWidth: period - width,
  dutyCycle: width / period,
});

/** A square into a resonance that hardly dies from one edge to the next. */
function ringingSquare(dice) {
  const period = dice.log(400, 3000);
  const cycles = dice.log(3, 12);
  const width = period * dice.between(0.25, 0.75);
  const ring = period / dice.log(12, 60);
  const rate = Math.PI / dice.log(15, 200) / ring;
  // The response is at 50% after a sixth of a turn.
  const lead = ring / 6;
  const at = (t) =>
    t < -lead ? 0 : 1 - Math.exp(-rate * (t + lead)) * Math.cos(TAU * (t + lead) / ring);
  const rises = gridOf(dice, period, cycles);
  const added = pulseTrain(rises.map((rise) => ({ rise, fall: rise + width })), {
    at,
    lead,
    tail: 7 / rate,
  });
  // A driver may also clamp what is left of the ringing at each edge.
  const clamped = (t) => {
    const since = (t - rises[0] + lead) % period;
    return since < width ? at(since - lead) : 1 - at(since - width - lead);
  };
  return {
    length: Math.ceil(period * cycles),
    edge: ring / 6,
    // What is left of the ringing moves the next crossing.
    slack: ring / 2,
    value: dice.pick([added, clamped]),
    ring,
    truth: squareTruth(period, width),
    hard: true,
  };
}

/** A square after AC coupling, which droops or even dies away in each state. */
function coupled(dice) {
  const { period, length } = lengthOf(dice, true);
  const width = period * dice.between(0.1, 0.9);
  const constant = period * dice.log(0.05, 5);
  const [high, low] = [width, period - width].map((time) => Math.exp(-time / constant));
  const peak = (1 - low) / (1 - high * low);
  const start = dice.next() * period;
  const value = (t) => {
    const since = (t + start) % period;
    if (since < width) return 0.5 + peak * Math.exp(-since / constant);
    return 0.5 + (peak * high - 1) * Math.exp((width - since) / constant);
  };
  return { length, edge: 1, value, truth: squareTruth(period, width), hard: true };
}

/** A clock under noise of up to a third of its swing. */
function noisyClock(dice) {
  const period = dice.log(20, 1500);
  const cycles = dice.log(6, 30_000 / period);
  const width = period * dice.between(0.1, 0.9);
  const { response, edge } = settledWithin(dice, false, 0.5 * Math.min(width, period - width));
  const pulses = gridOf(dice, period, cycles).map((rise) => ({ rise, fall: rise + width }));
  return {
    length: Math.ceil(period * cycles),
    edge,
    noise: dice.log(0.06, 0.33),
    value: pulseTrain(pulses, response),
    truth: squareTruth(period, width),
    hard: true,
  };
}

/** Bursts of a few cycles of a tone, which idles at its middle. */
function toneBursts(dice) {
  const period = dice.log(12, 100);
  const on = period * dice.integer(2, 10);
  const every = on * dice.log(1.5, 15);
  const [start, sign] = [dice.next() * every, dice.pick([-0.5, 0.5])];
  const value = (t) => {
    const since = (t + start) % every;
    return since < on ? 0.5 + sign * Math.sin(TAU * since / period) : 0.5;
  };
  return {
    length: Math.ceil(every * dice.between(2, 8)),
    edge: 0.3 * period,
    stretch: on,
    value,
    truth: { period, top: 1, base: 0, positiveWidth: period / 2, negativeWidth: period / 2 },
    hard: true,
  };
}

/** A reply to a trigger pulse of two or three samples. */
function triggered(dice) {
  const length = Math.round(dice.log(2000, 20_000));
  const rise = length * dice.between(0.3, 0.5);
  const width = length * dice.log(0.05, 0.3);
  const { response, edge } = settledWithin(dice, true, 0.5 * width);
  const delay = length * dice.between(0.01, 0.2);
  const end = rise - delay + dice.integer(2, 3);
  return {
    length,
    edge,
    value: pulseTrain([{ rise, fall: rise + width }], response),
    lagged: (t) => t >= rise - delay && t < end ? 1 : 0,
    truth: { delay, positiveWidth: width },
  };
}

/** A simulator's square: only its corners, two at the time of each edge. */
function drawn(dice) {
  const { period, cycles, length } = lengthOf(dice, true);
  const width = period * dice.between(0.05, 0.95);
  const corners = gridOf(dice, period, cycles).filter((rise) => rise > 0 && rise + width < length)
    .flatMap((rise) => [[rise, 0], [rise, 1], [rise + width, 1], [rise + width, 0]]);
  const rows = [[0, 0], ...corners, [length, 0]];
  return {
    length: rows.length,
    edge: 0,
    stretch: length,
    times: rows.map(([time]) => time),
    value: (row) => rows[row][1],
    truth: { ...squareTruth(period, width), top: 1, base: 0 },
    bare: true,
  };
}

/** A logger's file in which up to 2% of the cells are empty. */
function holed(dice, mild) {
  return { ...dice.pick([clock, pwm, wave])(dice, mild), holes: dice.log(0.001, 0.02) };
}

/** The makers. */
export const AWKWARD = [ringingSquare, coupled, noisyClock, toneBursts, triggered, drawn, holed];
