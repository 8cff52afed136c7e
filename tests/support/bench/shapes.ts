/**
 * Ideal signals that know their own figures. Time counts samples, and the swing is from 0 to 1.
 *
 * Each maker takes dice and whether to be mild, and gives `{ length, value(t), truth, edge }`. In
 * `truth`, a number is the right figure, a list holds the right ones, and null means that there is
 * none. A figure that is left out has no agreed meaning for that signal. `edge` is how long an edge
 * takes, which scales the tolerances. With `lagged`, it has a twin for the delay.
 */

const TAU = 2 * Math.PI;
const sum = (values) => values.reduce((total, value) => total + value, 0);
const mean = (values) => sum(values) / values.length;
const deviation = (values) => Math.sqrt(mean(values.map((value) => (value - mean(values)) ** 2)));
const steps = (values) => values.slice(1).map((value, i) => value - values[i]);
const NO_RHYTHM = { period: null, jitter: null, dutyCycle: null };
const NO_PULSES = { positiveWidth: null, negativeWidth: null };

/** When a step response first reaches a level. */
function reaches(response, level, scale) {
  let t = 0;
  while (response(t) < level) t += scale / 2000;
  return t;
}

/** A step response that is at 50% at time 0, takes about `scale`, and has settled after `tail`. */
function responseOf(dice, scale, kinds) {
  // Ringing above half the sample rate would show as a slower one, which nothing can tell.
  const kind = dice.pick(scale < 1 ? ["linear", "rc"] : kinds);
  const damping = kind === "ringing" ? dice.log(0.03, 0.6) : dice.between(0.3, 0.8);
  const turn = 1.6 / scale;
  const rate = damping * turn / Math.sqrt(1 - damping ** 2);
  const rings = (t) =>
    1 - Math.exp(-rate * t) * (Math.cos(turn * t) + rate / turn * Math.sin(turn * t));
  const [raw, tail] = {
    linear: [(t) => Math.min(1, t / scale), scale],
    rc: [(t) => 1 - Math.exp(-2.2 * t / scale), 4 * scale],
    damped: [rings, 7 / rate],
    ringing: [rings, 7 / rate],
  }[kind];
  const [low, middle, high] = [0.1, 0.5, 0.9].map((level) => reaches(raw, level, scale));
  // A peak that lies between two samples cannot be known.
  const overshoot = raw !== rings
    ? 0
    : TAU / turn >= 10
    ? Math.exp(-Math.PI * rate / turn)
    : undefined;
  const at = (t) => t + middle <= 0 ? 0 : raw(t + middle);
  return { at, tail, lead: middle, slope: high - low, overshoot };
}

/** The sum of the responses to some pulses, each `{ rise, fall, height }`, in order. */
export function pulseTrain(pulses, response) {
  let first = 0;
  return (t) => {
    while (first > 0 && pulses[first - 1].fall + response.tail >= t) first--;
    while (first < pulses.length && pulses[first].fall + response.tail < t) first++;
    let value = 0;
    for (let n = first; n < pulses.length && pulses[n].rise - response.lead < t; n++) {
      const { rise, fall, height = 1 } = pulses[n];
      value += height * (response.at(t - rise) - response.at(t - fall));
    }
    return value;
  };
}

/** A response that settles within `room`, and what it makes of the levels and slopes. */
export function settledWithin(dice, mild, room) {
  const kinds = mild ? ["linear", "rc", "damped"] : ["linear", "rc", "damped", "ringing"];
  for (;;) {
    const response = responseOf(dice, mild ? dice.log(4, room / 6) : dice.log(0.05, room), kinds);
    if (response.tail > room) continue;
    const { slope, overshoot } = response;
    const truth = { top: 1, base: 0, riseTime: slope, fallTime: slope, overshoot };
    return { response, truth, edge: slope };
  }
}

