/**
 * Cascaded RC filters whose output can be read at any time, in any order.
 *
 * The cascade's transfer function is expanded into partial fractions: a multiple of the input, plus
 * one weighted low-pass of the input for each stage. Each low-pass is then solved on its own.
 */

import { chargeByRamp } from "./rc.ts";
import { computeMean, findLastStarted, type RcDrive, type Source } from "./source.ts";

/** One RC stage. It does not load the stage before it. */
export interface Stage {
  readonly kind: "lowPass" | "highPass";
  /** The -3 dB frequency in hertz. */
  readonly corner: number;
}

/** One term of the partial fractions: `weight / (1 + s * tau)`. */
interface Pole {
  readonly tau: number;
  readonly weight: number;
}

/** The state of a filter when it is connected. */
export interface InitialState {
  readonly time: number;
  /** The voltage of each pole's capacitor. By default the filter is in its steady state. */
  readonly capacitorVolts?: readonly number[];
}

/** Partial fractions need distinct poles, so equal ones are moved apart by this fraction. */
const POLE_SEPARATION = 1e-3;
/** After 36 time constants, exp(-36) of a voltage remains, which is below a double's precision. */
const SETTLING_TIME_CONSTANTS = 36;

const INTEGRATION_STEPS_PER_SAMPLE = 16;
const MAX_INTEGRATION_STEPS = 2 ** 18;
/** An over-range sample of a replay is infinite, and would never decay from the capacitor. */
const MAX_INPUT_VOLTS = 1e3;

const READS_PER_CHECKPOINT = 256;
const MAX_CHECKPOINTS = 1024;

function expandIntoPoles(stages: readonly Stage[]): Pole[] {
  const taus: number[] = [];
  for (const { corner } of stages) {
    let tau = 1 / (2 * Math.PI * corner);
    while (taus.some((other) => Math.abs(tau / other - 1) < POLE_SEPARATION / 2)) {
      tau *= 1 + POLE_SEPARATION;
    }
    taus.push(tau);
  }
  // Each weight is the product of the other factors of the transfer function at s = -1 / tau.
  return taus.map((tau, i) => {
    let weight = 1;
    for (const [j, other] of taus.entries()) {
      if (stages[j].kind === "highPass") weight *= -other / tau;
      if (j !== i) weight /= 1 - other / tau;
    }
    return { tau, weight };
  });
}

/** Drives a filter from a signal with no closed form, by joining its values with short ramps. */
function createNumericalDrive(source: Source, sampleInterval: number): RcDrive {
  const at = (time: number) =>
    Math.max(-MAX_INPUT_VOLTS, Math.min(MAX_INPUT_VOLTS, source.at(time)));
  return {
    at,
    constantUntil: (time) => source.stableUntil(time, 0),
    // The past is unknown, so the capacitor starts at the input's voltage.
    steadyState: at,
    charge(volts, from, to, tau) {
      const idealSteps = Math.round((to - from) / sampleInterval * INTEGRATION_STEPS_PER_SAMPLE);
      const steps = Math.max(1, Math.min(MAX_INTEGRATION_STEPS, idealSteps));
      const step = (to - from) / steps;
      let first = at(from);
      for (let remaining = steps - 1; remaining >= 0; remaining--) {
        const last = at(to - remaining * step);
        volts = chargeByRamp(volts, first, last, step / tau);
        first = last;
      }
      return volts;
    },
  };
}

/** A capacitor's voltage at the time `start`, from which its solution can be resumed. */
interface Checkpoint {
  readonly start: number;
  readonly volts: number;
}

/** One pole's low-pass. It continues from the last time read, or from a checkpoint to go back. */
class Capacitor {
  readonly tau: number;
  readonly weight: number;
  readonly #drive: RcDrive;
  #checkpoints: Checkpoint[];
  #time: number;
  #volts: number;
  #reads = 0;

  constructor(drive: RcDrive, pole: Pole, initial: Checkpoint) {
    this.tau = pole.tau;
    this.weight = pole.weight;
    this.#drive = drive;
    this.#checkpoints = [initial];
    this.#time = initial.start;
    this.#volts = initial.volts;
  }

  at(time: number): number {
    if (time < this.#time) this.#rewind(time);
    if (time <= this.#time) return this.#volts;
    const from = Math.max(this.#time, time - SETTLING_TIME_CONSTANTS * this.tau);
    this.#volts = this.#drive.charge(this.#volts, from, time, this.tau);
    this.#time = time;
    this.#reads++;
    if (this.#reads % READS_PER_CHECKPOINT === 0) this.#saveCheckpoint();
    return this.#volts;
  }

  #rewind(time: number): void {
    const checkpoint = this.#checkpoints[Math.max(0, findLastStarted(this.#checkpoints, time))];
    this.#time = checkpoint.start;
    this.#volts = checkpoint.volts;
  }

  #saveCheckpoint(): void {
    if (this.#time <= this.#checkpoints.at(-1)!.start) return;
    if (this.#checkpoints.length >= MAX_CHECKPOINTS) {
      this.#checkpoints = this.#checkpoints.filter((_, i) => i % 2 === 0);
    }
    this.#checkpoints.push({ start: this.#time, volts: this.#volts });
  }
}

/** The output of a cascade of stages, from the time of its initial state on. */
export class Filter implements Source {
  readonly #input: Source;
  readonly #drive: RcDrive;
  /** The gain at infinite frequency: 1 if every stage is a high-pass, and otherwise 0. */
  readonly #feedthrough: number;
  readonly #capacitors: Capacitor[];

  constructor(stages: readonly Stage[], input: Source, interval: number, initial: InitialState) {
    const drive = input.rcDrive ?? createNumericalDrive(input, interval);
    this.#input = input;
    this.#drive = drive;
    this.#feedthrough = stages.every(({ kind }) => kind === "highPass") ? 1 : 0;
    this.#capacitors = expandIntoPoles(stages).map((pole, i) => {
      const volts = initial.capacitorVolts?.[i] ?? drive.steadyState(initial.time, pole.tau);
      return new Capacitor(drive, pole, { start: initial.time, volts });
    });
  }

  at(time: number): number {
    let volts = this.#feedthrough ? this.#drive.at(time) : 0;
    for (const capacitor of this.#capacitors) volts += capacitor.weight * capacitor.at(time);
    return volts;
  }

  stableUntil(time: number, margin: number): number {
    const inputChange = this.#drive.constantUntil(time);
    if (inputChange <= time) return time;
    // With a constant input each pole decays towards it, and its slope only gets smaller.
    const level = this.#drive.at(time);
    let maxChange = 0;
    let maxSlope = 0;
    for (const capacitor of this.#capacitors) {
      const distance = Math.abs(capacitor.weight * (level - capacitor.at(time)));
      maxChange += distance;
      maxSlope += distance / capacitor.tau;
    }
    return maxChange <= margin ? inputChange : Math.min(inputChange, time + margin / maxSlope);
  }

  mean(): number {
    const dcGain = this.#capacitors.reduce((sum, { weight }) => sum + weight, this.#feedthrough);
    return dcGain * computeMean(this.#input);
  }

  /** Returns the voltage of each capacitor, as the initial state of a later filter. */
  readCapacitors(time: number): number[] {
    return this.#capacitors.map((capacitor) => capacitor.at(time));
  }
}
