/** Decodes a bus, and presents its frames as a lane on the screen, a searchable table, and CSV. */

import { decodeLazily } from "../../decode/core/decoder.ts";
import { type AnyFrame, type BusDefinition, createBus } from "../../decode/core/definition.ts";
import { describeFrame } from "../../decode/core/text.ts";
import { quoteCsvCell } from "../../formats/text/quote.ts";
import { invalidArgument } from "../../internal/errors.ts";
import { msg, setting } from "../../internal/message.ts";
import { bisect } from "../../internal/search.ts";
import type { Capture } from "../../signal/capture.ts";
import type { BusFrameView, DecodedView } from "../protocol.ts";
import { attempt, type Result, success } from "../result.ts";
import type { Interval } from "../state/scale.ts";
import type { BusOptions, State } from "../state/state.ts";
import type { Labels } from "../wording.ts";
import type { DisplayedCapture } from "./displayed_capture.ts";

const MAX_FRAMES = 200_000;
const FRAMES_PER_PAGE = 100;
const MAX_TEXT_CHARACTERS = 2000;

/** A frame that is narrower than this has no room for text. */
const MIN_LABELLED_COLUMNS = 4;

interface DecodedFrames {
  readonly frames: AnyFrame[];
  /** The indices of the frames that match the search. */
  readonly matches: number[];
}

/** Names a bus's lines and options as the Decode panel labels them. */
function listBusLabels(bus: BusDefinition): Labels {
  const labels: Record<string, string> = { threshold: "Threshold" };
  for (const key of Object.keys(bus.lines)) labels[key] = key.toUpperCase();
  for (const [key, { label }] of Object.entries(bus.options)) labels[key] = label;
  return labels;
}

function decodeFrames(capture: Capture<unknown>, bus: BusDefinition, options: BusOptions) {
  for (const [key, { need }] of Object.entries(bus.lines)) {
    if (need || options[key]) continue;
    throw invalidArgument(msg`Choose a channel or a line for ${setting(key)}.`, { path: key });
  }
  const frames: AnyFrame[] = [];
  for (const frame of decodeLazily(createBus(bus, options), capture, options)) {
    frames.push(frame);
    if (frames.length === MAX_FRAMES) break;
  }
  return frames;
}

function decodeAndSearch(
  displayed: DisplayedCapture,
  bus: BusDefinition,
  { decoding }: State,
): Result<DecodedFrames> {
  const options = decoding.options[bus.name] ?? {};
  const decode = () =>
    attempt(() => decodeFrames(displayed.capture, bus, options), listBusLabels(bus));
  const decoded = displayed.memoize("busFrames", [bus.name, options], decode);
  if (!decoded.ok) return decoded;
  const frames = decoded.value;
  const query = decoding.search.trim().toLowerCase();
  const isMatch = (i: number) =>
    query === "" || describeFrame(bus, frames[i]).toLowerCase().includes(query);
  const search = () => [...frames.keys()].filter(isMatch);
  const matches = displayed.memoize("busMatches", [bus.name, options, query], search);
  return success({ frames, matches });
}

function renderFrame(bus: BusDefinition, frame: AnyFrame): BusFrameView {
  const { start, end, error } = frame;
  return { start, end, text: describeFrame(bus, frame, MAX_TEXT_CHARACTERS), hasError: !!error };
}

/** Renders the visible frames. Adjacent narrow ones merge, which bounds their number. */
function renderLane(
  bus: BusDefinition,
  frames: AnyFrame[],
  [from, to]: Interval,
  columns: number,
): BusFrameView[] {
  const columnSeconds = (to - from) / columns;
  const minLabelledSeconds = MIN_LABELLED_COLUMNS * columnSeconds;
  const lane: BusFrameView[] = [];
  const firstVisible = bisect(frames.length, (i) => frames[i].end >= from);
  for (let i = firstVisible; i < frames.length && frames[i].start <= to; i++) {
    const { start, end, error } = frames[i];
    if (end - start >= minLabelledSeconds) {
      lane.push(renderFrame(bus, frames[i]));
      continue;
    }
    const previous = lane.at(-1);
    const canMerge = previous?.text === "" && start - previous.end < columnSeconds &&
      end - previous.start < minLabelledSeconds;
    if (canMerge) {
      previous.end = end;
      previous.hasError ||= !!error;
    } else {
      lane.push({ start, end, text: "", hasError: !!error });
    }
  }
  return lane;
}

function describeCount({ frames, matches }: DecodedFrames): string {
  const count = `${frames.length.toLocaleString("en")} frame${frames.length === 1 ? "" : "s"}`;
  const total = frames.length === MAX_FRAMES ? `the first ${count}` : count;
  if (matches.length === frames.length) return total;
  return `${matches.length.toLocaleString("en")} of ${total}`;
}

/** Renders the frames within `span`, and the current page of the table. */
export function renderDecoded(
  displayed: DisplayedCapture,
  bus: BusDefinition,
  state: State,
  span: Interval,
  columns: number,
): DecodedView {
  const result = decodeAndSearch(displayed, bus, state);
  if (!result.ok) return { lane: [], rows: [], page: 0, pageCount: 1, note: result.problem };
  const { frames, matches } = result.value;
  const pageCount = Math.max(1, Math.ceil(matches.length / FRAMES_PER_PAGE));
  const page = Math.min(state.decoding.page, pageCount - 1);
  const indices = matches.slice(page * FRAMES_PER_PAGE, (page + 1) * FRAMES_PER_PAGE);
  return {
    lane: renderLane(bus, frames, span, columns),
    rows: indices.map((i) => ({ ...renderFrame(bus, frames[i]), number: i + 1 })),
    page,
    pageCount,
    note: describeCount(result.value),
  };
}

function formatCsvRow(bus: BusDefinition, frame: AnyFrame, number: number): string {
  const times = [frame.start, frame.end].map((time) => Number(time.toPrecision(15)));
  const texts = [describeFrame(bus, frame), frame.error ?? ""].map(quoteCsvCell);
  return `${[number, ...times, ...texts].join(",")}\r\n`;
}

/** Yields the frames that match the search, as the pieces of a CSV file. */
export function* encodeFramesAsCsv(
  displayed: DisplayedCapture,
  bus: BusDefinition,
  state: State,
): Generator<Uint8Array> {
  const result = decodeAndSearch(displayed, bus, state);
  if (!result.ok) throw invalidArgument(result.problem);
  const { frames, matches } = result.value;
  const encoder = new TextEncoder();
  yield encoder.encode("Frame,Start (s),End (s),Content,Error\r\n");
  for (let first = 0; first < matches.length; first += FRAMES_PER_PAGE) {
    const indices = matches.slice(first, first + FRAMES_PER_PAGE);
    yield encoder.encode(indices.map((i) => formatCsvRow(bus, frames[i], i + 1)).join(""));
  }
}
