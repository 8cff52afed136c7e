/** The messages between the page and its server. They are private, and may change. */

import type { LineDefinition, OptionDefinition } from "../decode/core/definition.ts";
import type { ScopeInfo } from "../scope/info.ts";
import type { Patch } from "./state/patch.ts";
import type { Interval, VerticalScale } from "./state/scale.ts";
import type { State } from "./state/state.ts";

/** The serializable part of a bus definition, from which the page builds the decoder's controls. */
export interface BusDescription {
  protocol: string;
  label: string;
  lines: ({ key: string } & Pick<LineDefinition, "need" | "isList">)[];
  options: Record<string, OptionDefinition>;
}

/** What the page fetches once, when it loads. */
export interface Setup {
  /** Present if there is a scope. */
  info?: ScopeInfo;
  buses: BusDescription[];
  /** The extensions under which a capture can be saved. */
  formats: readonly string[];
}

/** The widest display that a page may ask for, in device pixels. */
export const MAX_COLUMNS = 8192;

/** A request for the next display frame. */
export interface FrameRequest {
  /** The revision that the page has. The server delays its reply until there is another. */
  after?: number;
  /** The width of the display, in device pixels. */
  columns: number;
}

/** What the viewer is doing. "acquiring" is a slow capture, and "waiting" waits for a trigger. */
export type Status =
  | "file"
  | "running"
  | "untriggered"
  | "rolling"
  | "acquiring"
  | "waiting"
  | "searching"
  | "stopped"
  | "disconnected";

/** The times of the points to draw. A point is one sample, or a block at most one column wide. */
export interface PointTimes {
  times: Float64Array;
  /** The indices of the points that follow a gap. */
  breaks: number[];
}

/** The minimum and maximum at each point. For digital words, their bitwise AND and OR. */
export interface Envelope<Values = Float32Array> {
  min: Values;
  max: Values;
}

/** A persistence image: one byte for each cell, column by column, each from the bottom up. */
export interface PersistenceImage {
  shades: Uint8Array;
  columns: number;
  rows: number;
  /** The channel's values at the bottom and the top of the image. */
  limits: Interval;
}

/** One visible analog or maths channel. */
export interface TraceView extends Envelope {
  name: string;
  unit: string;
  overRange: boolean;
  /** Whether each value holds until the next. Otherwise straight lines join them. */
  held: boolean;
  /** The scale before the user's zoom and shift. */
  baseScale: VerticalScale;
  persistence?: PersistenceImage;
}

/** A channel or a digital line, whether visible or not. */
export interface InputView {
  name: string;
  unit: string;
  kind: "analog" | "maths" | "line";
  visible: boolean;
  /** Why a maths channel could not be calculated. */
  problem?: string;
}

/** The formatted statistics of one measurement over many captures. */
export type StatisticsView = Record<"mean" | "min" | "max" | "deviation" | "count", string>;

/** One measurement of one channel: its formatted value, or the reason why it has none. */
export interface MeasurementCell {
  text?: string;
  reason?: string;
  statistics?: StatisticsView;
}

/** The measurement table, with a row for each channel. */
export interface MeasurementTable {
  headings: string[];
  rows: { name: string; cells: MeasurementCell[] }[];
  /** Says whether the measurements are gated, and why any are missing. */
  note: string;
}

/** The spectra of the visible channels, reduced to the highest bin of each column. */
export interface SpectrumView {
  /** The frequencies at the two ends of the plot, in hertz. */
  band: Interval;
  frequencies: Float64Array;
  traces: { name: string; levels?: Float32Array; note: string }[];
  /** The decibel unit of the levels. */
  unit: string;
  note: string;
}

/** A decoded bus frame. On the screen, adjacent narrow frames merge into one with no text. */
export interface BusFrameView {
  start: number;
  end: number;
  text: string;
  hasError: boolean;
}

/** The decoder's output. */
export interface DecodedView {
  /** The frames to draw under the traces. */
  lane: BusFrameView[];
  /** One page of the frames that match the search. */
  rows: (BusFrameView & { number: number })[];
  page: number;
  pageCount: number;
  note: string;
}

