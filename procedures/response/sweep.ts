/** A stepped-sine sweep of a circuit, with the checks before it and the clean-up after it. */

import type { ResponsePoint } from "../../formats/curves/types.ts";
import { createError, hasCode, invalidArgument } from "../../internal/errors.ts";
import { msg, setting } from "../../internal/message.ts";
import { formatSi } from "../../internal/units.ts";
import { awaitUnlessAborted } from "../../internal/wait.ts";
import type { Scope } from "../../scope/scope.ts";
import { checkScope } from "../check_scope.ts";
import { Analyzer } from "./analyzer.ts";
import { planResponseSweep, type ResponseOptions, type SweepPlan } from "./options.ts";
import { FIRST_CYCLES, PointMeter } from "./point.ts";
import { isTonePresent } from "./tone_estimate.ts";

/** The scopes with a sweep in progress. Two sweeps would compete for the generator. */
const sweepingScopes = new WeakSet<Scope>();

/** When the generator's amplitude is halved, the input's must fall below this fraction. */
const MAX_HALVED_AMPLITUDE = 0.75;

/** Tries both ends on the generator, so that a sweep out of its range fails before it starts. */
async function checkEndFrequencies(
  analyzer: Analyzer,
  { frequencies }: SweepPlan,
  model: string,
): Promise<void> {
  const ends = { from: frequencies[0], to: frequencies.at(-1)! };
  for (const [path, value] of Object.entries(ends)) {
    try {
      await analyzer.drive(value);
    } catch (error) {
      if (!hasCode(error, "INVALID_ARGUMENT") || error.path?.[0] !== "frequency") throw error;
      const { allowed } = error;
      throw invalidArgument(
        msg`${setting(path)} is ${formatSi(value, "Hz")}, but the ${model} generates
          ${formatSi(allowed!.min!, "Hz", 3)} to ${formatSi(allowed!.max!, "Hz")}.`,
        { path, value, allowed, cause: error },
      );
    }
  }
}

/** Returns whether the input has the generator's tone, and not another at the same frequency. */
async function isInputDriven(analyzer: Analyzer, frequency: number): Promise<boolean> {
  await analyzer.drive(frequency);
  const full = await analyzer.measure(FIRST_CYCLES);
  // Clipping is reported later, with each point.
  if ("clipped" in full) return true;
  if (!isTonePresent(full.input)) return false;
  await analyzer.drive(frequency, 0.5);
  const half = await analyzer.measure(FIRST_CYCLES);
  return "clipped" in half || half.input.amplitude < MAX_HALVED_AMPLITUDE * full.input.amplitude;
}

/** Throws unless the input sees the generator at an end or in the middle of the sweep. */
async function checkWiring(analyzer: Analyzer, { frequencies, input }: SweepPlan): Promise<void> {
  const middle = frequencies[Math.floor(frequencies.length / 2)];
  // A high frequency is the quickest to measure.
  const highestFirst = [frequencies[0], middle, frequencies.at(-1)!].sort((a, b) => b - a);
  for (const frequency of new Set(highestFirst)) {
    if (await isInputDriven(analyzer, frequency)) return;
  }
  throw createError("NO_SIGNAL", `Channel ${input.name} does not see the generator's signal.`, {
    remedy: msg`Connect the generator's output both to the circuit's input and to channel
      ${input.name}. If it is, raise ${setting("peakToPeak")}.`,
  });
}

async function measurePoints(scope: Scope, plan: SweepPlan): Promise<ResponsePoint[]> {
  const { frequencies, onProgress, signal } = plan;
  const analyzer = new Analyzer(scope, plan);
  await checkEndFrequencies(analyzer, plan, scope.info.model);
  await checkWiring(analyzer, plan);
  const meter = new PointMeter(analyzer, plan);
  const points: ResponsePoint[] = [];
  for (const frequency of frequencies) {
    const point = await meter.measure(frequency);
    points.push(point);
    // A callback that never resolves must not keep the generator on after an abort.
    await awaitUnlessAborted(() => onProgress?.(points.length, frequencies.length, point), signal);
    signal?.throwIfAborted();
  }
  return points;
}

/** Implements `frequencyResponse` of procedures/mod.ts. */
export async function runSweep(scope: Scope, options: ResponseOptions): Promise<ResponsePoint[]> {
  checkScope("frequencyResponse", scope);
  const plan = planResponseSweep(options, scope.info);
  if (sweepingScopes.has(scope)) {
    throw createError("BUSY", "The scope is in a frequency response.", {
      remedy: "Wait for its end.",
    });
  }
  sweepingScopes.add(scope);
  try {
    const points = await measurePoints(scope, plan).catch(async (error) => {
      // The first error is the informative one, and an unplugged scope has no output anyway.
      await scope.generator.stop().catch(() => {});
      throw error;
    });
    await scope.generator.stop();
    return points;
  } finally {
    sweepingScopes.delete(scope);
  }
}
