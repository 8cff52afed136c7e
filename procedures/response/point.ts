/**
 * Measures one frequency:
 *
 * 1. Waits until two successive ratios agree, doubling the time between them.
 * 2. Averages ratios until their standard error is small.
 * 3. Where interference or clipping is possible, repeats both at half the amplitude. The ratio of a
 *    linear circuit does not change.
 */

import type { ResponsePoint } from "../../formats/curves/types.ts";
import { Reason } from "../../signal/measure/reasons.ts";
import type { Analyzer, TonePair } from "./analyzer.ts";
import type { SweepPlan } from "./options.ts";
import { areConsistent, averageRatios, computeRatio, getMagnitude, type Ratio } from "./ratio.ts";
import {
  explainClipping,
  explainDistortion,
  explainMissingInput,
  explainSmallOutput,
  HUM,
  INTERFERENCE,
  UNSETTLED,
} from "./reasons.ts";
import { hasHarmonics, isQuantizationLimited, isTonePresent } from "./tone_estimate.ts";

/** The cycles of the first capture. Each later one doubles them, which resolves nearby hum. */
export const FIRST_CYCLES = 5;

const MIN_WAIT_SECONDS = 0.01;
/** A circuit has settled once doubling the time changes its ratio by less than this fraction. */
const SETTLING_TOLERANCE = 0.001;
/** Settling is given up after the longest of these. The last is a multiple of `settleTime`. */
const MAX_SETTLING = { seconds: 10, cycles: 200, settleTimes: 4 };
/** The next frequency begins by waiting this fraction of the cycles that the last one waited. */
const WAIT_CARRY_OVER = 0.25;
/** Clipping, or an input with no tone, must be seen this often to count. */
const MAX_FAILED_CAPTURES = 3;

/** Ratios are averaged until their relative standard error is this, which is 0.14°. */
const TARGET_ERROR = 0.0025;
const MAX_AVERAGES = 8;
/** With a larger relative standard error, the gain could be wrong by 1 dB. */
const MAX_RELATIVE_ERROR = 0.025;
/** A DC level above this many LSB forces a large range, so the remedy is AC coupling. */
const LARGE_DC_LSB = 32;

/** The change of a linear circuit's ratio at half the amplitude that the ranges' gains explain. */
const LINEARITY_TOLERANCE = 0.03;
/** The tolerance at a round frequency, where only gross interference is looked for. */
const INTERFERENCE_TOLERANCE = 0.1;
const MAINS_HZ = [50, 60];
const MAX_MAINS_HARMONIC_HZ = 3000;
/** Hum within this distance of the tone beats too slowly for successive ratios to disagree. */
const MAX_HUM_OFFSET_HZ = 1;
/** Clocks and switching regulators run within this fraction of a round frequency. */
const ROUND_FREQUENCY_TOLERANCE = 1e-4;

/** A valid ratio, and one of the captures behind it. */
interface RatioResult {
  readonly ratio: Ratio;
  readonly tones: TonePair;
}

function isNearMainsHarmonic(frequency: number): boolean {
  const isNear = (mains: number) => {
    const harmonic = mains * Math.max(1, Math.round(frequency / mains));
    return Math.abs(frequency - harmonic) < MAX_HUM_OFFSET_HZ;
  };
  return frequency <= MAX_MAINS_HARMONIC_HZ && MAINS_HZ.some(isNear);
}

function isRoundFrequency(frequency: number): boolean {
  return Math.abs(Number(frequency.toPrecision(1)) / frequency - 1) < ROUND_FREQUENCY_TOLERANCE;
}

function hasSettled(before: TonePair, after: TonePair): boolean {
  // A range that became smaller means that a transient is still decaying.
  if (after.output.lsb < before.output.lsb) return false;
  return areConsistent(computeRatio(before), computeRatio(after), SETTLING_TOLERANCE);
}

/** Measures one point after another, and carries the circuit's settling time between them. */
export class PointMeter {
  readonly #analyzer: Analyzer;
  readonly #plan: SweepPlan;
  #initialWaitCycles = 0;

  constructor(analyzer: Analyzer, plan: SweepPlan) {
    this.#analyzer = analyzer;
    this.#plan = plan;
  }

