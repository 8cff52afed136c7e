/** What the page and its server say to each other. It is private to the two. */

import type { LineDefinition, OptionDefinition } from "../signal/decode/core/definition.ts";
import type { LineNames } from "../signal/decode/core/names.ts";
import type { Measurements } from "../signal/measure/types.ts";

/** One channel's controls. */
export interface ChannelControls {
  on: boolean;
  /** At the scope's input, before the probe's factor. */
  range: number;
  coupling: "AC" | "DC";
  probe: number;
}

/** Everything on the front panel of a live scope. */
export interface Controls {
  channels: Record<string, ChannelControls>;
  secondsPerDivision: number;
  samples: number;
  trigger: {
    mode: "auto" | "normal" | "off";
    source: string;
    level: number;
    direction: "rising" | "falling";
  };
  digital: { on: boolean; threshold: number };
  generator: { on: boolean; shape: string; frequency: number; peakToPeak: number; offset: number };
}

/** A protocol and the options of its decoder. */
export interface Decoding {
  protocol: string;
  options: Record<string, string | string[] | number | boolean | undefined>;
}

/** What the controls of a bus are made from. */
export interface BusControls {
  protocol: string;
  label: string;
  lines: ({ key: string } & Pick<LineDefinition, "need" | "isList">)[];
  options: Record<string, OptionDefinition>;
  /** The lines of a file that have this bus's usual names. */
  found: LineNames;
}

/** What the page is told once. */
export interface Setup {
  title: string;
  /** Present for a scope. */
  live?: { ranges: readonly number[]; digital: boolean; memory: number; controls: Controls };
  buses: BusControls[];
  /** A bus that the names of a file's lines suggest. */
  decoding?: Decoding;
  formats: string[];
}

/** What the page asks for. It asks again only when it has drawn the answer, so nothing queues up. */
export interface FrameRequest {
  /** The answer waits a while for a revision other than this. */
  after?: number;
  /** The visible seconds. By default, all. */
  span?: [number, number];
  columns: number;
  spectrum: boolean;
  decoding?: Decoding;
}

/** What the source is doing. */
export type Status =
  | "file"
  | "running"
  | "untriggered"
  | "acquiring"
  | "waiting"
  | "stopped"
  | "lost";

/** One analog channel. Arrays are base64 of little-endian float32. */
export interface ChannelView {
  name: string;
  unit: string;
  overRange: boolean;
  /** The values at the bottom and the top of the screen. */
  limits: [number, number];
  min: string;
  max: string;
  /** In JSON an infinity is null, so the table comes as text too. */
  measurements: Measurements;
  /** The columns of the table: each with its text, or the reason why it has none. */
  figures: { heading: string; text?: string; reason?: string }[];
  /** Those reasons in a line. */
  reasons: string;
}

/** The visible part of a capture. */
export interface View {
  /** The seconds of the whole capture, and of what is shown. */
  whole: [number, number];
  span: [number, number];
  samples: number;
  sampleInterval: number;
  /** The time of each block, in base64 of float64. */
  times: string;
  channels: ChannelView[];
  /** For each block, the lines that are always high and those that ever are, in base64 of uint16. */
  digital?: { lines: readonly { name: string; bit: number }[]; min: string; max: string };
  /** The times at which samples are missing. */
  gaps: number[];
  /** The highest level of each channel around each frequency, in the decibels that `unit` names. */
  spectrum?: { hertz: string; levels: (string | null)[]; unit: string; note: string };
  decoded?: { frames: { start: number; end: number; text: string; bad: boolean }[]; note: string };
}

/** The answer to a {@linkcode FrameRequest}. */
export interface FrameReply {
  revision: number;
  status: Status;
  /** Why the source stopped, if it failed. */
  problem?: string;
  view?: View;
}

/** What the page can have a live scope do. */
export type Command = { controls: Controls } | { action: "run" | "stop" | "single" };
