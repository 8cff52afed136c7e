/** Presents a spectrum as a table and as a plot. */

import { mustBe, requireNonNegative, requireOneOf } from "../../internal/check.ts";
import { invalidArgument } from "../../internal/errors.ts";
import { formatSi } from "../../internal/units.ts";
import { formatQuantity, nameDecibelUnit } from "../../signal/measure/format.ts";
import type { Spectrum } from "../../signal/spectrum/spectrum.ts";
import {
  type Chart,
  type ChartResolution,
  createFrequencyAxis,
  createValueAxis,
  DECIBEL_STEPS,
  type ValueScale,
} from "./chart.ts";
import { encodeCsv, roundToDigits } from "./csv.ts";
import type { WriteSpectrumOptions } from "./types.ts";

/** The bins of a spectrum from `first` to `last` inclusive, and whether their axis is logarithmic. */
export interface Band {
  readonly spectrum: Spectrum;
  readonly first: number;
  readonly last: number;
  readonly log: boolean;
}

/** A plot extends this far below its highest level, since a synthetic signal has no noise floor. */
const DYNAMIC_RANGE_DB = 120;
/** A limit that misses a bin by less than this fraction of its width still includes it. */
const BIN_TOLERANCE = 1e-6;
const LEVEL_SCALE: ValueScale = { steps: DECIBEL_STEPS, minSpan: 20, suffix: "" };
const SIGNIFICANT_DIGITS = { frequency: 12, amplitude: 7, level: 6 };

/** Checks a spectrum, and selects the bins that the options ask for. */
export function selectBand(spectrum: Spectrum, options: WriteSpectrumOptions): Band {
  if (!(spectrum?.amplitudes instanceof Float32Array) || typeof spectrum.dBV !== "function") {
    throw mustBe("spectrum", "the result of spectrum()", spectrum);
  }
  const { binWidth, amplitudes } = spectrum;
  const lastBin = amplitudes.length - 1;
  const highest = lastBin * binWidth;
  const from = requireNonNegative("from", options.from ?? 0);
  const to = requireNonNegative("to", options.to ?? highest);
  const first = Math.max(0, Math.ceil(from / binWidth - BIN_TOLERANCE));
  const last = Math.min(lastBin, Math.floor(to / binWidth + BIN_TOLERANCE));
  if (first > last) {
    throw invalidArgument(
      `There is no bin from ${formatSi(from, "Hz")} to ${formatSi(to, "Hz")}.`,
      {
        remedy: `The bins are ${formatSi(binWidth, "Hz")} apart, and end at ${
          formatSi(highest, "Hz")
        }.`,
      },
    );
  }
  const isLog = requireOneOf("axis", options.axis ?? "log", ["log", "linear"]) === "log";
  return { spectrum, first, last, log: isLog && last > 0 };
}

/** Yields the bytes of a .csv file, with a row for each bin. */
export function encodeSpectrumCsv({ spectrum, first, last }: Band): Iterable<Uint8Array> {
  const { unit, binWidth, amplitudes, overRange } = spectrum;
  const levels = spectrum.dBV();
  const warning = overRange ? " OVER RANGE" : "";
  const amplitudeUnit = `${unit} peak`.trim();
  const headings = [
    "Frequency (Hz)",
    `Amplitude (${amplitudeUnit})${warning}`,
    `Level (${nameDecibelUnit(unit)})${warning}`,
  ];
  return encodeCsv(headings, last - first + 1, (index) => {
    const bin = first + index;
    return [
      roundToDigits(bin * binWidth, SIGNIFICANT_DIGITS.frequency),
      roundToDigits(amplitudes[bin], SIGNIFICANT_DIGITS.amplitude),
      roundToDigits(levels[bin], SIGNIFICANT_DIGITS.level),
    ];
  });
}

/** Describes the whole spectrum, whichever band is drawn. */
function listNotes({ peak, unit, binWidth, overRange }: Spectrum): string[] {
  const notes = [`Bins ${formatSi(binWidth, "Hz", 4)} apart`];
  if (overRange) notes.push("OVER RANGE: clipping adds harmonics");
  else if (peak) {
    const level = formatQuantity(peak.dBV, nameDecibelUnit(unit));
    notes.push(`strongest tone ${level} at ${formatQuantity(peak.frequency, "Hz")}`);
  }
  return notes;
}

/** Returns the highest bin in each of about `columns` equal parts of the axis, so no tone is lost. */
function findPeakBins(levels: ArrayLike<number>, { first, last, log }: Band, columns: number) {
  const bins = [];
  for (let start = first; start <= last;) {
    // On a logarithmic axis, the number of bins in a column is proportional to the frequency.
    const binsPerAxis = log ? start * Math.log(last / first) : last - first;
    const end = Math.min(last + 1, start + Math.max(1, Math.floor(binsPerAxis / columns)));
    let highest = start;
    for (let bin = start; bin < end; bin++) {
      if (levels[bin] > levels[highest]) highest = bin;
    }
    bins.push(highest);
    start = end;
  }
  return bins;
}

/** Lays out the level over frequency. */
export function layOutSpectrum(band: Band, room: ChartResolution): Chart {
  const { spectrum, last, log } = band;
  const { binWidth, unit } = spectrum;
  const first = log ? Math.max(1, band.first) : band.first;
  const frequencyAxis = createFrequencyAxis(first * binWidth, last * binWidth, log, room);
  const levels = spectrum.dBV();
  const bins = findPeakBins(levels, { ...band, first }, room.columns);
  const floor = bins.reduce((max, bin) => Math.max(max, levels[bin]), -Infinity) - DYNAMIC_RANGE_DB;
  const axis = createValueAxis(bins.map((bin) => Math.max(floor, levels[bin])), LEVEL_SCALE, room);
  const points = bins.map((bin) => ({
    x: frequencyAxis.toPosition(bin * binWidth),
    y: axis.toPosition(levels[bin]),
  }));
  const pane = { name: `Level (${nameDecibelUnit(unit)})`, axis, points };
  return { axis: frequencyAxis, panes: [pane], notes: listNotes(spectrum) };
}
