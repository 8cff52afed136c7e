/** Decoded frames: on the screen, in a table that can be searched, and as CSV. */

import { invalidArgument } from "../../internal/errors.ts";
import { bisect } from "../../internal/search.ts";
import { framesOf } from "../../decode/core/decoder.ts";
import { type AnyFrame, type BusDefinition, busOf } from "../../decode/core/definition.ts";
import { describeFrame } from "../../decode/core/text.ts";
import type { DecodedView, FrameView } from "../protocol.ts";
import type { BusOptions, Span, State } from "../state/state.ts";
import { attempt } from "../wording.ts";
import type { Scene } from "./scene.ts";

const MOST_FRAMES = 200_000;
const PAGE = 100;
/** The characters of a frame's text that are shown. */
const LONGEST_TEXT = 2000;
/** A frame of fewer columns than this has no room for text. */
const NARROW = 4;

function decode(scene: Scene, bus: BusDefinition, options: BusOptions): AnyFrame[] {
  const missing = Object.entries(bus.lines).find(([key, { need }]) => !need && !options[key]);
  if (missing) throw invalidArgument(`Choose a channel or a line for ${missing[0].toUpperCase()}.`);
  const frames = [];
  for (const frame of framesOf(busOf(bus, options), scene.capture, options)) {
    frames.push(frame);
    if (frames.length === MOST_FRAMES) break;
  }
  return frames;
}

/** The frames, and the places of those that match the search, or why there are none. */
function decoded(scene: Scene, bus: BusDefinition, { decoding }: State) {
  const options = decoding.options[bus.name] ?? {};
  const key = [bus.name, options];
  const frames = scene.keep("frames", key, () => attempt(() => decode(scene, bus, options)));
  if (typeof frames === "string") return frames;
  const wanted = decoding.search.trim().toLowerCase();
  const isMatch = (i: number) =>
    wanted === "" || describeFrame(bus, frames[i]).toLowerCase().includes(wanted);
  const matches = scene.keep("matches", [key, wanted], () => [...frames.keys()].filter(isMatch));
  return { frames, matches };
}

function viewOf(bus: BusDefinition, frame: AnyFrame): FrameView {
  const { start, end, error } = frame;
  return { start, end, text: describeFrame(bus, frame, LONGEST_TEXT), bad: !!error };
}

function laneOf(bus: BusDefinition, frames: AnyFrame[], [from, to]: Span, columns: number) {
  const column = (to - from) / columns;
  const lane: FrameView[] = [];
  const first = bisect(frames.length, (i) => frames[i].end >= from);
  for (let i = first; i < frames.length && frames[i].start <= to; i++) {
    const { start, end, error } = frames[i];
    const last = lane.at(-1);
    if (end - start >= NARROW * column) lane.push(viewOf(bus, frames[i]));
    else if (last?.text === "" && end - last.start < NARROW * column && start - last.end < column) {
      last.end = end;
      last.bad ||= !!error;
    } else lane.push({ start, end, text: "", bad: !!error });
  }
  return lane;
}

function countText(frames: number, matches: number): string {
  const all = `${frames.toLocaleString("en")} frame${frames === 1 ? "" : "s"}`;
  const cut = frames === MOST_FRAMES ? `the first ${all}` : all;
  return matches === frames ? cut : `${matches.toLocaleString("en")} of ${cut}`;
}

/** The frames on the screen, and a page of the table. */
export function decodedOf(
  scene: Scene,
  bus: BusDefinition,
  state: State,
  span: Span,
  columns: number,
): DecodedView {
  const result = decoded(scene, bus, state);
  if (typeof result === "string") return { lane: [], rows: [], page: 0, pages: 1, note: result };
  const { frames, matches } = result;
  const pages = Math.max(1, Math.ceil(matches.length / PAGE));
  const page = Math.min(state.decoding.page, pages - 1);
  return {
    lane: laneOf(bus, frames, span, columns),
    rows: matches.slice(page * PAGE, (page + 1) * PAGE)
      .map((i) => ({ ...viewOf(bus, frames[i]), number: i + 1 })),
    page,
    pages,
    note: countText(frames.length, matches.length),
  };
}

/** A cell that a spreadsheet shows as text, whatever was on the bus. */
function textCell(text: string): string {
  return `"${text.replace(/^[=+\-@\t\r]/, "'$&").replaceAll('"', '""')}"`;
}

/** The frames that match the search, as the pieces of a CSV file. */
export function* framesCsv(scene: Scene, bus: BusDefinition, state: State): Generator<Uint8Array> {
  const result = decoded(scene, bus, state);
  if (typeof result === "string") throw invalidArgument(result);
  const encoder = new TextEncoder();
  yield encoder.encode("Frame,Start (s),End (s),Content,Error\r\n");
  for (let first = 0; first < result.matches.length; first += PAGE) {
    const lines = result.matches.slice(first, first + PAGE).map((i) => {
      const frame = result.frames[i];
      const times = [frame.start, frame.end].map((time) => Number(time.toPrecision(15)));
      return `${[i + 1, ...times, textCell(describeFrame(bus, frame)), frame.error ?? ""]}\r\n`;
    });
    yield encoder.encode(lines.join(""));
  }
}
