/** Figures as people read them, on the command line and in the viewer alike. */

import { formatSi, takesPrefix } from "../../internal/units.ts";
import type { Figure, Measurements } from "./types.ts";

/** Each figure's name for people, and its unit where that is not the channel's. */
export const FIGURES: Readonly<Record<Figure, { label: string; unit?: string }>> = {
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

/** Below so many sample intervals, these figures show the sampling more than the signal. */
const UNRESOLVED: Partial<Record<Figure, number>> = { riseTime: 2, fallTime: 2, jitter: 0.6 };

/** The seconds below which a figure is only known to be less than that. NaN for most figures. */
export function resolutionOf(figure: Figure, sampleInterval = NaN): number {
  return (UNRESOLVED[figure] ?? NaN) * sampleInterval;
}

const MOST_DECIMALS = 8;
/** A figure below this share of the one named is what rounding has left of 0. */
const ROUNDING = 1e-10;
const SCALES: Partial<Record<Figure, Figure>> = { mean: "rms", jitter: "period", delay: "period" };

/** What decibels of an RMS level in `unit` are called. */
export function decibelsOf(unit: string): string {
  return unit === "V" ? "dBV" : unit === "" ? "dB" : `dB re 1 ${unit}`;
}

/** Has two digits of the distance from 0 or 100, so that narrow pulses do not read as none. */
function percentText(percent: number): string {
  const distance = Math.min(Math.abs(percent), Math.abs(100 - percent)) || 1;
  const decimals = 1 - Math.floor(Math.log10(Number(distance.toPrecision(2))));
  return percent.toFixed(Math.max(1, Math.min(MOST_DECIMALS, decimals)));
}

/** A number with its unit. An infinity is a side that was clipped. */
export function quantityText(value: number, unit: string): string {
  if (!Number.isFinite(value)) return "over range";
  if (unit === "%") return `${percentText(100 * value)} %`;
  if (/^(°|dB)/.test(unit)) return `${value.toFixed(1)} ${unit}`;
  // A prefix on its own, as in "100 m", would read as a unit.
  if (unit === "") return `${Number(value.toPrecision(4))}`;
  return formatSi(value, unit, unit === "Hz" ? 5 : 4);
}

/** One figure of a channel, or nothing if it has no answer. */
export function figureText(
  measurements: Measurements,
  figure: Figure,
  channel: { readonly unit: string; readonly sampleInterval?: number },
): string | undefined {
  const value = measurements[figure];
  if (value === null) return undefined;
  const least = resolutionOf(figure, channel.sampleInterval);
  if (value < least) return `< ${formatSi(least, "s", 3)}`;
  const scale = measurements[SCALES[figure] ?? figure] ?? 0;
  const shown = Math.abs(value) < ROUNDING * scale ? 0 : value;
  const { unit } = FIGURES[figure];
  // A channel's own "%" or "°C" is no fraction and no angle, so it keeps its digits.
  if (unit === undefined && Number.isFinite(shown) && !takesPrefix(channel.unit)) {
    return formatSi(shown, channel.unit, 4);
  }
  return quantityText(shown, unit ?? channel.unit);
}

/** Why some figures have no answer: a line for each reason, after the figures that it is for. */
export function reasonLines({ reasons }: Measurements, figures: readonly Figure[]): string[] {
  const labels = new Map<string, string[]>();
  for (const figure of figures) {
    const reason = reasons[figure];
    if (reason) labels.set(reason, [...labels.get(reason) ?? [], FIGURES[figure].label]);
  }
  return [...labels].map(([reason, names]) => `no ${names.join(", ")}. ${reason}`);
}
