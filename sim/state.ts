/** The types of what a unit holds from one call to the next. */

import type { StreamingReady } from "../drivers/mod.ts";

/** An enabled channel or digital port. */
export interface Sampler {
  /**
   * Returns the counts at a time of the run. `index` is the sample's number, and selects its noise.
   */
  sample(time: number, index: number): number;
  /** Set by a sample that was out of range. The reader clears it. */
  clipped: boolean;
}

/** The samplers of a run, by `PS2000A_CHANNEL` or `PS2000A_DIGITAL_PORT`. */
export type Samplers = ReadonlyMap<number, Sampler>;

/** The times of the samples of an ETS waveform. */
export interface EtsTimes {
  /** In seconds from the start of the run. */
  readonly runTimes: Float64Array;
  /** From the trigger, as the driver reports them. */
  readonly femtoseconds: BigInt64Array;
}

/** When a sequence of samples is taken. */
export interface SampleTiming {
  /** The number of the first sample within its run. Sample n is taken at `n * interval`. */
  readonly firstSample: number;
  readonly interval: number;
  /** For ETS, the times that replace that formula. */
  readonly ets?: EtsTimes;
}

/** The contents of a memory segment. It holds no samples, since those are computed when read. */
export interface StoredCapture extends SampleTiming {
  readonly samplers: Samplers;
  readonly length: number;
  /** The seconds from the threshold crossing to the trigger sample. */
  readonly triggerOffset: number;
  /** Whether the signal, not the auto-trigger, triggered it, and it has pre-trigger samples. */
  readonly hasTriggerCrossing?: boolean;
}

/** The arguments of any of the `GetValues` functions. */
export interface ReadRequest {
  readonly startIndex: number;
  /** The value of `count` when the call was made. */
  readonly requestedCount: number;
  /** Receives the number of values that were read. */
  readonly count: Uint32Array;
  readonly ratio: number;
  /** One or more `PS2000A_RATIO_MODE` bits. */
  readonly mode: number;
  readonly fromSegment: number;
  readonly toSegment: number;
  /** Receives each segment's over-range flags. */
  readonly overflow: Int16Array | null;
  /** Whether the next run carries out the request. Its count is then always of raw samples. */
  readonly isOverlapped?: boolean;
}

/** The arguments of `SetEts`, while ETS is on. */
export interface EtsSettings {
  readonly isFast: boolean;
  /** The number of triggered cycles to store. */
  readonly cycles: number;
  /** The number of those cycles that make up one waveform. */
  readonly interleave: number;
}

/** A block, rapid-block or ETS run. */
export interface Block {
  /** Whether data can be read. */
  readonly isReady: boolean;
  readonly isCancelled: boolean;
  /** Whether the run is neither ready nor cancelled. */
  readonly isPending: boolean;
  /** Whether more samples will be taken. An ETS run continues after it is ready. */
  readonly isRunning: boolean;
  readonly completedCaptures: number;
  /** A `PS2000A_CAPTURE_STATE`. */
  readonly captureState: number;
  /** Reports that the data has been read, so that an ETS run can start its next waveform. */
  notifyRead(): void;
  /** Ends the run, and calls a pending callback. Completed captures can still be read. */
  stop(): void;
  /** Ends the run with no callback. */
  cancel(): void;
}

/** A streaming run of either library. */
export interface StoppableStream {
  readonly isRunning: boolean;
  stop(): void;
}

/** A streaming run of the ps2000a library. After it stops, segment 0 holds its newest samples. */
export interface Stream extends StoppableStream {
  /** The actual sample interval, which is that of the nearest timebase. */
  readonly intervalNs: number;
  /** Delivers the samples since the last poll, up to the end of the user's ring buffer. */
  poll(callback: StreamingReady, context: unknown): Promise<void>;
}