/** A period, and how many cycles and samples are seen. */
export function lengthOf(dice, mild, leastPeriod) {
  const period = mild ? dice.log(200, 1500) : dice.log(leastPeriod, 1500);
  const cycles = mild ? dice.log(6, 30) : dice.log(0.7, Math.min(300, 30_000 / period));
  return { period, cycles, length: Math.ceil(period * cycles) };
}

/** The mean widths of the pulses that lie wholly within the samples. */
function widthsOf(pulses, length) {
  const within = (from, to) => from > 0 && to < length - 1;
  const highs = pulses.filter(({ rise, fall }) => within(rise, fall));
  const lows = pulses.slice(1).map(({ rise }, n) => [pulses[n].fall, rise])
    .filter((low) => within(...low));
  return {
    positiveWidth: mean(highs.map(({ rise, fall }) => fall - rise)) || undefined,
    negativeWidth: mean(lows.map(([fall, rise]) => rise - fall)) || undefined,
  };
}

/** The times at which periods begin, from before the samples until after them. */
export function gridOf(dice, period, cycles, jitter = 0) {
  const start = -dice.between(1, 2) * period;
  return Array.from(
    { length: Math.ceil(cycles) + 4 },
    (_, n) => start + n * period + jitter * dice.normal(),
  );
}

/** A clock, with jitter, and perhaps runts, lost pulses or pauses. */
export function clock(dice, mild) {
  const { period, cycles, length } = lengthOf(dice, mild, 4);
  const duty = dice.pick([0.5, dice.between(0.2, 0.8), mild ? 0.3 : dice.log(0.005, 0.2)]);
  const width = period * dice.pick([duty, 1 - duty]);
  const shorter = Math.min(width, period - width);
  const jitter = dice.chance(0.4) ? shorter * dice.log(0.001, mild ? 0.005 : 0.08) : 0;
  const { response, truth, edge } = settledWithin(dice, mild, Math.max(0.5, shorter * 0.7));
  const rises = gridOf(dice, period, cycles, jitter);
  const fault = mild || cycles < 12
    ? "none"
    : dice.pick(["none", "none", "runts", shorter > period / 8 ? "bursts" : "runts"]);
  const [on, off] = [dice.integer(2, 20), dice.integer(1, 20)];
  const heightOf = (n) => {
    if (fault === "runts" && dice.chance(0.04)) return dice.between(0, 0.65);
    return fault === "bursts" && n % (on + off) >= on ? 0 : 1;
  };
  const pulses = rises.map((rise, n) => ({ rise, fall: rise + width, height: heightOf(n) }));
  const seen = steps(rises.filter((rise) => rise > 0 && rise < length));
  const lag = dice.between(-0.45, 0.45) * period;
  const other = Math.max(shorter, Math.min(period - shorter, period * dice.between(0.2, 0.8)));
  const twin = pulses.map((pulse) => ({
    ...pulse,
    rise: pulse.rise - lag,
    fall: pulse.rise - lag + other,
  }));
  // Bursts of few pulses repeat as a whole too, and a short record shows too few to tell a runt.
  const bursting = fault === "bursts";
  return {
    length,
    edge,
    slack: 4 * jitter / Math.sqrt(cycles),
    value: pulseTrain(pulses, response),
    lagged: !bursting && cycles > 1.2 && pulseTrain(twin, response),
    shortest: shorter,
    stretch: bursting ? 5 * period : length,
    truth: {
      ...truth,
      period: bursting ? [period, period * (on + off)] : period,
      jitter: seen.length >= 8 && fault === "none" ? deviation(seen) : undefined,
      positiveWidth: width,
      negativeWidth: fault === "none" || cycles > 60 && !bursting ? period - width : undefined,
      dutyCycle: width / period,
      delay: cycles < 3 ? [lag, lag - period, lag + period] : lag,
    },
  };
}

