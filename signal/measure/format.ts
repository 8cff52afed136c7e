/** Formats measurements for people. The command and the viewer share these labels and rules. */

import { formatSi, takesPrefix } from "../../internal/units.ts";
import type { Figure, Measurements } from "./types.ts";

/** The label of each measurement, and its unit if that differs from the channel's. */
export const MEASUREMENT_LABELS: Readonly<Record<Figure, { label: string; unit?: string }>> = {
  min: { label: "min" },
  max: { label: "max" },
  peakToPeak: { label: "peak to peak" },
  mean: { label: "mean" },
  rms: { label: "RMS" },
  acRms: { label: "AC RMS" },
  top: { label: "top" },
  base: { label: "base" },
  overshoot: { label: "overshoot", unit: "%" },
  frequency: { label: "frequency", unit: "Hz" },
  period: { label: "period", unit: "s" },
  jitter: { label: "jitter", unit: "s" },
  dutyCycle: { label: "duty cycle", unit: "%" },
  positiveWidth: { label: "high for", unit: "s" },
  negativeWidth: { label: "low for", unit: "s" },
  riseTime: { label: "rise time", unit: "s" },
  fallTime: { label: "fall time", unit: "s" },
  delay: { label: "delay", unit: "s" },
  phase: { label: "phase", unit: "°" },
};

/** Below this many sample intervals, a value reflects the sampling more than the signal. */
const RESOLUTION_SAMPLES: Partial<Record<Figure, number>> = {
  riseTime: 2,
  fallTime: 2,
  jitter: 0.6,
};

/** The measurement whose size sets the rounding error of one that may be zero. */
const ROUNDING_SCALES: Partial<Record<Figure, Figure>> = {
  mean: "rms",
  jitter: "period",
  delay: "period",
};
/** A value below this fraction of its scale is rounding error, and is shown as 0. */
const MAX_RELATIVE_ROUNDING = 1e-10;

const VALUE_DIGITS = 4;
const FREQUENCY_DIGITS = 5;
const BOUND_DIGITS = 3;
const MAX_PERCENT_DECIMALS = 8;

/** Returns the seconds below which a measurement is unresolved, or NaN if it has no such bound. */
export function getResolutionLimit(measurement: Figure, sampleInterval = NaN): number {
  return (RESOLUTION_SAMPLES[measurement] ?? NaN) * sampleInterval;
}

/** Returns the name of the decibel unit whose reference is an RMS of 1 `unit`. */
export function nameDecibelUnit(unit: string): string {
  if (unit === "V") return "dBV";
  return unit === "" ? "dB" : `dB re 1 ${unit}`;
}

/** Keeps two digits of the distance from 0 or 100, so that a narrow pulse does not read as 0%. */
function formatPercent(percent: number): string {
  const distance = Math.min(Math.abs(percent), Math.abs(100 - percent));
  if (distance === 0) return percent.toFixed(1);
  const decimals = 1 - Math.floor(Math.log10(Number(distance.toPrecision(2))));
  return percent.toFixed(Math.max(1, Math.min(MAX_PERCENT_DECIMALS, decimals)));
}

/** Formats a number with its unit. With "%" it is a fraction, and an infinity is over range. */
export function formatQuantity(value: number, unit: string): string {
  if (!Number.isFinite(value)) return "over range";
  if (unit === "%") return `${formatPercent(100 * value)} %`;
  if (unit.startsWith("°") || unit.startsWith("dB")) return `${value.toFixed(1)} ${unit}`;
  // A prefix on its own, as in "100 m", would read as a unit.
  if (unit === "") return `${Number(value.toPrecision(VALUE_DIGITS))}`;
  return formatSi(value, unit, unit === "Hz" ? FREQUENCY_DIGITS : VALUE_DIGITS);
}

/** Formats one measurement of a channel. Returns `undefined` if it has no value. */
export function formatMeasurement(
  measurements: Measurements,
  measurement: Figure,
  channel: { readonly unit: string; readonly sampleInterval?: number },
): string | undefined {
  const value = measurements[measurement];
  if (value === null) return undefined;
  const resolution = getResolutionLimit(measurement, channel.sampleInterval);
  if (value < resolution) return `< ${formatSi(resolution, "s", BOUND_DIGITS)}`;
  const scale = measurements[ROUNDING_SCALES[measurement] ?? measurement] ?? 0;
  const shown = Math.abs(value) < MAX_RELATIVE_ROUNDING * scale ? 0 : value;
  const { unit } = MEASUREMENT_LABELS[measurement];
  // A channel's own "%" or "°C" is not a fraction or an angle, so it keeps its digits.
  if (unit === undefined && Number.isFinite(shown) && !takesPrefix(channel.unit)) {
    return formatSi(shown, channel.unit, VALUE_DIGITS);
  }
  return formatQuantity(shown, unit ?? channel.unit);
}

/** Lists why some measurements have no value: one line for each reason, after their labels. */
export function formatReasons({ reasons }: Measurements, names: readonly Figure[]): string[] {
  const labelsByReason = new Map<string, string[]>();
  for (const name of names) {
    const reason = reasons[name];
    if (!reason) continue;
    const labels = labelsByReason.get(reason) ?? [];
    labelsByReason.set(reason, [...labels, MEASUREMENT_LABELS[name].label]);
  }
  return [...labelsByReason].map(([reason, labels]) => `no ${labels.join(", ")}. ${reason}`);
}
