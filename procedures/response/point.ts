/** Measures one frequency: waits until readings agree, averages them, and judges the result. */

import type { ResponsePoint } from "../../formats/curves/types.ts";
import type { Clipped, Meter, Pair } from "./analyzer.ts";
import type { Plan } from "./options.ts";
import { agree, meanOf, type Ratio, ratioOf, sizeOf } from "./ratio.ts";
import { hasHarmonics, isCoarse, standsOut } from "./tone_estimate.ts";

/** The cycles of the first reading. Each later one has twice as many, which parts hum from the tone. */
export const FIRST_CYCLES = 5;
/** The seconds before the first reading, and between readings, at the least. */
const LEAST_WAIT = 0.01;
/** A circuit has settled once doubling the time moves its ratio by less than this share. */
const SETTLED = 0.001;
/** It is given the longest of these: seconds, cycles, and times the user's `settleTime`. */
const PATIENCE = { seconds: 10, cycles: 200, settleTimes: 4 };
/** The next point waits this share of the cycles that the last one waited, before it reads. */
const CARRIED = 0.25;
/** A clipped channel, or an input with no tone, is looked at this often before it counts. */
const LOOKS = 3;

/** Readings are averaged until the deviation is this share of the ratio, which is 0.14°. */
const PRECISE = 0.0025;
const MOST_READINGS = 8;
/** With a deviation of more than this share, an error of 1 dB is no longer out of the question. */
const LOST = 0.025;
/** Halving the drive may move a linear circuit's ratio by this share, through the scope's ranges. */
const LINEAR = 0.03;
/** A DC level of this many steps is what has chosen the range. */
const LARGE_DC_STEPS = 32;

/** Hum this close to the tone, in hertz, beats too slowly for readings to disagree. */
const NEAR_HUM = 1;
/** The mains' frequencies, and the highest of their harmonics that is still reckoned with. */
const MAINS = [50, 60], HIGHEST_HUM = 3000;

/** Clocks and switchers run at round frequencies, to within this share. */
const NEAR_ROUND = 1e-4;
/** Only a gross error is laid to them, since the ranges of a real scope differ in gain. */
const UNDISTURBED = 0.1;

/** Why there is no answer. */
interface Refusal {
  readonly reason: string;
}

const UNSETTLED: Refusal = {
  reason: "The readings keep changing. Raise `settleTime` if the circuit is slow, or look for " +
    "interference near this frequency.",
};

const HUM: Refusal = {
  reason: "Mains hum lies at this very frequency. Raise peakToPeak, or sweep a little beside it.",
};

const INTERFERENCE: Refusal = {
  reason: "The output does not halve when the generator's signal does. Another signal may lie at " +
    "this very frequency, so sweep a little beside it. If the circuit limits, lower peakToPeak.",
};

/** A reading of a circuit that has settled. */
interface Settled {
  readonly pair: Pair;
  readonly cycles: number;
}

/** A ratio that can be trusted, and one of its readings. */
interface Answer {
  readonly ratio: Ratio;
  readonly pair: Pair;
}

/** Measures point after point, and learns from each how long the circuit takes. */
export class PointMeter {
  readonly #meter: Meter;
  readonly #plan: Plan;
  #waitCycles = 0;

  constructor(meter: Meter, plan: Plan) {
    this.#meter = meter;
    this.#plan = plan;
  }

  async measure(wanted: number): Promise<ResponsePoint> {
    const answer = await this.#answer(wanted, 1);
    const { frequency } = this.#meter;
    const result = "reason" in answer ? answer : await this.#doubtOf(wanted, answer) ?? answer;
    if ("reason" in result) return { frequency, gain: null, phase: null, reason: result.reason };
    const { ratio } = result;
    const phase = Math.atan2(ratio.imaginary, ratio.real) * 180 / Math.PI;
    return { frequency, gain: 20 * Math.log10(sizeOf(ratio)), phase };
  }

