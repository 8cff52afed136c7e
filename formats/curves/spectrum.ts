/** A spectrum as a table and as a plot. */

import { describeValue, requireNonNegative, requireOneOf } from "../../internal/check.ts";
import { invalidArgument } from "../../internal/errors.ts";
import { decibelsOf, quantityText } from "../../signal/measure/text.ts";
import type { Spectrum } from "../../signal/spectrum/spectrum.ts";
import { formatSi } from "../../internal/units.ts";
import { type Chart, DECIBEL_STEPS, frequencyAxis, type Room, valueAxis } from "./chart.ts";
import { csvOf, rounded } from "./csv.ts";
import type { WriteSpectrumOptions } from "./types.ts";

/** The bins from `first` to `last` of a spectrum, and the axis for them. */
export interface Band {
  readonly spectrum: Spectrum;
  readonly first: number;
  readonly last: number;
  readonly log: boolean;
}

/** A plot reaches this many dB below its highest level. Bins of a pure signal go down without end. */
const DEPTH = 120;
/** A limit that is this share of a bin away from one takes it in. */
const SLACK = 1e-6;

/** Checks a spectrum, and picks the bins that the options ask for. */
export function bandOf(spectrum: Spectrum, options: WriteSpectrumOptions): Band {
  if (!(spectrum?.amplitudes instanceof Float32Array) || typeof spectrum.dBV !== "function") {
    throw invalidArgument(
      `spectrum must be the result of spectrum(), but is ${describeValue(spectrum)}.`,
    );
  }
  const { binWidth, amplitudes } = spectrum;
  const top = amplitudes.length - 1;
  const from = requireNonNegative("from", options.from ?? 0);
  const to = requireNonNegative("to", options.to ?? top * binWidth);
  const first = Math.max(0, Math.ceil(from / binWidth - SLACK));
  const last = Math.min(top, Math.floor(to / binWidth + SLACK));
  if (first > last) {
    throw invalidArgument(
      `There is no bin from ${formatSi(from, "Hz")} to ${formatSi(to, "Hz")}. The bins are ` +
        `${formatSi(binWidth, "Hz")} apart, and end at ${formatSi(top * binWidth, "Hz")}.`,
    );
  }
  const log = requireOneOf("axis", options.axis ?? "log", ["log", "linear"]) === "log";
  return { spectrum, first, last, log: log && last > 0 };
}

/** The bytes of a .csv file, with a row for each bin. */
export function spectrumCsv({ spectrum, first, last }: Band): Iterable<Uint8Array> {
  const { unit, binWidth, amplitudes, overRange } = spectrum;
  const levels = spectrum.dBV();
  const warning = overRange ? " OVER RANGE" : "";
  const headings = [
    "Frequency (Hz)",
    `Amplitude (${`${unit} peak`.trim()})${warning}`,
    `Level (${decibelsOf(unit)})${warning}`,
  ];
  return csvOf(headings, last - first + 1, (index) => {
    const bin = first + index;
    return [rounded(bin * binWidth, 12), rounded(amplitudes[bin], 7), rounded(levels[bin], 6)];
  });
}

/** What a plot says of the whole spectrum, whichever part of it is drawn. */
function notesOf({ peak, unit, binWidth, overRange }: Spectrum): string[] {
  const notes = [`Bins ${formatSi(binWidth, "Hz", 4)} apart`];
  if (overRange) notes.push("OVER RANGE: clipping adds harmonics");
  else if (peak) {
    const level = quantityText(peak.dBV, decibelsOf(unit));
    notes.push(`strongest tone ${level} at ${quantityText(peak.frequency, "Hz")}`);
  }
  return notes;
}

/** The level over frequency. Each column shows its highest bin, so that no tone is lost. */
export function spectrumChart({ spectrum, last, log, ...band }: Band, room: Room): Chart {
  const { binWidth, unit } = spectrum;
  const first = log ? Math.max(1, band.first) : band.first;
  const across = frequencyAxis(first * binWidth, last * binWidth, log, room);
  const levels = spectrum.dBV();
  const columns: { x: number; level: number }[] = [];
  for (let start = first; start <= last;) {
    const width = log ? start * Math.log(last / first) : last - first;
    const end = Math.min(last + 1, start + Math.max(1, Math.floor(width / room.columns)));
    let highest = start;
    for (let bin = start; bin < end; bin++) if (levels[bin] > levels[highest]) highest = bin;
    columns.push({ x: across.placeOf(highest * binWidth), level: levels[highest] });
    start = end;
  }
  const floor = columns.reduce((most, { level }) => Math.max(most, level), -Infinity) - DEPTH;
  const shown = columns.map(({ level }) => Math.max(floor, level));
  const axis = valueAxis(shown, { steps: DECIBEL_STEPS, leastSpan: 20, suffix: "" }, room);
  const dots = columns.map(({ x, level }) => ({ x, y: axis.placeOf(level) }));
  const pane = { name: `Level (${decibelsOf(unit)})`, axis, dots };
  return { axis: across, panes: [pane], notes: notesOf(spectrum) };
}
