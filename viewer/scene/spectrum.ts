/** The spectrum of the visible samples, grouped into the columns of its plot. */

import { decibelsOf, quantityText } from "../../signal/measure/text.ts";
import { type Spectrum, spectrum } from "../../signal/spectrum/spectrum.ts";
import { formatSi } from "../../internal/units.ts";
import type { SpectrumView } from "../protocol.ts";
import type { Span, State } from "../state/state.ts";
import { attempt } from "../wording.ts";
import { partBy } from "./parts.ts";
import { samplesIn } from "./points.ts";
import type { Scene } from "./scene.ts";

const MOST_SAMPLES = 2 ** 18;

function noteOf({ peak, thd, unit, reason, overRange }: Spectrum): string {
  if (!peak) return `No peak. ${reason}`;
  return [
    formatSi(peak.frequency, "Hz", 5),
    quantityText(peak.dBV, decibelsOf(unit)),
    thd !== null && `THD ${thd.toFixed(1)} dB`,
    overRange && "clipped, which adds harmonics",
  ].filter(Boolean).join(", ");
}

/** The first bin of each group, and the end of the last. */
function binEdges(first: number, end: number, columns: number, logarithmic: boolean): number[] {
  const edgeAt = (share: number) =>
    Math.round(logarithmic ? first * (end / first) ** share : first + (end - first) * share);
  return [...new Set(Array.from({ length: columns + 1 }, (_, i) => edgeAt(i / columns)))];
}

function highest(levels: Float32Array, edges: number[]): Float32Array {
  return Float32Array.from(
    edges.slice(1),
    (end, i) => levels.subarray(edges[i], end).reduce((a, b) => Math.max(a, b), -Infinity),
  );
}

/** The spectra of the shown channels. */
export function spectrumOf(scene: Scene, state: State, span: Span, columns: number): SpectrumView {
  const { window, logarithmic, from, to } = state.spectrum;
  const waveforms = scene.shown(state);
  const [start, visibleEnd] = samplesIn(scene.capture, span);
  const end = Math.min(visibleEnd, start + MOST_SAMPLES);
  const key = [waveforms.map(({ name }) => name), start, end, window];
  const results = scene.keep("spectra", key, () =>
    waveforms.map((waveform) => {
      if (end - start < 2) return "There are too few samples on the screen. Zoom out.";
      return attempt(() => spectrum(partBy(waveform, start, end), { window }));
    }));
  const { binWidth = 1, amplitudes } = results.find((own) => typeof own !== "string") ?? {};
  const bins = amplitudes?.length ?? 2;
  // A logarithmic axis has no place for 0 Hz.
  const low = logarithmic ? from || Math.min(binWidth, (to ?? Infinity) / 10) : from ?? 0;
  const nyquist = (bins - 1) * binWidth;
  const high = to ?? (nyquist > low ? nyquist : 10 * low);
  const first = Math.min(bins, Math.max(logarithmic ? 1 : 0, Math.floor(low / binWidth)));
  const edges = binEdges(
    first,
    Math.min(bins, Math.ceil(high / binWidth) + 1),
    columns,
    logarithmic,
  );
  const isCut = visibleEnd > end;
  return {
    band: [low, high],
    hertz: Float64Array.from(edges.slice(1), (next, i) => (edges[i] + next - 1) / 2 * binWidth),
    traces: results.map((result, i) => ({
      name: waveforms[i].name,
      ...typeof result === "string"
        ? { note: result }
        : { levels: highest(result.dBV(), edges), note: noteOf(result) },
    })),
    // The axis has room for no longer name. The notes give each channel's own.
    unit: waveforms.every(({ unit }) => unit === "V") ? "dBV" : "dB",
    note: isCut ? `Of the first ${MOST_SAMPLES.toLocaleString("en")} visible samples` : "",
  };
}
