/** The one state that the server holds and every tab follows. It is plain JSON. */

import type { GeneratorShape } from "../../scope/generator/types.ts";
import type { Figure } from "../../signal/measure/types.ts";
import type { SpectrumOptions } from "../../signal/spectrum/spectrum.ts";

/** Two times in seconds, the earlier first. */
export type Span = readonly [from: number, to: number];

/** One channel of the scope. */
export interface ChannelControls {
  readonly on: boolean;
  /** Volts at the scope's input, before the probe's factor. */
  readonly range: number;
  /** The range follows the signal. */
  readonly auto: boolean;
  readonly coupling: "AC" | "DC";
  readonly probe: number;
  readonly unit: string;
  /** Added before the ADC, at the probe tip. */
  readonly offset: number;
}

/** The directions of each kind of trigger, the default first. */
export const DIRECTIONS = {
  edge: ["rising", "falling", "either"],
  level: ["above", "below"],
  window: ["enter", "exit", "either", "inside", "outside"],
  pulse: ["positive", "negative"],
  interval: ["rising", "falling"],
  dropout: ["low", "high"],
  runt: ["positive", "negative"],
  pattern: ["rising"],
} as const;

/** How a time is held against its limits. With "any" it is not. */
export const WIDTHS = ["any", "longerThan", "shorterThan", "between", "notBetween"] as const;

/** What a pattern can ask of a line. */
export const LINE_STATES = ["high", "low", "rising", "falling", "either"] as const;

/** One condition of the trigger. It has the fields of all kinds, and each kind reads its own. */
export interface Condition {
  readonly kind: keyof typeof DIRECTIONS;
  readonly source: string;
  readonly direction: string;
  readonly level: number;
  readonly lower: number;
  readonly upper: number;
  readonly width: (typeof WIDTHS)[number];
  readonly time: number;
  /** The longer limit of "between" and "notBetween". */
  readonly longer: number;
  readonly pattern: Readonly<Record<string, (typeof LINE_STATES)[number]>>;
}

/** The trigger. */
export interface TriggerControls {
  readonly mode: "auto" | "normal" | "off";
  readonly first: Condition;
  /** Whether the second condition counts, and how. */
  readonly join: "none" | "all" | "any";
  readonly second: Condition;
  /** By default it follows the range. */
  readonly hysteresis?: number;
  readonly delay: number;
}

/** The generator. */
export interface GeneratorControls {
  readonly on: boolean;
  readonly shape: GeneratorShape;
  readonly frequency: number;
  readonly peakToPeak: number;
  readonly offset: number;
}

/** What decides how the scope captures. */
export interface Controls {
  readonly channels: Readonly<Record<string, ChannelControls>>;
  readonly digital: { readonly on: boolean; readonly threshold: number };
  readonly timebase: {
    readonly perDivision: number;
    /** The most samples on the screen. */
    readonly samples: number;
    /** The share of the screen that lies before the trigger. */
    readonly position: number;
    readonly roll: boolean;
  };
  readonly trigger: TriggerControls;
}

/** How a channel or a line is shown. */
export interface Look {
  readonly hidden?: boolean;
  readonly label?: string;
  /** Steps of 1, 2 and 5 by which it is magnified. */
  readonly zoom?: number;
  /** Divisions by which it is moved up. */
  readonly shift?: number;
}

/** The options of a decoder, by the SDK's names. */
export type BusOptions = Readonly<Record<string, string | readonly string[] | number | boolean>>;

/** Everything that can be set. */
export interface State extends Controls {
  readonly generator: GeneratorControls;
  /** The times that are zoomed in on. By default, all. */
  readonly span?: Span;
  readonly looks: Readonly<Record<string, Look>>;
  readonly display: {
    readonly stacked: boolean;
    /** The channel that has the left axis and the level cursors. By default, the first. */
    readonly selected?: string;
    readonly persistence: "off" | "fading" | "endless";
  };
  readonly cursors: {
    readonly time: boolean;
    readonly time1: number;
    readonly time2: number;
    readonly level: boolean;
    /** The channel whose values the levels are. */
    readonly channel: string;
    readonly level1: number;
    readonly level2: number;
  };
  readonly measurements: {
    readonly figures: Readonly<Partial<Record<Figure, boolean>>>;
    readonly statistics: boolean;
    /** Only the samples between the time cursors count. */
    readonly gated: boolean;
    /** Digital lines are measured too. */
    readonly lines: boolean;
  };
  readonly maths: Readonly<Record<string, { readonly formula: string; readonly unit?: string }>>;
  readonly mask: {
    /** Switching it on makes it of the capture that is shown. */
    readonly on: boolean;
    readonly channel?: string;
    /** By default both follow the scale that the mask is made at. */
    readonly volts?: number;
    readonly seconds?: number;
    readonly stop: boolean;
  };
  readonly spectrum: {
    readonly on: boolean;
    readonly window: NonNullable<SpectrumOptions["window"]>;
    readonly logarithmic: boolean;
    readonly from?: number;
    readonly to?: number;
  };
  readonly xy: { readonly on: boolean; readonly x?: string; readonly y?: string };
  readonly decoding: {
    readonly protocol?: string;
    /** Each protocol keeps its own. */
    readonly options: Readonly<Record<string, BusOptions>>;
    readonly search: string;
    /** The page of the table, from 0. */
    readonly page: number;
  };
}

/** Whether a source of the trigger is a digital line. */
export function isLine(source: string): boolean {
  return /^D\d/.test(source);
}

/** Whether a kind of trigger has a lower and an upper level. */
export function hasBand({ kind }: Pick<Condition, "kind">): boolean {
  return kind === "window" || kind === "runt";
}

/** The conditions that count, by their keys. */
export function conditionKeys({ mode, join }: TriggerControls): ("first" | "second")[] {
  if (mode === "off") return [];
  return join === "none" ? ["first"] : ["first", "second"];
}

/** How a channel is shown. A file may call one "constructor". */
export function lookOf({ looks }: Pick<State, "looks">, name: string): Look {
  return Object.hasOwn(looks, name) ? looks[name] : {};
}
