/** Drives the circuit, and reads both ends of it in the ranges that suit them. */

import type { Scope } from "../../scope/scope.ts";
import type { ChannelName } from "../../scope/settings.ts";
import type { Waveform } from "../../signal/waveform.ts";
import { statistics } from "../../wasm/statistics.ts";
import type { Plan, Tap } from "./options.ts";
import { type Reading, readingOf } from "./tone_estimate.ts";

/** Both ends of the circuit, from one capture. */
export interface Pair {
  readonly input: Reading;
  readonly output: Reading;
}

/** A channel that is beyond its largest range. */
export interface Clipped {
  readonly clipped: ChannelName;
}

/** The converter's steps from zero to the end of a range. */
const STEPS = 127;
/** A range is chosen that holds this many times the peak. */
const HEADROOM = 1.15;
/** A clipped channel goes up this many ranges. */
const CLIMB = 2;

/** With these, noise of 1 mV RMS moves an amplitude by 12 µV. */
const MOST_SAMPLES = 20_000;
/** Each of two channels gets half the memory, less the driver's own needs. */
const MEMORY_SHARE = 0.45;
/** Every model samples two channels this fast. */
const SHORTEST_INTERVAL = 20e-9;
/** With fewer samples in a cycle, the steps of the generator's output alias onto the tone. */
const LEAST_SAMPLES_PER_CYCLE = 200;
/** The samples of a capture that only lets time pass, and its longest duration. */
const WAIT_SAMPLES = 3000, LONGEST_WAIT = 10;

/** The range of one channel, which is kept from capture to capture. */
class Ranger {
  readonly tap: Tap;
  readonly #ranges: readonly number[];
  #index: number;
  /** The ranges below this have clipped. */
  #least = 0;

  constructor(tap: Tap, ranges: readonly number[]) {
    this.tap = tap;
    this.#ranges = ranges.map((range) => range * tap.probe);
    this.#index = ranges.length - 1;
  }

  get range(): number {
    return this.#ranges[this.#index];
  }

  /** Allows every range again, as what clipped may have died away. */
  forget(): void {
    this.#least = 0;
  }

  /** Moves to the range that suits a waveform, and tells what the waveform is good for. */
  adapt(waveform: Waveform): "good" | "again" | "beyond" {
    const [used, last] = [this.#index, this.#ranges.length - 1];
    if (waveform.overRange) {
      if (used === last) return "beyond";
      this.#least = used + 1;
      this.#index = Math.min(last, used + CLIMB);
      return "again";
    }
    const { min, max } = statistics(waveform.volts());
    const needed = HEADROOM * Math.max(-min, max) + this.range / STEPS;
    const fitting = this.#ranges.findIndex((range) => range >= needed);
    // Going up only on clipping keeps a level at a range's limit from switching to and fro.
    if (fitting >= 0 && fitting < used) this.#index = Math.max(this.#least, fitting);
    return this.#index === used ? "good" : "again";
  }
}

/** The scope as a sweep uses it. */
export class Meter {
  /** What the generator achieved. */
  frequency = NaN;
  /** The seconds that have been captured since the generator was set. */
  elapsed = 0;
  readonly #scope: Scope;
  readonly #plan: Plan;
  readonly #rangers: readonly Ranger[];
  readonly #samples: number;

  constructor(scope: Scope, plan: Plan) {
    const { ranges, memorySamples } = scope.info;
    this.#scope = scope;
    this.#plan = plan;
    this.#rangers = [plan.input, plan.output].map((tap) => new Ranger(tap, ranges));
    this.#samples = Math.min(MOST_SAMPLES, Math.floor(MEMORY_SHARE * memorySamples));
  }

  /** Starts the sine, at a share of its full size. */
  async drive(frequency: number, share = 1): Promise<void> {
    const { peakToPeak, offset, signal } = this.#plan;
    signal?.throwIfAborted();
    const sine = { shape: "sine", frequency, peakToPeak: share * peakToPeak, offset } as const;
    this.frequency = (await this.#scope.generator.start(sine)).frequency ?? frequency;
    this.elapsed = 0;
  }

  /** Lets time pass by capturing, so that it passes on a simulator without real time too. */
  async wait(seconds: number): Promise<void> {
    const end = this.elapsed + seconds;
    while (this.elapsed < end) {
      const duration = Math.min(LONGEST_WAIT, seconds);
      await this.#capture(duration / WAIT_SAMPLES, WAIT_SAMPLES + 1);
      seconds = end - this.elapsed;
    }
  }

  /** Reads about `cycles` cycles, or what the samples allow. */
  async read(cycles: number): Promise<Pair | Clipped> {
    const { frequency } = this;
    const perCycle = Math.max(LEAST_SAMPLES_PER_CYCLE, this.#samples / cycles);
    for (const ranger of this.#rangers) ranger.forget();
    while (true) {
      const capture = await this.#capture(1 / (frequency * perCycle), this.#samples);
      const verdicts = this.#rangers.map((ranger) =>
        ranger.adapt(capture.channels[ranger.tap.name]!)
      );
      const beyond = this.#rangers[verdicts.indexOf("beyond")];
      if (beyond) return { clipped: beyond.tap.name };
      if (verdicts.includes("again")) continue;
      const period = 1 / (frequency * capture.sampleInterval);
      const whole = capture.slice(0, Math.round(Math.floor(capture.length / period) * period));
      const [input, output] = this.#rangers.map(({ tap, range }) =>
        readingOf(whole.channels[tap.name]!, frequency, range / STEPS)
      );
      return { input, output };
    }
  }

  async #capture(interval: number, samples: number) {
    const { coupling, signal } = this.#plan;
    const channels = Object.fromEntries(
      this.#rangers.map(({ tap: { name, probe }, range }) => [name, { range, probe, coupling }]),
    );
    const sampleInterval = Math.max(SHORTEST_INTERVAL, interval);
    const capture = await this.#scope.capture({ channels, sampleInterval, samples, signal });
    this.elapsed += capture.length * capture.sampleInterval;
    return capture;
  }
}
