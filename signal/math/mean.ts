/** The mean of many captures. */

import { describeValue } from "../../internal/check.ts";
import { invalidArgument } from "../../internal/errors.ts";
import type { Operand } from "../../wasm/expression.ts";
import { sampleArray } from "../../wasm/memory/resident.ts";
import { axisDifference } from "../axes.ts";
import { type Capture, CaptureData, checkCapture } from "../capture.ts";
import { checkFits, Timed } from "../timing.ts";
import { hidesClipping, ValuesWaveform, type Waveform } from "../waveform.ts";
import { createValidity } from "../validity.ts";
import { type Input, inputOf, stepOperand } from "./input.ts";
import { type Bounding, markMissing } from "./marks.ts";
import { run } from "./program.ts";
import type { Formula } from "./tree.ts";

/** So many captures are added in one pass. */
const BATCH = 16;

function sumOf(inputs: readonly Operand[]): Formula<Operand> {
  return inputs.map((leaf): Formula<Operand> => ({ kind: "leaf", leaf }))
    .reduce((left, right) => ({ kind: "operator", operator: "+", left, right }));
}

function boundingOf(inputs: readonly Input[]): Bounding {
  return (ofInput) => {
    const mean = { low: 0, high: 0 };
    for (const input of inputs) {
      const { low, high } = ofInput(input);
      mean.low += low / inputs.length;
      mean.high += high / inputs.length;
    }
    return mean;
  };
}

function meanOfChannel(waveforms: readonly Waveform[]): Waveform {
  const [first] = waveforms;
  const inputs = waveforms.map(inputOf);
  const values = sampleArray(Float64Array, first.length);
  let holed = false;
  for (let done = 0; done < inputs.length; done += BATCH) {
    const left = sumOf([
      ...done > 0 ? [stepOperand(values)] : [],
      ...inputs.slice(done, done + BATCH),
    ]);
    const right = { kind: "number", value: inputs.length } as const;
    const isLast = done + BATCH >= inputs.length;
    holed = run(isLast ? { kind: "operator", operator: "/", left, right } : left, values);
  }
  const unknowns = holed ? markMissing(values, inputs, boundingOf(inputs)) : [];
  const validity = createValidity(unknowns, waveforms.some(hidesClipping));
  return new ValuesWaveform(
    Timed.axisOf(first),
    first.name,
    first.unit,
    values,
    undefined,
    validity,
  );
}

function listOf(captures: Iterable<Capture<unknown>>): Capture<unknown>[] {
  const given = Object(captures);
  if (typeof captures === "string" || !(Symbol.iterator in given)) {
    const hint = Symbol.asyncIterator in given ? " Collect a series in an array first." : "";
    throw invalidArgument(
      `meanOf takes a list of captures, but got ${describeValue(captures)}.${hint}`,
    );
  }
  const list = [...captures];
  if (list.length === 0) {
    throw invalidArgument("meanOf needs at least one capture, but the list is empty.");
  }
  list.forEach(checkCapture);
  return list;
}

function channelsText({ waveforms }: Capture<unknown>): string {
  return waveforms.map(({ name, unit }) => describeValue(name) + (unit && ` in ${unit}`)).sort()
    .join(", ");
}

function checkAlike(captures: readonly Capture<unknown>[]): void {
  const [first] = captures;
  if (first.waveforms.length === 0) {
    throw invalidArgument("The captures have no analog channel, and digital lines have no mean.");
  }
  const channels = channelsText(first);
  for (const [index, capture] of captures.entries()) {
    if (channelsText(capture) !== channels) {
      throw invalidArgument(
        `Capture ${index} has the channels ${channelsText(capture)}, but capture 0 has ` +
          `${channels}. Take all with the same channels.`,
      );
    }
    const difference = axisDifference(capture, first);
    if (!difference) continue;
    throw invalidArgument(
      `The time axis of capture ${index} is not that of capture 0: ${difference}. Take all with the ` +
        "same sampleInterval, samples and preTrigger.",
    );
  }
}

/** The captures of a rapid block are not shifted, so the mean's crossing is at their mean offset. */
function meanOffsetOf(captures: readonly Capture<unknown>[]): { triggerOffset?: number } {
  let sum = 0;
  for (const capture of captures) {
    if (!("triggerOffset" in capture)) return {};
    sum += Number(capture.triggerOffset);
  }
  return { triggerOffset: sum / captures.length };
}

/**
 * Averages captures sample by sample, which takes the noise out of a signal that repeats. They need
 * the same channels and times, but not the same ranges. A sample that is clipped in any is over range.
 * The result has the first one's metadata, and no digital lines.
 */
export function meanOf<Channels>(
  captures: Iterable<Capture<Channels>>,
): Capture<{ readonly [Name in keyof Channels]: Waveform }, undefined>;
export function meanOf(captures: Iterable<Capture<unknown>>): Capture<unknown> {
  const list = listOf(captures);
  checkAlike(list);
  const [first] = list;
  checkFits("The mean", first.length, "Take a part of each capture.");
  const waveforms = first.waveforms.map(({ name }) =>
    meanOfChannel(list.map(({ waveforms }) => waveforms.find((each) => each.name === name)!))
  );
  const mean = new CaptureData(Timed.axisOf(first), waveforms, undefined, first.metadata);
  return Object.assign(mean, meanOffsetOf(list));
}
