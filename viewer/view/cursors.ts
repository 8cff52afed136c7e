/** Reads each channel at the time cursors. A reading is one sample, not a decimated point. */

import { digitsToResolve, formatSi } from "../../internal/units.ts";
import { createValueReader } from "../../signal/scan.ts";
import { getSource } from "../../signal/source.ts";
import type { Waveform } from "../../signal/types.ts";
import type { CursorReadout } from "../protocol.ts";
import { clamp } from "../state/scale.ts";
import type { State } from "../state/state.ts";
import type { DisplayedCapture } from "./displayed_capture.ts";
import { findSamples, hasSampleRate } from "./samples.ts";

const MIN_DIGITS = 4;
/** The precision of a 32-bit float. */
const MAX_DIGITS = 7;
const NO_VALUE = "–";

/** Returns the index of the sample that applies at a time. There is none outside or in a gap. */
function findSampleAt(waveform: Waveform, time: number, isHeld: boolean): number | undefined {
  const next = findSamples(waveform, [time, time]).end;
  const previous = next - 1;
  const distanceTo = (index: number) => Math.abs(waveform.timeAt(index) - time);
  const hasBoth = previous >= 0 && next < waveform.length;
  const usesNext = previous < 0 || (hasBoth && !isHeld && distanceTo(next) < distanceTo(previous));
  const index = usesNext ? next : previous;
  if (hasBoth && !waveform.gaps.includes(next)) return index;
  const maxDistance = hasSampleRate(waveform) ? waveform.sampleInterval / 2 : 0;
  return distanceTo(index) <= maxDistance ? index : undefined;
}

/** ADC counts need digits down to their LSB. Other values need enough to show a small difference. */
function countUsefulDigits(waveform: Waveform, value: number, difference: number): number {
  const { lsb, scale } = getSource(waveform);
  if (lsb !== undefined) return digitsToResolve(value, lsb * scale, 1);
  return digitsToResolve(value, Math.abs(difference), MIN_DIGITS);
}

function readChannel(waveform: Waveform, isHeld: boolean, times: number[]): CursorReadout {
  const read = createValueReader(waveform);
  const [first, second] = times.map((time) => {
    const index = findSampleAt(waveform, time, isHeld);
    return index === undefined ? NaN : read(index, index + 1)[0];
  });
  const difference = second - first;
  const format = (value: number) => {
    if (Number.isNaN(value)) return NO_VALUE;
    if (!Number.isFinite(value)) return "over range";
    const digits = clamp(countUsefulDigits(waveform, value, difference), MIN_DIGITS, MAX_DIGITS);
    return formatSi(value, waveform.unit, digits);
  };
  return {
    name: waveform.name,
    first: format(first),
    second: format(second),
    difference: Number.isFinite(difference) ? format(difference) : NO_VALUE,
  };
}

/** Reads the visible channels at the two time cursors. */
export function readCursors(displayed: DisplayedCapture, state: State): CursorReadout[] {
  const times = [state.cursors.time1, state.cursors.time2];
  return displayed.listVisibleWaveforms(state)
    .map((waveform) => readChannel(waveform, displayed.isHeld(waveform), times));
}
