/** What the adapter holds from one call to the next. */

import type { StreamingReady } from "../driver.ts";
import type { Struct } from "../../ffi/structs.ts";

/** Samples on the A API's scale, none of them lost. */
export interface Samples {
  readonly length: number;
  /** An array for each channel that is on, by its `PS2000A_CHANNEL`. */
  readonly lanes: ReadonlyMap<number, Int16Array>;
  /** A bit for each channel that was over its range. */
  readonly overflow: number;
}

/** A capture, which is kept on the host to be read any number of times. */
export interface Stored extends Samples {
  /** How much later than was asked its first sample lies, in nanoseconds. */
  readonly lateness: number;
  /** For ETS: each sample's time from the trigger. */
  readonly picoseconds?: Int32Array;
}

/** The arguments of any of the GetValues calls. The count is of raw samples. */
export interface Request {
  readonly start: number;
  readonly samples: number;
  readonly ratio: number;
  readonly mode: number;
  /** Where the number of values and the overflow flags are put. */
  readonly count: Uint32Array;
  readonly overflow: Int16Array | null;
}

/** The trigger as the A API's setters left it. */
export interface TriggerSetup {
  conditions: readonly Struct<"PS2000A_TRIGGER_CONDITIONS">[];
  properties: readonly Struct<"PS2000A_TRIGGER_CHANNEL_PROPERTIES">[];
  directions: readonly number[];
  qualifier?: {
    readonly conditions: readonly Struct<"PS2000A_PWQ_CONDITIONS">[];
    readonly direction: number;
    readonly lower: number;
    readonly type: number;
  };
  delay: number;
  autoMilliseconds: number;
  edgeDetect: boolean;
}

/** A block that is being awaited. */
export interface BlockRun {
  readonly kind: "block";
  /** Looks once whether it has ended, and tells that. */
  look(): Promise<boolean>;
  /** Notes that its samples have been read. ETS then goes on to its next waveform. */
  collected(): void;
  cancel(): void;
}

/** A stream that is under way. */
export interface StreamRun {
  readonly kind: "stream";
  poll(callback: StreamingReady, context: unknown): Promise<void>;
  /** Ends it, and keeps its newest samples. */
  cancel(): void;
}
