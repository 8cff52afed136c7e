/** The adapter's sample containers, and the functions that slice and split them. */

import { FULL_SCALE_COUNTS } from "../../internal/adc.ts";
import { LOST_SAMPLE } from "../streaming.ts";

/** Consecutive samples of every enabled channel, on the ps2000a scale. */
export interface SampleChunk {
  readonly length: number;
  /** The samples of each channel, by its `PS2000A_CHANNEL`. */
  readonly channels: ReadonlyMap<number, Int16Array>;
  /** Bit n is set if channel n was over its range. */
  readonly overflow: number;
}

/** Consecutive samples that the library lost. */
export interface LostSamples {
  readonly length: number;
  readonly channels?: undefined;
}

/** A part of a stream: either a chunk with no lost sample, or a gap. */
export type StreamPart = SampleChunk | LostSamples;

/** A finished capture with no lost sample. It is kept on the host, to be read any number of times. */
export interface StoredCapture extends SampleChunk {
  /** How much later than requested its first sample is, in nanoseconds. */
  readonly startOffsetNs: number;
  /** For ETS: the time of each sample from the trigger, in picoseconds. */
  readonly etsTimesPs?: Int32Array;
}

function isClipped(samples: Int16Array): boolean {
  return samples.includes(FULL_SCALE_COUNTS) || samples.includes(-FULL_SCALE_COUNTS);
}

/**
 * Returns a view of part of a chunk. The library sets one overflow flag for the whole chunk, so the
 * part keeps that flag unless all the clipped samples are outside it.
 */
export function sliceChunk(chunk: SampleChunk, start: number, end: number): SampleChunk {
  if (start === 0 && end === chunk.length) return chunk;
  const channels = new Map<number, Int16Array>();
  let overflow = chunk.overflow;
  for (const [channel, samples] of chunk.channels) {
    const part = samples.subarray(start, end);
    channels.set(channel, part);
    const flag = 1 << channel;
    if ((overflow & flag) !== 0 && !isClipped(part) && isClipped(samples)) overflow &= ~flag;
  }
  return { length: end - start, channels, overflow };
}

function isLostOnAnyChannel(arrays: readonly Int16Array[], index: number): boolean {
  return arrays.some((samples) => samples[index] === LOST_SAMPLE);
}

/** Lists the indexes at which no channel has a lost-sample marker. */
export function findValidIndexes({ channels, length }: SampleChunk): number[] {
  const arrays = [...channels.values()];
  const indexes: number[] = [];
  for (let index = 0; index < length; index++) {
    if (!isLostOnAnyChannel(arrays, index)) indexes.push(index);
  }
  return indexes;
}

/** Splits a chunk that may contain lost-sample markers into valid chunks and gaps. */
export function splitAtLosses(chunk: SampleChunk): StreamPart[] {
  if (chunk.length === 0) return [];
  const arrays = [...chunk.channels.values()];
  if (!arrays.some((samples) => samples.includes(LOST_SAMPLE))) return [chunk];
  const parts: StreamPart[] = [];
  let start = 0;
  while (start < chunk.length) {
    const isLost = isLostOnAnyChannel(arrays, start);
    let end = start + 1;
    while (end < chunk.length && isLostOnAnyChannel(arrays, end) === isLost) end++;
    parts.push(isLost ? { length: end - start } : sliceChunk(chunk, start, end));
    start = end;
  }
  return parts;
}
