/**
 * Finds over-range values in a file that has no flag for them. That takes a pass over the file, so
 * it is put off until it is needed, and a writer can run it in steps between which it may be
 * aborted.
 */

import { getSource, type Reader, type ValueArray } from "../signal/source.ts";
import { type Axis, LONG_SPAN_SAMPLES, splitIntoSpans } from "../signal/timing.ts";
import { FileValuesWaveform, type Waveform } from "../signal/waveform.ts";
import { type Statistics, StatisticsAccumulator } from "../wasm/statistics.ts";

/** The empty piece with which a writer lets the event loop turn. */
const PAUSE = new Uint8Array(0);

/** The waveforms of `createUnflaggedWaveform`, and their flag once a writer has found it. */
const flags = new WeakMap<Waveform, boolean | undefined>();

/** Computes the statistics of a waveform's raw samples, yielding an empty piece after each span. */
export function* computeStatisticsInSteps(waveform: Waveform): Generator<Uint8Array, Statistics> {
  const { read, rail } = getSource(waveform);
  const totals = new StatisticsAccumulator(rail);
  for (const [start, end] of splitIntoSpans(waveform, LONG_SPAN_SAMPLES)) {
    totals.add(read(start, end));
    yield PAUSE;
  }
  return totals.result();
}

/** Returns `waveform.overRange`, yielding empty pieces during any pass that this needs. */
export function* isOverRangeInSteps(waveform: Waveform): Generator<Uint8Array, boolean> {
  if (!flags.has(waveform)) return waveform.overRange;
  const isOverRange = flags.get(waveform) ??
    (yield* computeStatisticsInSteps(waveform)).overRange > 0;
  flags.set(waveform, isOverRange);
  return isOverRange;
}

/** Creates a waveform of values that stay in their file. It is over range if any is infinite. */
export function createUnflaggedWaveform(
  axis: Axis,
  name: string,
  unit: string,
  read: Reader<ValueArray>,
): Waveform {
  const findFlag = (): boolean => {
    const steps = isOverRangeInSteps(waveform);
    let step = steps.next();
    while (!step.done) step = steps.next();
    return step.value;
  };
  const waveform: Waveform = new FileValuesWaveform(axis, name, unit, read, findFlag);
  flags.set(waveform, undefined);
  return waveform;
}
