/** A trigger before and after its translation from the ps2000a API to the ps2000 library. */

import type { Struct } from "../../../ffi/ps2000a/structs.ts";

/** The arguments of `ps2000aSetPulseWidthQualifier`. */
export interface PulseWidthQualifier {
  readonly conditions: readonly Struct<"PS2000A_PWQ_CONDITIONS">[];
  /** The `PS2000A_THRESHOLD_DIRECTION` that restarts the pulse-width counter. */
  readonly direction: number;
  /** The lower limit of the width, in samples. */
  readonly lower: number;
  /** A `PS2000A_PULSE_WIDTH_TYPE`. */
  readonly type: number;
}

/** The fields of a `PS2000A_TRIGGER_CONDITIONS` that these scopes have. */
export type TriggerInputStates = Pick<
  Struct<"PS2000A_TRIGGER_CONDITIONS">,
  "channelA" | "channelB" | "pulseWidthQualifier"
>;

/** The trigger as the ps2000a calls have set it. */
export interface TriggerSettings {
  conditions: readonly TriggerInputStates[];
  properties: readonly Struct<"PS2000A_TRIGGER_CHANNEL_PROPERTIES">[];
  /** A `PS2000A_THRESHOLD_DIRECTION` for each channel. */
  directions: readonly number[];
  qualifier?: PulseWidthQualifier;
  /** The delay after the trigger, in samples. */
  delay: number;
  /** The auto-trigger time. 0 waits indefinitely. */
  autoTriggerMs: number;
  /** Whether a condition that already holds when the run starts must end and begin again. */
  waitForEdge: boolean;
}

/** The test on one channel. Its thresholds are counts on the ps2000a scale. */
export interface ChannelCondition {
  readonly channel: number;
  readonly isWindow: boolean;
  /** The level, or the top of the window, which may be Infinity. */
  readonly upper: number;
  /** The bottom of the window, which may be -Infinity. */
  readonly lower: number;
  readonly hysteresis: number;
  /** A `PS2000_THRESHOLD_DIRECTION`. */
  readonly direction: number;
}

/** An AND of channel conditions: a `PS2000_TRIGGER_STATE` for each channel, by its number. */
export type LogicTerm = readonly number[];

/** One of the two timed triggers in the vendor's examples. It has a single channel condition. */
export interface TriggerTiming {
  /**
   * - "pulse" fires at an edge that comes more than `samples` after the previous edge.
   * - "dwell" fires once the signal has been inside the window for more than `samples`.
   */
  readonly kind: "pulse" | "dwell";
  readonly samples: number;
}

/** A trigger that the ps2000 library supports. */
export interface LibraryTrigger {
  readonly conditions: readonly ChannelCondition[];
  /** The trigger fires when any one term holds. */
  readonly terms: readonly LogicTerm[];
  readonly timing?: TriggerTiming;
  /** The delay after the trigger, in samples. */
  readonly delay: number;
  /** The auto-trigger time. 0 waits indefinitely. */
  readonly autoTriggerMs: number;
}
