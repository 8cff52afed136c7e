/** The spectrum of the visible samples, reduced to the highest bin in each column of its plot. */

import { formatSi } from "../../internal/units.ts";
import { formatQuantity, nameDecibelUnit } from "../../signal/measure/format.ts";
import { type Spectrum, spectrum } from "../../signal/spectrum/spectrum.ts";
import type { Waveform } from "../../signal/types.ts";
import type { IndexRange } from "../../signal/validity.ts";
import type { SpectrumView } from "../protocol.ts";
import { attempt, failure, type Result } from "../result.ts";
import type { Interval } from "../state/scale.ts";
import type { State } from "../state/state.ts";
import type { DisplayedCapture } from "./displayed_capture.ts";
import { findSamples } from "./samples.ts";

const MAX_SPECTRUM_SAMPLES = 2 ** 18;

type SpectrumControls = State["spectrum"];

/** The bins of a spectrum. Bin i is at `i * width` hertz. */
interface Bins {
  readonly count: number;
  readonly width: number;
}

/** Gives the plot an axis when no channel has a spectrum. */
const PLACEHOLDER_BINS: Bins = { count: 2, width: 1 };

function computeSpectrum(
  waveform: Waveform,
  { start, end }: IndexRange,
  window: SpectrumControls["window"],
): Result<Spectrum> {
  if (end - start < 2) return failure("There are too few samples on the screen. Zoom out.");
  const isWhole = end - start === waveform.length;
  return attempt(() => spectrum(isWhole ? waveform : waveform.slice(start, end), { window }));
}

function describePeak({ peak, thd, unit, reason, overRange }: Spectrum): string {
  if (!peak) return `No peak. ${reason}`;
  const parts = [
    formatSi(peak.frequency, "Hz", 5),
    formatQuantity(peak.dBV, nameDecibelUnit(unit)),
  ];
  if (thd !== null) parts.push(`THD ${thd.toFixed(1)} dB`);
  if (overRange) parts.push("clipped, which adds harmonics");
  return parts.join(", ");
}

/** Fills in the ends of the frequency axis that the user has not set. */
function chooseBand({ from = 0, to, logarithmic }: SpectrumControls, bins: Bins): Interval {
  // A logarithmic axis cannot show 0 Hz. It starts at the first bin, and spans at least a decade.
  const low = logarithmic && from === 0 ? Math.min(bins.width, (to ?? Infinity) / 10) : from;
  const nyquist = (bins.count - 1) * bins.width;
  return [low, to ?? (nyquist > low ? nyquist : 10 * low)];
}

/** Lists the first bin of each column that has any, and then the end of the last. */
function groupBins(bins: Bins, [low, high]: Interval, columns: number, logarithmic: boolean) {
  const first = Math.min(bins.count, Math.max(logarithmic ? 1 : 0, Math.floor(low / bins.width)));
  const end = Math.min(bins.count, Math.ceil(high / bins.width) + 1);
  const boundaries = new Set<number>();
  for (let column = 0; column <= columns; column++) {
    const fraction = column / columns;
    const bin = logarithmic ? first * (end / first) ** fraction : first + (end - first) * fraction;
    boundaries.add(Math.round(bin));
  }
  return [...boundaries];
}

function findGroupMaxima(levels: Float32Array, boundaries: number[]): Float32Array {
  return Float32Array.from(boundaries.slice(1), (end, i) => {
    return levels.subarray(boundaries[i], end).reduce((a, b) => Math.max(a, b), -Infinity);
  });
}

/** Renders the spectra of the visible channels, over the samples within `span`. */
export function renderSpectrum(
  displayed: DisplayedCapture,
  state: State,
  span: Interval,
  columns: number,
): SpectrumView {
  const { window, logarithmic } = state.spectrum;
  const waveforms = displayed.listVisibleWaveforms(state);
  const names = waveforms.map(({ name }) => name);
  const { start, end: visibleEnd } = findSamples(displayed.capture, span);
  const range = { start, end: Math.min(visibleEnd, start + MAX_SPECTRUM_SAMPLES) };
  const computeAll = () => waveforms.map((waveform) => computeSpectrum(waveform, range, window));
  const results = displayed.memoize("spectra", [names, range, window], computeAll);

  const first = results.find((result) => result.ok)?.value;
  const bins = first ? { count: first.amplitudes.length, width: first.binWidth } : PLACEHOLDER_BINS;
  const band = chooseBand(state.spectrum, bins);
  const boundaries = groupBins(bins, band, columns, logarithmic);
  const toCentreFrequency = (end: number, i: number) => (boundaries[i] + end - 1) / 2 * bins.width;
  const traces = results.map((result, i) => {
    if (!result.ok) return { name: names[i], note: result.problem };
    const levels = findGroupMaxima(result.value.dBV(), boundaries);
    return { name: names[i], levels, note: describePeak(result.value) };
  });
  const truncationNote = `Of the first ${
    MAX_SPECTRUM_SAMPLES.toLocaleString("en")
  } visible samples`;
  return {
    band,
    frequencies: Float64Array.from(boundaries.slice(1), toCentreFrequency),
    traces,
    // The axis has no room for a longer unit. Each channel's note gives its own.
    unit: waveforms.every(({ unit }) => unit === "V") ? "dBV" : "dB",
    note: visibleEnd > range.end ? truncationNote : "",
  };
}