/** Pulses whose width changes, with the rise, the fall or the centre on the clock. */
export function pwm(dice, mild) {
  const { period, cycles, length } = lengthOf(dice, mild, 30);
  const anchor = dice.pick([0, 0, 1, 0.5]);
  const [swings, phase, depth] = [dice.between(1, 3), dice.between(0, TAU), dice.between(0.1, 0.3)];
  const dutyOf = dice.pick([
    (n) => 0.5 + depth * Math.sin(TAU * swings * n / Math.max(cycles, 9) + phase),
    () => dice.between(0.5 - depth, 0.5 + depth),
    // A steady fade makes both edges regular, and the rising one counts.
    ...anchor === 0 ? [(n) => 0.2 + 0.6 * n / (cycles + 4)] : [],
  ]);
  const { response, truth, edge } = settledWithin(dice, mild, period * 0.14);
  const pulses = gridOf(dice, period, cycles).map((time, n) => {
    const width = period * dutyOf(n);
    return { rise: time - anchor * width, fall: time + (1 - anchor) * width };
  });
  const widths = widthsOf(pulses, length);
  return {
    length,
    edge,
    slack: period * depth / cycles,
    value: pulseTrain(pulses, response),
    truth: { ...truth, ...widths, period: cycles > 4.5 || anchor === 0 ? period : undefined },
  };
}

/** A sine, a triangle or a sawtooth. */
export function wave(dice, mild) {
  const { period, cycles, length } = lengthOf(dice, mild, 3);
  const peakAt = dice.pick([undefined, undefined, 0.5, dice.between(0.1, 0.9), 0.999]);
  const start = dice.next();
  const shape = (t) => {
    const phase = ((t / period + start) % 1 + 1) % 1;
    if (!peakAt) return 0.5 - Math.cos(TAU * phase) / 2;
    return phase < peakAt ? phase / peakAt : (1 - phase) / (1 - peakAt);
  };
  const sine = Math.asin(0.8) / Math.PI;
  const lag = dice.between(-0.45, 0.45) * period;
  const shaped = period >= (peakAt ? 50 : 8) && {
    top: 1,
    base: 0,
    riseTime: period * (peakAt ? 0.8 * peakAt : sine),
    fallTime: period * (peakAt ? 0.8 * (1 - peakAt) : sine),
    positiveWidth: period / 2,
    negativeWidth: period / 2,
    dutyCycle: 0.5,
    jitter: 0,
    delay: cycles < 3 ? [lag, lag - period, lag + period] : lag,
  };
  return {
    length,
    edge: period * (peakAt ? 0.8 * Math.max(peakAt, 1 - peakAt) : sine),
    value: shape,
    lagged: (t) => shape(t + lag),
    truth: { period, overshoot: null, ...shaped },
  };
}

/** Two tones, or a tone whose amplitude or frequency is modulated. */
function mixture(dice, mild) {
  const { period, cycles, length } = lengthOf(dice, mild, 8);
  const phases = [dice.between(0, TAU), dice.between(0, TAU)];
  const sine = (t, own, n) => Math.sin(TAU * t / own + phases[n]);
  const other = period * dice.pick([dice.between(1.01, 1.3), dice.log(1.3, 30)]);
  const share = mild ? dice.log(0.005, 0.02) : dice.pick([1, dice.log(0.05, 3)]);
  const slow = period * dice.log(8, 40);
  const depth = mild ? dice.between(0.005, 0.03) : dice.between(0.05, 1);
  const [value, periods] = dice.pick([
    [(t) => (sine(t, period, 0) + share * sine(t, other, 1)) / (1 + share), [period, other]],
    [(t) => (sine(t, period, 0) + share * sine(t, other, 1)) / (1 + share), [period, other]],
    [(t) => sine(t, period, 0) * (1 + depth * sine(t, slow, 1)) / (1 + depth), period],
    ...length > 2 * slow
      ? [[(t) => sine(t + depth * period * sine(t, slow, 1) / 2, period, 0), period]]
      : [],
  ]);
  // Two tones that have not been through half a beat are one tone between them.
  const apart = !Array.isArray(periods) || length / period - length / other > 0.5;
  const truth = { period: cycles > 3 && apart ? periods : undefined };
  return { length, edge: period / 3, value: (t) => 0.5 + value(t) / 2, truth };
}

