/** Tests a waveform against a mask, and words the result. */

import { bisect } from "../../internal/search.ts";
import { formatSi } from "../../internal/units.ts";
import { findMaskViolations, type MaskViolations } from "../../wasm/mask.ts";
import { holdsValues, Trace } from "../edges/trace.ts";
import { explainOverRange } from "../measure/answer.ts";
import { type Reason, REASONS } from "../measure/reasons.ts";
import { computeRawStatistics, createValueReader, isClippingAveragedOut } from "../scan.ts";
import { getSource } from "../source.ts";
import { createUnevenAxis } from "../timing.ts";
import type { Waveform } from "../types.ts";
import type { IndexRange } from "../validity.ts";
import { ValuesWaveform } from "../waveform.ts";
import { formatCoverage } from "./coverage.ts";
import { type GoldenMask, TIME_ROUNDING } from "./mask.ts";
import { dropRegularEmptyRows, explainGap } from "./missing_samples.ts";
import type { LimitResult } from "./types.ts";

/** The fields of a result that the test decides. */
type MaskOutcome = Omit<LimitResult, "channel" | "figure" | "limit" | "unit">;

/** The rounding of a file's times, as a fraction of the sample interval. */
const FILE_TIME_ROUNDING = 1e-4;

function describeTimeSpan(from: number, to: number): string {
  return `from ${formatSi(from, "s")} to ${formatSi(to, "s")}`;
}

/** Returns whether all samples are one sample interval apart, except across gaps. */
function hasRegularSamples(waveform: Waveform): boolean {
  return waveform.even || waveform.gaps.length > 0;
}

/**
 * Returns the seconds by which a capture may fall short of an end of the mask: the time tolerance,
 * plus any time in which no further sample would have been taken.
 */
function findAllowedShortfall(waveform: Waveform, mask: GoldenMask): number {
  // A list of changes ends at its last time, and has no sample clock.
  const intervals = holdsValues(waveform) ? TIME_ROUNDING : 1 - FILE_TIME_ROUNDING;
  return mask.seconds + intervals * waveform.sampleInterval;
}

function findSamplesInMask(waveform: Waveform, mask: GoldenMask): IndexRange {
  const rounding = TIME_ROUNDING * waveform.sampleInterval;
  return {
    start: bisect(waveform.length, (i) => waveform.timeAt(i) >= mask.startTime - rounding),
    end: bisect(waveform.length, (i) => waveform.timeAt(i) > mask.endTime + rounding),
  };
}

/** Explains which part of the mask's time the waveform has no samples for, if any. */
function findUnsampledTime(waveform: Waveform, mask: GoldenMask): Reason | undefined {
  const shortfall = findAllowedShortfall(waveform, mask);
  const latestStart = mask.startTime + shortfall;
  const earliestEnd = mask.endTime - shortfall;
  const firstTime = waveform.timeAt(0);
  const lastTime = waveform.timeAt(waveform.length - 1);
  if (firstTime > latestStart || lastTime < earliestEnd) {
    const maskSpan = describeTimeSpan(mask.startTime, mask.endTime);
    return REASONS.shorterThanMask(describeTimeSpan(firstTime, lastTime), maskSpan);
  }
  const { start, end } = findSamplesInMask(waveform, mask);
  // A gap across an end of the mask is like a capture that starts or stops there.
  const gap = waveform.gaps.find((index) =>
    (index > start && index < end) ||
    (waveform.timeAt(index) > latestStart && waveform.timeAt(index - 1) < earliestEnd)
  );
  return gap === undefined ? undefined : explainGap(waveform, gap);
}

/** Explains why the waveform cannot be tested against the mask, if it cannot. */
function findObstacle(waveform: Waveform, mask: GoldenMask): Reason | undefined {
  const { unit } = waveform;
  if (unit && mask.unit && unit !== mask.unit) return REASONS.maskUnitDiffers(mask.unit, unit);
  if (waveform.length === 0) return REASONS.noSamples;
  const unsampled = findUnsampledTime(waveform, mask);
  if (unsampled) return unsampled;
  const anySampleMayBeWrong = getSource(waveform).validity.hasUnlocated ||
    isClippingAveragedOut(waveform);
  return anySampleMayBeWrong ? explainOverRange(waveform) : undefined;
}

/**
 * Adds interpolated points at the mask's corners. Uneven rows can be far apart, and the line
 * between two that are within the mask can still leave it.
 */
function insertCornerPoints(waveform: Waveform, mask: GoldenMask): Waveform {
  const trace = new Trace(waveform, computeRawStatistics(waveform));
  const rows = createValueReader(waveform)(0, waveform.length);
  const firstTime = waveform.timeAt(0);
  const lastTime = waveform.timeAt(waveform.length - 1);
  const corners = mask.listCorners().filter((time) => time >= firstTime && time <= lastTime);
  const points = [
    ...Array.from(rows, (value, i) => ({ time: waveform.timeAt(i), value })),
    ...corners.map((time) => ({ time, value: trace.toUnit(trace.valueAt(time)) })),
  ].sort((a, b) => a.time - b.time);
  const axis = createUnevenAxis(Float64Array.from(points, ({ time }) => time));
  const values = Float64Array.from(points, ({ value }) => value);
  return new ValuesWaveform(axis, waveform.name, waveform.unit, values);
}

