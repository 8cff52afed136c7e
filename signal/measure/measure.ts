/** Measurements of one waveform. */

import { object } from "../../check.ts";
import { checkWaveform, type Waveform } from "../waveform.ts";
import { Analysis } from "./analysis.ts";
import { type Answer, isKnown, WHY } from "./answer.ts";
import { type Lag, lagOf } from "./delay.ts";
import { type Findings, findingsOf, noFigures } from "./figures.ts";
import { figuresOfAll } from "./sections.ts";
import { overTime } from "./statistics.ts";
import type { Figure, Measurements, MeasureOptions } from "./types.ts";

/** A waveform's analysis, with the findings of its first section. */
interface Examined extends Findings {
  readonly analysis: Analysis;
}

/** Why there is no delay where nobody asked for one. */
export const NO_REFERENCE = "No reference channel was given.";

function examine(waveform: Waveform): Examined {
  const analysis = new Analysis(waveform);
  if (analysis.first) return { analysis, ...findingsOf(analysis.first) };
  const { count, overRange } = analysis.rows;
  const doubt = count > 0 ? WHY.steady : overRange > 0 ? WHY.clipped : WHY.empty;
  return { analysis, figures: noFigures(doubt), doubt };
}

function compare(own: Examined, other: Examined | undefined): Lag {
  if (!other) return { delay: NO_REFERENCE, phase: NO_REFERENCE };
  const doubt = own.doubt ?? (other.doubt && `Of the reference channel: ${other.doubt}`);
  return doubt ? { delay: doubt, phase: doubt } : lagOf(own.analysis.first!, other.analysis.first!);
}

/** The extremes and the means, both of the signal and of its samples that are in range. */
function amplitudesOf({ trace, rows, reach }: Analysis) {
  const { mean, deviation } = overTime(trace, rows);
  const acRms = deviation * trace.raw.scale;
  const clipped = reach.clippedBelow || reach.clippedAbove;
  const orNull = (value: number) => rows.count > 0 ? value : null;
  const inRange = {
    min: orNull(trace.toUnit(rows.min)),
    max: orNull(trace.toUnit(rows.max)),
    mean: orNull(trace.toUnit(mean)),
    rms: orNull(Math.hypot(trace.toUnit(mean), acRms)),
  };
  const none = clipped ? WHY.clipped : WHY.empty;
  const unclipped = (value: number | null) => clipped ? none : value ?? none;
  const answers = {
    min: reach.clippedBelow ? -Infinity : inRange.min ?? none,
    max: reach.clippedAbove ? Infinity : inRange.max ?? none,
    peakToPeak: clipped ? Infinity : orNull((rows.max - rows.min) * trace.raw.scale) ?? none,
    mean: unclipped(inRange.mean),
    rms: unclipped(inRange.rms),
    acRms: unclipped(orNull(acRms)),
  };
  return { answers, inRange };
}

function measurementsOf(own: Examined, other?: Examined): Measurements {
  const { analysis } = own;
  const figures = analysis.first ? figuresOfAll(analysis, own.figures) : own.figures;
  const { answers: amplitudes, inRange } = amplitudesOf(analysis);
  const inUnit = (level: Answer) => isKnown(level) ? analysis.trace.toUnit(level) : level;
  const { top, base, overshoot, period, ...times } = figures;
  const answers: Record<Figure, Answer> = {
    ...amplitudes,
    top: inUnit(top),
    base: inUnit(base),
    overshoot,
    frequency: isKnown(period) ? 1 / period : period,
    period,
    ...times,
    ...compare(own, other),
  };
  const values = {} as Record<Figure, number | null>;
  const reasons: Partial<Record<Figure, string>> = {};
  for (const [name, answer] of Object.entries(answers) as [Figure, Answer][]) {
    values[name] = isKnown(answer) ? answer : null;
    if (!isKnown(answer)) reasons[name] = answer;
  }
  return { ...values, overRangeSamples: analysis.rows.overRange, inRange, reasons };
}

/**
 * Measures a waveform, such as `capture.channels.A`. A recording is read piece by piece, so it may be
 * larger than memory.
 */
export function measure(waveform: Waveform, options: MeasureOptions = {}): Measurements {
  checkWaveform("What measure takes", waveform);
  object("options", options, ["reference"]);
  const { reference } = options;
  if (reference !== undefined) checkWaveform("reference", reference);
  return measurementsOf(examine(waveform), reference && examine(reference));
}

/** Measures each waveform, the others against `reference`, which is analysed only once. */
export function measureAll(
  waveforms: readonly Waveform[],
  reference: Waveform | undefined,
): Measurements[] {
  const shared = reference && examine(reference);
  return waveforms.map((waveform) =>
    waveform === reference ? measurementsOf(shared!) : measurementsOf(examine(waveform), shared)
  );
}
