/** Trial captures for the auto set-up. All voltages are at the scope's inputs, before any probe. */

import { AutoRanger, readRangeUse, selectRange } from "../../scope/auto_range.ts";
import type { Scope } from "../../scope/scope.ts";
import type { CaptureRequest, ChannelName } from "../../scope/settings.ts";
import type { ScopeWaveform } from "../../signal/waveform.ts";
import { estimateMemoryDepth } from "../memory_depth.ts";

/** Limits the samples of each channel, so that a capture stays quick. */
const MAX_SAMPLES = 4e6;
/** The length of a capture that only finds out a sample interval. */
const INTERVAL_QUERY_SAMPLES = 16;

/** The current settings of one channel. */
interface TrialChannel {
  range: number;
  coupling: "AC" | "DC";
}

/** The waveforms of one trial. */
export type TrialCapture = Record<ChannelName, ScopeWaveform>;

/**
 * A scope with the channel settings found so far. Every channel stays enabled in every trial, so
 * that no AC coupling capacitor has to settle twice.
 */
export class TrialScope {
  readonly #scope: Scope;
  readonly #signal: AbortSignal | undefined;
  readonly #channels = new Map<ChannelName, TrialChannel>();

  constructor(scope: Scope, names: readonly ChannelName[], signal: AbortSignal | undefined) {
    this.#scope = scope;
    this.#signal = signal;
    for (const name of names) this.#channels.set(name, { range: this.#maxRange, coupling: "DC" });
  }

  /** The samples that each channel can have. */
  get maxSamples(): number {
    return Math.min(MAX_SAMPLES, estimateMemoryDepth(this.#scope.info, this.#channels.size));
  }

  /** Returns the settings of a channel, which the caller may change. */
  getChannel(name: ChannelName): TrialChannel {
    return this.#channels.get(name)!;
  }

  /** Disables a channel in all later trials. */
  disable(name: ChannelName): void {
    this.#channels.delete(name);
  }

  /** Returns the range for a peak voltage. */
  selectRange(peak: number): number {
    return selectRange(this.#scope.info.ranges, peak);
  }

  /** Gives a channel the range for a peak voltage, and returns it. */
  fitRange(name: ChannelName, peak: number): number {
    const range = this.selectRange(peak);
    this.getChannel(name).range = range;
    return range;
  }

  /** Captures all channels. Those in `autoRanged` get a new range, which they keep. */
  async capture(
    settings: CaptureRequest,
    autoRanged: readonly ChannelName[] = [],
  ): Promise<TrialCapture> {
    const channels = Object.fromEntries(
      [...this.#channels].map(([name, channel]) => [
        name,
        autoRanged.includes(name) ? { ...channel, range: "auto" as const } : channel,
      ]),
    );
    const capture = await this.#scope.capture({ ...settings, channels, signal: this.#signal });
    const waveforms = capture.channels as TrialCapture;
    for (const name of autoRanged) this.getChannel(name).range = waveforms[name].range;
    return waveforms;
  }

  /** Captures all channels, and again in the next larger range while one of `names` clips. */
  async captureUnclipped(
    settings: CaptureRequest,
    names: readonly ChannelName[],
  ): Promise<TrialCapture> {
    while (true) {
      const waveforms = await this.capture(settings);
      let hasChanged = false;
      for (const name of names.filter((each) => waveforms[each].overRange)) {
        const channel = this.getChannel(name);
        const ranger = new AutoRanger(this.#scope.info.ranges, { initial: channel.range });
        if (ranger.update(readRangeUse(waveforms[name])) === "changed") hasChanged = true;
        channel.range = ranger.range;
      }
      if (!hasChanged) return waveforms;
    }
  }

  /** Returns the interval that the scope uses when asked for `seconds`, or else its shortest. */
  async findInterval(seconds: number): Promise<number> {
    const shortest = await this.#measureInterval({ duration: Number.MIN_VALUE });
    if (seconds <= shortest) return shortest;
    return await this.#measureInterval({ sampleInterval: seconds });
  }

  get #maxRange(): number {
    return this.#scope.info.ranges.at(-1)!;
  }

  async #measureInterval(timing: { duration: number } | { sampleInterval: number }) {
    const waveforms = await this.capture({ ...timing, samples: INTERVAL_QUERY_SAMPLES });
    return Object.values(waveforms)[0].sampleInterval;
  }
}
