/** The channels that are being searched, in volts at the scope's own inputs. */

import type { Scope } from "../../scope/scope.ts";
import type { CaptureRequest, ChannelName } from "../../scope/settings.ts";
import type { ScopeWaveform } from "../../signal/waveform.ts";

/** The steps of the 8-bit ADC from zero to the end of a range. */
export const STEPS = 127;

/** The most samples that a channel is given, so that a capture stays quick. */
const MOST_SAMPLES = 4e6;
/** The driver keeps a part of the memory for itself. */
const USABLE_MEMORY = 0.9;
const FEW_SAMPLES = 16;

/** How one channel is set for now. */
export interface Input {
  range: number | "auto";
  coupling: "AC" | "DC";
}

/** A scope's channels. All stay on in each trial, so that no coupling capacitor settles twice. */
export class Inputs {
  readonly #scope: Scope;
  readonly #signal: AbortSignal | undefined;
  readonly #inputs: Map<ChannelName, Input>;

  constructor(scope: Scope, names: readonly ChannelName[], signal: AbortSignal | undefined) {
    this.#scope = scope;
    this.#signal = signal;
    this.#inputs = new Map(names.map((name) => [name, { range: Infinity, coupling: "DC" }]));
    for (const name of names) this.hold(name, Infinity);
  }

  get largestRange(): number {
    return this.#scope.info.ranges.at(-1)!;
  }

  /** The samples that each channel can have. Three channels get a quarter of the memory each. */
  get mostSamples(): number {
    const shares = 2 ** Math.ceil(Math.log2(this.#inputs.size));
    const memory = this.#scope.info.memorySamples * USABLE_MEMORY;
    return Math.min(MOST_SAMPLES, Math.floor(memory / shares));
  }

  /** The setting of a channel, which the caller may change. */
  of(name: ChannelName): Input {
    return this.#inputs.get(name)!;
  }

  /** Switches a channel off for good. */
  drop(name: ChannelName): void {
    this.#inputs.delete(name);
  }

  /** The smallest range that is more than `volts`, or else the largest. */
  rangeFor(volts: number): number {
    return this.#scope.info.ranges.find((range) => range > volts) ?? this.largestRange;
  }

  /** Gives a channel that range, and tells which it is. */
  hold(name: ChannelName, volts: number): number {
    const range = this.rangeFor(volts);
    this.of(name).range = range;
    return range;
  }

  /** One capture of all channels. */
  async take(settings: CaptureRequest): Promise<Record<ChannelName, ScopeWaveform>> {
    const channels = Object.fromEntries(this.#inputs);
    const capture = await this.#scope.capture({ ...settings, channels, signal: this.#signal });
    return capture.channels as Record<ChannelName, ScopeWaveform>;
  }

  /** The same with the ranges of `names` found anew, and left as found. */
  async takeRanged(
    names: readonly ChannelName[],
    settings: CaptureRequest,
  ): Promise<Record<ChannelName, ScopeWaveform>> {
    for (const name of names) this.of(name).range = "auto";
    const waveforms = await this.take(settings);
    for (const name of names) this.of(name).range = waveforms[name].range;
    return waveforms;
  }

  /** The same, taken again in larger ranges for as long as one of `names` clips. */
  async takeUnclipped(
    names: readonly ChannelName[],
    settings: CaptureRequest,
  ): Promise<Record<ChannelName, ScopeWaveform>> {
    while (true) {
      const waveforms = await this.take(settings);
      const clipped = names.filter((name) =>
        waveforms[name].overRange && waveforms[name].range < this.largestRange
      );
      if (clipped.length === 0) return waveforms;
      for (const name of clipped) this.hold(name, waveforms[name].range);
    }
  }

  /** The interval that the scope takes when it is asked for this one, or else its fastest. */
  async intervalFor(seconds: number): Promise<number> {
    const fastest = await this.#intervalOf({ duration: Number.MIN_VALUE, samples: FEW_SAMPLES });
    if (seconds <= fastest) return fastest;
    return await this.#intervalOf({ sampleInterval: seconds, samples: FEW_SAMPLES });
  }

  async #intervalOf(settings: CaptureRequest): Promise<number> {
    return Object.values(await this.take(settings))[0].sampleInterval;
  }
}
