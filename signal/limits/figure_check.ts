/** Holds one figure of `measure` against its limit. */

import { formatSi } from "../../internal/units.ts";
import { Trace } from "../edges/trace.ts";
import { type Answer, explainOverRange, isKnown } from "../measure/answer.ts";
import { Reason, REASONS } from "../measure/reasons.ts";
import { FIGURES, resolutionOf } from "../measure/text.ts";
import type { Figure } from "../measure/types.ts";
import { rawStatistics, type Waveform } from "../waveform.ts";
import { missingIn } from "./missing.ts";
import type { Limit, LimitResult } from "./types.ts";

const USUAL_DIGITS = 6, ALL_DIGITS = 17;

/** Whether a figure is a fraction, which people read as a percentage. */
export function isFraction(figure: Figure): boolean {
  return FIGURES[figure].unit === "%";
}

/** Enough digits for a value that fails not to read as its limit. */
function digitsFor(value: number, { min, max }: Limit): number {
  const readsAs = (end: number | undefined, digits: number) =>
    end !== value && end?.toPrecision(digits) === value.toPrecision(digits);
  let digits = USUAL_DIGITS;
  while (digits < ALL_DIGITS && (readsAs(min, digits) || readsAs(max, digits))) digits++;
  return digits;
}

/** The seconds to which times are resolved. The mean step of uneven rows says little of that. */
function stepOf(waveform: Waveform): number {
  if (waveform.even || waveform.gaps.length > 0) return waveform.sampleInterval;
  return new Trace(waveform, rawStatistics(waveform)).step;
}

function limitText({ min, max }: Limit, text: (value: number) => string): string {
  if (min === undefined) return `at most ${text(max!)}`;
  return max === undefined ? `at least ${text(min)}` : `${text(min)} to ${text(max)}`;
}

/** Whether samples that are missing could break a limit that the others meet. */
function needsEverySample(figure: Figure, { min, max }: Limit): boolean {
  if (figure === "min") return min !== undefined;
  if (figure === "max" || figure === "peakToPeak") return max !== undefined;
  return figure === "mean" || figure === "rms" || figure === "acRms";
}

/** The result for a figure's answer. */
export function figureResult(
  { channel, figure, limit }: { channel: string; figure: Figure; limit: Limit },
  answer: Answer,
  waveform: Waveform,
): LimitResult {
  const { label, unit: shownUnit = waveform.unit } = FIGURES[figure];
  const { min = -Infinity, max = Infinity } = limit;
  const value = isKnown(answer) ? answer : null;
  const digits = value === null ? USUAL_DIGITS : digitsFor(value, limit);
  const text = (number: number) =>
    formatSi(isFraction(figure) ? 100 * number : number, shownUnit, digits);
  const result = (finding: string, passed: boolean, reason?: Reason): LimitResult => {
    const verdict = passed ? "which meets" : reason ? "so it fails" : "which fails";
    const wanted = limitText(limit, text);
    const sentence = `${channel} ${label} ${finding}, ${verdict} the limit of ${wanted}.`;
    const unit = isFraction(figure) ? "" : shownUnit;
    const plain = { channel, figure, value, limit, unit, passed, message: sentence };
    return reason
      ? {
        ...plain,
        message: `${sentence} ${reason.text}`,
        reason: reason.text,
        reasonCode: reason.code,
      }
      : plain;
  };
  if (!isKnown(answer)) return result("has no answer", false, answer);
  if (!Number.isFinite(answer)) return result("is over range", false, explainOverRange(waveform));
  const isMet = answer >= min && answer <= max;
  const missing = isMet && needsEverySample(figure, limit) && missingIn(waveform);
  if (missing) {
    const finding = "is not known for the whole capture";
    return result(
      finding,
      false,
      new Reason(missing.code, `${missing.text} The others give ${text(answer)}.`),
    );
  }
  const bound = resolutionOf(figure, stepOf(waveform));
  if (!(answer < bound)) return result(`is ${text(answer)}`, isMet);
  // All that is known is that it lies between 0 and the bound.
  const finding = `is under ${text(bound)}`;
  if (min >= bound) return result(finding, false);
  if (min <= 0 && max >= bound) return result(finding, true);
  return result(finding, false, REASONS.belowResolution);
}
