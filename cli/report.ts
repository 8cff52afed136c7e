/** Measures a capture into a report, which --json prints, and formats that report as text. */

import { describeValue } from "../internal/check.ts";
import { invalidArgument, PicoError } from "../internal/errors.ts";
import type { Capture } from "../signal/capture.ts";
import { measure, measureAll, measureSelected } from "../signal/measure/measure.ts";
import {
  formatMeasurement,
  formatQuantity,
  formatReasons,
  MEASUREMENT_LABELS,
  nameDecibelUnit,
} from "../signal/measure/format.ts";
import type { Figure, Measurements } from "../signal/measure/types.ts";
import { type Spectrum, spectrum } from "../signal/spectrum/spectrum.ts";
import type { Waveform } from "../signal/waveform.ts";
import { formatSi } from "../internal/units.ts";
import { formatTable, printNote } from "./terminal.ts";
import { explainError } from "./wording.ts";

interface ChannelReport extends Measurements {
  readonly name: string;
  readonly unit: string;
  readonly overRange: boolean;
  readonly spectrum?:
    | Pick<Spectrum, "peak" | "thd" | "snr" | "sinad" | "sfdr" | "reason" | "reasonCode">
    | null;
}

/** What `--json` prints. */
export interface Report {
  /** When it was taken, by the computer's clock. */
  readonly acquiredAt?: string;
  readonly samples: number;
  readonly sampleInterval: number;
  readonly startTime: number;
  readonly even: boolean;
  readonly gaps: number;
  readonly channels: readonly ChannelReport[];
  /** The names of the digital lines. */
  readonly digital: readonly string[];
  /** Their measurements, where those were asked for. */
  readonly lines?: readonly ChannelReport[];
}

/** Returns the channel that --reference names, if it is given. */
export function findReference(capture: Capture<unknown>, name?: string): Waveform | undefined {
  if (name === undefined) return undefined;
  const named: unknown = Reflect.get(Object(capture.channels), name);
  const reference = capture.waveforms.find((waveform) => waveform === named);
  if (reference) return reference;
  const names = capture.waveforms.map((waveform) => describeValue(waveform.name)).join(", ");
  throw invalidArgument(`--reference is ${describeValue(name)}, but the channels are ${names}.`, {
    path: ["--reference"],
    value: name,
  });
}

/** Summarises a channel's spectrum. If it has none, prints the reason and returns `null`. */
function measureSpectrum(waveform: Waveform): ChannelReport["spectrum"] {
  try {
    const { peak, thd, snr, sinad, sfdr, reason, reasonCode } = spectrum(waveform);
    return { peak, thd, snr, sinad, sfdr, reason, reasonCode };
  } catch (error) {
    if (!(error instanceof PicoError)) throw error;
    printNote(explainError(error));
    return null;
  }
}

function measureDigitalLines({ digital }: Capture<unknown>): ChannelReport[] {
  if (!digital) return [];
  return digital.lines.map(({ name }) => ({
    name,
    unit: "",
    overRange: false,
    ...measure(digital.waveform(name)),
  }));
}

/** Measures each channel. Delay and phase are against `reference`, or else the first channel. */
export function createReport(
  capture: Capture<unknown>,
  options: { reference?: Waveform; spectrum?: boolean; lines?: boolean } = {},
): Report {
  const { length: samples, sampleInterval, startTime, even, waveforms } = capture;
  const { reference = waveforms[0] } = options;
  const measurements = measureAll(waveforms, reference);
  const channels = waveforms.map((waveform, i) => {
    const { name, unit, overRange } = waveform;
    const channel = { name, unit, overRange, ...measurements[i] };
    return options.spectrum ? { ...channel, spectrum: measureSpectrum(waveform) } : channel;
  });
  const digital = capture.digital?.lines.map(({ name }) => name) ?? [];
  const lines = options.lines ? measureDigitalLines(capture) : undefined;
  const gaps = capture.gaps.length;
  const { acquiredAt } = capture.metadata;
  return { acquiredAt, samples, sampleInterval, startTime, even, gaps, channels, digital, lines };
}

const ALL_MEASUREMENTS = Object.keys(MEASUREMENT_LABELS) as Figure[];
/** The measurements that apply to a digital line. */
const LINE_MEASUREMENTS: Figure[] = [
  "frequency",
  "period",
  "jitter",
  "dutyCycle",
  "positiveWidth",
  "negativeWidth",
];

interface SpectralRow {
  readonly label: string;
  readonly value: number | null | undefined;
  readonly unit: string;
}

/** Lists the results of `--spectrum`, with the same rows for every channel. */
function listSpectralRows({ spectrum, unit }: ChannelReport): SpectralRow[] {
  return [
    { label: "spectral peak", value: spectrum?.peak?.frequency, unit: "Hz" },
    { label: "its level", value: spectrum?.peak?.dBV, unit: nameDecibelUnit(unit) },
    { label: "THD", value: spectrum?.thd, unit: "dB" },
    { label: "SNR", value: spectrum?.snr, unit: "dB" },
    { label: "SINAD", value: spectrum?.sinad, unit: "dB" },
    { label: "SFDR", value: spectrum?.sfdr, unit: "dB" },
  ];
}

