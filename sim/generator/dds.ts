/** The generator's direct digital synthesis: from ticks of its clock to volts. */

import {
  PS2000A_CONSTANTS,
  PS2000A_EXTRA_OPERATIONS,
  PS2000A_SWEEP_TYPE,
} from "../../ffi/enums.ts";
import { hash } from "../hardware.ts";
import { SHAPES } from "../inputs/waves.ts";

/** What the generator was told, in the driver's terms. */
export interface Program {
  readonly offset: number;
  readonly amplitude: number;
  /** One period, from -1 to 1, over a phase from 0 to 1. */
  readonly shape: (phase: number) => number;
  /** Whether the shape is the user's. It then rests at its first sample. */
  readonly arbitrary: boolean;
  /** How many values the user's shape has in a period. */
  readonly tableLength?: number;
  readonly operation: number;
  /** The part of a period that a deltaPhase of 1 covers in one tick. */
  readonly cyclesPerDelta: number;
  readonly startDelta: number;
  readonly stopDelta: number;
  readonly increment: number;
  readonly dwellTicks: number;
  readonly sweepType: number;
  readonly shots: number;
  readonly sweeps: number;
  /** After its sweeps the output goes on at the last frequency, instead of resting. */
  readonly holds?: boolean;
  readonly triggerType: number;
  readonly triggerSource: number;
  readonly extVolts: number;
}

/** The built-in shapes by `PS2000A_WAVE_TYPE`. The widths of sinc and Gaussian are our own. */
export const BUILT_IN: readonly ((phase: number) => number)[] = [
  SHAPES.sine,
  SHAPES.square,
  SHAPES.triangle,
  SHAPES.rampUp,
  SHAPES.rampDown,
  (phase) => {
    const x = 20 * Math.PI * (phase - 0.5);
    return x === 0 ? 1 : Math.sin(x) / x;
  },
  (phase) => 2 * Math.exp(-50 * (phase - 0.5) ** 2) - 1,
  (phase) => 2 * Math.sin(Math.PI * phase) - 1,
  () => 0,
];

const { PS2000A_DOWN, PS2000A_UPDOWN, PS2000A_DOWNUP } = PS2000A_SWEEP_TYPE;
const CONTINUOUS = PS2000A_CONSTANTS.PS2000A_SHOT_SWEEP_TRIGGER_CONTINUOUS_RUN;

/** How many frequencies one pass of a sweep visits. */
function stepsOf({ startDelta, stopDelta, increment }: Program): number {
  return increment > 0 ? Math.floor((stopDelta - startDelta) / increment) + 1 : 1;
}

function passesOf({ sweepType }: Program): number {
  return sweepType === PS2000A_UPDOWN || sweepType === PS2000A_DOWNUP ? 2 : 1;
}

/** The deltaPhase with which a pass of a sweep begins, and what each step adds to it. */
function passOf(program: Program, pass: number): { first: number; change: number } {
  const { startDelta, stopDelta, increment, sweepType } = program;
  const down = (sweepType === PS2000A_DOWN || sweepType === PS2000A_DOWNUP) !==
    (pass % passesOf(program) === 1);
  return down ? { first: stopDelta, change: -increment } : { first: startDelta, change: increment };
}

/** The ticks that all of a counted number of sweeps take. */
function sweepTicks(program: Program): number {
  return program.sweeps * passesOf(program) * stepsOf(program) * program.dwellTicks;
}

/** The periods in each tick at tick `ticks`, and the tick up to which that holds. */
export function paceAt(program: Program, ticks: number): { pace: number; end: number } {
  const { startDelta, dwellTicks, cyclesPerDelta } = program;
  const steps = stepsOf(program);
  if (steps === 1) return { pace: startDelta * cyclesPerDelta, end: Infinity };
  if (program.holds && ticks >= sweepTicks(program)) {
    return { pace: paceAt(program, sweepTicks(program) - 1).pace, end: Infinity };
  }
  const step = Math.floor(ticks / dwellTicks);
  const { first, change } = passOf(program, Math.floor(step / steps));
  return { pace: (first + change * (step % steps)) * cyclesPerDelta, end: (step + 1) * dwellTicks };
}

