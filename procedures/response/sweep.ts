/** A sweep of the generator over a circuit. */

import { hasCode, invalidArgument, PicoError } from "../../internal/errors.ts";
import type { ResponsePoint } from "../../formats/curves/types.ts";
import type { Scope } from "../../scope/scope.ts";
import { checkScope } from "../check_scope.ts";
import { Meter } from "./analyzer.ts";
import { type Plan, planOf, type ResponseOptions } from "./options.ts";
import { FIRST_CYCLES, PointMeter } from "./point.ts";
import { standsOut } from "./tone_estimate.ts";

/** Two sweeps would take the generator from each other. */
const sweeping = new WeakSet<Scope>();

/** When the generator's signal is halved, the input must fall below this share. */
const FOLLOWS = 0.75;

/** Has the generator refuse an end that it cannot produce now, and not at the end of the sweep. */
async function checkEnds(meter: Meter, { frequencies }: Plan): Promise<void> {
  const ends = { from: frequencies[0], to: frequencies[frequencies.length - 1] };
  for (const [name, frequency] of Object.entries(ends)) {
    await meter.drive(frequency).catch((error) => {
      if (!hasCode(error, "INVALID_ARGUMENT")) throw error;
      throw invalidArgument(error.message.replace(/^frequency\b/, name));
    });
  }
}

/** Whether the input has the generator's tone, and not one of its own at the same frequency. */
async function inputFollows(meter: Meter, frequency: number): Promise<boolean> {
  await meter.drive(frequency);
  const full = await meter.read(FIRST_CYCLES);
  // The points will tell of the clipping.
  if ("clipped" in full) return true;
  if (!standsOut(full.input)) return false;
  await meter.drive(frequency, 0.5);
  const half = await meter.read(FIRST_CYCLES);
  return "clipped" in half || half.input.amplitude < FOLLOWS * full.input.amplitude;
}

/** Throws unless the input has the generator's signal somewhere. High frequencies are quickest. */
async function checkInput(meter: Meter, { frequencies, input }: Plan): Promise<void> {
  const places = [0, frequencies.length >> 1, frequencies.length - 1];
  const tried = new Set(places.map((place) => frequencies[place]).sort((a, b) => b - a));
  for (const frequency of tried) if (await inputFollows(meter, frequency)) return;
  throw new PicoError(
    "NO_SIGNAL",
    `Channel ${input.name} does not see the generator's signal. Connect the generator's output ` +
      `both to the circuit's input and to channel ${input.name}. If it is, raise peakToPeak.`,
  );
}

/** Waits for a result, without letting one that never comes keep the generator on. */
async function unlessAborted(result: unknown, signal: AbortSignal | undefined): Promise<void> {
  let wake = () => {};
  const aborted = new Promise<void>((resolve) => wake = resolve);
  if (signal?.aborted) wake();
  signal?.addEventListener("abort", wake);
  try {
    await Promise.race([result, aborted]);
  } finally {
    signal?.removeEventListener("abort", wake);
  }
  signal?.throwIfAborted();
}

async function sweep(scope: Scope, plan: Plan): Promise<ResponsePoint[]> {
  const { frequencies, onProgress, signal } = plan;
  const meter = new Meter(scope, plan);
  await checkEnds(meter, plan);
  await checkInput(meter, plan);
  const pointMeter = new PointMeter(meter, plan);
  const points: ResponsePoint[] = [];
  for (const frequency of frequencies) {
    const point = await pointMeter.measure(frequency);
    points.push(point);
    await unlessAborted(onProgress?.(points.length, frequencies.length, point), signal);
  }
  return points;
}

/** See `frequencyResponse` in procedures/mod.ts. */
export async function frequencyResponse(
  scope: Scope,
  options: ResponseOptions,
): Promise<ResponsePoint[]> {
  checkScope("frequencyResponse", scope);
  const plan = planOf(options, scope.info);
  if (sweeping.has(scope)) {
    throw new PicoError("BUSY", "The scope is in a frequency response. Wait for its end.");
  }
  sweeping.add(scope);
  try {
    const points = await sweep(scope, plan).catch(async (error) => {
      // The first error tells more. A scope that cannot be reached has no output.
      await scope.generator.stop().catch(() => {});
      throw error;
    });
    await scope.generator.stop();
    return points;
  } finally {
    sweeping.delete(scope);
  }
}
