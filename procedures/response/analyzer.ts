/** Drives the circuit with a sine, and measures its input and output in automatic ranges. */

import { AutoRanger, readRangeUse } from "../../scope/auto_range.ts";
import type { Scope } from "../../scope/scope.ts";
import type { ChannelName } from "../../scope/settings.ts";
import type { ProbedChannel, SweepPlan } from "./options.ts";
import { estimateTone, type ToneEstimate } from "./tone_estimate.ts";
import { estimateMemoryDepth } from "../memory_depth.ts";

/** The tones at both ends of the circuit, from one capture. */
export interface TonePair {
  readonly input: ToneEstimate;
  readonly output: ToneEstimate;
}

/** A channel that clips in its largest range. */
export interface Overload {
  readonly clipped: ChannelName;
}

/** A capture takes long at a low frequency, so a clipped channel skips a range. */
const RANGE_STEPS_UP = 2;
/** With this many samples, 1 mV RMS of noise moves an amplitude by 12 µV. */
const MAX_SAMPLES = 20_000;
/** Every model can sample two channels at this interval. */
const MIN_INTERVAL_SECONDS = 20e-9;
/** With fewer samples in a cycle, the steps of the generator's DAC alias onto the tone. */
const MIN_SAMPLES_PER_CYCLE = 200;
/** The length and the longest duration of a capture that only lets time pass. */
const WAIT_SAMPLES = 3000;
const MAX_WAIT_CAPTURE_SECONDS = 10;

/** The scope and its generator, used as a two-channel network analyzer. */
export class Analyzer {
  /** The frequency that the generator really produces. */
  frequency = NaN;
  /** The seconds that have been captured since the generator was set. */
  elapsed = 0;
  readonly #scope: Scope;
  readonly #plan: SweepPlan;
  /** The input, then the output. Their ranges carry over from one frequency to the next. */
  readonly #channels: readonly (ProbedChannel & { readonly ranger: AutoRanger })[];
  readonly #samples: number;

  constructor(scope: Scope, plan: SweepPlan) {
    const { ranges } = scope.info;
    this.#scope = scope;
    this.#plan = plan;
    this.#channels = [plan.input, plan.output].map((channel) => ({
      ...channel,
      ranger: new AutoRanger(ranges.map((range) => range * channel.probe)),
    }));
    this.#samples = Math.min(MAX_SAMPLES, estimateMemoryDepth(scope.info, this.#channels.length));
  }

  /** Starts the sine, at a fraction `level` of the planned amplitude. */
  async drive(frequency: number, level = 1): Promise<void> {
    const { peakToPeak, offset, signal } = this.#plan;
    signal?.throwIfAborted();
    const sine = { shape: "sine", frequency, peakToPeak: level * peakToPeak, offset } as const;
    const output = await this.#scope.generator.start(sine);
    this.frequency = output.frequency ?? frequency;
    this.elapsed = 0;
  }

  /** Waits by capturing, so that time also passes on a simulator that is not in real time. */
  async wait(seconds: number): Promise<void> {
    const end = this.elapsed + seconds;
    let remaining = seconds;
    while (this.elapsed < end) {
      const duration = Math.min(MAX_WAIT_CAPTURE_SECONDS, remaining);
      await this.#capture(duration / WAIT_SAMPLES, WAIT_SAMPLES + 1);
      remaining = end - this.elapsed;
    }
  }

  /** Measures about `cycles` cycles, or as many as the samples allow. */
  async measure(cycles: number): Promise<TonePair | Overload> {
    const { frequency } = this;
    const samplesPerCycle = Math.max(MIN_SAMPLES_PER_CYCLE, this.#samples / cycles);
    // A transient that clipped an earlier capture may have decayed.
    for (const { ranger } of this.#channels) ranger.clearFloor();
    while (true) {
      const capture = await this.#capture(1 / (frequency * samplesPerCycle), this.#samples);
      const outcomes = this.#channels.map(({ name, ranger }) =>
        ranger.update(readRangeUse(capture.channels[name]), RANGE_STEPS_UP)
      );
      const overloaded = this.#channels[outcomes.indexOf("overRange")];
      if (overloaded) return { clipped: overloaded.name };
      if (outcomes.includes("changed")) continue;

      const periodSamples = 1 / (frequency * capture.sampleInterval);
      const wholeCycles = Math.floor(capture.length / periodSamples);
      const { channels } = capture.slice(0, Math.round(wholeCycles * periodSamples));
      const [input, output] = this.#channels.map(({ name }) =>
        estimateTone(channels[name], frequency)
      );
      return { input, output };
    }
  }

  async #capture(interval: number, samples: number) {
    const { coupling, signal } = this.#plan;
    const channels = Object.fromEntries(
      this.#channels.map((
        { name, probe, ranger },
      ) => [name, { range: ranger.range, probe, coupling }]),
    );
    const sampleInterval = Math.max(MIN_INTERVAL_SECONDS, interval);
    const capture = await this.#scope.capture({ channels, sampleInterval, samples, signal });
    this.elapsed += capture.length * capture.sampleInterval;
    return capture;
  }
}
