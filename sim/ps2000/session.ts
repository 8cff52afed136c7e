/** The state that the ps2000 library keeps for an open unit, and the types of its handlers. */

import type { Arguments } from "../../drivers/ps2000/library.ts";
import type { Struct } from "../../ffi/ps2000/structs.ts";
import type { Ps2000FunctionName } from "../../ffi/ps2000/symbols.ts";
import { ensure } from "../status.ts";
import type { PulseWidthQualifier } from "../trigger/setup.ts";
import type { Unit } from "../unit.ts";
import type { Ps2000Stream } from "./stream.ts";

/** The settings of the advanced trigger, which is off while it has no conditions. */
export interface AdvancedTrigger {
  conditions: readonly Struct<"PS2000_TRIGGER_CONDITIONS">[];
  properties: readonly Struct<"PS2000_TRIGGER_CHANNEL_PROPERTIES">[];
  directions: readonly number[];
  qualifier?: PulseWidthQualifier;
  delaySamples: number;
  /**
   * The start of the block after the trigger, in percent of its length. Negative is pre-trigger.
   */
  startPercent: number;
  autoTriggerMs: number;
}

/** An open unit of the ps2000 library. */
export interface Session {
  readonly unit: Unit;
  /** The simple trigger as its advanced equivalent, or undefined if it is off. */
  simpleTrigger?: AdvancedTrigger;
  readonly advancedTrigger: AdvancedTrigger;
  /** True from the start of a run until `ps2000_stop`, even after a block is complete. */
  isAcquiring: boolean;
  /** The latest block's first sample, counted from its trigger. */
  blockStart: number;
  stream?: Ps2000Stream;
}

/** What a handler returns: the function's result, or nothing for the usual success value of 1. */
export type HandlerResult = number | void | Promise<number | void>;

/** The handlers of the library's functions, which take the session in place of the handle. */
export type SessionHandlers = {
  [N in Ps2000FunctionName]?: (session: Session, ...args: Arguments<N>) => HandlerResult;
};

/** Makes the call return 0 unless `condition` is truthy. The library reports no reason. */
export function ensureValid(condition: unknown): asserts condition {
  ensure(condition, "PICO_INVALID_PARAMETER");
}

/** Returns the state of a unit that has just been opened. */
export function createSession(unit: Unit): Session {
  const advancedTrigger = {
    conditions: [],
    properties: [],
    directions: [],
    delaySamples: 0,
    startPercent: 0,
    autoTriggerMs: 0,
  };
  return { unit, advancedTrigger, isAcquiring: false, blockStart: 0 };
}
