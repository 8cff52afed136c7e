/** Draws a capture in the terminal, with Braille dots. */

import type { Capture } from "../signal/capture.ts";
import { blocksFor, envelopeOf, wordEnvelopeOf } from "../signal/envelope.ts";
import type { Waveform } from "../signal/waveform.ts";
import { si } from "../units.ts";
import { Canvas, MARGIN, paneWidth } from "./canvas.ts";

function pane(waveform: Waveform, width: number, rows: number): string[] {
  const { min, max } = envelopeOf(waveform, blocksFor(0, waveform.length, 8 * width));
  const finite = [...min, ...max].filter(Number.isFinite);
  const [low, high] = [Math.min(...finite), Math.max(...finite)];
  const rowOf = (value: number) =>
    Math.round(
      (4 * rows - 1) * (high > low ? Math.max(0, Math.min(1, (high - value) / (high - low))) : 0.5),
    );
  const canvas = new Canvas(width, rows);
  for (let x = 0; x < 2 * width; x++) {
    // Each column reaches to its neighbour's first block, so that an edge is a line.
    const [from, to] = [x, x + 1].map((edge) => Math.floor(edge * (min.length - 1) / (2 * width)));
    const [top, bottom] = [
      Math.max(...max.subarray(from, to + 1)),
      Math.min(...min.subarray(from, to + 1)),
    ];
    canvas.column(x, rowOf(top), rowOf(bottom));
  }
  const labels = high > low ? { 0: high, [rows - 1]: low } : { [rows >> 1]: high };
  return canvas.lines((row) =>
    Number.isFinite(labels[row]) ? si(labels[row], waveform.unit, 3) : ""
  );
}

/** One pane for each channel and a row for each digital line, over a shared time axis. */
export function plot(capture: Capture<unknown>, columns: number): string {
  const { waveforms, digital, length } = capture;
  const width = paneWidth(columns);
  const lines = waveforms.flatMap((waveform) => [
    `${" ".repeat(MARGIN)}${waveform.name}${waveform.overRange ? "  OVER RANGE" : ""}`,
    ...pane(waveform, width, waveforms.length > 2 ? 5 : 8),
  ]);
  const words = digital && wordEnvelopeOf(digital, blocksFor(0, length, 4 * width));
  for (const { name, bit } of digital?.lines ?? []) {
    const marks = Array.from({ length: width }, (_, x) => {
      const [from, to] = [x, x + 1].map((edge) => Math.floor(edge * words!.min.length / width));
      const any = (array: Uint16Array, level: number) =>
        array.subarray(from, Math.max(to, from + 1)).some((word) => (word >> bit & 1) === level);
      return any(words!.max, 1) ? any(words!.min, 0) ? "▒" : "▔" : "▁";
    });
    lines.push(`${name.padStart(MARGIN - 1)} │${marks.join("")}`);
  }
  const [start, end] = [0, length - 1].map((index) => si(capture.timeAt(index), "s", 4));
  lines.push(
    `${" ".repeat(MARGIN)}└${"─".repeat(width)}`,
    " ".repeat(MARGIN + 1) + start + end.padStart(width - start.length),
  );
  return lines.join("\n");
}
