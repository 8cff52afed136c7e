/** Triggers, as plain data. Levels are volts at the probe tip, and times are seconds. */

import type { ChannelName } from "../channel_name.ts";

/** A digital line of a mixed-signal model. */
export type LineName = `D${0 | 1 | 2 | 3 | 4 | 5 | 6 | 7 | 8 | 9 | 10 | 11 | 12 | 13 | 14 | 15}`;

/** How long something must last. */
export type TriggerWidth =
  | { readonly shorterThan: number }
  | { readonly longerThan: number }
  | { readonly between: readonly [number, number] }
  | { readonly notBetween: readonly [number, number] };

/** An input and its one threshold. */
export interface TriggerLevel {
  /** A channel or line that the acquisition records, or the EXT input. */
  readonly source: ChannelName | "EXT" | LineName;
  /** The default is 0. A digital line takes none: its port has the threshold. */
  readonly level?: number;
  /** How far the signal must go back before it can trigger again. The default is 2 ADC steps. */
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
  /** How far the signal must go back before it can trigger again. The default is 2 ADC steps. */
  readonly hysteresis?: number;
}

/** What must happen. docs/triggers.md explains each kind. */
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

/** A condition, and what the scope does about it. */
export type Trigger = TriggerCondition & {
  /** Moves the capture this much later. The trigger stays time 0. */
  readonly delay?: number;
  /** Triggers anyway after this long. The driver does not tell whether it did. */
  readonly autoAfter?: number;
  /** False lets a level that already holds trigger at once. The default waits for it to begin. */
  readonly waitForEdge?: boolean;
};
