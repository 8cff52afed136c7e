/** The viewer's settings, as plain JSON. The server holds them, and every tab has a copy. */

import type { GeneratorShape } from "../../scope/generator/types.ts";
import type { Figure } from "../../signal/measure/types.ts";
import type { SpectrumOptions } from "../../signal/spectrum/spectrum.ts";
import type { Interval } from "./scale.ts";
import type { TriggerForm } from "./trigger_form.ts";

/** The most samples that a capture may be asked to have. */
export const MAX_SCREEN_SAMPLES = 1e7;

/** The largest magnitude of {@linkcode Appearance.zoom}. */
export const MAX_ZOOM_STEPS = 30;

/** The controls of one analog channel. */
export interface ChannelControls {
  readonly on: boolean;
  /** Volts at the scope's input, before the probe's factor. */
  readonly range: number;
  readonly autoRange: boolean;
  readonly coupling: "AC" | "DC";
  readonly probe: number;
  readonly unit: string;
  /** The analog offset, at the probe tip. */
  readonly offset: number;
}

/** The controls of the horizontal axis. */
export interface TimebaseControls {
  /** Seconds in one division. */
  readonly perDivision: number;
  /** The most samples on the screen. */
  readonly samples: number;
  /** The fraction of the screen that lies before the trigger. */
  readonly position: number;
  /** Whether slow timebases use roll mode. */
  readonly roll: boolean;
}

/** The controls of the signal generator. */
export interface GeneratorControls {
  readonly on: boolean;
  readonly shape: GeneratorShape;
  readonly frequency: number;
  readonly peakToPeak: number;
  readonly offset: number;
}

/** The sections of the state that decide how the scope captures. */
export interface ScopeControls {
  readonly channels: Readonly<Record<string, ChannelControls>>;
  readonly digital: { readonly on: boolean; readonly threshold: number };
  readonly timebase: TimebaseControls;
  readonly trigger: TriggerForm;
}

/** How a channel or a digital line is displayed. */
export interface Appearance {
  readonly hidden?: boolean;
  /** The user's name for it. */
  readonly label?: string;
  /** The vertical magnification, in steps of the 1-2-5 sequence. */
  readonly zoom?: number;
  /** Divisions by which the trace is moved up. */
  readonly shift?: number;
}

/** The definition of a maths channel. */
export interface MathsChannel {
  readonly formula: string;
  readonly unit?: string;
}

/** The controls of the mask test. */
export interface MaskControls {
  /** Switching it on creates the mask from the displayed capture. */
  readonly on: boolean;
  readonly channel?: string;
  /** The level tolerance. The default depends on the vertical scale. */
  readonly volts?: number;
  /** The time tolerance. The default depends on the capture's duration. */
  readonly seconds?: number;
  readonly stopOnFailure: boolean;
}

/** The options of a decoder, by the library's names. */
export type BusOptions = Readonly<Record<string, string | readonly string[] | number | boolean>>;

/** Everything that can be set. */
export interface State extends ScopeControls {
  readonly generator: GeneratorControls;
  /** The times that are zoomed in on. Absent without a zoom. */
  readonly span?: Interval;
  /** By channel or line name. Read it with {@linkcode getAppearance}. */
  readonly appearance: Readonly<Record<string, Appearance>>;
  readonly display: {
    readonly stacked: boolean;
    /** The channel that has the left axis. The default is the first. */
    readonly selected?: string;
    readonly persistence: "off" | "fading" | "endless";
  };
  readonly cursors: {
    /** Whether the time cursors are on. */
    readonly time: boolean;
    readonly time1: number;
    readonly time2: number;
    /** Whether the level cursors are on. */
    readonly level: boolean;
    /** The channel that the level cursors measure. */
    readonly channel: string;
    readonly level1: number;
    readonly level2: number;
  };
  readonly measurements: {
    readonly selected: Readonly<Partial<Record<Figure, boolean>>>;
    readonly statistics: boolean;
    /** Whether only the samples between the time cursors are measured. */
    readonly gated: boolean;
    /** Whether digital lines are measured too. */
    readonly lines: boolean;
  };
  readonly maths: Readonly<Record<string, MathsChannel>>;
  readonly mask: MaskControls;
  readonly spectrum: {
    readonly on: boolean;
    readonly window: NonNullable<SpectrumOptions["window"]>;
    readonly logarithmic: boolean;
    /** The frequencies at the two ends of the plot. The default is all bins. */
    readonly from?: number;
    readonly to?: number;
  };
  readonly xy: { readonly on: boolean; readonly x?: string; readonly y?: string };
  readonly decoding: {
    readonly protocol?: string;
    /** By protocol, so that each keeps its options while another is chosen. */
    readonly options: Readonly<Record<string, BusOptions>>;
    readonly search: string;
    /** The page of the frame table, from 0. */
    readonly page: number;
  };
}

/** Returns only the sections that decide how the scope captures. */
export function pickScopeControls({ channels, digital, timebase, trigger }: State): ScopeControls {
  return { channels, digital, timebase, trigger };
}

/** Returns a channel's appearance. A file may use a name such as "constructor". */
export function getAppearance({ appearance }: State, name: string): Appearance {
  return Object.hasOwn(appearance, name) ? appearance[name] : {};
}
