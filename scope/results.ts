/** The types of what acquisitions return, which follow from their settings. */

import type { Capture } from "../signal/capture.ts";
import type { DigitalWaveform } from "../signal/digital.ts";
import type { Downsampled } from "../signal/downsample.ts";
import type { Gap } from "../signal/gap.ts";
import type { ScopeWaveform } from "../signal/waveform.ts";

export type { Gap };

/** The channels that the settings `S` switch on. */
export type ChannelsOf<S> = "channels" extends keyof S
  ? { readonly [C in keyof NonNullable<S["channels"]>]: ScopeWaveform }
  : Record<never, never>;

/** The capture that the settings `S` give without downsampling. */
export type CaptureOf<S> = Capture<
  ChannelsOf<S>,
  S extends { readonly digital: object } ? DigitalWaveform
    : "digital" extends keyof S ? DigitalWaveform | undefined
    : undefined
>;

/** The capture `C`, downsampled if the settings `S` say so. */
export type ResultOf<S, C = CaptureOf<S>> = S extends { readonly downsample: { mode: infer M } }
  ? Downsampled<C, M extends readonly (infer Each)[] ? Each : M>
  : C;

/** The plain capture behind a result `R`, which may be downsampled or a chunk. */
export type RereadOf<R> = R extends Capture<infer Channels, infer Digital>
  ? Capture<Channels, Digital>
  : R extends { max: infer C } | { average: infer C } | { decimate: infer C } ? C
  : Capture;

/** What a capture of a rapid block adds. */
export interface Segment {
  /**
   * Seconds to add to the capture's times to line its threshold crossing up with time 0. It is NaN
   * where the driver does not report it, as may happen after an auto-trigger or with no `preTrigger`.
   */
  readonly triggerOffset: number;
}

/** What a series yields. `batch` adds `triggerOffset`, and `reconnect` adds `reconnected`. */
export type SeriesResultOf<S> =
  & ResultOf<S>
  & (S extends { batch: number } ? Segment : unknown)
  & ("reconnect" extends keyof S ? { readonly reconnected: boolean } : unknown);

/** What a chunk of a stream adds. Its times count from the start of the stream, gaps included. */
export interface Chunk {
  /** How many samples of each channel the earlier chunks held. */
  readonly firstSample: number;
  /** Set where samples may be lost before this chunk. */
  readonly gap: Gap | undefined;
  /** The index of the trigger within this chunk, if it is here. */
  readonly triggerIndex: number | undefined;
}
