/** Draws a capture in the terminal, with Braille dots. */

import { bisect } from "../internal/search.ts";
import type { Capture } from "../signal/capture.ts";
import { type Blocks, blocksFor, envelopeOf, wordEnvelopeOf } from "../signal/envelope.ts";
import { Timed, type Timing } from "../signal/timing.ts";
import type { Waveform } from "../signal/waveform.ts";
import { digitsToResolve, formatSi } from "../internal/units.ts";
import { Canvas, MARGIN, paneWidth } from "./canvas.ts";

/** Returns the block at a fraction of the width. Uneven samples are placed by their times. */
function blockAt(timing: Timing, { ratio }: Blocks, share: number): number {
  const count = Math.ceil(timing.length / ratio);
  const { times } = Timed.axisOf(timing);
  if (!times) return Math.floor(share * (count - 1));
  const time = times[0] * (1 - share) + times[times.length - 1] * share;
  return Math.max(0, bisect(count, (block) => times[block * ratio] > time) - 1);
}

function pane(waveform: Waveform, width: number, rows: number): string[] {
  const blocks = blocksFor(0, waveform.length, 8 * width);
  const { min, max } = envelopeOf(waveform, blocks);
  const finite = [...min, ...max].filter(Number.isFinite);
  const [low, high] = [Math.min(...finite), Math.max(...finite)];
  const rowOf = (value: number) => {
    const flat = Number.isFinite(value) ? 0.5 : Number(value < 0);
    const depth = high > low ? (high - value) / (high - low) : flat;
    return Math.round((4 * rows - 1) * Math.max(0, Math.min(1, depth)));
  };
  const canvas = new Canvas(width, rows);
  for (let x = 0; x < 2 * width; x++) {
    // Each column includes the next column's first block, so that an edge is drawn unbroken.
    const [from, to] = [x, x + 1].map((edge) => blockAt(waveform, blocks, edge / (2 * width)));
    const values = [...min.subarray(from, to + 1), ...max.subarray(from, to + 1)]
      .filter((value) => !Number.isNaN(value));
    if (values.length > 0) canvas.column(x, rowOf(Math.max(...values)), rowOf(Math.min(...values)));
  }
  const textOf = (value: number) =>
    Number.isFinite(value)
      ? formatSi(value, waveform.unit, digitsToResolve(value, high - low, 3))
      : "";
  const [bottom, top] = [low, high].map(textOf);
  const labels = high > low ? { 0: top, [rows - 1]: bottom } : { [rows >> 1]: top };
  // Labels that are wider than the margin would push their rows aside.
  const fit = Math.max(bottom.length, top.length) < MARGIN;
  const heading = [
    waveform.name,
    !fit && (high > low ? `${bottom} to ${top}` : top),
    waveform.overRange && "OVER RANGE",
  ];
  return [
    " ".repeat(MARGIN) + heading.filter(Boolean).join("  "),
    ...canvas.lines((row) => fit ? labels[row] ?? "" : ""),
  ];
}

/** One pane for each channel and a row for each digital line, over a shared time axis. */
export function plot(capture: Capture<unknown>, columns: number): string {
  const { waveforms, digital, length } = capture;
  const width = paneWidth(columns);
  const lines = waveforms.flatMap((waveform) =>
    pane(waveform, width, waveforms.length > 2 ? 5 : 8)
  );
  const blocks = blocksFor(0, length, 4 * width);
  const words = digital && wordEnvelopeOf(digital, blocks);
  for (const { name, bit } of digital?.lines ?? []) {
    const marks = Array.from({ length: width }, (_, x) => {
      const [from, to] = [x, x + 1].map((edge) => blockAt(capture, blocks, edge / width));
      const any = (array: Uint16Array, level: number) =>
        array.subarray(from, to + 1).some((word) => (word >> bit & 1) === level);
      return any(words!.max, 1) ? any(words!.min, 0) ? "▒" : "▔" : "▁";
    });
    lines.push(`${name.padStart(MARGIN - 1)} │${marks.join("")}`);
  }
  const times = [capture.timeAt(0), capture.timeAt(length - 1)];
  const [start, end] = times.map((time) =>
    formatSi(time, "s", digitsToResolve(time, times[1] - times[0], 4))
  );
  lines.push(
    `${" ".repeat(MARGIN)}└${"─".repeat(width)}`,
    " ".repeat(MARGIN + 1) + start + end.padStart(width - start.length),
  );
  return lines.join("\n");
}