/** Returns the fraction of the samples, or for uneven rows of the time, that the mask tests. */
function computeCoverage(waveform: Waveform, mask: GoldenMask): number {
  const { start, end } = findSamplesInMask(waveform, mask);
  if (end - start === waveform.length) return 1;
  if (hasRegularSamples(waveform)) return (end - start) / waveform.length;
  const firstTime = waveform.timeAt(0);
  const lastTime = waveform.timeAt(waveform.length - 1);
  const overlap = Math.min(lastTime, mask.endTime) - Math.max(firstTime, mask.startTime);
  return overlap > 0 ? overlap / (lastTime - firstTime) : 0;
}

function mergeViolations(a: MaskViolations, b: MaskViolations): MaskViolations {
  const { worst, excess } = b.excess > a.excess ? b : a;
  return { count: a.count + b.count, first: Math.min(a.first, b.first), worst, excess };
}

/** Finds the samples outside the mask. The result's indices count from the waveform's start. */
function findViolations(
  waveform: Waveform,
  mask: GoldenMask,
  range: IndexRange,
): MaskViolations | undefined {
  const source = getSource(waveform);
  const violations = mask.findEndGlitches(waveform, range);
  for (const block of mask.getBounds(waveform, range.start, range.end)) {
    const { start } = block;
    const found = findMaskViolations(source.read(start, start + block.lower.length), source, block);
    if (found) {
      violations.push({ ...found, first: start + found.first, worst: start + found.worst });
    }
  }
  return violations.length > 0 ? violations.reduce(mergeViolations) : undefined;
}

function addReason(outcome: MaskOutcome, { text, code }: Reason): MaskOutcome {
  return { ...outcome, message: `${outcome.message} ${text}`, reason: text, reasonCode: code };
}

function reportUntested(channel: string, reason: Reason): MaskOutcome {
  const message = `None of ${channel} could be tested against its mask.`;
  return addReason({ value: null, passed: false, coverage: 0, message }, reason);
}

/** How much of a capture was tested. */
interface TestExtent {
  /** The number of points in words, such as "500 samples". */
  readonly pointsText: string;
  readonly coverage: number;
}

function describeCoverage(coverage: number): string {
  return `The mask covers ${formatCoverage(coverage)} of the capture.`;
}

/** Words the violations, whose indices are those of `points`, the tested form of `waveform`. */
function reportViolations(
  channel: string,
  waveform: Waveform,
  points: Waveform,
  { count, first, worst, excess }: MaskViolations,
  { pointsText, coverage }: TestExtent,
): MaskOutcome {
  const firstTime = points.timeAt(first);
  const worstTime = points.timeAt(worst);
  const isMeasurable = Number.isFinite(excess);
  const excessText = isMeasurable ? `, by ${formatSi(excess, waveform.unit, 4)}` : "";
  const message = `${channel} is outside its mask in ${count} of ${pointsText}, first at ` +
    `${formatSi(firstTime, "s")} and worst at ${formatSi(worstTime, "s")}${excessText}. ` +
    describeCoverage(coverage);
  const outside = { firstTime, worstTime, worstBy: excess };
  const outcome = { value: count, passed: false, coverage, outside, message };
  if (isMeasurable) return outcome;
  const [worstValue] = createValueReader(points)(worst, worst + 1);
  const reason = Number.isNaN(worstValue) ? REASONS.emptySamples : explainOverRange(waveform);
  return addReason(outcome, reason);
}

function testWaveform(channel: string, waveform: Waveform, mask: GoldenMask): MaskOutcome {
  const obstacle = findObstacle(waveform, mask);
  if (obstacle) return reportUntested(channel, obstacle);

  const isRegular = hasRegularSamples(waveform);
  const points = isRegular ? waveform : insertCornerPoints(waveform, mask);
  const range = findSamplesInMask(points, mask);
  const pointCount = range.end - range.start;
  const coverage = computeCoverage(waveform, mask);
  if (pointCount < 2 || coverage === 0) return reportUntested(channel, REASONS.fewSamplesInMask);

  const pointsText = `${pointCount} ${isRegular ? "samples" : "points"}`;
  const violations = findViolations(points, mask, range);
  if (violations) {
    return reportViolations(channel, waveform, points, violations, { pointsText, coverage });
  }

  const pulseTime = isRegular ? mask.findSkippedPulse(waveform, range.start, range.end) : undefined;
  if (pulseTime !== undefined) {
    return reportUntested(channel, REASONS.pulseBetweenSamples(formatSi(pulseTime, "s")));
  }
  const message = `${channel} is within its mask in all ${pointsText}. ${
    describeCoverage(coverage)
  }`;
  return { value: 0, passed: true, coverage, message };
}

/** Tests the samples of `waveform` that lie within the mask's time. */
export function checkMask(channel: string, waveform: Waveform, mask: GoldenMask): LimitResult {
  let outcome = testWaveform(channel, waveform, mask);
  // Looking for empty rows costs a pass over the samples, so it waits until the test meets one.
  if (outcome.reasonCode === "MISSING_SAMPLES") {
    const filledRows = dropRegularEmptyRows(waveform);
    if (filledRows !== waveform) outcome = testWaveform(channel, filledRows, mask);
  }
  return { channel, figure: "mask", limit: { max: 0 }, unit: "", ...outcome };
}
