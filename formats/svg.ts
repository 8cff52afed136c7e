/**
 * Plots a capture as SVG, with a pane for each channel and one for the digital lines. A trace is the
 * minimum and maximum of each block of samples, so that no glitch is lost.
 */

import { digitsToResolve, formatSi } from "../internal/units.ts";
import type { Capture } from "../signal/capture.ts";
import type { DigitalWaveform } from "../signal/digital.ts";
import { holdsValues } from "../signal/edges/trace.ts";
import {
  type Blocks,
  chooseTicks,
  computeEnvelope,
  computeWordEnvelope,
  divideIntoBlocks,
  type Envelope,
} from "../signal/envelope.ts";
import type { Waveform } from "../signal/types.ts";
import { escapeXmlText } from "./curves/markup.ts";
import { encodeUtf8 } from "./io/bytes.ts";

// Sizes in pixels.
const LEFT_MARGIN = 90;
const RIGHT_MARGIN = 40;
const TOP_MARGIN = 56;
const PLOT_WIDTH = 880;
const PANE_HEIGHT = 200;
const PANE_GAP = 30;
const LINE_HEIGHT = 26;
const LINE_PADDING = 5;
const LABEL_X = LEFT_MARGIN - 6;
/** Moves the baseline of a label so that the text is centred on its tick. */
const BASELINE_OFFSET = 4;

const BLOCKS_PER_PIXEL = 2;
const TIME_TICKS = 8;
const VALUE_TICKS = 6;
const MIN_TICK_DIGITS = 4;
const MAX_MARKED_GAPS = 1000;
/** A longer unit does not fit beside each tick, so it follows the channel's name instead. */
const MAX_TICK_UNIT_CHARACTERS = 4;

const TRACE_COLOURS = ["#1f66d1", "#d12f2f", "#1c8c3c", "#b8860b", "#7b3fb8", "#0b8c99"];
const TEXT_COLOUR = "#333";
const GRID_COLOUR = "#e2e2e2";
const GAP_COLOUR = "#f0a000";

/** How one trace is drawn. */
interface TraceStyle {
  readonly toY: (value: number) => number;
  readonly colour: string;
  /** Whether each value holds until the next, instead of being joined to it by a slope. */
  readonly isHeld: boolean;
}

function formatTick(value: number, span: number, unit: string): string {
  return formatSi(value, unit, digitsToResolve(value, span, MIN_TICK_DIGITS));
}

/** Returns a range that holds all finite values, with a margin. */
function findValueRange(envelope: Envelope): { low: number; high: number } {
  const finite = [...envelope.min, ...envelope.max].filter(Number.isFinite);
  const min = finite.length > 0 ? Math.min(...finite) : 0;
  const max = finite.length > 0 ? Math.max(...finite) : 0;
  const margin = (max - min) / 12 || Math.abs(max) / 10 || 1;
  return { low: min - margin, high: max + margin };
}

/** Orders a block's extremes from the one nearer to `previous`, so that a slope is not a sawtooth. */
function orderExtremes(min: number, max: number, previous: number): number[] {
  if (min === max) return [min];
  return previous > (min + max) / 2 ? [max, min] : [min, max];
}

function formatTitle({ length, sampleInterval, even, gaps, metadata }: Capture<unknown>): string {
  const { device, acquiredAt } = metadata;
  const qualifier = even || gaps.length > 0 ? "" : " on average";
  const parts = [
    device && `PicoScope ${device.model} ${device.serial}`,
    `${length} samples, ${formatSi(sampleInterval, "s")} apart${qualifier}`,
    acquiredAt,
    gaps.length > 0 && `${gaps.length} gaps, marked in orange`,
  ];
  return parts.filter(Boolean).join(" · ");
}

/** A plot, to which panes are added from the top down. */
class Plot {
  readonly #capture: Capture<unknown>;
  readonly #blocks: Blocks;
  readonly #duration: number;
  readonly #timeTicks: number[];
  readonly #elements: string[] = [];
  /** The top of the next pane. */
  #top = TOP_MARGIN;

  constructor(capture: Capture<unknown>) {
    const { length, startTime } = capture;
    this.#capture = capture;
    this.#blocks = divideIntoBlocks(0, length, BLOCKS_PER_PIXEL * PLOT_WIDTH);
    this.#duration = capture.timeAt(length - 1) - startTime || 1;
    this.#timeTicks = chooseTicks(startTime, startTime + this.#duration, TIME_TICKS);
    this.#addLabel(LEFT_MARGIN, 22, formatTitle(capture), "start");
  }

