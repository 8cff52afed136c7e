/**
 * The signal generator's direct digital synthesis (DDS). On each tick of its clock, the hardware
 * adds `deltaPhase` to a 32-bit phase accumulator, whose top bits index the waveform. A sweep
 * changes `deltaPhase` after each dwell. Here the accumulator is computed in closed form, so that
 * the output at any tick can be read directly.
 */

import {
  PS2000A_CONSTANTS,
  PS2000A_EXTRA_OPERATIONS,
  PS2000A_SWEEP_TYPE,
} from "../../drivers/mod.ts";
import { toPhase } from "../inputs/rc.ts";
import { type Shape, SHAPES } from "../inputs/signals.ts";
import { hash } from "../random.ts";

const { PS2000A_DOWN, PS2000A_UPDOWN, PS2000A_DOWNUP } = PS2000A_SWEEP_TYPE;
const { PS2000A_ES_OFF, PS2000A_WHITENOISE, PS2000A_PRBS } = PS2000A_EXTRA_OPERATIONS;

/** The number of values of the phase accumulator. */
export const ACCUMULATOR_SIZE = 2 ** 32;
/** The output is clipped to plus or minus this voltage. */
export const MAX_OUTPUT_VOLTS = 2;
/** The count of shots or sweeps that means "without end". */
export const CONTINUOUS_RUN = PS2000A_CONSTANTS.PS2000A_SHOT_SWEEP_TRIGGER_CONTINUOUS_RUN;

/** Added so that rounding cannot put a time that falls on a tick before that tick. */
const TICK_EPSILON = 1e-6;

/** The waveform that the generator plays. */
export interface Wave {
  /** In volts. */
  readonly offset: number;
  /** Half of the peak-to-peak voltage. */
  readonly amplitude: number;
  readonly shape: Shape;
  /** The number of values in one period of an arbitrary waveform. Absent for a built-in shape. */
  readonly arbitraryLength?: number;
  /** A `PS2000A_EXTRA_OPERATIONS`: white noise or PRBS in place of the shape. */
  readonly operation: number;
  /** The cycles per tick at a `deltaPhase` of 1. */
  readonly cyclesPerDelta: number;
}

/** The frequency or the sweep, as values of `deltaPhase`. */
export interface Sweep {
  readonly startDelta: number;
  readonly stopDelta: number;
  readonly increment: number;
  readonly dwellTicks: number;
  /** A `PS2000A_SWEEP_TYPE`. */
  readonly sweepType: number;
}

/** All of the generator's settings. */
export interface Program extends Wave, Sweep {
  /** The number of cycles in a burst, or 0. */
  readonly shots: number;
  /** The number of sweeps in a burst, or 0. */
  readonly sweeps: number;
  /** Whether the output continues at the last frequency after its sweeps, instead of going idle. */
  readonly holdsLastFrequency?: boolean;
  /** A `PS2000A_SIGGEN_TRIG_TYPE`. */
  readonly triggerType: number;
  /** A `PS2000A_SIGGEN_TRIG_SOURCE`. */
  readonly triggerSource: number;
  readonly extThresholdVolts: number;
}

/**
 * The built-in shapes. No source gives the widths of the sinc and the Gaussian, so they are
 * assumed.
 */
export const BUILT_IN_SHAPES = {
  ...SHAPES,
  sinc(phase: number): number {
    const x = 20 * Math.PI * (phase - 0.5);
    return x === 0 ? 1 : Math.sin(x) / x;
  },
  gaussian: (phase: number): number => 2 * Math.exp(-50 * (phase - 0.5) ** 2) - 1,
  halfSine: (phase: number): number => 2 * Math.sin(Math.PI * phase) - 1,
  dc: (): number => 0,
};

/** The maximum slope of the continuous shapes, in amplitudes per cycle. */
const MAX_SLOPES = new Map([[SHAPES.sine, 2 * Math.PI], [SHAPES.triangle, 4]]);

/** Returns the number of complete ticks in a fractional number of ticks. */
export function toWholeTicks(ticks: number): number {
  return Math.floor(ticks + TICK_EPSILON);
}

/** Returns the number of frequencies in one pass from the start to the stop frequency. */
function countSteps({ startDelta, stopDelta, increment }: Program): number {
  return increment > 0 ? Math.floor((stopDelta - startDelta) / increment) + 1 : 1;
}

/** Returns the number of passes in one sweep. */
function countPasses({ sweepType }: Program): number {
  return sweepType === PS2000A_UPDOWN || sweepType === PS2000A_DOWNUP ? 2 : 1;
}

/** Returns the first `deltaPhase` of a pass, and its change at each step. */
function describePass(program: Program, pass: number): { first: number; change: number } {
  const { startDelta, stopDelta, increment, sweepType } = program;
  const startsDown = sweepType === PS2000A_DOWN || sweepType === PS2000A_DOWNUP;
  const isReturnPass = pass % countPasses(program) === 1;
  if (startsDown === isReturnPass) return { first: startDelta, change: increment };
  return { first: stopDelta, change: -increment };
}

/** Returns the duration of all the sweeps of a burst. */
function countSweepTicks(program: Program): number {
  return program.sweeps * countPasses(program) * countSteps(program) * program.dwellTicks;
}

/** A time of constant frequency. */
interface Dwell {
  readonly cyclesPerTick: number;
  readonly endTick: number;
}

