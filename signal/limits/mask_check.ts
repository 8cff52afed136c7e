/** Holds a waveform against a mask. */

import { bisect } from "../../internal/search.ts";
import { formatSi } from "../../internal/units.ts";
import { type Breach, breachOf } from "../../wasm/mask.ts";
import { holdsValues, Trace } from "../edges/trace.ts";
import { explainOverRange } from "../measure/answer.ts";
import { type Reason, REASONS } from "../measure/reasons.ts";
import { unevenAxis } from "../timing.ts";
import {
  hidesClipping,
  rawSamples,
  rawStatistics,
  valueReader,
  ValuesWaveform,
  type Waveform,
} from "../waveform.ts";
import { type Band, TIME_ROUNDING } from "./mask.ts";
import { gapText } from "./missing.ts";
import type { LimitResult } from "./types.ts";

/** The part of a result that the test decides. */
type Outcome = Pick<
  LimitResult,
  "value" | "passed" | "message" | "reason" | "reasonCode" | "outside"
>;

/** A capture is a sample short at an end if it stops this share of a step from it, or more. */
const SHORT = 0.99;

function spanText(from: number, to: number): string {
  return `from ${formatSi(from, "s")} to ${formatSi(to, "s")}`;
}

/** Why the waveform cannot be held against the mask, if so. */
function obstacleOf(waveform: Waveform, mask: Band): Reason | undefined {
  const { unit, length, sampleInterval, gaps } = waveform;
  if (unit && mask.unit && unit !== mask.unit) {
    return REASONS.maskUnitDiffers(mask.unit, unit);
  }
  if (length === 0) return REASONS.noSamples;
  const [first, last] = [waveform.timeAt(0), waveform.timeAt(length - 1)];
  // A list of changes ends at its last time, and has no step that may fall short.
  const slack = (holdsValues(waveform) ? TIME_ROUNDING : SHORT) * sampleInterval;
  if (first - mask.startTime > slack || mask.endTime - last > slack) {
    const [own, needed] = [spanText(first, last), spanText(mask.startTime, mask.endTime)];
    return REASONS.shorterThanMask(own, needed);
  }
  const gap = gaps.find((index) =>
    waveform.timeAt(index) > mask.startTime && waveform.timeAt(index - 1) < mask.endTime
  );
  if (gap !== undefined) return gapText(waveform, gap);
  return hidesClipping(waveform) ? REASONS.clipped : undefined;
}

/** Uneven rows may be far apart, so the lines between them are looked at where the mask turns. */
function withCorners(waveform: Waveform, mask: Band): Waveform {
  const trace = new Trace(waveform, rawStatistics(waveform));
  const own = valueReader(waveform)(0, waveform.length);
  const points = [
    ...Array.from(own, (value, i) => ({ time: waveform.timeAt(i), value })),
    ...mask.corners().map((time) => ({ time, value: trace.toUnit(trace.valueAt(time)) })),
  ].sort((a, b) => a.time - b.time);
  const axis = unevenAxis(Float64Array.from(points, ({ time }) => time));
  const values = Float64Array.from(points, ({ value }) => value);
  return new ValuesWaveform(axis, waveform.name, waveform.unit, values);
}

function breachWithin(waveform: Waveform, mask: Band, from: number, to: number) {
  const raw = rawSamples(waveform);
  let all: Breach | undefined;
  for (const piece of mask.piecesFor(waveform, from, to)) {
    const { start, lower } = piece;
    const found = breachOf(raw.read(start, start + lower.length), raw, piece);
    if (!found) continue;
    all = {
      count: (all?.count ?? 0) + found.count,
      first: all?.first ?? start + found.first,
      worst: all && all.excess >= found.excess ? all.worst : start + found.worst,
      excess: Math.max(all?.excess ?? 0, found.excess),
    };
  }
  return all;
}

function untested(channel: string, reason: Reason): Outcome {
  const message = `${channel} cannot be held against its mask. ${reason.text}`;
  return { value: null, passed: false, message, reason: reason.text, reasonCode: reason.code };
}

function breached(channel: string, waveform: Waveform, breach: Breach, tested: string): Outcome {
  const { count, first, worst, excess } = breach;
  const outside = {
    firstTime: waveform.timeAt(first),
    worstTime: waveform.timeAt(worst),
    worstBy: excess,
  };
  const found = { value: count, passed: false, outside };
  const start = `${channel} is outside its mask in ${count} of ${tested}, first at ` +
    `${formatSi(outside.firstTime, "s")} and worst at ${formatSi(outside.worstTime, "s")}`;
  if (excess < Infinity) {
    return { ...found, message: `${start}, by ${formatSi(excess, waveform.unit, 4)}.` };
  }
  const reason = Number.isNaN(valueReader(waveform)(worst, worst + 1)[0])
    ? REASONS.emptySamples
    : explainOverRange(waveform);
  return {
    ...found,
    message: `${start}. ${reason.text}`,
    reason: reason.text,
    reasonCode: reason.code,
  };
}

/** Tests the samples that lie within the mask's time. */
export function maskOutcome(channel: string, given: Waveform, mask: Band): Outcome {
  const obstacle = obstacleOf(given, mask);
  if (obstacle) return untested(channel, obstacle);
  const waveform = given.even || given.gaps.length > 0 ? given : withCorners(given, mask);
  const slack = TIME_ROUNDING * waveform.sampleInterval;
  const from = bisect(waveform.length, (i) => waveform.timeAt(i) >= mask.startTime - slack);
  const to = bisect(waveform.length, (i) => waveform.timeAt(i) > mask.endTime + slack);
  if (to - from < 2) {
    return untested(channel, REASONS.fewSamplesInMask);
  }
  const breach = breachWithin(waveform, mask, from, to);
  const tested = `${to - from} ${waveform === given ? "samples" : "points"}`;
  if (breach) return breached(channel, waveform, breach, tested);
  const unseen = given.even ? mask.pulseBetween(given, from, to) : undefined;
  if (unseen !== undefined) {
    return untested(channel, REASONS.pulseBetweenSamples(formatSi(unseen, "s")));
  }
  const message = `${channel} is within its mask in all ${tested}.`;
  return { value: 0, passed: true, message };
}