const NO_VALUE = "-";

/** Formats the time axis in one line. */
export function formatTiming({ samples, sampleInterval, startTime, even, gaps }: Report): string {
  let spacing = `${formatSi(sampleInterval, "s")} apart`;
  if (gaps > 0) spacing += gaps === 1 ? ", with 1 gap" : `, with ${gaps} gaps`;
  else if (!even) spacing += " on average (uneven)";
  return `${samples} samples, ${spacing}, from ${formatSi(startTime, "s")}`;
}

/** Formats a table with a column for each channel. Rows without any value are omitted. */
function formatColumns(
  report: Report,
  channels: readonly ChannelReport[],
  keys: Figure[],
): string {
  const sampleInterval = report.even || report.gaps > 0 ? report.sampleInterval : undefined;
  const rows = keys.map((key) => [
    MEASUREMENT_LABELS[key].label,
    ...channels.map((channel) =>
      formatMeasurement(channel, key, { unit: channel.unit, sampleInterval }) ?? NO_VALUE
    ),
  ]);
  const spectralColumns = channels.map(listSpectralRows);
  for (const [row, { label }] of (spectralColumns[0] ?? []).entries()) {
    const cells = spectralColumns.map((column) => {
      const { value, unit } = column[row];
      return typeof value === "number" ? formatQuantity(value, unit) : NO_VALUE;
    });
    rows.push([label, ...cells]);
  }
  if (channels.some(({ overRange }) => overRange)) {
    rows.push(["OVER RANGE", ...channels.map((channel) => `${channel.overRangeSamples} samples`)]);
  }
  const filledRows = rows.filter((row) => row.slice(1).some((text) => text !== NO_VALUE));
  return filledRows.length > 0
    ? formatTable([["", ...channels.map(({ name }) => name)], ...filledRows])
    : "";
}

/** Lists the reasons for missing values. Channels with the same reason are listed together. */
function formatMissingValues(channels: readonly ChannelReport[], keys: Figure[]): string {
  const channelsByReason = new Map<string, string[]>();
  for (const channel of channels) {
    const applicable = keys.filter((key) => channel.reasonCodes[key] !== "NO_REFERENCE");
    const reasons = formatReasons(channel, applicable);
    if (channel.spectrum?.reason) reasons.push(`spectrum. ${channel.spectrum.reason}`);
    for (const reason of reasons) {
      const names = channelsByReason.get(reason) ?? [];
      channelsByReason.set(reason, [...names, channel.name]);
    }
  }
  return [...channelsByReason].map(([reason, names]) => `${names.join(", ")}: ${reason}`).join(
    "\n",
  );
}

/**
 * Formats the tables of the channels and the digital lines, with the reasons for missing values.
 */
export function formatReport(report: Report): string {
  const { channels, digital, lines = [] } = report;
  return [
    formatColumns(report, channels, ALL_MEASUREMENTS),
    formatMissingValues(channels, ALL_MEASUREMENTS),
    digital.length > 0 && `Digital lines: ${digital.join(", ")}`,
    formatColumns(report, lines.filter(({ min, max }) => min !== max), LINE_MEASUREMENTS),
    formatMissingValues(lines, LINE_MEASUREMENTS),
  ].filter(Boolean).join("\n\n");
}

/** The measurements of a one-line result, for a channel and for a digital line. */
const BRIEF_MEASUREMENTS: Figure[] = ["min", "max", "mean", "rms", "frequency"];
const BRIEF_LINE_MEASUREMENTS: Figure[] = ["frequency", "dutyCycle"];

/** Formats a channel's available values as a line, which is empty if there are none. */
function formatBriefLine(channel: ChannelReport, keys: readonly Figure[]): string {
  const values: string[] = [];
  for (const key of keys) {
    const text = formatMeasurement(channel, key, channel);
    if (text !== undefined) values.push(`${MEASUREMENT_LABELS[key].label} ${text}`);
  }
  for (const { label, value, unit } of listSpectralRows(channel)) {
    if (typeof value === "number") values.push(`${label} ${formatQuantity(value, unit)}`);
  }
  if (channel.overRange) values.push("OVER RANGE");
  return values.length > 0 ? `${channel.name}: ${values.join(", ")}` : "";
}

/** Formats the main measurements, in one line for each channel. */
export function formatBriefReport({ channels, lines = [] }: Report): string {
  return [
    ...channels.map((channel) => formatBriefLine(channel, BRIEF_MEASUREMENTS)),
    ...lines.map((line) => formatBriefLine(line, BRIEF_LINE_MEASUREMENTS)),
  ].filter(Boolean).join("\n");
}

/** Formats a channel's minimum and maximum. */
export function formatExtremes(waveform: Waveform): string {
  const { name, unit, overRange } = waveform;
  const { min, max } = measureSelected(waveform, ["min", "max"]);
  const formatLevel = (value: unknown) =>
    typeof value === "number" && Number.isFinite(value)
      ? formatSi(value, unit, 3)
      : "beyond the range";
  return `${name} ${formatLevel(min)} to ${formatLevel(max)}${overRange ? " OVER RANGE" : ""}`;
}
