/** What a unit holds from one call to the next. */

import type { StreamingReady } from "../drivers/driver.ts";
import type { Struct } from "../ffi/structs.ts";

/** Something that gives one value for each sample. */
export interface Lane {
  /** The value at a time. `index` selects the noise. */
  sample(time: number, index: number): number;
  /** Set by a sample that was clipped. */
  clipped: boolean;
}

/** A stored capture. Its samples are computed when they are read, so it takes no memory. */
export interface Trace {
  readonly lanes: ReadonlyMap<number, Lane>;
  readonly length: number;
  /** The number, within the run, of the first sample. */
  readonly first: number;
  readonly interval: number;
  /** Seconds from the threshold crossing to the trigger sample. */
  readonly lateness: number;
  /** A real trigger came, with samples before it. */
  readonly crossed?: boolean;
  /** For ETS: each sample's time in the run, and from its trigger. */
  readonly ets?: { readonly times: Float64Array; readonly femtoseconds: BigInt64Array };
}

/** The arguments of any of the GetValues calls. */
export interface Request {
  readonly start: number;
  /** The count on entry, and where to put the count on exit. */
  readonly wanted: number;
  readonly count: Uint32Array;
  readonly ratio: number;
  readonly mode: number;
  readonly from: number;
  readonly to: number;
  readonly overflow: Int16Array | null;
  /** An overlapped request, which always counts raw samples. */
  readonly deferred?: boolean;
}

/** What a trigger asks of the digital lines. */
export type Lines = readonly Struct<"PS2000A_DIGITAL_CHANNEL_DIRECTIONS">[];

/** The trigger as the setters left it. */
export interface TriggerSetup {
  conditions: readonly Struct<"PS2000A_TRIGGER_CONDITIONS">[];
  properties: readonly Struct<"PS2000A_TRIGGER_CHANNEL_PROPERTIES">[];
  /** For A to D and EXT. */
  directions: readonly number[];
  lines: Lines;
  qualifier?: {
    conditions: readonly Struct<"PS2000A_PWQ_CONDITIONS">[];
    direction: number;
    lower: number;
    upper: number;
    type: number;
  };
  qualifierLines: Lines;
  delay: number;
  autoMilliseconds: number;
  edgeDetect: boolean;
  /** The qualifier may use the threshold and the direction of the trigger. */
  sharesThresholds?: boolean;
}

/** A block, rapid-block or ETS run, as the calls see it. */
export interface Block {
  /** Data can be read. */
  readonly ready: boolean;
  readonly cancelled: boolean;
  /** A read must wait. */
  readonly sampling: boolean;
  /** More samples will be taken, as they are in ETS even once data can be read. */
  readonly underWay: boolean;
  /** Captures that are complete. */
  readonly finished: number;
  /** A `PS2000A_CAPTURE_STATE`. */
  readonly state: number;
  /** Lets an ETS run go on to its next waveform, now that this one has been read. */
  collected(): void;
  /** Ends the run, and calls back as the driver would. Finished captures stay. */
  stop(): void;
  /** Ends the run without a word. */
  cancel(): void;
}

/** A streaming run, as the calls see it. */
export interface Stream {
  /** The interval used: that of the nearest timebase. */
  readonly nanoseconds: number;
  readonly running: boolean;
  /** Delivers what has been sampled since the last poll, up to the end of the ring. */
  poll(callback: StreamingReady, context: unknown): Promise<void>;
  /** Ends the run. The driver keeps the newest samples, to be read again. */
  stop(): void;
}
