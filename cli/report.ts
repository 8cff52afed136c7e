/** The measurements of a capture, for scripts and for people. */

import { PicoError } from "../errors.ts";
import type { Capture } from "../signal/capture.ts";
import { measureAll, type Measurements } from "../signal/measure.ts";
import { type Spectrum, spectrum } from "../signal/spectrum.ts";
import type { Waveform } from "../signal/waveform.ts";
import { si } from "../units.ts";
import { withFlags } from "./flags.ts";
import { note, table } from "./terminal.ts";

/** What `--json` prints. */
export interface Report {
  readonly samples: number;
  readonly sampleInterval: number;
  readonly startTime: number;
  readonly even: boolean;
  readonly gaps: number;
  readonly channels: readonly (
    & { name: string; unit: string; overRange: boolean }
    & Measurements
    & { spectrum?: Pick<Spectrum, "peak" | "thd" | "snr" | "sinad" | "sfdr"> | null }
  )[];
  /** The names of the digital lines. */
  readonly digital: readonly string[];
}

/** Measures each channel. Delay and phase are against `reference`, or else the first channel. */
export function reportOf(
  capture: Capture<unknown>,
  options: { reference?: Waveform; spectrum?: boolean } = {},
): Report {
  const { length: samples, sampleInterval, startTime, even, waveforms } = capture;
  const { reference = waveforms[0] } = options;
  const measurements = measureAll(waveforms, reference);
  const channels = waveforms.map((waveform, i) => {
    const { name, unit, overRange } = waveform;
    const figures = { name, unit, overRange, ...measurements[i] };
    if (!options.spectrum) return figures;
    try {
      const { peak, thd, snr, sinad, sfdr } = spectrum(waveform);
      return { ...figures, spectrum: { peak, thd, snr, sinad, sfdr } };
    } catch (error) {
      if (!(error instanceof PicoError)) throw error;
      note(withFlags(error.message));
      return { ...figures, spectrum: null };
    }
  });
  const digital = capture.digital?.lines.map(({ name }) => name) ?? [];
  return { samples, sampleInterval, startTime, even, gaps: capture.gaps.length, channels, digital };
}

type Channel = Report["channels"][number];

/** Each row's label, its value, and its unit where that is not the channel's. */
const ROWS: [string, (channel: Channel) => number | null | undefined, string?][] = [
  ["min", (c) => c.min],
  ["max", (c) => c.max],
  ["peak to peak", (c) => c.peakToPeak],
  ["mean", (c) => c.mean],
  ["RMS", (c) => c.rms],
  ["AC RMS", (c) => c.acRms],
  ["top", (c) => c.top],
  ["base", (c) => c.base],
  ["overshoot", (c) => c.overshoot, "%"],
  ["frequency", (c) => c.frequency, "Hz"],
  ["period", (c) => c.period, "s"],
  ["duty cycle", (c) => c.dutyCycle, "%"],
  ["high for", (c) => c.positiveWidth, "s"],
  ["low for", (c) => c.negativeWidth, "s"],
  ["rise time", (c) => c.riseTime, "s"],
  ["fall time", (c) => c.fallTime, "s"],
  ["delay", (c) => c.delay, "s"],
  ["phase", (c) => c.phase, "°"],
  ["spectral peak", (c) => c.spectrum?.peak?.frequency, "Hz"],
  ["its level", (c) => c.spectrum?.peak?.dBV, "dBV"],
  ["THD", (c) => c.spectrum?.thd, "dB"],
  ["SNR", (c) => c.spectrum?.snr, "dB"],
  ["SINAD", (c) => c.spectrum?.sinad, "dB"],
  ["SFDR", (c) => c.spectrum?.sfdr, "dB"],
];

function cell(value: number | null | undefined, unit: string): string {
  if (value === null || value === undefined) return "-";
  if (unit === "%") return `${(100 * value).toFixed(1)} %`;
  return /^(°|dB)/.test(unit)
    ? `${value.toFixed(1)} ${unit}`
    : si(value, unit, unit === "Hz" ? 5 : 4);
}

/** The timing in a line. */
export function summaryOf({ samples, sampleInterval, startTime, even, gaps }: Report): string {
  const spacing = gaps > 0
    ? `, with ${gaps} gap${gaps > 1 ? "s" : ""}`
    : even
    ? ""
    : " on average (uneven)";
  return `${samples} samples, ${si(sampleInterval, "s")} apart${spacing}, from ${
    si(startTime, "s")
  }`;
}

/** A table with a column for each channel. Rows without any answer are left out. */
export function tableOf({ channels, digital }: Report): string {
  const rows = ROWS.map((
    [label, value, unit],
  ) => [label, ...channels.map((c) => cell(value(c), unit ?? c.unit))])
    .filter((row) => row.slice(1).some((text) => text !== "-"));
  if (channels.some((c) => c.overRange)) {
    rows.push([
      "OVER RANGE",
      ...channels.map((c) => `${c.overRangeSamples} samples`),
    ]);
  }
  return [
    channels.length > 0 && table([["", ...channels.map(({ name }) => name)], ...rows]),
    digital.length > 0 && `Digital lines: ${digital.join(", ")}`,
  ].filter(Boolean).join("\n");
}
