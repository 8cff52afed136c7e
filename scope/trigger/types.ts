/** Triggers, as plain data. Levels are volts at the probe tip, and times are seconds. */

import type { ChannelName } from "../channel_name.ts";

/** A digital line of a mixed-signal model. */
export type LineName = `D${0 | 1 | 2 | 3 | 4 | 5 | 6 | 7 | 8 | 9 | 10 | 11 | 12 | 13 | 14 | 15}`;

/** Returns whether a source has the form of a digital line's name: D and a number. */
export function isLineName(source: string): boolean {
  return /^D\d/.test(source);
}

/** A limit on a pulse width or another duration, in seconds. */
export type TriggerWidth =
  | { readonly shorterThan: number }
  | { readonly longerThan: number }
  | { readonly between: readonly [number, number] }
  | { readonly notBetween: readonly [number, number] };

/** An input and its one threshold. */
export interface TriggerLevel {
  /** A channel or line that the acquisition records, or the EXT input. */
  readonly source: ChannelName | "EXT" | LineName;
  /**
   * The threshold. A digital line takes none, since its port has the threshold.
   * @default {0}
   */
  readonly level?: number;
  /** How far the signal must move back past a threshold to re-arm it. The default is 2 LSB. */
  readonly hysteresis?: number;
}

/** An analog channel and its two thresholds. */
export interface TriggerWindow {
  /** A channel that the acquisition records. */
  readonly source: ChannelName;
  /** The lower threshold. */
  readonly lower: number;
  /** The upper threshold. */
  readonly upper: number;
  /** How far the signal must move back past a threshold to re-arm it. The default is 2 LSB. */
  readonly hysteresis?: number;
}

/** The event to trigger on. docs/triggers.md explains each kind. */
export type TriggerCondition =
  | TriggerLevel & { readonly type?: "edge"; readonly direction?: "rising" | "falling" | "either" }
  | TriggerLevel & { readonly type: "level"; readonly direction: "above" | "below" }
  | TriggerLevel & {
    readonly type: "pulse";
    readonly polarity?: "positive" | "negative" | "either";
    readonly width: TriggerWidth;
  }
  | TriggerLevel & {
    readonly type: "interval";
    readonly direction?: "rising" | "falling";
    readonly width: TriggerWidth;
  }
  | TriggerLevel & {
    readonly type: "dropout";
    readonly stays?: "low" | "high";
    readonly longerThan: number;
  }
  | TriggerWindow & {
    readonly type: "window";
    readonly direction: "enter" | "exit" | "either" | "inside" | "outside";
    readonly width?: TriggerWidth;
  }
  | TriggerWindow & { readonly type: "runt"; readonly polarity?: "positive" | "negative" }
  | {
    readonly type: "pattern";
    readonly pattern: {
      readonly [L in LineName]?: "low" | "high" | "rising" | "falling" | "either";
    };
  }
  | { readonly all: readonly TriggerCondition[] }
  | { readonly any: readonly TriggerCondition[] };

/** A condition, with the options that apply to the whole trigger. */
export type Trigger = TriggerCondition & {
  /**
   * Moves the capture this many seconds later. The trigger stays at time 0.
   * @default {0}
   */
  readonly delay?: number;
  /** Triggers automatically after this many seconds. The driver does not report whether it did. */
  readonly autoAfter?: number;
  /**
   * Whether a level condition must first be false. Otherwise one that is true triggers at once.
   * @default {true}
   */
  readonly waitForEdge?: boolean;
};
