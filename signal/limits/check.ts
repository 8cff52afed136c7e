/** Pass or fail, for a capture. */

import { checkObject, definedEntries, describeValue, requireFinite } from "../../internal/check.ts";
import { invalidArgument } from "../../internal/errors.ts";
import { formatSi } from "../../internal/units.ts";
import { type Capture, channelOf, checkCapture, namesOf, resolveName } from "../capture.ts";
import { answersFor } from "../measure/measure.ts";
import { FIGURES } from "../measure/text.ts";
import type { Figure } from "../measure/types.ts";
import { figureResult, isFraction } from "./figure_check.ts";
import { Band } from "./mask.ts";
import { maskOutcome } from "./mask_check.ts";
import type { ChannelLimits, Limit, LimitReport, LimitResult, Limits } from "./types.ts";

const KEYS = [...Object.keys(FIGURES), "mask", "reference"];
/** A limit on a fraction that lies between these was meant as a percentage. */
const LEAST_PERCENT = 2, MOST_PERCENT = 100;

function isFigure(key: string): key is Figure {
  return Object.hasOwn(FIGURES, key);
}

function figuresIn(limits: ChannelLimits): Figure[] {
  return Object.keys(limits).filter(isFigure).filter((figure) => limits[figure] !== undefined);
}

function needsReference(figure: Figure): boolean {
  return figure === "delay" || figure === "phase";
}

function validateLimit(channel: string, figure: Figure, limit: Limit): void {
  const name = `${channel}.${figure}`;
  checkObject(`the limit of ${name}`, limit, ["min", "max"]);
  const { min, max } = limit;
  if (min === undefined && max === undefined) {
    throw invalidArgument(`The limit of ${name} is empty. Give it a min, a max or both.`);
  }
  const least = min === undefined ? -Infinity : requireFinite(`The min of ${name}`, min);
  const most = max === undefined ? Infinity : requireFinite(`The max of ${name}`, max);
  if (least > most) {
    throw invalidArgument(
      `Nothing can meet the limit of ${name}: its min, ${min}, is above its max, ${max}.`,
    );
  }
  if (isFraction(figure) && most > LEAST_PERCENT && most < MOST_PERCENT && !(min! < 0)) {
    throw invalidArgument(
      `${name} is a fraction, so a max of ${most} would pass anything. For ${most}%, give ` +
        `${formatSi(most / 100, "")}.`,
    );
  }
}

function validateReference(channel: string, limits: ChannelLimits, names: readonly string[]): void {
  const { reference } = limits;
  if (reference === undefined) {
    const figure = figuresIn(limits).find(needsReference);
    if (!figure) return;
    throw invalidArgument(
      `${channel}.${figure} is measured against another channel. Name that beside it, as in ` +
        `{ reference: "A", ${figure}: { max: ... } }.`,
    );
  }
  if (typeof reference !== "string") {
    throw invalidArgument(
      `The reference of ${channel} must be a channel's name, but is ${describeValue(reference)}.`,
    );
  }
  if (resolveName(names, reference) === resolveName(names, channel)) {
    throw invalidArgument(`${channel} cannot be its own reference. Name another channel.`);
  }
}

/** Throws what `checkLimits` would for a capture of these channels and lines, before there is one. */
export function validateLimits(limits: Limits, names: readonly string[]): void {
  checkObject("limits", limits);
  const entries = definedEntries(limits);
  if (entries.length === 0) {
    throw invalidArgument(
      "There are no limits to check. Give some, as in { A: { max: { max: 3.6 } } }.",
    );
  }
  for (const [channel, own] of entries) {
    resolveName(names, channel);
    checkObject(`the limits of ${channel}`, own, KEYS);
    const figures = figuresIn(own);
    if (figures.length === 0 && own.mask === undefined) {
      throw invalidArgument(`The limits of ${channel} are empty. Give it a figure or a mask.`);
    }
    for (const figure of figures) validateLimit(channel, figure, own[figure]!);
    if (own.mask !== undefined && !(own.mask instanceof Band)) {
      throw invalidArgument(
        `The mask of ${channel} must come from maskOf, but is ${describeValue(own.mask)}.`,
      );
    }
    validateReference(channel, own, names);
  }
}

function resultsOf(capture: Capture<unknown>, channel: string, own: ChannelLimits): LimitResult[] {
  const waveform = channelOf(capture, channel);
  const figures = figuresIn(own);
  const reference = figures.some(needsReference) ? channelOf(capture, own.reference!) : undefined;
  const answers = answersFor(waveform, figures, reference);
  return Object.keys(own).flatMap((figure): LimitResult[] => {
    if (figure === "mask" && own.mask instanceof Band) {
      const outcome = maskOutcome(channel, waveform, own.mask);
      return [{ channel, figure, limit: { max: 0 }, unit: "", ...outcome }];
    }
    if (!isFigure(figure) || !own[figure]) return [];
    return [
      figureResult({ channel, figure, limit: { ...own[figure] } }, answers[figure]!, waveform),
    ];
  });
}

/**
 * Checks a capture against limits and masks. No answer, or a clipped one, is a failure with its
 * reason. A mistake in the limits throws.
 *
 * ```ts
 * import { captureOf, checkLimits, waveformOf } from "@scopekit/ps2000a";
 *
 * const rail = waveformOf([3.29, 3.31, 3.3], { sampleInterval: 1e-3, name: "rail" });
 * const { passed, results } = checkLimits(captureOf([rail]), {
 *   rail: { mean: { min: 3.2, max: 3.4 }, peakToPeak: { max: 0.06 } },
 * });
 * ```
 */
export function checkLimits(capture: Capture<unknown>, limits: Limits): LimitReport {
  checkCapture(capture);
  validateLimits(limits, namesOf(capture));
  const results = definedEntries(limits).flatMap(([channel, own]) =>
    resultsOf(capture, channel, own)
  );
  return { passed: results.every(({ passed }) => passed), results };
}
