/** Tests one measurement against its limit, and words the result. */

import { formatSi } from "../../internal/units.ts";
import { Trace } from "../edges/trace.ts";
import { type Answer, explainOverRange, isKnown } from "../measure/answer.ts";
import { type Reason, REASONS } from "../measure/reasons.ts";
import { getResolutionLimit, MEASUREMENT_LABELS } from "../measure/format.ts";
import type { Figure } from "../measure/types.ts";
import { computeRawStatistics } from "../scan.ts";
import type { Waveform } from "../types.ts";
import { findMissingSamples } from "./missing_samples.ts";
import type { Limit, LimitResult } from "./types.ts";

/** A limit on one measurement of one channel. */
export interface Criterion {
  readonly channel: string;
  readonly measurement: Figure;
  readonly limit: Limit;
}

/** The outcome of a test, before it is made into a sentence. */
interface Verdict {
  /** What is known of the value, as a predicate: "is 3.3 V". */
  readonly finding: string;
  readonly passed: boolean;
  /** Why the limit could not be shown to hold. */
  readonly reason?: Reason;
}

type ValueFormatter = (value: number) => string;

const DEFAULT_DIGITS = 6;
/** The significant digits that distinguish any two doubles. */
const MAX_DIGITS = 17;

/** Returns whether a measurement is a fraction, which is shown as a percentage. */
export function isFraction(measurement: Figure): boolean {
  return MEASUREMENT_LABELS[measurement].unit === "%";
}

/** Returns enough significant digits for `value` to read differently from a limit near it. */
function chooseDigits(value: number, { min, max }: Limit): number {
  const otherEnds = [min, max].filter((end) => end !== value);
  for (let digits = DEFAULT_DIGITS; digits < MAX_DIGITS; digits++) {
    const shown = value.toPrecision(digits);
    if (otherEnds.every((end) => end?.toPrecision(digits) !== shown)) return digits;
  }
  return MAX_DIGITS;
}

/** Returns the time resolution in seconds. For uneven rows it is finer than their mean step. */
function findTimeResolution(waveform: Waveform): number {
  if (waveform.even || waveform.gaps.length > 0) return waveform.sampleInterval;
  return new Trace(waveform, computeRawStatistics(waveform)).step;
}

function describeLimit({ min, max }: Limit, format: ValueFormatter): string {
  if (min === undefined) return `at most ${format(max!)}`;
  if (max === undefined) return `at least ${format(min)}`;
  return `${format(min)} to ${format(max)}`;
}

/** Returns whether missing samples could break a limit that the other samples meet. */
function needsEverySample({ measurement: figure, limit }: Criterion): boolean {
  if (figure === "min") return limit.min !== undefined;
  if (figure === "max" || figure === "peakToPeak") return limit.max !== undefined;
  return figure === "mean" || figure === "rms" || figure === "acRms";
}

/** Judges a time that is only known to lie between 0 and `resolution`. */
function judgeUnresolved(resolution: number, limit: Limit, format: ValueFormatter): Verdict {
  const { min = -Infinity, max = Infinity } = limit;
  const finding = `is under ${format(resolution)}`;
  if (min >= resolution) return { finding, passed: false };
  if (min <= 0 && max >= resolution) return { finding, passed: true };
  return { finding, passed: false, reason: REASONS.belowResolution };
}

function judge(
  criterion: Criterion,
  answer: Answer,
  waveform: Waveform,
  format: ValueFormatter,
): Verdict {
  if (!isKnown(answer)) return { finding: "has no answer", passed: false, reason: answer };
  if (!Number.isFinite(answer)) {
    return { finding: "is over range", passed: false, reason: explainOverRange(waveform) };
  }
  const { min = -Infinity, max = Infinity } = criterion.limit;
  const isMet = answer >= min && answer <= max;
  const missing = isMet && needsEverySample(criterion) ? findMissingSamples(waveform) : undefined;
  if (missing) {
    const reason = REASONS.withPartialValue(missing, format(answer));
    return { finding: "is not known for the whole capture", passed: false, reason };
  }
  const resolution = getResolutionLimit(criterion.measurement, findTimeResolution(waveform));
  if (answer < resolution) return judgeUnresolved(resolution, criterion.limit, format);
  return { finding: `is ${format(answer)}`, passed: isMet };
}

/** Tests `answer`, which was measured on `waveform`, against a limit. */
export function checkMeasurement(
  criterion: Criterion,
  answer: Answer,
  waveform: Waveform,
): LimitResult {
  const { channel, measurement: figure, limit } = criterion;
  const { label, unit: shownUnit = waveform.unit } = MEASUREMENT_LABELS[figure];
  const value = isKnown(answer) ? answer : null;
  const digits = value === null ? DEFAULT_DIGITS : chooseDigits(value, limit);
  const shownScale = isFraction(figure) ? 100 : 1;
  const format = (number: number) => formatSi(shownScale * number, shownUnit, digits);

  const { finding, passed, reason } = judge(criterion, answer, waveform, format);
  const unit = isFraction(figure) ? "" : shownUnit;
  const result = { channel, figure, value, limit, unit, passed };
  const statement = `${channel} ${label} ${finding}`;
  const limitText = `the limit of ${describeLimit(limit, format)}`;
  if (reason) {
    const message = `${statement}, so it fails ${limitText}. ${reason.text}`;
    return { ...result, message, reason: reason.text, reasonCode: reason.code };
  }
  return { ...result, message: `${statement}, which ${passed ? "meets" : "fails"} ${limitText}.` };
}
