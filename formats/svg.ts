/** A labelled plot. Each channel has a pane of its own, drawn as an envelope. */

import type { Capture } from "../signal/capture.ts";
import { holdsValues } from "../signal/edges/trace.ts";
import {
  blocksFor,
  type Envelope,
  envelopeOf,
  ticksBetween,
  wordEnvelopeOf,
} from "../signal/envelope.ts";
import { digitsToResolve, formatSi } from "../internal/units.ts";
import { utf8 } from "./files.ts";
import { printable } from "./names.ts";

const [LEFT, WIDTH, RIGHT, PANE, LINE] = [90, 880, 40, 200, 26];
const COLOURS = ["#1f66d1", "#d12f2f", "#1c8c3c", "#b8860b", "#7b3fb8", "#0b8c99"];

function label(x: number, y: number, text: string, anchor: string, fill = "#333"): string {
  const escaped = printable(text).replace(/[<>&"']/g, (char) => `&#${char.charCodeAt(0)};`);
  return `<text x="${x.toFixed(1)}" y="${
    y.toFixed(1)
  }" text-anchor="${anchor}" fill="${fill}">${escaped}</text>`;
}

/** A longer unit would not fit beside each tick, so it follows the channel's name instead. */
const LONGEST_TICK_UNIT = 4;

/** The text of a value, with enough digits to tell it from others within `span`. */
function tickText(value: number, span: number, unit: string): string {
  return formatSi(value, unit, digitsToResolve(value, span, 4));
}

/** The bytes of a .svg file. */
export function* writeSvg(capture: Capture<unknown>): Generator<Uint8Array> {
  const { length, waveforms, digital, startTime, gaps, metadata } = capture;
  const blocks = blocksFor(0, length, 2 * WIDTH);
  const span = capture.timeAt(length - 1) - startTime || 1;
  const xOf = (time: number) => LEFT + WIDTH * (time - startTime) / span;
  const times = ticksBetween(startTime, startTime + span, 8);
  const parts: string[] = [];
  const rule = (x: number, y: number, move: string, stroke = "#e2e2e2") =>
    parts.push(`<path d="M${x.toFixed(1)} ${y.toFixed(1)}${move}" stroke="${stroke}"/>`);
  const trace = (
    { min, max }: Envelope,
    yOf: (value: number) => number,
    colour: string,
    held: boolean,
  ) => {
    let [path, pen, last] = ["", "M", NaN];
    min.forEach((low, i) => {
      if (Number.isNaN(low)) return void (pen = "M");
      const x = xOf(capture.timeAt(i * blocks.ratio)).toFixed(1);
      // Beginning at the nearer end keeps a slope from looking like a saw.
      const ends = low === max[i]
        ? [low]
        : last > (low + max[i]) / 2
        ? [max[i], low]
        : [low, max[i]];
      for (const value of held && pen === "L" ? [last, ...ends] : ends) {
        path += `${pen}${x} ${yOf(last = value).toFixed(1)}`;
        pen = "L";
      }
    });
    parts.push(
      `<path d="${path}" fill="none" stroke="${colour}" stroke-width="1.2" stroke-linejoin="round"/>`,
    );
  };
  const frame = (top: number, height: number) => {
    for (const time of times) rule(xOf(time), top, `v${height}`);
    for (const index of gaps.slice(0, 1000)) {
      rule(xOf(capture.timeAt(index)), top, `v${height}`, "#f0a000");
    }
    parts.push(
      `<rect x="${LEFT}" y="${top}" width="${WIDTH}" height="${height}" fill="none" stroke="#888"/>`,
    );
  };

  let top = 56;
  for (const [n, waveform] of waveforms.entries()) {
    const envelope = envelopeOf(waveform, blocks);
    const finite = [...envelope.min, ...envelope.max].filter(Number.isFinite);
    const [lowest, highest] = finite.length > 0
      ? [Math.min(...finite), Math.max(...finite)]
      : [0, 0];
    const margin = (highest - lowest) / 12 || Math.abs(highest) / 10 || 1;
    const [low, high] = [lowest - margin, highest + margin];
    const yOf = (value: number) =>
      top + PANE * Math.max(0, Math.min(1, (high - value) / (high - low)));
    const colour = COLOURS[n % COLOURS.length];
    const { name, unit, overRange } = waveform;
    const tickUnit = unit.length <= LONGEST_TICK_UNIT ? unit : "";
    for (const value of ticksBetween(low, high, 6)) {
      rule(LEFT, yOf(value), `h${WIDTH}`);
      parts.push(label(LEFT - 6, yOf(value) + 4, tickText(value, high - low, tickUnit), "end"));
    }
    frame(top, PANE);
    trace(envelope, yOf, colour, holdsValues(waveform));
    const heading = [name, unit !== tickUnit && `(${unit})`, overRange && "(over range)"];
    parts.push(label(LEFT, top - 7, heading.filter(Boolean).join(" "), "start", colour));
    top += PANE + 30;
  }
  if (digital) {
    const words = wordEnvelopeOf(digital, blocks);
    frame(top, LINE * digital.lines.length);
    for (const { name, bit } of digital.lines) {
      const [min, max] = [words.min, words.max].map((words) =>
        Float32Array.from(words, (word) => word >> bit & 1)
      );
      trace({ min, max }, (level) => top + LINE - 5 - level * (LINE - 10), "#333", true);
      parts.push(label(LEFT - 6, top + LINE / 2 + 4, name, "end"));
      top += LINE;
    }
    top += 30;
  }
  for (const time of times) {
    parts.push(label(xOf(time), top - 12, tickText(time, span, "s"), "middle"));
  }
  const title = [
    metadata.device && `PicoScope ${metadata.device.model} ${metadata.device.serial}`,
    `${length} samples, ${formatSi(capture.sampleInterval, "s")} apart${
      capture.even || gaps.length ? "" : " on average"
    }`,
    metadata.acquiredAt,
    gaps.length > 0 && `${gaps.length} gaps, marked in orange`,
  ];
  const [width, height] = [LEFT + WIDTH + RIGHT, top + 18];
  yield utf8([
    `<svg xmlns="http://www.w3.org/2000/svg" width="${width}" height="${height}" viewBox="0 0 ${width} ${height}" ` +
    'font-family="sans-serif" font-size="12" data-scopekit-version="1">',
    '<rect width="100%" height="100%" fill="#fff"/>',
    label(LEFT, 22, title.filter(Boolean).join(" · "), "start"),
    ...parts,
    label(LEFT + WIDTH / 2, top + 8, "Time", "middle"),
    "</svg>\n",
  ].join("\n"));
}
