/** The sources that depend on time alone: constants, standard waves, replays and functions. */

import {
  checkObject,
  describeValue,
  mustBe,
  requireEntry,
  requireFinite,
  requireNonNegative,
  requirePositive,
} from "../../internal/check.ts";
import { invalidArgument } from "../../internal/errors.ts";
import { msg, setting } from "../../internal/message.ts";
import type { Path } from "../../internal/path.ts";
import type { SimulatedWave } from "../options.ts";
import {
  chargeByLevel,
  chargeByPeriodic,
  dividePeriod,
  PiecewiseLinear,
  Sine,
  toPhase,
} from "./rc.ts";
import { EDGE_EPSILON, type RcDrive, type Source } from "./source.ts";

/** One period of a wave: a value from -1 to 1 for each phase from 0 to 1. */
export type Shape = (phase: number, duty?: number) => number;

/** The standard shapes. */
export const SHAPES: Readonly<Record<SimulatedWave["shape"], Shape>> = {
  sine: (phase) => Math.sin(2 * Math.PI * phase),
  square: (phase, duty = 0.5) => phase < duty ? 1 : -1,
  triangle: (phase) => 1 - 4 * Math.abs((phase + 0.25) % 1 - 0.5),
  rampUp: (phase) => 2 * phase - 1,
  rampDown: (phase) => 1 - 2 * phase,
};

/** A triangle, a ramp and a 50% square are linear within each quarter of a period. */
export const LINEAR_SHAPE_SEGMENTS = 4;

/** Checks a standard wave, and creates its source. */
export function createWave(path: Path, wave: SimulatedWave): Source {
  checkObject(path, wave, ["shape", "frequency", "peakToPeak", "offset", "phase", "duty"]);
  const shape = requireEntry([...path, "shape"], wave.shape, SHAPES);
  const frequency = requirePositive([...path, "frequency"], wave.frequency);
  const amplitude = requireNonNegative([...path, "peakToPeak"], wave.peakToPeak ?? 2) / 2;
  const offset = requireFinite([...path, "offset"], wave.offset ?? 0);
  const startCycles = requireFinite([...path, "phase"], wave.phase ?? 0) / 360 + EDGE_EPSILON;
  const duty = requirePositive([...path, "duty"], wave.duty ?? 0.5);
  if (duty >= 1) throw mustBe([...path, "duty"], "below 1", duty);

  const isSquare = shape === SHAPES.square;
  // In volts per cycle. A sine's maximum slope is also a bound for a triangle and a ramp.
  const maxSlope = isSquare ? 0 : 2 * Math.PI * amplitude;
  const toCycles = (time: number) => time * frequency + startCycles;
  const voltsAtPhase = (phase: number) => offset + amplitude * shape(phase, duty);
  const at = (time: number) => voltsAtPhase(toPhase(toCycles(time)));
  const stableUntil = (time: number, margin: number) => {
    const phase = toPhase(toCycles(time));
    const cyclesToJump = (phase < duty ? duty : 1) - phase;
    const cyclesToMargin = maxSlope ? margin / maxSlope : 1;
    return time + Math.min(cyclesToJump, cyclesToMargin) / frequency;
  };

  const breakpoints = isSquare ? [0, duty, 1] : dividePeriod(LINEAR_SHAPE_SEGMENTS);
  const periodic = shape === SHAPES.sine
    ? new Sine(offset, amplitude)
    : new PiecewiseLinear(voltsAtPhase, breakpoints);
  const rcDrive: RcDrive = {
    at,
    constantUntil: (time) => stableUntil(time, 0),
    steadyState: (time, tau) => periodic.steadyState(toCycles(time), 1 / (frequency * tau)),
    charge(volts, from, to, tau) {
      const range = {
        from: toCycles(from),
        to: toCycles(to),
        periodOverTau: 1 / (frequency * tau),
      };
      return chargeByPeriodic(periodic, volts, range);
    },
  };
  return { period: 1 / frequency, at, stableUntil, rcDrive };
}

/** Creates a constant voltage. */
export function createConstant(level: number): Source {
  const at = () => level;
  const forever = () => Infinity;
  const rcDrive: RcDrive = {
    at,
    constantUntil: forever,
    steadyState: at,
    charge: (volts, from, to, tau) => chargeByLevel(volts, level, (to - from) / tau),
  };
  return { at, stableUntil: forever, rcDrive };
}

/** Returns the index of the last of `times` that is at most `time`, trying `guess` first. */
function findSample(times: ArrayLike<number>, time: number, guess: number): number {
  const last = times.length - 1;
  let low = 0;
  let high = last;
  let index = guess;
  while (low < high) {
    if (times[index] <= time && (index === last || time < times[index + 1])) break;
    if (times[index] > time) high = index - 1;
    else low = index + 1;
    index = Math.max(0, (low + high) >> 1);
  }
  return index;
}

/** Checks recorded samples, and plays them in a loop. Use "hold" for digital words. */
export function createReplay(
  path: Path,
  values: ArrayLike<number>,
  times: ArrayLike<number>,
  interpolation: "linear" | "hold",
): Source {
  const last = values.length - 1;
  if (last < 0 || times.length !== values.length || (last > 0 && !(times[last] > times[0]))) {
    throw invalidArgument(
      msg`${setting(path)} must have at least one sample, each with a time in ascending order.`,
      { path },
    );
  }
  const meanInterval = last > 0 ? (times[last] - times[0]) / last : 1;
  const period = meanInterval * values.length;
  return {
    period,
    stableUntil: (time) => last > 0 ? time : Infinity,
    at(time) {
      const elapsed = time + meanInterval * EDGE_EPSILON;
      const recordedTime = times[0] + elapsed - Math.floor(elapsed / period) * period;
      // The guess is right if the samples are evenly spaced.
      const guess = Math.min(last, Math.floor((recordedTime - times[0]) / meanInterval));
      const index = findSample(times, recordedTime, guess);
      const before = values[index];
      if (interpolation === "hold") return before;

      const after = values[index === last ? 0 : index + 1];
      const interval = index === last ? meanInterval : times[index + 1] - times[index];
      const fraction = (recordedTime - times[index]) / (interval || meanInterval);
      if (Number.isFinite(before + after)) return before + (after - before) * fraction;
      // Over-range samples are infinite, and stay so. Unknown samples are NaN, and play as 0 V.
      const nearest = fraction < 0.5 ? before : after;
      return nearest || 0;
    },
  };
}

/** Wraps a user's function, and checks each value that it returns. */
export function createFunctionSource(path: Path, compute: (time: number) => number): Source {
  return {
    stableUntil: (time) => time,
    at(time) {
      const value = compute(time);
      if (typeof value === "number" && !Number.isNaN(value)) return value;
      const returned = describeValue(value);
      throw invalidArgument(
        msg`${setting(path)} must return a number, but returned ${returned} at ${time} s.`,
        { path, value },
      );
    },
  };
}
