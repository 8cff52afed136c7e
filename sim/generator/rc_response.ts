/** The response of an RC low-pass filter to a burst of the generator. All times are in ticks. */

import { PS2000A_EXTRA_OPERATIONS } from "../../drivers/mod.ts";
import {
  chargeByLevel,
  chargeByPeriodic,
  type CycleRange,
  dividePeriod,
  type Periodic,
  PiecewiseLinear,
  Sine,
  toPhase,
} from "../inputs/rc.ts";
import { LINEAR_SHAPE_SEGMENTS, SHAPES } from "../inputs/signals.ts";
import {
  computeOutput,
  countCycles,
  findDwell,
  getPrbsValue,
  MAX_OUTPUT_VOLTS,
  type Program,
  toOutputVolts,
  toWholeTicks,
} from "./dds.ts";

const { PS2000A_WHITENOISE, PS2000A_PRBS } = PS2000A_EXTRA_OPERATIONS;

/**
 * A filter receives the curve through the middles of the DAC's steps, which is half a tick late.
 * A high-pass would turn the steps themselves into spikes, and those would alias.
 */
const SMOOTHING_DELAY_TICKS = 0.5;
/** The number of linear segments that approximate one period of a curved or clipped shape. */
const CURVED_SHAPE_SEGMENTS = 2048;
const LINEAR_SHAPES = [SHAPES.square, SHAPES.triangle, SHAPES.rampUp, SHAPES.rampDown];

/** Computes a filter's input and its capacitor's voltage for one program. */
export class RcResponse {
  readonly #program: Program;
  readonly #seed: number;
  #piecewiseLinear: PiecewiseLinear | undefined;
  /** The sine at the latest frequency. */
  #sine: { cyclesPerTick: number; signal: Sine } | undefined;

  constructor(program: Program, seed: number) {
    this.#program = program;
    this.#seed = seed;
  }

  /** Returns the voltage that the filter receives. */
  at(ticks: number): number {
    const program = this.#program;
    if (program.operation === PS2000A_WHITENOISE) {
      return computeOutput(program, toWholeTicks(ticks), this.#seed);
    }
    const delayed = Math.max(0, ticks - SMOOTHING_DELAY_TICKS);
    if (program.operation === PS2000A_PRBS) return computeOutput(program, delayed, this.#seed);
    const signal = this.#getPeriodic(findDwell(program, delayed).cyclesPerTick);
    return signal.at(countCycles(program, delayed));
  }

  /** Returns the capacitor's voltage at `to`, given that it was `volts` at `from`. */
  charge(volts: number, from: number, to: number, tau: number): number {
    const program = this.#program;
    if (program.operation === PS2000A_WHITENOISE) return this.#chargeByNoise(volts, from, to, tau);
    if (from < SMOOTHING_DELAY_TICKS) {
      const duration = (Math.min(to, SMOOTHING_DELAY_TICKS) - from) / tau;
      volts = chargeByLevel(volts, this.at(0), duration);
    }
    // The signal is periodic within each dwell of a sweep.
    const end = to - SMOOTHING_DELAY_TICKS;
    let ticks = Math.max(0, from - SMOOTHING_DELAY_TICKS);
    while (ticks < end) {
      const { cyclesPerTick, endTick } = findDwell(program, ticks);
      const next = Math.min(endTick, end);
      const cycles = countCycles(program, ticks);
      // Counting from the start of the current cycle keeps the precision of a short range.
      const phase = toPhase(cycles);
      const range = {
        from: phase,
        to: phase + (next - ticks) * cyclesPerTick,
        periodOverTau: 1 / (cyclesPerTick * tau),
      };
      volts = program.operation === PS2000A_PRBS
        ? this.#chargeByPrbs(volts, Math.floor(cycles), range)
        : chargeByPeriodic(this.#getPeriodic(cyclesPerTick), volts, range);
      ticks = next;
    }
    return volts;
  }

  #chargeByNoise(volts: number, from: number, to: number, tau: number): number {
    const responsePerTick = -Math.expm1(-1 / tau);
    for (let tick = Math.floor(from); tick < to; tick++) {
      const level = computeOutput(this.#program, tick, this.#seed);
      if (tick >= from && tick + 1 <= to) {
        volts += (level - volts) * responsePerTick;
      } else {
        const partOfTick = Math.min(to, tick + 1) - Math.max(from, tick);
        volts = chargeByLevel(volts, level, partOfTick / tau);
      }
    }
    return volts;
  }

  /** Charges bit by bit. `range` counts from the start of the bit `firstBit`. */
  #chargeByPrbs(volts: number, firstBit: number, range: CycleRange): number {
    for (let bit = 0; bit < range.to; bit++) {
      const level = toOutputVolts(this.#program, getPrbsValue(this.#seed, firstBit + bit));
      const partOfBit = Math.min(range.to, bit + 1) - Math.max(range.from, bit);
      volts = chargeByLevel(volts, level, partOfBit * range.periodOverTau);
    }
    return volts;
  }

  #getPeriodic(cyclesPerTick: number): Periodic {
    const { shape, offset, amplitude } = this.#program;
    const isClipped = Math.abs(offset) + amplitude > MAX_OUTPUT_VOLTS;
    if (shape !== SHAPES.sine || isClipped) {
      this.#piecewiseLinear ??= this.#approximateShape(isClipped);
      return this.#piecewiseLinear;
    }
    if (this.#sine?.cyclesPerTick !== cyclesPerTick) {
      // The DAC's zero-order hold attenuates the tone by sin(x) / x.
      const holdGain = Math.sin(Math.PI * cyclesPerTick) / (Math.PI * cyclesPerTick);
      this.#sine = { cyclesPerTick, signal: new Sine(offset, amplitude * holdGain) };
    }
    return this.#sine.signal;
  }

  #approximateShape(isClipped: boolean): PiecewiseLinear {
    const program = this.#program;
    const { shape, arbitraryLength } = program;
    const isLinear = !isClipped && LINEAR_SHAPES.includes(shape);
    const segments = arbitraryLength ?? (isLinear ? LINEAR_SHAPE_SEGMENTS : CURVED_SHAPE_SEGMENTS);
    const voltsAtPhase = (phase: number) => toOutputVolts(program, shape(phase));
    return new PiecewiseLinear(voltsAtPhase, dividePeriod(segments));
  }
}
