/** Measurements of one waveform. */

import { checkObject, OPTIONS } from "../../internal/check.ts";
import { setting } from "../../internal/message.ts";
import { Trace } from "../edges/trace.ts";
import { checkWaveform } from "../guards.ts";
import { getSource } from "../source.ts";
import { LONG_SPAN_SAMPLES } from "../timing.ts";
import type { Waveform } from "../types.ts";
import { Analysis } from "./analysis.ts";
import { type Answer, isKnown } from "./answer.ts";
import { Census } from "./census.ts";
import { type Lag, lagOf } from "./delay.ts";
import { type Findings, findingsOf, noFigures } from "./figures.ts";
import { type ReasonCode, REASONS } from "./reasons.ts";
import { figuresOfAll } from "./sections.ts";
import { overTime } from "./statistics.ts";
import type { Figure, Measurements, MeasureOptions } from "./types.ts";

/** A waveform's analysis, with its findings. */
interface Examined extends Findings {
  readonly analysis: Analysis;
}

function examine(analysis: Analysis): Examined {
  if (analysis.trace.unsure) {
    return { analysis, figures: noFigures(REASONS.invalidSamples), doubt: REASONS.invalidSamples };
  }
  if (analysis.first) return { analysis, ...findingsOf(analysis.first) };
  const { count, overRange } = analysis.rows;
  const doubt = count > 0 ? REASONS.noEdges : overRange > 0 ? REASONS.clipped : REASONS.noSamples;
  return { analysis, figures: noFigures(doubt), doubt };
}

function isRecording(waveform: Waveform): boolean {
  const { kind, storage } = getSource(waveform);
  return kind === "counts" && storage === "file";
}

/** The same with the figures of all sections. A recording is read only once, if that can be. */
function examineWhole(
  waveform: Waveform,
  presuming = isRecording(waveform),
): Examined {
  const analysis = new Analysis(waveform, presuming && waveform.length > LONG_SPAN_SAMPLES);
  const examined = examine(analysis);
  const figures = analysis.first ? figuresOfAll(analysis, examined.figures) : examined.figures;
  if (presuming && !analysis.presumedRightly) return examineWhole(waveform, false);
  return { ...examined, figures };
}

function compare(own: Examined, other: Examined | undefined): Lag {
  if (!other) return { delay: REASONS.noReference, phase: REASONS.noReference };
  const doubt = own.doubt ?? (other.doubt && REASONS.inReference(other.doubt));
  return doubt ? { delay: doubt, phase: doubt } : lagOf(own.analysis.first!, other.analysis.first!);
}

/** The extremes and the means, both of the signal and of its samples that are in range. */
function amplitudesOf({ trace, rows, reach }: Pick<Analysis, "trace" | "rows" | "reach">) {
  const { mean, deviation } = overTime(trace, rows);
  const acRms = deviation * trace.raw.scale;
  const below = reach.clippedBelow || trace.unsure;
  const above = reach.clippedAbove || trace.unsure;
  const clipped = below || above;
  const orNull = (value: number) => rows.count > 0 ? value : null;
  const inRange = {
    min: orNull(trace.toUnit(rows.min)),
    max: orNull(trace.toUnit(rows.max)),
    mean: orNull(trace.toUnit(mean)),
    rms: orNull(Math.hypot(trace.toUnit(mean), acRms)),
  };
  const none = trace.unsure
    ? REASONS.invalidSamples
    : clipped
    ? REASONS.clipped
    : REASONS.noSamples;
  const unclipped = (value: number | null) => clipped ? none : value ?? none;
  const answers = {
    min: below ? -Infinity : inRange.min ?? none,
    max: above ? Infinity : inRange.max ?? none,
    peakToPeak: clipped ? Infinity : orNull((rows.max - rows.min) * trace.raw.scale) ?? none,
    mean: unclipped(inRange.mean),
    rms: unclipped(inRange.rms),
    acRms: unclipped(orNull(acRms)),
  };
  return { answers, inRange };
}