/** Returns the frequency after `ticks` ticks, and the tick at which it next changes. */
export function findDwell(program: Program, ticks: number): Dwell {
  const { startDelta, dwellTicks, cyclesPerDelta } = program;
  const steps = countSteps(program);
  if (steps === 1) return { cyclesPerTick: startDelta * cyclesPerDelta, endTick: Infinity };
  if (program.holdsLastFrequency && ticks >= countSweepTicks(program)) {
    const { cyclesPerTick } = findDwell(program, countSweepTicks(program) - 1);
    return { cyclesPerTick, endTick: Infinity };
  }
  const step = Math.floor(ticks / dwellTicks);
  const { first, change } = describePass(program, Math.floor(step / steps));
  const deltaPhase = first + change * (step % steps);
  return { cyclesPerTick: deltaPhase * cyclesPerDelta, endTick: (step + 1) * dwellTicks };
}

/** Returns the sum of `deltaPhase` over the first `ticks` ticks of a pass: an arithmetic series. */
function accumulatePass(program: Program, pass: number, ticks: number): number {
  const { dwellTicks } = program;
  const { first, change } = describePass(program, pass);
  const steps = Math.floor(ticks / dwellTicks);
  const inWholeSteps = dwellTicks * steps * (steps - 1) / 2;
  const inLastStep = steps * (ticks - steps * dwellTicks);
  return first * ticks + change * (inWholeSteps + inLastStep);
}

/** Returns the cycles played in the first `ticks` ticks: the accumulator, without wrapping. */
export function countCycles(program: Program, ticks: number): number {
  const { startDelta, dwellTicks, cyclesPerDelta } = program;
  const steps = countSteps(program);
  if (steps === 1) return ticks * startDelta * cyclesPerDelta;
  const heldTicks = program.holdsLastFrequency ? ticks - countSweepTicks(program) : 0;
  if (heldTicks > 0) {
    const heldCycles = heldTicks * findDwell(program, ticks).cyclesPerTick;
    return countCycles(program, ticks - heldTicks) + heldCycles;
  }
  const passTicks = steps * dwellTicks;
  const pass = Math.floor(ticks / passTicks);
  const evenPasses = Math.ceil(pass / 2) * accumulatePass(program, 0, passTicks);
  const oddPasses = Math.floor(pass / 2) * accumulatePass(program, 1, passTicks);
  const currentPass = accumulatePass(program, pass, ticks - pass * passTicks);
  return (evenPasses + oddPasses + currentPass) * cyclesPerDelta;
}

/** Returns the output's period in ticks, or undefined for a sweep, noise or PRBS. */
export function getPeriodTicks(program: Program): number | undefined {
  if (program.operation !== PS2000A_ES_OFF || countSteps(program) !== 1) return undefined;
  return 1 / findDwell(program, 0).cyclesPerTick;
}

/** Returns the number of ticks for which the output runs once it has started. */
export function countBurstTicks(program: Program): number {
  const { shots, sweeps } = program;
  const isEndless = shots === CONTINUOUS_RUN || sweeps === CONTINUOUS_RUN || shots + sweeps === 0;
  if (isEndless) return Infinity;
  if (sweeps > 0) return program.holdsLastFrequency ? Infinity : countSweepTicks(program);
  // Bisect for the first tick at which all shots are complete.
  let low = 0;
  let high = 2 ** 53;
  while (high - low > 1) {
    const middle = low + Math.floor((high - low) / 2);
    if (countCycles(program, middle) < shots) low = middle;
    else high = middle;
  }
  return high;
}

/** Scales a value from -1 to 1 to the output voltage. */
export function toOutputVolts({ offset, amplitude }: Program, value: number): number {
  return Math.max(-MAX_OUTPUT_VOLTS, Math.min(MAX_OUTPUT_VOLTS, offset + amplitude * value));
}

/** Returns the PRBS value, -1 or 1. Each cycle is one bit. */
export function getPrbsValue(seed: number, cycles: number): number {
  return (hash(seed, Math.floor(cycles)) & 2) - 1;
}

/** Returns the output voltage between bursts. An arbitrary waveform idles at its first value. */
export function getIdleVolts(program: Program): number {
  return toOutputVolts(program, program.arbitraryLength === undefined ? 0 : program.shape(0));
}

/** Returns the output voltage `ticks` ticks after the start of a burst. */
export function computeOutput(program: Program, ticks: number, seed: number): number {
  if (program.operation === PS2000A_WHITENOISE) {
    return toOutputVolts(program, hash(seed, ticks) / 2 ** 31 - 1);
  }
  const cycles = countCycles(program, ticks);
  if (program.operation === PS2000A_PRBS) return toOutputVolts(program, getPrbsValue(seed, cycles));
  return toOutputVolts(program, program.shape(toPhase(cycles)));
}

/** Returns a number of ticks after `ticks` for which the output stays within `margin` volts. */
export function countStableTicks(program: Program, ticks: number, margin: number): number {
  if (program.operation !== PS2000A_ES_OFF) return 0;
  const { cyclesPerTick, endTick } = findDwell(program, ticks);
  const maxSlope = MAX_SLOPES.get(program.shape);
  let cycles = 0;
  if (maxSlope) cycles = margin / (maxSlope * program.amplitude);
  else if (program.shape === SHAPES.square) cycles = 0.5 - countCycles(program, ticks) % 0.5;
  return Math.max(0, Math.min(Math.floor(cycles / cyclesPerTick), endTick - ticks) - 1);
}