  /** Measures the point at, or as near as the generator gets to, `requested` hertz. */
  async measure(requested: number): Promise<ResponsePoint> {
    const result = await this.#measureRatio(requested, 1);
    const { frequency } = this.#analyzer;
    const checked = result instanceof Reason
      ? result
      : await this.#checkLinearity(requested, result);
    if (checked instanceof Reason) {
      return { frequency, gain: null, phase: null, reason: checked.text, reasonCode: checked.code };
    }
    const { ratio } = checked;
    const phase = Math.atan2(ratio.imaginary, ratio.real) * 180 / Math.PI;
    return { frequency, gain: 20 * Math.log10(getMagnitude(ratio)), phase };
  }

  /** Step 3. Harmonics alone prove nothing, since a notch passes those of the generator. */
  async #checkLinearity(requested: number, result: RatioResult): Promise<RatioResult | Reason> {
    const mayBeHum = isNearMainsHarmonic(this.#analyzer.frequency);
    const mayBeClipping = hasHarmonics(result.tones.output);
    if (!mayBeHum && !mayBeClipping && !isRoundFrequency(requested)) return result;
    const halved = await this.#measureRatio(requested, 0.5);
    if (halved instanceof Reason) return halved === UNSETTLED && mayBeHum ? HUM : result;
    const tolerance = mayBeHum || mayBeClipping ? LINEARITY_TOLERANCE : INTERFERENCE_TOLERANCE;
    if (areConsistent(result.ratio, halved.ratio, tolerance)) return result;
    if (mayBeClipping) return explainDistortion(this.#plan.output.name);
    return mayBeHum ? HUM : INTERFERENCE;
  }

  /** Steps 1 and 2, at a fraction `level` of the amplitude. */
  async #measureRatio(frequency: number, level: number): Promise<RatioResult | Reason> {
    await this.#analyzer.drive(frequency, level);
    const settled = await this.#waitUntilSettled();
    if (settled instanceof Reason) return settled;
    const { tones, cycles } = settled;
    const { name } = this.#plan.output;
    const hasLargeDc = Math.abs(tones.output.mean) > LARGE_DC_LSB * tones.output.lsb;
    if (isQuantizationLimited(tones.output)) {
      return explainSmallOutput(name, "quantization", hasLargeDc);
    }

    const ratios = [computeRatio(tones)];
    let ratio = ratios[0];
    const isWithin = (error: number) => ratio.standardError <= error * getMagnitude(ratio);
    while (!isWithin(TARGET_ERROR) && ratios.length < MAX_AVERAGES) {
      const next = await this.#measureTones(cycles);
      if (next instanceof Reason) return next;
      ratios.push(computeRatio(next));
      ratio = averageRatios(ratios);
    }
    return isWithin(MAX_RELATIVE_ERROR)
      ? { ratio, tones }
      : explainSmallOutput(name, "noise", hasLargeDc);
  }

  /** Step 1. With a fixed wait, a slow circuit would change too little between two captures. */
  async #waitUntilSettled(): Promise<{ tones: TonePair; cycles: number } | Reason> {
    const analyzer = this.#analyzer;
    const { frequency } = analyzer;
    const { settleTime } = this.#plan;
    const maxSeconds = Math.max(
      MAX_SETTLING.seconds,
      MAX_SETTLING.cycles / frequency,
      MAX_SETTLING.settleTimes * settleTime,
    );
    let wait = Math.max(MIN_WAIT_SECONDS, settleTime, this.#initialWaitCycles / frequency);
    let previous: TonePair | undefined;
    let failures = 0;
    for (let cycles = FIRST_CYCLES;; cycles *= 2) {
      await analyzer.wait(wait);
      const tones = await this.#measureTones(cycles);
      if (tones instanceof Reason) {
        failures++;
        if (failures === MAX_FAILED_CAPTURES) return tones;
      } else if (previous && hasSettled(previous, tones)) {
        this.#initialWaitCycles = WAIT_CARRY_OVER * wait * frequency;
        return { tones, cycles };
      }
      if (analyzer.elapsed > maxSeconds && previous) return UNSETTLED;
      previous = tones instanceof Reason ? undefined : tones;
      // The next capture is longer than this one, and so provides a part of the doubling.
      wait = Math.max(MIN_WAIT_SECONDS, analyzer.elapsed - cycles / frequency);
    }
  }

  async #measureTones(cycles: number): Promise<TonePair | Reason> {
    const result = await this.#analyzer.measure(cycles);
    if ("clipped" in result) return explainClipping(result.clipped);
    return isTonePresent(result.input) ? result : explainMissingInput(this.#plan.input.name);
  }
}
