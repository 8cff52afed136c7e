/** RC filters, whose output can be asked for at any time and in any order. */

import { chargeAlong, MEMORY } from "./rc.ts";
import { type Drive, latest, meanOf, type Source } from "./source.ts";

/** One RC stage, which does not load the one before it. */
export interface Stage {
  readonly kind: "lowPass" | "highPass";
  readonly corner: number;
}

/** Stages in a row, as a sum: a share of the input, and of a low-pass of it for each stage. */
export interface Network {
  readonly direct: number;
  readonly poles: readonly { readonly tau: number; readonly weight: number }[];
}

/** Partial fractions need distinct corners, so equal ones are moved apart by this share. */
const APART = 1e-3;

/** Splits the product of the stages' transfer functions into partial fractions. */
export function networkOf(stages: readonly Stage[]): Network {
  const taus: number[] = [];
  for (const { corner } of stages) {
    let tau = 1 / (2 * Math.PI * corner);
    while (taus.some((other) => Math.abs(tau / other - 1) < APART / 2)) tau *= 1 + APART;
    taus.push(tau);
  }
  const poles = taus.map((tau, i) => {
    let weight = 1;
    for (const [j, other] of taus.entries()) {
      if (stages[j].kind === "highPass") weight *= -other / tau;
      if (j !== i) weight /= 1 - other / tau;
    }
    return { tau, weight };
  });
  return { direct: Number(stages.every(({ kind }) => kind === "highPass")), poles };
}

/** A signal of unknown form is read so many times for each sample, and at most so often in one go. */
const STEPS_PER_SAMPLE = 16, MOST_STEPS = 2 ** 18;
/** An over-range sample of a replay is infinite, and would stay in the capacitor for good. */
const MOST_VOLTS = 1e3;

/** Joins points of a signal of unknown form by straight lines. */
function sampledDrive(source: Source, interval: number): Drive {
  const at = (time: number) => Math.max(-MOST_VOLTS, Math.min(MOST_VOLTS, source.at(time)));
  return {
    at,
    steadyUntil: (time) => source.until(time, 0),
    settled: at,
    charge(volts, from, to, tau) {
      const wanted = Math.round((to - from) / interval * STEPS_PER_SAMPLE);
      const steps = Math.max(1, Math.min(MOST_STEPS, wanted));
      const step = (to - from) / steps;
      let first = at(from);
      for (let left = steps - 1; left >= 0; left--) {
        const last = at(to - left * step);
        volts = chargeAlong(volts, first, last, step / tau);
        first = last;
      }
      return volts;
    },
  };
}

interface Mark {
  readonly time: number;
  readonly volts: number;
}

const timeOf = ({ time }: Mark) => time;
const STEPS_PER_MARK = 256, MOST_MARKS = 1024;

/** A capacitor that goes on from the last time asked for, and goes back by way of marks. */
class Capacitor {
  readonly tau: number;
  readonly weight: number;
  readonly #drive: Drive;
  #marks: Mark[];
  #time: number;
  #volts: number;
  #steps = 0;

  constructor(drive: Drive, pole: Network["poles"][number], start: Mark) {
    this.tau = pole.tau;
    this.weight = pole.weight;
    this.#drive = drive;
    this.#marks = [start];
    this.#time = start.time;
    this.#volts = start.volts;
  }

  at(time: number): number {
    if (time < this.#time) {
      const mark = this.#marks[Math.max(0, latest(this.#marks, timeOf, time))];
      this.#time = mark.time;
      this.#volts = mark.volts;
    }
    if (time <= this.#time) return this.#volts;
    const from = Math.max(this.#time, time - MEMORY * this.tau);
    this.#volts = this.#drive.charge(this.#volts, from, time, this.tau);
    this.#time = time;
    if (++this.#steps % STEPS_PER_MARK === 0) this.#mark();
    return this.#volts;
  }

  #mark(): void {
    if (this.#time <= this.#marks.at(-1)!.time) return;
    if (this.#marks.length >= MOST_MARKS) this.#marks = this.#marks.filter((_, i) => i % 2 === 0);
    this.#marks.push({ time: this.#time, volts: this.#volts });
  }
}

/** How a filter begins. */
export interface Start {
  readonly time: number;
  /** The volts of each pole. Without them the filter has settled. */
  readonly charges?: readonly number[];
}

/** A network's output, from its start on. */
export class Filter implements Source {
  readonly #input: Source;
  readonly #drive: Drive;
  readonly #direct: number;
  readonly #capacitors: Capacitor[];

  constructor(network: Network, input: Source, interval: number, { time, charges }: Start) {
    const drive = input.drive ?? sampledDrive(input, interval);
    this.#input = input;
    this.#drive = drive;
    this.#direct = network.direct;
    this.#capacitors = network.poles.map((pole, i) =>
      new Capacitor(drive, pole, { time, volts: charges?.[i] ?? drive.settled(time, pole.tau) })
    );
  }

  at(time: number): number {
    let volts = this.#direct ? this.#drive.at(time) : 0;
    for (const capacitor of this.#capacitors) volts += capacitor.weight * capacitor.at(time);
    return volts;
  }

  until(time: number, margin: number): number {
    const steady = this.#drive.steadyUntil(time);
    if (steady <= time) return time;
    const level = this.#drive.at(time);
    let [left, slope] = [0, 0];
    for (const capacitor of this.#capacitors) {
      const distance = Math.abs(capacitor.weight * (level - capacitor.at(time)));
      left += distance;
      slope += distance / capacitor.tau;
    }
    return left <= margin ? steady : Math.min(steady, time + margin / slope);
  }

  mean(): number {
    const gain = this.#capacitors.reduce((sum, { weight }) => sum + weight, this.#direct);
    return gain * meanOf(this.#input);
  }

  /** The volts of each pole, from which a later filter can go on. */
  charges(time: number): number[] {
    return this.#capacitors.map((capacitor) => capacitor.at(time));
  }
}