/** One step or one pulse, and its reply. */
function single(dice, mild) {
  const length = Math.round(dice.log(mild ? 2000 : 100, 20_000));
  const rise = length * dice.between(0.15, 0.3);
  const width = dice.pick([length * dice.log(mild ? 0.05 : 0.002, 0.3), 9 * length]);
  const room = Math.max(0.5, Math.min(width * 0.7, length * 0.12));
  const { response, truth, edge } = settledWithin(dice, mild, room);
  const lag = length * dice.between(0.01, 0.1);
  const reply = { rise: rise - lag, fall: rise - lag + width * dice.between(1, 1.5) };
  const isStep = width > length;
  return {
    length,
    edge,
    shortest: width,
    value: pulseTrain([{ rise, fall: rise + width }], response),
    lagged: pulseTrain([reply], response),
    truth: {
      ...truth,
      ...NO_RHYTHM,
      ...NO_PULSES,
      ...isStep ? { fallTime: null } : { positiveWidth: width },
      delay: lag,
    },
  };
}

/** A step into an RC, seen until it has settled more or less. */
function charging(dice, mild) {
  const constant = dice.log(mild ? 100 : 20, 2000);
  const seen = dice.between(mild ? 4.5 : 1, 9);
  const start = constant * dice.between(1, 5);
  const reached = 1 - Math.exp(-seen);
  return {
    length: Math.round(start + seen * constant),
    edge: 2.2 * constant,
    value: (t) => t < start ? 0 : 1 - Math.exp((start - t) / constant),
    truth: {
      ...NO_RHYTHM,
      ...NO_PULSES,
      top: reached,
      base: 0,
      overshoot: [0, null],
      riseTime: constant * Math.log((1 - 0.1 * reached) / (1 - 0.9 * reached)),
    },
  };
}

/** A converter's switching node: on, then off, then ringing around its output until the next. */
function switchingNode(dice) {
  const { period, length } = lengthOf(dice, true);
  const output = dice.between(0.15, 0.7);
  const on = period * output * dice.between(0.3, 0.8);
  const [ring, decay] = [period * dice.log(0.02, 0.15), period * dice.log(0.05, 1)];
  const start = dice.next() * period;
  const value = (t) => {
    const since = (t + start) % period;
    const idle = since - on / output;
    if (idle < 0) return since < on ? 1 : 0;
    return output * (1 - Math.exp(-idle / decay) * Math.cos(TAU * idle / ring));
  };
  const truth = { period, positiveWidth: on, dutyCycle: on / period, top: 1 };
  return { length, edge: 1, value, truth, hard: true };
}

/** Random bits. */
function data(dice, mild) {
  const bit = dice.log(mild ? 50 : 4, 200);
  const count = dice.integer(60, 150);
  const { response, truth, edge } = settledWithin(dice, mild, bit * 0.7);
  const pulses = Array.from({ length: count }, (_, n) => ({ rise: n * bit, fall: (n + 1) * bit }))
    .filter(() => dice.chance(0.5));
  const value = pulseTrain(pulses, response);
  return { length: Math.floor(bit * count), edge, value, truth: { ...truth, ...NO_RHYTHM } };
}

/** Noise, white or slow, and nothing else. */
function hiss(dice) {
  const length = Math.round(dice.log(100, 20_000));
  const memory = dice.pick([0, dice.between(0, 0.9)]);
  let level = 0;
  const values = Array.from(
    { length },
    () => level = memory * level + (1 - memory) * dice.normal(),
  );
  const truth = { ...NO_RHYTHM, ...NO_PULSES, riseTime: null, fallTime: null, overshoot: null };
  return { length, edge: 1, value: (t) => 0.5 + values[t] / 6, truth, bare: true };
}

/** The makers, the commoner signals twice. */
export const SHAPES = [
  clock,
  clock,
  clock,
  pwm,
  wave,
  wave,
  mixture,
  single,
  charging,
  switchingNode,
  data,
  hiss,
];
