/** Measures the visible channels of the displayed capture, within the gate if there is one. */

import { measureAll } from "../../signal/measure/measure.ts";
import type { Figure, Measurements } from "../../signal/measure/types.ts";
import type { Waveform } from "../../signal/types.ts";
import { attempt, failure, type Result, success } from "../result.ts";
import { getGate, listSelectedMeasurements } from "../state/measurements.ts";
import type { State } from "../state/state.ts";
import type { DisplayedCapture } from "./displayed_capture.ts";
import { findSamples, hasSampleRate, sliceLazily } from "./samples.ts";

/** The measurements that compare a channel with the reference, which is the first visible one. */
export const RELATIVE_MEASUREMENTS: readonly Figure[] = ["delay", "phase"];

const IS_REFERENCE = "The other channels are measured against this one.";

/** The measurements of one channel. */
export interface MeasuredChannel {
  readonly name: string;
  readonly unit: string;
  /** The channel that its delay and phase are measured against. */
  readonly reference: string;
  /** Present if the samples are evenly spaced, when it limits the resolution of times. */
  readonly sampleInterval?: number;
  readonly measurements: Measurements;
}

function measureWaveforms(waveforms: Waveform[], needsReference: boolean): MeasuredChannel[] {
  const [reference] = waveforms;
  return measureAll(waveforms, needsReference ? reference : undefined).map((result, i) => {
    const waveform = waveforms[i];
    const referenceReasons = i === 0 ? { delay: IS_REFERENCE, phase: IS_REFERENCE } : {};
    return {
      name: waveform.name,
      unit: waveform.unit,
      reference: reference.name,
      sampleInterval: hasSampleRate(waveform) ? waveform.sampleInterval : undefined,
      measurements: { ...result, reasons: { ...result.reasons, ...referenceReasons } },
    };
  });
}

/** Measures the visible channels. The result is cached with the capture. */
export function measureChannels(
  displayed: DisplayedCapture,
  state: State,
): Result<MeasuredChannel[]> {
  const { capture } = displayed;
  const selected = listSelectedMeasurements(state);
  const lines = state.measurements.lines ? displayed.listVisibleLines(state) : [];
  const waveforms = [
    ...displayed.listVisibleWaveforms(state),
    ...lines.map(({ name }) => capture.digital!.waveform(name)),
  ];
  if (selected.length === 0 || waveforms.length === 0) return success([]);
  const gate = getGate(state);
  const range = gate ? findSamples(capture, gate) : { start: 0, end: capture.length };
  if (range.start >= range.end) return failure("There are no samples between the cursors.");
  const needsReference = selected.some((each) => RELATIVE_MEASUREMENTS.includes(each));
  const measureRange = () =>
    measureWaveforms(waveforms.map((waveform) => sliceLazily(waveform, range)), needsReference);
  const inputs = [waveforms.map(({ name }) => name), range, needsReference];
  return displayed.memoize("measurements", inputs, () => attempt(measureRange));
}