/** The periods played in the first `ticks` ticks, which is the accumulator without its wrapping. */
export function cyclesAfter(program: Program, ticks: number): number {
  const { startDelta, dwellTicks, cyclesPerDelta } = program;
  const steps = stepsOf(program);
  if (steps === 1) return ticks * startDelta * cyclesPerDelta;
  const held = program.holds ? ticks - sweepTicks(program) : 0;
  if (held > 0) return cyclesAfter(program, ticks - held) + held * paceAt(program, ticks).pace;
  const passTicks = steps * dwellTicks;
  const sumOf = (pass: number, ticks: number) => {
    const { first, change } = passOf(program, pass);
    const whole = Math.floor(ticks / dwellTicks);
    const changes = dwellTicks * whole * (whole - 1) / 2 + whole * (ticks - whole * dwellTicks);
    return first * ticks + change * changes;
  };
  const pass = Math.floor(ticks / passTicks);
  const earlier = Math.ceil(pass / 2) * sumOf(0, passTicks) +
    Math.floor(pass / 2) * sumOf(1, passTicks);
  return (earlier + sumOf(pass, ticks - pass * passTicks)) * cyclesPerDelta;
}

/** The ticks after which the output repeats, unless it is a sweep or random. */
export function periodTicks(program: Program): number | undefined {
  const plain = program.operation === PS2000A_EXTRA_OPERATIONS.PS2000A_ES_OFF;
  return plain && stepsOf(program) === 1 ? 1 / paceAt(program, 0).pace : undefined;
}

/** How many ticks the output runs once started. */
export function burstTicks(program: Program): number {
  const { shots, sweeps } = program;
  if (shots === CONTINUOUS || sweeps === CONTINUOUS || shots + sweeps === 0) return Infinity;
  if (sweeps > 0) return program.holds ? Infinity : sweepTicks(program);
  let [low, high] = [0, 2 ** 53];
  while (high - low > 1) {
    const middle = low + Math.floor((high - low) / 2);
    if (cyclesAfter(program, middle) < shots) low = middle;
    else high = middle;
  }
  return high;
}

/** The ticks that are over. Rounding must not put a time that falls on a tick before it. */
export function wholeTicks(ticks: number): number {
  return Math.floor(ticks + 1e-6);
}

/** The output cannot go beyond this many volts. */
export const RAIL = 2;

/** The volts for a value of the shape. */
export function voltsOf({ offset, amplitude }: Program, value: number): number {
  return Math.max(-RAIL, Math.min(RAIL, offset + amplitude * value));
}

/** The value of a pseudo-random bit, which is -1 or 1. */
export function bitOf(seed: number, cycles: number): number {
  return (hash(seed, Math.floor(cycles)) & 2) - 1;
}

/** The output `ticks` ticks after the start, or at rest if that is undefined. */
export function outputOf(program: Program, ticks: number | undefined, seed: number): number {
  let value: number;
  if (ticks === undefined) value = program.arbitrary ? program.shape(0) : 0;
  else if (program.operation === PS2000A_EXTRA_OPERATIONS.PS2000A_WHITENOISE) {
    value = hash(seed, ticks) / 2 ** 31 - 1;
  } else {
    const cycles = cyclesAfter(program, ticks);
    value = program.operation === PS2000A_EXTRA_OPERATIONS.PS2000A_PRBS
      ? bitOf(seed, cycles)
      : program.shape(cycles - Math.floor(cycles));
  }
  return voltsOf(program, value);
}

/** The most that each shape without a jump moves in a period, as a multiple of its amplitude. */
const SLOPES = new Map([[SHAPES.sine, 2 * Math.PI], [SHAPES.triangle, 4]]);

/** For how many ticks after tick `ticks` the output surely stays within `margin` volts. */
export function calmTicks(program: Program, ticks: number, margin: number): number {
  if (program.operation !== PS2000A_EXTRA_OPERATIONS.PS2000A_ES_OFF) return 0;
  const { pace, end } = paceAt(program, ticks);
  const slope = SLOPES.get(program.shape);
  let periods = slope ? margin / (slope * program.amplitude) : 0;
  if (program.shape === SHAPES.square) periods = 0.5 - cyclesAfter(program, ticks) % 0.5;
  return Math.max(0, Math.min(Math.floor(periods / pace), end - ticks) - 1);
}
