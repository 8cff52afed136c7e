/** Writes a capture as a SigMF recording: interleaved samples in one file, and JSON in another. */

import { bisect } from "../../internal/search.ts";
import type { Capture } from "../../signal/capture.ts";
import { getWordSource } from "../../signal/digital.ts";
import { getSource, hasCounts } from "../../signal/source.ts";
import { getGaps, splitIntoSpans } from "../../signal/timing.ts";
import { toBytes } from "../io/bytes.ts";
import { isOverRangeInSteps } from "../over_range.ts";
import { getTriggerTimes } from "../triggers.ts";
import { encodeValidity } from "../validity.ts";
import { type ChannelStatus, checkEvenlySpaced, encodeMetadata } from "./metadata.ts";

/** Returns the index of the sample at each trigger, for those that are within the capture. */
function findTriggerIndices(capture: Capture<unknown>): number[] {
  const { length } = capture;
  const tolerance = capture.sampleInterval / 2;
  const indices = getTriggerTimes(capture).flatMap((time) => {
    const index = bisect(length, (i) => capture.timeAt(i) > time - tolerance);
    return index < length && capture.timeAt(index) <= time + tolerance ? [index] : [];
  });
  return indices.sort((a, b) => a - b);
}

/** Encodes the frames from `start` up to `end`. Each has every channel, then the digital word. */
export function encodeFrames(capture: Capture<unknown>, start: number, end: number): Uint8Array {
  const { waveforms, digital } = capture;
  const sources = [...waveforms.map(getSource), ...(digital ? [getWordSource(digital)] : [])];
  const columns = sources.map(({ read }) => read(start, end));
  const stride = columns.length;
  const isCounts = waveforms.every(hasCounts);
  if (stride === 1 && isCounts) return toBytes(columns[0]);
  const length = (end - start) * stride;
  const frames = isCounts ? new Int16Array(length) : new Float32Array(length);
  columns.forEach((column, offset) => {
    for (let i = 0, target = offset; i < column.length; i++, target += stride) {
      frames[target] = column[i];
    }
  });
  return toBytes(frames);
}

/** Encodes the .sigmf-data file. */
export function* write(capture: Capture<unknown>): Generator<Uint8Array> {
  for (const [start, end] of splitIntoSpans(capture)) yield encodeFrames(capture, start, end);
}

/** Encodes the .sigmf-meta file. */
export function* writeMetadata(capture: Capture<unknown>): Generator<Uint8Array> {
  checkEvenlySpaced(capture);
  const channels: ChannelStatus[] = [];
  for (const waveform of capture.waveforms) {
    const overRange = yield* isOverRangeInSteps(waveform);
    channels.push({ overRange, unknown: encodeValidity(waveform, capture.waveforms.length) });
  }
  yield encodeMetadata({
    first: capture,
    acquiredAt: capture.metadata.acquiredAt,
    channels,
    gaps: getGaps(capture),
    triggers: findTriggerIndices(capture),
  });
}