  addWaveform(waveform: Waveform, colour: string): void {
    const { name, unit, overRange } = waveform;
    const top = this.#top;
    const envelope = computeEnvelope(waveform, this.#blocks);
    const { low, high } = findValueRange(envelope);
    const toY = (value: number) =>
      top + PANE_HEIGHT * Math.max(0, Math.min(1, (high - value) / (high - low)));
    const tickUnit = unit.length <= MAX_TICK_UNIT_CHARACTERS ? unit : "";
    for (const value of chooseTicks(low, high, VALUE_TICKS)) {
      this.#addRule(LEFT_MARGIN, toY(value), `h${PLOT_WIDTH}`, GRID_COLOUR);
      const text = formatTick(value, high - low, tickUnit);
      this.#addLabel(LABEL_X, toY(value) + BASELINE_OFFSET, text, "end");
    }
    this.#addFrame(PANE_HEIGHT);
    this.#addTrace(envelope, { toY, colour, isHeld: holdsValues(waveform) });
    const heading = [name, unit !== tickUnit && `(${unit})`, overRange && "(over range)"];
    this.#addLabel(LEFT_MARGIN, top - 7, heading.filter(Boolean).join(" "), "start", colour);
    this.#top += PANE_HEIGHT + PANE_GAP;
  }

  addLines(digital: DigitalWaveform): void {
    const words = computeWordEnvelope(digital, this.#blocks);
    this.#addFrame(LINE_HEIGHT * digital.lines.length);
    for (const { name, bit } of digital.lines) {
      const top = this.#top;
      const toLevel = (word: number) => word >> bit & 1;
      const min = Float32Array.from(words.min, toLevel);
      const max = Float32Array.from(words.max, toLevel);
      const toY = (level: number) =>
        top + LINE_HEIGHT - LINE_PADDING - level * (LINE_HEIGHT - 2 * LINE_PADDING);
      this.#addTrace({ min, max }, { toY, colour: TEXT_COLOUR, isHeld: true });
      this.#addLabel(LABEL_X, top + LINE_HEIGHT / 2 + BASELINE_OFFSET, name, "end");
      this.#top += LINE_HEIGHT;
    }
    this.#top += PANE_GAP;
  }

  /** Adds the time axis below the last pane, and returns the text of the file. */
  finish(): string {
    for (const time of this.#timeTicks) {
      const text = formatTick(time, this.#duration, "s");
      this.#addLabel(this.#toX(time), this.#top - 12, text, "middle");
    }
    this.#addLabel(LEFT_MARGIN + PLOT_WIDTH / 2, this.#top + 8, "Time", "middle");
    const width = LEFT_MARGIN + PLOT_WIDTH + RIGHT_MARGIN;
    const height = this.#top + 18;
    return [
      `<svg xmlns="http://www.w3.org/2000/svg" width="${width}" height="${height}" ` +
      `viewBox="0 0 ${width} ${height}" font-family="sans-serif" font-size="12" ` +
      'data-scopekit-version="1">',
      '<rect width="100%" height="100%" fill="#fff"/>',
      ...this.#elements,
      "</svg>\n",
    ].join("\n");
  }

  #toX(time: number): number {
    return LEFT_MARGIN + PLOT_WIDTH * (time - this.#capture.startTime) / this.#duration;
  }

  #addLabel(x: number, y: number, text: string, anchor: string, colour = TEXT_COLOUR): void {
    const position = `x="${x.toFixed(1)}" y="${y.toFixed(1)}"`;
    const content = escapeXmlText(text);
    this.#elements.push(
      `<text ${position} text-anchor="${anchor}" fill="${colour}">${content}</text>`,
    );
  }

  /** Adds a straight line. `command` is a relative path command, such as "h880". */
  #addRule(x: number, y: number, command: string, colour: string): void {
    this.#elements.push(
      `<path d="M${x.toFixed(1)} ${y.toFixed(1)}${command}" stroke="${colour}"/>`,
    );
  }

  /** Adds the time grid, the marks of gaps and the border of the next pane. */
  #addFrame(height: number): void {
    const top = this.#top;
    for (const time of this.#timeTicks) {
      this.#addRule(this.#toX(time), top, `v${height}`, GRID_COLOUR);
    }
    for (const index of this.#capture.gaps.slice(0, MAX_MARKED_GAPS)) {
      this.#addRule(this.#toX(this.#capture.timeAt(index)), top, `v${height}`, GAP_COLOUR);
    }
    this.#elements.push(
      `<rect x="${LEFT_MARGIN}" y="${top}" width="${PLOT_WIDTH}" height="${height}" ` +
        'fill="none" stroke="#888"/>',
    );
  }

  #addTrace({ min, max }: Envelope, { toY, colour, isHeld }: TraceStyle): void {
    let path = "";
    let isPenDown = false;
    let previous = NaN;
    for (let block = 0; block < min.length; block++) {
      if (Number.isNaN(min[block])) {
        isPenDown = false;
        continue;
      }
      const x = this.#toX(this.#capture.timeAt(block * this.#blocks.ratio)).toFixed(1);
      const values = orderExtremes(min[block], max[block], previous);
      if (isHeld && isPenDown) values.unshift(previous);
      for (const value of values) {
        path += `${isPenDown ? "L" : "M"}${x} ${toY(value).toFixed(1)}`;
        isPenDown = true;
        previous = value;
      }
    }
    this.#elements.push(
      `<path d="${path}" fill="none" stroke="${colour}" stroke-width="1.2" stroke-linejoin="round"/>`,
    );
  }
}

/** Yields the bytes of a .svg file. An empty piece after each channel lets a write be aborted. */
export function* write(capture: Capture<unknown>): Generator<Uint8Array> {
  const plot = new Plot(capture);
  for (const [index, waveform] of capture.waveforms.entries()) {
    plot.addWaveform(waveform, TRACE_COLOURS[index % TRACE_COLOURS.length]);
    yield new Uint8Array();
  }
  if (capture.digital) plot.addLines(capture.digital);
  yield encodeUtf8(plot.finish());
}