  /**
   * A true ratio is the same at half the drive. That tells hum or a clock from the tone, and a circuit that
   * clips from one that lets the generator's own harmonics through, as a notch does.
   */
  async #doubtOf(wanted: number, { ratio, pair }: Answer): Promise<Refusal | undefined> {
    const mayHum = mayMeetHum(this.#meter.frequency);
    const mayClip = hasHarmonics(pair.output);
    if (!mayHum && !mayClip && !isRound(wanted)) return undefined;
    const halved = await this.#answer(wanted, 0.5);
    if (halved === UNSETTLED && mayHum) return HUM;
    if ("reason" in halved || agree(ratio, halved.ratio, LINEAR)) return undefined;
    if (!mayHum && !mayClip) {
      return agree(ratio, halved.ratio, UNDISTURBED) ? undefined : INTERFERENCE;
    }
    if (!mayClip) return HUM;
    return {
      reason: `The signal on ${this.#plan.output.name} is distorted, and does not halve when the ` +
        "generator's does. If the circuit clips, lower peakToPeak.",
    };
  }

  async #answer(wanted: number, share: number): Promise<Answer | Refusal> {
    await this.#meter.drive(wanted, share);
    const settled = await this.#settle();
    if ("reason" in settled) return settled;
    const { pair, cycles } = settled;
    if (isCoarse(pair.output)) return this.#tooSmall(pair, "too small for the steps of its range");

    const ratios = [ratioOf(pair)];
    let ratio = ratios[0];
    while (ratio.deviation > PRECISE * sizeOf(ratio) && ratios.length < MOST_READINGS) {
      const next = this.#usable(await this.#meter.read(cycles));
      if ("reason" in next) return next;
      ratios.push(ratioOf(next));
      ratio = meanOf(ratios);
    }
    return ratio.deviation <= LOST * sizeOf(ratio)
      ? { ratio, pair }
      : this.#tooSmall(pair, "lost in noise");
  }

  /**
   * The time between readings doubles. Were it fixed, a slow circuit would move too little between
   * two of them to be noticed.
   */
  async #settle(): Promise<Settled | Refusal> {
    const meter = this.#meter;
    const { settleTime } = this.#plan;
    const patience = Math.max(
      PATIENCE.seconds,
      PATIENCE.cycles / meter.frequency,
      PATIENCE.settleTimes * settleTime,
    );
    let wait = Math.max(LEAST_WAIT, settleTime, this.#waitCycles / meter.frequency);
    let before: Pair | undefined;
    for (let cycles = FIRST_CYCLES, refusals = 0;; cycles *= 2) {
      await meter.wait(wait);
      const pair = this.#usable(await meter.read(cycles));
      if ("reason" in pair) {
        if (++refusals === LOOKS) return pair;
      } else if (before && isSteady(before, pair)) {
        this.#waitCycles = CARRIED * wait * meter.frequency;
        return { pair, cycles };
      }
      if (meter.elapsed > patience && before) return UNSETTLED;
      before = "reason" in pair ? undefined : pair;
      // The next reading is longer than this one, and so does a part of the doubling.
      wait = Math.max(LEAST_WAIT, meter.elapsed - cycles / meter.frequency);
    }
  }

  #usable(result: Pair | Clipped): Pair | Refusal {
    if ("clipped" in result) {
      return {
        reason: `The signal on ${result.clipped} is clipped even in the largest range. Lower ` +
          "peakToPeak, or use a probe that attenuates more.",
      };
    }
    if (standsOut(result.input)) return result;
    return {
      reason: `The generator's signal is missing on ${this.#plan.input.name}, or too small. ` +
        "Check the wiring, or raise peakToPeak.",
    };
  }

  #tooSmall({ output }: Pair, how: string): Refusal {
    const advice = Math.abs(output.mean) > LARGE_DC_STEPS * output.step
      ? "Its DC level needs a large range, so use AC coupling."
      : "Raise peakToPeak, or check the wiring.";
    return { reason: `The signal on ${this.#plan.output.name} is ${how}. ${advice}` };
  }
}

function mayMeetHum(frequency: number): boolean {
  const isNear = (mains: number) =>
    Math.abs(frequency - mains * Math.max(1, Math.round(frequency / mains))) < NEAR_HUM;
  return frequency <= HIGHEST_HUM && MAINS.some(isNear);
}

function isRound(frequency: number): boolean {
  return Math.abs(Number(frequency.toPrecision(1)) / frequency - 1) < NEAR_ROUND;
}

function isSteady(before: Pair, after: Pair): boolean {
  // A range that shrinks tells of a transient that is dying away.
  const shrank = after.output.step < before.output.step;
  return !shrank && agree(ratioOf(before), ratioOf(after), SETTLED);
}
