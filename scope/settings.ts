/** The settings of each kind of acquisition. Volts are at the probe tip. */

import type { Downsampling } from "../signal/downsample.ts";
import type { ChannelName } from "./channel_name.ts";
import type { Trigger } from "./trigger/types.ts";

export type { ChannelName };

/** How one analog channel is set up. */
export interface ChannelSettings {
  /** The largest volts to measure, of either sign. The smallest range that covers it is used. */
  readonly range: number;
  /**
   * The probe's attenuation, such as 10.
   * @default {1}
   */
  readonly probe?: number;
  /**
   * The input coupling.
   * @default {"DC"}
   */
  readonly coupling?: "AC" | "DC";
  /** Volts added before the ADC: -3 centres the range on 3 V. Results have it subtracted again. */
  readonly offset?: number;
  /**
   * What the channel measures, such as "A" for a current clamp. `probe` is then the units for each
   * volt, and `range`, `offset` and trigger levels are in this unit.
   * @default {"V"}
   */
  readonly unit?: string;
}

/** How eight digital lines are set up. */
export interface PortSettings {
  /** The volts above which a line reads as 1, from -5 to 5. */
  readonly threshold: number;
}

/** The settings of every acquisition. Nothing is kept from an earlier one. */
export interface InputSettings {
  /** The analog channels to record. The others are switched off. */
  readonly channels?: { readonly [C in ChannelName]?: ChannelSettings };
  /** The digital ports to record: port0 is D0 to D7, and port1 is D8 to D15. */
  readonly digital?: { readonly port0?: PortSettings; readonly port1?: PortSettings };
  /** The event to wait for. Without one the acquisition begins at once. */
  readonly trigger?: Trigger;
  /**
   * How many of the samples come before the trigger.
   * @default {0}
   */
  readonly preTrigger?: number;
  /** Ends the acquisition, which then rejects with the signal's reason. */
  readonly signal?: AbortSignal;
  /**
   * Seconds after which the acquisition rejects with `TIMEOUT`, and says what it was waiting for. A series
   * has this long for each run, and a stream for its trigger and for each chunk.
   */
  readonly timeout?: number;
  /** Called once the scope can trigger, after the `preTrigger` samples: the moment to apply a stimulus. */
  readonly onArmed?: () => unknown;
}

/** Settings of one block capture. */
export interface CaptureSettings extends InputSettings {
  /** Seconds between samples. The slowest timebase that is at least this fast is chosen. */
  readonly sampleInterval: number;
  /** The number of samples of each channel, including those before the trigger. */
  readonly samples: number;
  /** Downsamples in the device, before the transfer. */
  readonly downsample?: Downsampling;
}

/** Settings of captures that follow each other within the device's memory. */
export interface RapidSettings extends CaptureSettings {
  /** How many captures to take. */
  readonly count: number;
  /** Called as captures are finished. */
  readonly onProgress?: (finished: number, count: number) => void;
  /** On abort, resolve with the captures that were finished instead of rejecting. */
  readonly keepOnAbort?: boolean;
}

/** Settings of repeated captures. */
export interface SeriesSettings extends CaptureSettings {
  /** How many captures to take. By default the series has no end. */
  readonly count?: number;
  /** Takes this many captures in each run, as a rapid block, each with its `triggerOffset`. */
  readonly batch?: number;
  /** On abort, yield the captures that were finished, and only then reject. */
  readonly keepOnAbort?: boolean;
  /** Waits for an unplugged scope to return, for ever or for `timeout` seconds, and goes on. */
  readonly reconnect?: boolean | { readonly timeout: number };
}

/** The settings `S`, in which a channel's range may be "auto". */
export type AutoRanged<S> = Omit<S, "channels"> & {
  /** The analog channels to record. The others are switched off. */
  readonly channels?: {
    readonly [C in ChannelName]?: Omit<ChannelSettings, "range"> & {
      /**
       * The largest volts to measure, of either sign. "auto" finds the smallest range that does
       * not clip by trial captures, so it needs a signal that repeats.
       */
      readonly range: number | "auto";
    };
  };
};

/** What a capture takes: the settings `S`, with ranges that may be "auto", and a `duration`. */
export type CaptureRequest<S extends CaptureSettings = CaptureSettings> =
  & AutoRanged<Omit<S, "samples" | "sampleInterval">>
  & (
    | Pick<S, "samples" | "sampleInterval">
    | Partial<Pick<S, "samples" | "sampleInterval">> & {
      /** At least this many seconds. It replaces `samples`, `sampleInterval`, or both. */
      readonly duration: number;
    }
  );

/** Settings of equivalent-time sampling, which needs a repetitive signal and an edge trigger. */
export interface EtsSettings extends Omit<InputSettings, "digital"> {
  /** The edge to which every cycle is aligned. */
  readonly trigger: Trigger;
  /** The samples of each channel in the finished waveform. */
  readonly samples: number;
  /** How many cycles are combined, which multiplies the sample rate. */
  readonly interleave: number;
  /** How many cycles those are chosen from: 2 to 5 times `interleave`. The default is twice. */
  readonly cycles?: number;
  /**
   * "slow" uses only new cycles for each waveform. "fast" reuses older ones.
   * @default {"slow"}
   */
  readonly mode?: "fast" | "slow";
}

/** Settings of a series of ETS waveforms. */
export interface EtsSeriesSettings extends EtsSettings {
  /** How many waveforms to take. By default the series has no end. */
  readonly count?: number;
}

/** Settings of a stream. Samples flow from the start, whatever the trigger. */
export interface StreamSettings extends InputSettings {
  /** Seconds between samples. Chunks have the interval that the driver chose. */
  readonly sampleInterval: number;
  /** Ends the stream after this many samples of each channel. By default it has no end. */
  readonly samples?: number;
  /** Ends the stream after this many seconds, gaps included. It replaces `samples`. */
  readonly duration?: number;
  /** Ends the stream this many samples after the trigger. */
  readonly postTrigger?: number;
  /**
   * For how many seconds the program may stall before samples are lost.
   * @default {2}
   */
  readonly bufferDuration?: number;
  /** Downsamples in the device, before the transfer. */
  readonly downsample?: Downsampling;
  /** Waits for an unplugged scope to return, for ever or for `timeout` seconds, and goes on. */
  readonly reconnect?: boolean | { readonly timeout: number };
}

/** Which stored samples to read again. */
export interface RereadSettings {
  /**
   * The index of the first raw sample.
   * @default {0}
   */
  readonly start?: number;
  /** How many raw samples. The default is all from `start` on. */
  readonly samples?: number;
  /** Downsamples in the device, before the transfer. */
  readonly downsample?: Downsampling;
}
