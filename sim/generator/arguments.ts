/** Converts the generator arguments that both libraries share to the units of the DDS. */

import { ensure } from "../status.ts";
import { ACCUMULATOR_SIZE, MAX_OUTPUT_VOLTS, type Sweep, type Wave } from "./dds.ts";

/** Checks the driver's output levels, which are in microvolts, and converts them. */
export function requireLevels(
  offsetMicrovolts: number,
  peakToPeakMicrovolts: number,
): Pick<Wave, "offset" | "amplitude"> {
  const offset = offsetMicrovolts / 1e6;
  const amplitude = peakToPeakMicrovolts / 2e6;
  ensure(Math.abs(offset) <= MAX_OUTPUT_VOLTS, "PICO_SIGGEN_OFFSET_VOLTAGE");
  ensure(amplitude <= MAX_OUTPUT_VOLTS, "PICO_SIGGEN_PK_TO_PK");
  return { offset, amplitude };
}

/** A sweep as the functions for built-in shapes take it: in hertz, with the dwell in seconds. */
export interface FrequencySweep {
  readonly start: number;
  readonly stop: number;
  readonly increment: number;
  readonly dwell: number;
  readonly sweepType: number;
}

/** Converts the sweep of a built-in shape to values of `deltaPhase` and ticks. */
export function convertSweep(sweep: FrequencySweep, ddsFrequency: number): Sweep {
  const toDeltaPhase = (hertz: number) => Math.round(hertz / ddsFrequency * ACCUMULATOR_SIZE);
  return {
    startDelta: toDeltaPhase(sweep.start),
    stopDelta: toDeltaPhase(sweep.stop),
    increment: toDeltaPhase(sweep.increment),
    dwellTicks: Math.round(sweep.dwell * ddsFrequency),
    sweepType: sweep.sweepType,
  };
}