/** Collects the measurements that come from edges, in the order in which they are reported. */
function collectEdgeAnswers(own: Examined, other?: Examined) {
  const { analysis, figures } = own;
  const inUnit = (level: Answer) => isKnown(level) ? analysis.trace.toUnit(level) : level;
  const { top, base, overshoot, period, ...times } = figures;
  return {
    top: inUnit(top),
    base: inUnit(base),
    overshoot,
    frequency: isKnown(period) ? 1 / period : period,
    period,
    ...times,
    ...compare(own, other),
  };
}

function measurementsOf(own: Examined, other?: Examined): Measurements {
  const { analysis } = own;
  const { answers: amplitudes, inRange } = amplitudesOf(analysis);
  const answers = { ...amplitudes, ...collectEdgeAnswers(own, other) };
  const values = {} as Record<Figure, number | null>;
  const reasons: Partial<Record<Figure, string>> = {};
  const reasonCodes: Partial<Record<Figure, ReasonCode>> = {};
  for (const [name, answer] of Object.entries(answers) as [Figure, Answer][]) {
    values[name] = isKnown(answer) ? answer : null;
    if (isKnown(answer)) continue;
    reasons[name] = answer.text;
    reasonCodes[name] = answer.code;
  }
  return { ...values, overRangeSamples: analysis.rows.overRange, inRange, reasons, reasonCodes };
}

/**
 * Measures a waveform's levels, frequency, pulse widths and transition times. A measurement that
 * the signal does not support is `null`, with a reason. A recording is read piece by piece, so it
 * may be larger than memory.
 *
 * @example Measure a square wave
 * ```ts
 * import { measure, waveformOf } from "@scopekit/ps2000a";
 *
 * // A 1 kHz square wave from 0 to 3.3 V, which is high for 25% of each period.
 * const values = Array.from({ length: 10_000 }, (_, i) => (i + 500) % 1000 < 250 ? 3.3 : 0);
 * const square = waveformOf(values, { sampleInterval: 1e-6 });
 * const m = measure(square);
 * console.log(m.frequency, m.dutyCycle); // about 1000 and 0.25
 * console.log(m.delay, m.reasonCodes.delay); // null NO_REFERENCE
 * ```
 *
 * @param waveform One channel, such as `capture.channels.A`.
 * @param options The reference channel for `delay` and `phase`.
 * @returns The measurements, with the reason for each that is `null`.
 * @throws {PicoError} `INVALID_ARGUMENT` if `waveform` or the reference is not one channel, or an
 * option is unknown.
 */
export function measure(waveform: Waveform, options: MeasureOptions = {}): Measurements {
  checkWaveform("The argument of measure", waveform, "waveform");
  checkObject(OPTIONS, options, ["reference"]);
  const { reference } = options;
  if (reference !== undefined) checkWaveform(setting("reference"), reference, "reference");
  return measurementsOf(examineWhole(waveform), reference && examine(new Analysis(reference)));
}

/** Measures each waveform, the others against `reference`, which is analysed only once. */
export function measureAll(
  waveforms: readonly Waveform[],
  reference: Waveform | undefined,
): Measurements[] {
  const shared = reference && examineWhole(reference);
  return waveforms.map((waveform) =>
    waveform === reference
      ? measurementsOf(shared!)
      : measurementsOf(examineWhole(waveform), shared)
  );
}

/** The figures that need no edges, and so take a fraction of the time. */
const AMPLITUDES: readonly Figure[] = ["min", "max", "peakToPeak", "mean", "rms", "acRms"];

/** Answers as `measure` does for at least `figures`, skipping the edges if none needs them. */
export function measureSelected(
  waveform: Waveform,
  figures: readonly Figure[],
  reference?: Waveform,
): Partial<Record<Figure, Answer>> {
  if (figures.length === 0) return {};
  if (figures.every((figure) => AMPLITUDES.includes(figure))) {
    const { rows, reach } = new Census(waveform).finish();
    return amplitudesOf({ trace: new Trace(waveform, rows), rows, reach }).answers;
  }
  const own = examineWhole(waveform);
  const other = reference && examine(new Analysis(reference));
  return { ...amplitudesOf(own.analysis).answers, ...collectEdgeAnswers(own, other) };
}
