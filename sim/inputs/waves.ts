/** The signals that need nothing but the time: levels, waves, replays and functions. */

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
import { chargeAt, chargeOver, evenKnots, Polyline, Sine } from "./rc.ts";
import { type Drive, NUDGE, type Source } from "./source.ts";

/** A square, a triangle and a ramp are straight within each quarter of a period. */
export const QUARTERS = 4;

/** The periodic shapes from -1 to 1, over a phase from 0 to 1. */
export const SHAPES = {
  sine: (phase: number) => Math.sin(2 * Math.PI * phase),
  square: (phase: number, duty = 0.5) => phase < duty ? 1 : -1,
  triangle: (phase: number) => 1 - 4 * Math.abs((phase + 0.25) % 1 - 0.5),
  rampUp: (phase: number) => 2 * phase - 1,
  rampDown: (phase: number) => 1 - 2 * phase,
};

/** A standard wave. */
export function waveSource(path: Path, wave: SimulatedWave): Source {
  checkObject(path, wave, ["shape", "frequency", "peakToPeak", "offset", "phase", "duty"]);
  const shape = requireEntry<typeof SHAPES.square>([...path, "shape"], wave.shape, SHAPES as never);
  const frequency = requirePositive([...path, "frequency"], wave.frequency);
  const amplitude = requireNonNegative([...path, "peakToPeak"], wave.peakToPeak ?? 2) / 2;
  const offset = requireFinite([...path, "offset"], wave.offset ?? 0);
  const start = requireFinite([...path, "phase"], wave.phase ?? 0) / 360 + NUDGE;
  const duty = requirePositive([...path, "duty"], wave.duty ?? 0.5);
  if (duty >= 1) throw mustBe([...path, "duty"], "below 1", duty);
  const phaseAt = (time: number) => {
    const cycles = time * frequency + start;
    return cycles - Math.floor(cycles);
  };
  const slope = wave.shape === "square" ? 0 : 2 * Math.PI * amplitude;
  const at = (time: number) => offset + amplitude * shape(phaseAt(time), duty);
  const until = (time: number, margin: number) => {
    const phase = phaseAt(time);
    const jump = (phase < duty ? duty : 1) - phase;
    return time + Math.min(jump, slope ? margin / slope : 1) / frequency;
  };
  const periodic = wave.shape === "sine" ? new Sine(offset, amplitude) : new Polyline(
    (phase) => offset + amplitude * shape(phase, duty),
    wave.shape === "square" ? [0, duty, 1] : evenKnots(QUARTERS),
  );
  const drive: Drive = {
    at,
    steadyUntil: (time) => until(time, 0),
    settled: (time, tau) => periodic.steady(time * frequency + start, 1 / (frequency * tau)),
    charge: (volts, from, to, tau) =>
      chargeOver(periodic, volts, {
        from: from * frequency + start,
        to: to * frequency + start,
        decay: 1 / (frequency * tau),
      }),
  };
  return { period: 1 / frequency, at, until, drive };
}

/** A level that never changes. */
export function constantSource(level: number): Source {
  const [at, until] = [() => level, () => Infinity];
  const charge: Drive["charge"] = (volts, from, to, tau) =>
    chargeAt(volts, level, (to - from) / tau);
  return { at, until, drive: { at, steadyUntil: until, settled: at, charge } };
}

/** Plays samples in a loop. Analog values are joined by straight lines; words are held. */
export function loopSource(
  path: Path,
  values: ArrayLike<number>,
  times: ArrayLike<number>,
  hold = false,
): Source {
  const last = values.length - 1;
  if (last < 0 || times.length !== values.length || (last > 0 && !(times[last] > times[0]))) {
    throw invalidArgument(
      msg`${setting(path)} must have at least one sample, each with a time in ascending order.`,
      { path },
    );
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

/** A user's function, whose results are checked. */
export function functionSource(path: Path, fn: (time: number) => number): Source {
  return {
    until: (time) => time,
    at(time) {
      const value = fn(time);
      if (typeof value === "number" && !Number.isNaN(value)) return value;
      throw invalidArgument(
        msg`${setting(path)} must return a number, but returned ${
          describeValue(value)
        } at ${time} s.`,
        { path, value },
      );
    },
  };
}
