/** What a running program puts into a resistor and a capacitor. Times are in ticks. */

import { PS2000A_EXTRA_OPERATIONS } from "../../ffi/enums.ts";
import { chargeAt, chargeOver, evenKnots, type Periodic, Polyline, Sine } from "../inputs/rc.ts";
import { QUARTERS, SHAPES } from "../inputs/waves.ts";
import {
  bitOf,
  cyclesAfter,
  outputOf,
  paceAt,
  type Program,
  RAIL,
  voltsOf,
  wholeTicks,
} from "./dds.ts";

const { PS2000A_WHITENOISE, PS2000A_PRBS } = PS2000A_EXTRA_OPERATIONS;

/**
 * A filter gets the curve through the middles of the DAC's steps, which is half a tick late. Were
 * it to get the steps, a high-pass would turn them into spikes that alias.
 */
const LAG = 0.5;
/** A curved shape is divided into this many straight parts. */
const CURVE_PARTS = 2048;
const STRAIGHT: readonly Program["shape"][] = [
  SHAPES.square,
  SHAPES.triangle,
  SHAPES.rampUp,
  SHAPES.rampDown,
];

/** The response to one program. */
export class Response {
  readonly #program: Program;
  readonly #seed: number;
  #polyline: Polyline | undefined;
  #sine: { pace: number; periodic: Periodic } | undefined;

  constructor(program: Program, seed: number) {
    this.#program = program;
    this.#seed = seed;
  }

  /** The volts that the filter gets. */
  at(ticks: number): number {
    const program = this.#program;
    if (program.operation === PS2000A_WHITENOISE) {
      return outputOf(program, wholeTicks(ticks), this.#seed);
    }
    const late = Math.max(0, ticks - LAG);
    if (program.operation === PS2000A_PRBS) return outputOf(program, late, this.#seed);
    return this.#periodic(paceAt(program, late).pace).at(cyclesAfter(program, late));
  }

  /** The capacitor's volts at `to`, if it had `volts` at `from`. */
  charge(volts: number, from: number, to: number, tau: number): number {
    const program = this.#program;
    if (program.operation === PS2000A_WHITENOISE) return this.#chargeByNoise(volts, from, to, tau);
    if (from < LAG) volts = chargeAt(volts, this.at(0), (Math.min(to, LAG) - from) / tau);
    for (let ticks = Math.max(0, from - LAG); ticks < to - LAG;) {
      const { pace, end } = paceAt(program, ticks);
      const next = Math.min(end, to - LAG);
      const first = cyclesAfter(program, ticks);
      // Counting from the period's start keeps the digits of a short stretch.
      const phase = first - Math.floor(first);
      const span = { from: phase, to: phase + (next - ticks) * pace, decay: 1 / (pace * tau) };
      volts = program.operation === PS2000A_PRBS
        ? this.#chargeByBits(volts, Math.floor(first), span)
        : chargeOver(this.#periodic(pace), volts, span);
      ticks = next;
    }
    return volts;
  }

  #chargeByNoise(volts: number, from: number, to: number, tau: number): number {
    const perTick = -Math.expm1(-1 / tau);
    for (let tick = Math.floor(from); tick < to; tick++) {
      const level = outputOf(this.#program, tick, this.#seed);
      if (tick >= from && tick + 1 <= to) volts += (level - volts) * perTick;
      else volts = chargeAt(volts, level, (Math.min(to, tick + 1) - Math.max(from, tick)) / tau);
    }
    return volts;
  }

  #chargeByBits(volts: number, first: number, span: Parameters<typeof chargeOver>[2]): number {
    const { from, to, decay } = span;
    for (let bit = 0; bit < to; bit++) {
      const level = voltsOf(this.#program, bitOf(this.#seed, first + bit));
      volts = chargeAt(volts, level, (Math.min(to, bit + 1) - Math.max(from, bit)) * decay);
    }
    return volts;
  }

  #periodic(pace: number): Periodic {
    const program = this.#program;
    const { shape, offset, amplitude, tableLength } = program;
    const unclipped = Math.abs(offset) + amplitude <= RAIL;
    if (shape === SHAPES.sine && unclipped) {
      if (this.#sine?.pace !== pace) {
        // Holding each value for a tick takes this much off the tone.
        const held = Math.sin(Math.PI * pace) / (Math.PI * pace);
        this.#sine = { pace, periodic: new Sine(offset, amplitude * held) };
      }
      return this.#sine.periodic;
    }
    return this.#polyline ??= new Polyline(
      (phase) => voltsOf(program, shape(phase)),
      evenKnots(tableLength ?? (unclipped && STRAIGHT.includes(shape) ? QUARTERS : CURVE_PARTS)),
    );
  }
}
