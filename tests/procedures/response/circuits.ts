/** Circuits for the simulator, each with its response by arithmetic. */

import { assert } from "@std/assert";
import { frequencyResponse } from "../../../mod.ts";
import { simulated } from "../../support/scopes.ts";
import { quickOrFull } from "../../support/effort.ts";

const TURN = 2 * Math.PI;

/** The decibels and degrees of 1 / (real + j imaginary). */
function inverse(real, imaginary) {
  const phase = -Math.atan2(imaginary, real) * 360 / TURN;
  return { gain: -20 * Math.log10(Math.hypot(real, imaginary)), phase };
}

export const flat = (factor) => () => inverse(1 / factor, 0);
export const lowPass = (corner) => (hertz) => inverse(1, hertz / corner);
export const highPass = (corner) => (hertz) => inverse(1, -corner / hertz);
export const bandPass = (centre, q) => (hertz) => inverse(1, q * (hertz / centre - centre / hertz));

/** Responses in a row. */
export const chain = (...stages) => (hertz) => ({
  gain: stages.reduce((sum, stage) => sum + stage(hertz).gain, 0),
  phase: stages.reduce((sum, stage) => sum + stage(hertz).phase, 0),
});

/** A sine that has nothing to do with the generator. */
export const hum = (hertz, peak) => (time) => peak * Math.sin(TURN * hertz * time + 1);

/**
 * The resistor's volts in a series RLC circuit, with the ringing that each change of the generator
 * leaves. `attach` lets it see those changes. It needs a running clock.
 */
export function resonator(centre, q) {
  const decay = TURN * centre / (2 * q);
  const ring = Math.sqrt((TURN * centre) ** 2 - decay ** 2);
  let piece = () => ({ volts: 0, integral: 0 });
  let pending;

  function pieceFrom(start, { frequency, peakToPeak }) {
    const { gain, phase } = bandPass(centre, q)(frequency);
    const peak = peakToPeak / 2 * 10 ** (gain / 20);
    const steady = (time) => {
      const angle = TURN * (frequency * time + phase / 360);
      const integral = -peak * Math.cos(angle) / (TURN * frequency);
      return { volts: peak * Math.sin(angle), integral };
    };
    // The current and the charge are continuous.
    const before = piece(start);
    const a = before.integral - steady(0).integral;
    const b = (before.volts - steady(0).volts + decay * a) / ring;
    return (now) => {
      const time = now - start;
      const { volts, integral } = steady(time);
      const left = Math.exp(-decay * time);
      const [cos, sin] = [left * Math.cos(ring * time), left * Math.sin(ring * time)];
      return {
        volts: volts + (ring * b - decay * a) * cos - (ring * a + decay * b) * sin,
        integral: integral + a * cos + b * sin,
      };
    };
  }

  return {
    attach({ generator }) {
      const start = generator.start.bind(generator);
      generator.start = async (settings) => {
        const achieved = await start(settings);
        pending = { peakToPeak: settings.peakToPeak ?? 0, frequency: achieved.frequency ?? 1 };
        return achieved;
      };
    },
    // No time passes between a change and the first sample of the next run.
    input(time) {
      if (pending) piece = pieceFrom(time, pending);
      pending = undefined;
      return piece(time).volts;
    },
  };
}

/** Sweeps a circuit on B, with 1 mV of noise. `bench` adds to the simulator's options. */
export async function sweep(B, options, { A = "generator", attach, ...bench } = {}) {
  await using scope = await simulated({
    // A small memory makes each capture shorter, and so cheaper to simulate.
    model: quickOrFull("2206", "2208BMSO"),
    clock: "running",
    noise: 1e-3,
    inputs: { A, B },
    ...bench,
  });
  attach?.(scope);
  return await frequencyResponse(scope, options);
}

/** How far a point is from a response. */
export function errorOf({ frequency, gain, phase }, response) {
  const expected = response(frequency);
  const turns = (phase - expected.phase) / 360;
  return {
    decibels: Math.abs(gain - expected.gain),
    degrees: 360 * Math.abs(turns - Math.round(turns)),
  };
}

/** Expects each point within 0.2 dB and 1° down to -40 dB, and within 1 dB and 6° below that. */
export function assertNoneWrong(points, response) {
  assert(points.length > 0, "There are no points");
  for (const point of points) {
    const what = `${JSON.stringify(point)} should be ${JSON.stringify(response(point.frequency))}`;
    if (point.gain === null) {
      assert(point.phase === null && point.reason, what);
      continue;
    }
    const { decibels, degrees } = errorOf(point, response);
    const strong = response(point.frequency).gain > -40.01;
    assert(strong ? decibels < 0.2 && degrees < 1 : decibels < 1 && degrees < 6, what);
    assert(Math.abs(point.phase) <= 180, what);
  }
}

/** The same, and that each point has a result. */
export function assertRight(points, response) {
  for (const { frequency, reason } of points) assert(!reason, `At ${frequency} Hz: ${reason}`);
  assertNoneWrong(points, response);
}
