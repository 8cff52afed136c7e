/** What the ps2000 library holds for a unit, beyond what the hardware of all models shares. */

import type { Arguments } from "../../drivers/ps2000/library.ts";
import type { Struct } from "../../ffi/ps2000/structs.ts";
import type { FunctionName } from "../../ffi/ps2000/symbols.ts";
import type { Unit } from "../unit.ts";

/** The simple trigger. Its block starts `percent` after it. */
export interface Simple {
  readonly source: number;
  readonly threshold: number;
  readonly falls: boolean;
  readonly percent: number;
  readonly autoMilliseconds: number;
}

/** The advanced trigger, which is off while it has no conditions. */
export interface Advanced {
  conditions: readonly Struct<"PS2000_TRIGGER_CONDITIONS">[];
  properties: readonly Struct<"PS2000_TRIGGER_CHANNEL_PROPERTIES">[];
  directions: readonly number[];
  qualifier?: {
    readonly conditions: readonly Struct<"PS2000_PWQ_CONDITIONS">[];
    readonly direction: number;
    readonly lower: number;
    readonly upper: number;
    readonly type: number;
  };
  delay: number;
  percent: number;
  autoMilliseconds: number;
}

/** A fast stream, as the calls see it. */
export interface FastStream {
  poll(...args: Arguments<"ps2000_get_streaming_last_values">): Promise<boolean>;
  /** Whether samples were lost. Reading it may clear it. */
  readOverrun(): boolean;
}

/** An open unit of that library. */
export interface Session {
  readonly unit: Unit;
  simple?: Simple;
  readonly advanced: Advanced;
  /** Between the start of a run and `ps2000_stop`. */
  acquiring: boolean;
  /** The last block's first sample, counted from its trigger. */
  first: number;
  stream?: FastStream;
}

/** Each takes the session in place of its handle. It gives its result or 1, and refuses for 0. */
export type Handlers = {
  [N in FunctionName]?: (
    session: Session,
    ...args: Arguments<N>
  ) => number | void | Promise<number | void>;
};
