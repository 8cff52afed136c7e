/** Converts a frequency sweep to whole phase steps and clock ticks. */

import { PS2000A_CONSTANTS } from "../../drivers/mod.ts";
import { checkObject, requireOneOf, requirePositive } from "../../internal/check.ts";
import { invalidArgument } from "../../internal/errors.ts";
import { msg, setting } from "../../internal/message.ts";
import { formatSi } from "../../internal/units.ts";
import type { ShapePlan } from "./shape.ts";
import type { Synthesizer } from "./synthesizer.ts";
import type { GeneratorOutput, Sweep } from "./types.ts";

/** The frequency arguments of the generator's driver calls, and what they produce. */
export interface FrequencyPlan {
  /** In hertz and seconds, or for an arbitrary waveform in phase steps and clock ticks. */
  readonly sweepArguments: readonly [start: number, stop: number, increment: number, dwell: number];
  /** A `PS2000A_SWEEP_TYPE`. */
  readonly sweepType: number;
  readonly output: GeneratorOutput;
}

/** A sweep from a given start: `steps` increments of the phase step. */
interface Staircase {
  readonly increment: number;
  readonly steps: number;
}

/** In the order of `PS2000A_SWEEP_TYPE`. */
const DIRECTIONS = ["up", "down", "upDown", "downUp"] as const;
const DEFAULT_STEPS = 1000;
const MIN_DWELL_TICKS = PS2000A_CONSTANTS.PS2000A_MIN_DWELL_COUNT;
const MAX_DWELL_TICKS = 2 ** 32 - 1;
/** Keeps the last frequency of a given `step` where rounding would just miss it, in steps. */
const STEP_TOLERANCE = 0.01;

/** Divides a span of phase steps as the sweep asks, or into as many steps as `ticks` allow. */
function divideSpan(span: number, sweep: Sweep, ticks: number, dds: Synthesizer): Staircase {
  if (sweep.step === undefined) {
    const stepsInDuration = Math.max(1, Math.floor(ticks / MIN_DWELL_TICKS) - 1);
    const maxSteps = sweep.dwell ? DEFAULT_STEPS : Math.min(DEFAULT_STEPS, stepsInDuration);
    const increment = Math.ceil(span / maxSteps);
    return { increment, steps: Math.round(span / increment) };
  }
  const path = "sweep.step";
  const increment = Math.round(requirePositive(path, sweep.step) / dds.resolution);
  const steps = Math.floor(span / increment + STEP_TOLERANCE);
  if (increment >= 1 && steps >= 1) return { increment, steps };
  const allowed = { min: dds.resolution, max: dds.toFrequency(span) };
  throw invalidArgument(
    msg`${setting(path)} must be from ${formatSi(allowed.min, "Hz", 3)} to
      ${formatSi(allowed.max, "Hz")}.`,
    { path, value: sweep.step, allowed },
  );
}

/** Shortens a staircase whose far end rounding has put out of range, by the smaller amount. */
function shorten({ increment, steps }: Staircase, span: number): Staircase {
  if (increment > steps) return { increment: Math.floor((span - 1) / steps), steps };
  return { increment, steps: steps - 1 };
}

function checkDwell(path: string, value: unknown, dwellTicks: number, ddsFrequency: number): void {
  if (dwellTicks >= MIN_DWELL_TICKS && dwellTicks <= MAX_DWELL_TICKS) return;
  const format = (ticks: number, digits?: number) => formatSi(ticks / ddsFrequency, "s", digits);
  throw invalidArgument(
    `The sweep would stay ${format(dwellTicks)} at each frequency, and the generator can stay ` +
      `from ${format(MIN_DWELL_TICKS, 3)} to ${format(MAX_DWELL_TICKS, 3)}.`,
    { path, value, remedy: "Change its time or its step." },
  );
}

/** Plans a sweep. It starts exactly at `frequency`; its other end may move by less than a step. */
export async function planSweep(
  dds: Synthesizer,
  { table, ddsFrequency }: ShapePlan,
  frequency: unknown,
  sweep: Sweep,
): Promise<FrequencyPlan> {
  checkObject("sweep", sweep, ["to", "duration", "dwell", "step", "direction"]);
  const start = await dds.toPhaseStep("frequency", frequency);
  const end = await dds.toPhaseStep("sweep.to", sweep.to);
  if (start === end) {
    throw invalidArgument(msg`${setting("sweep.to")} must differ from ${setting("frequency")}.`, {
      path: "sweep.to",
      value: sweep.to,
      remedy: msg`Leave out ${setting("sweep")} for a fixed frequency.`,
    });
  }
  if ((sweep.duration === undefined) === (sweep.dwell === undefined)) {
    throw invalidArgument(
      msg`A sweep needs exactly one of ${setting("sweep.duration")} and ${setting("sweep.dwell")}.`,
      { path: "sweep" },
    );
  }
  const timePath = sweep.dwell === undefined ? "sweep.duration" : "sweep.dwell";
  const ticks = ddsFrequency * requirePositive(timePath, sweep.dwell ?? sweep.duration);

  const span = Math.abs(end - start);
  const findFarEnd = ({ increment, steps }: Staircase) =>
    start + Math.sign(end - start) * steps * increment;
  let staircase = divideSpan(span, sweep, ticks, dds);
  if (!dds.canProduce(findFarEnd(staircase))) staircase = shorten(staircase, span);
  const low = Math.min(start, findFarEnd(staircase));
  const high = Math.max(start, findFarEnd(staircase));
  const frequencies = staircase.steps + 1;
  const dwellTicks = Math.round(sweep.dwell ? ticks : ticks / frequencies);
  checkDwell(timePath, sweep.dwell ?? sweep.duration, dwellTicks, ddsFrequency);

  const defaultDirection = start < end ? "up" : "down";
  const direction = requireOneOf(
    "sweep.direction",
    sweep.direction ?? defaultDirection,
    DIRECTIONS,
  );
  const startsLow = direction === "up" || direction === "upDown";
  const lowHz = dds.toFrequency(low);
  const highHz = dds.toFrequency(high);
  const step = dds.toFrequency(staircase.increment);
  const dwell = dwellTicks / ddsFrequency;
  return {
    sweepArguments: table
      ? [low, high, staircase.increment, dwellTicks]
      : [Math.max(dds.minFrequency, lowHz), Math.min(dds.maxFrequency, highHz), step, dwell],
    sweepType: DIRECTIONS.indexOf(direction),
    output: {
      frequency: startsLow ? lowHz : highHz,
      sweep: {
        to: startsLow ? highHz : lowHz,
        step,
        dwell,
        duration: dwell * frequencies,
        direction,
      },
    },
  };
}
