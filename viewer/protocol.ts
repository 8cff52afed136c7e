/** What the page and its server say to each other. It is private to the two. */

import type { ScopeInfo } from "../scope/info.ts";
import type { LineDefinition, OptionDefinition } from "../decode/core/definition.ts";
import type { Patch } from "./state/patch.ts";
import type { Scale } from "./state/scale.ts";
import type { Span, State } from "./state/state.ts";

/** What the controls of a bus are made from. */
export interface BusControls {
  protocol: string;
  label: string;
  lines: ({ key: string } & Pick<LineDefinition, "need" | "isList">)[];
  options: Record<string, OptionDefinition>;
}

/** What the page is told once. */
export interface Setup {
  /** Present if there is a scope. */
  info?: ScopeInfo;
  buses: BusControls[];
  formats: string[];
}

/** What the page asks for. It asks again only when it has drawn the answer, so nothing queues up. */
export interface FrameRequest {
  /** The answer waits a while for a revision other than this. */
  after?: number;
  columns: number;
}

/** What the viewer is doing. */
export type Status =
  | "file"
  | "running"
  | "untriggered"
  | "rolling"
  | "acquiring"
  | "waiting"
  | "searching"
  | "stopped"
  | "lost";

/** Where points are. Each is one sample, or a block that is no wider than a column. */
export interface Places {
  times: Float64Array;
  /** The points before which samples are missing. */
  breaks: number[];
}

/** The lowest and the highest value at each point. */
export interface Extremes<Values = Float32Array> {
  min: Values;
  max: Values;
}

/** A picture of persistence: a byte for each cell, one column after the other, each from the bottom. */
export interface DensityView {
  shades: Uint8Array;
  columns: number;
  rows: number;
  limits: [bottom: number, top: number];
}

/** One analog channel that is shown. */
export interface TraceView extends Extremes {
  name: string;
  unit: string;
  overRange: boolean;
  /** Each value holds until the next. Otherwise straight lines join them. */
  held: boolean;
  /** Its scale before the user's zoom and shift. */
  base: Scale;
  density?: DensityView;
}

/** A channel or a line, whether it is shown or not. */
export interface InputView {
  name: string;
  unit: string;
  kind: "analog" | "maths" | "line";
  shown: boolean;
  /** Why a maths channel has no values. */
  problem?: string;
}

/** One figure of one channel: its text, or the reason why it has none. */
export interface FigureView {
  text?: string;
  reason?: string;
  statistics?: Record<"mean" | "min" | "max" | "deviation" | "count", string>;
}

/** The table of measurements. */
export interface FiguresView {
  headings: string[];
  rows: { name: string; figures: FigureView[] }[];
  /** What was measured, and why figures are missing. */
  note: string;
}

/** The highest level of each channel around each frequency, in the decibels that `unit` names. */
export interface SpectrumView {
  band: Span;
  hertz: Float64Array;
  traces: { name: string; levels?: Float32Array; note: string }[];
  unit: string;
  note: string;
}

/** A decoded frame. On the screen, frames that are too narrow to tell apart are one with no text. */
export interface FrameView {
  start: number;
  end: number;
  text: string;
  bad: boolean;
}

/** The frames on the screen, and a page of those that match the search. */
export interface DecodedView {
  lane: FrameView[];
  rows: (FrameView & { number: number })[];
  page: number;
  pages: number;
  note: string;
}

/** The band of the mask, and how the captures have fared. */
export interface MaskView extends Places, Extremes {
  channel: string;
  unit: string;
  volts: number;
  seconds: number;
  tested: number;
  failed: number;
  /** Why the capture on the screen fails, and where. */
  failure?: { text: string; time?: number };
}

/** The visible part of a capture. */
export interface View extends Places {
  /** The times that fill the screen without zoom, and those that do now. */
  whole: Span;
  span: Span;
  samples: number;
  sampleInterval: number;
  even: boolean;
  /** The scope took it, so its controls apply. */
  isOfScope: boolean;
  /** Time 0 is the newest sample, and no trigger. */
  rolling: boolean;
  inputs: InputView[];
  traces: TraceView[];
  /** At each point, the lines that are always high and those that ever are. */
  digital?: Extremes<Uint16Array> & { lines: { name: string; bit: number }[] };
  /** The times at which samples are missing. */
  gaps: number[];
  /** All of the capture, whatever the zoom. */
  overview: Places & {
    traces: (Extremes & { name: string })[];
    words?: Extremes<Uint16Array>;
  };
  /** `on` is the channel whose scale it is drawn at. */
  reference?: Places & { traces: (Extremes & { name: string; on: string; held: boolean })[] };
  mask?: MaskView;
  /** How many captures persistence shows. */
  persisted?: number;
  /** Each channel's value at the time cursors, as text. */
  cursors?: { name: string; first: string; second: string; difference: string }[];
  figures: FiguresView;
  spectrum?: SpectrumView;
  xy?: { x: string; y: string; xs: Float32Array; ys: Float32Array; note: string };
  decoded?: DecodedView;
}

/** The state, with a number that grows with each change. */
export interface Versioned {
  version: number;
  state: State;
}

/** The answer to a {@linkcode FrameRequest}, which is null if nothing has changed. */
export interface FrameReply extends Versioned {
  revision: number;
  title: string;
  status: Status;
  /** Why the scope stopped, or the capture cannot be shown. */
  problem?: string;
  /** Which capture is shown, from 0, and which of them failed the mask. */
  history: { index: number; count: number; failures: number[]; takenAt?: string };
  hasReference: boolean;
  view?: View;
}

/** What a button does. */
export const ACTIONS = [
  "run",
  "stop",
  "single",
  "autoSetup",
  "remakeMask",
  "showFailure",
  "keepReference",
  "removeReference",
  "resetCount",
  "resetStatistics",
  "clearPersistence",
] as const;

/** What the page can have the server do. `show` is a place in the history. */
export type Command =
  | { change: Patch<State> }
  | { action: (typeof ACTIONS)[number] }
  | { show: number };

/** The program and the command that take the capture on the screen. */
export interface Scripts {
  typescript: string;
  command: string;
}

/** The file in which a script looks for the mask's good capture. */
export const MASK_FILE = "viewer-mask.npz";