/** The result of testing one capture against the mask. */
export interface MaskVerdict {
  /** The fraction of the capture that the mask tested. */
  coverage: number;
  /** Why the capture failed, and the time of its worst sample. */
  failure?: { text: string; time?: number };
}

/** The mask's bounds, its counts, and its verdict on the displayed capture. */
export interface MaskView extends PointTimes, Envelope, MaskVerdict {
  channel: string;
  unit: string;
  /** The level tolerance. */
  volts: number;
  /** The time tolerance. */
  seconds: number;
  tested: number;
  failed: number;
}

/** The whole capture at a low resolution, for the strip above the screen. */
export interface OverviewView extends PointTimes {
  traces: (Envelope & { name: string })[];
  /** The digital lines, if no channel is visible. */
  words?: Envelope<Uint16Array>;
}

/** The reference traces. Each is drawn at the scale of the live channel `scaleChannel`. */
export interface ReferenceView extends PointTimes {
  traces: (Envelope & { name: string; scaleChannel: string; held: boolean })[];
}

/** One channel's formatted values at the two time cursors. */
export interface CursorReadout {
  name: string;
  first: string;
  second: string;
  difference: string;
}

/** The samples of the XY plot, and the names of its two channels. */
export interface XyView {
  x: string;
  y: string;
  xValues: Float32Array;
  yValues: Float32Array;
  note: string;
}

/** Everything that the page draws of one capture. */
export interface View extends PointTimes {
  /** The times that fill the screen without zoom. */
  fullSpan: Interval;
  /** The times on the screen. */
  span: Interval;
  samples: number;
  sampleInterval: number;
  /** Whether the samples are `sampleInterval` apart, except at gaps. */
  hasSampleRate: boolean;
  /** Whether the scope took the capture, so that its controls apply. */
  isFromScope: boolean;
  /** In roll mode, time 0 is the newest sample. */
  isRolling: boolean;
  inputs: InputView[];
  traces: TraceView[];
  digital?: Envelope<Uint16Array> & { lines: { name: string; bit: number }[] };
  /** The times at which samples resume after a gap. */
  gaps: number[];
  overview: OverviewView;
  reference?: ReferenceView;
  mask?: MaskView;
  /** How many captures the persistence images hold. */
  persistenceCount?: number;
  cursors?: CursorReadout[];
  measurements: MeasurementTable;
  spectrum?: SpectrumView;
  xy?: XyView;
  decoded?: DecodedView;
}

/** The state, with a number that grows with each change of it. */
export interface VersionedState {
  version: number;
  state: State;
}

/** What the page shows outside the display. */
export interface SessionSummary {
  title: string;
  status: Status;
  /** Why the scope stopped, or why the capture cannot be displayed. */
  problem?: string;
  /** The index of the displayed capture, and the indices of those that failed the mask. */
  history: { index: number; count: number; failures: number[]; acquiredAt?: string };
  hasReference: boolean;
}

/** The reply to a {@linkcode FrameRequest}. The server replies null if nothing has changed. */
export interface FrameReply extends VersionedState, SessionSummary {
  revision: number;
  view?: View;
}

/** The buttons that do more than change the state. */
export const ACTIONS = [
  "run",
  "stop",
  "single",
  "autoSetup",
  "recreateMask",
  "showFailure",
  "resetMaskCounts",
  "saveReference",
  "removeReference",
  "resetStatistics",
  "clearPersistence",
] as const;

/** One of {@linkcode ACTIONS}. */
export type Action = (typeof ACTIONS)[number];

/** A request to change the state, to perform an action, or to show a capture of the history. */
export type Command = { change: Patch<State> } | { action: Action } | { show: number };

/** A program and a shell command that each repeat the displayed capture. */
export interface Scripts {
  typescript: string;
  command: string;
}

/** The file in which a script looks for the mask's golden waveform. */
export const MASK_FILE = "viewer-mask.npz";
