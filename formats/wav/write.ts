/**
 * Writes WAV files of 32-bit floats. Digital lines follow the analog channels, as 0 and 1. A JSON
 * chunk of our own has the names, the units and the exact times.
 *
 * Audio programs cannot take an infinity. So over-range samples are written as one of two finite
 * values, the channel's `rails`, which our chunk lists so that the reader can undo this.
 */

import type { Capture } from "../../signal/capture.ts";
import { getWordSource } from "../../signal/digital.ts";
import { createValueReader } from "../../signal/scan.ts";
import { hasCounts } from "../../signal/source.ts";
import { splitIntoSpans } from "../../signal/timing.ts";
import type { Waveform } from "../../signal/waveform.ts";
import { encodeUtf8, toBytes, toDataView } from "../io/bytes.ts";
import { checkUnder4GiB } from "../limits.ts";
import { computeStatisticsInSteps, isOverRangeInSteps } from "../over_range.ts";
import { requireIntegerRate } from "../sample_rate.ts";
import { encodeValidity } from "../validity.ts";
import { VERSIONS } from "../versions.ts";
import { NOTE_ID } from "./chunks.ts";
import { FORMAT_BYTES, FORMAT_FIELDS, FORMAT_TAGS } from "./samples.ts";

const MAX_UINT32 = 2 ** 32 - 1;
const SAMPLE_BYTES = Float32Array.BYTES_PER_ELEMENT;
const BLOCK_FRAMES = 2 ** 16;
/** The rails of a channel that has no ADC range, as a multiple of its largest finite magnitude. */
const RAIL_TO_PEAK = 1.01;

interface Rails {
  readonly low: number;
  readonly high: number;
}

/** Returns the rails of a channel that is over range, yielding empty pieces while it looks. */
function* findRails(waveform: Waveform): Generator<Uint8Array, Rails | undefined> {
  if (!(yield* isOverRangeInSteps(waveform))) return undefined;
  if (hasCounts(waveform)) {
    const { range, offset } = waveform;
    return { low: Math.fround(-range - offset), high: Math.fround(range - offset) };
  }
  const { min, max } = yield* computeStatisticsInSteps(waveform);
  const high = Math.fround(RAIL_TO_PEAK * Math.max(-min, max) || 1);
  return { low: -high, high };
}

function encodeChunkHeader(id: string, size: number): Uint8Array {
  return Uint8Array.of(...encodeUtf8(id), ...toBytes(Uint32Array.of(size)));
}

function encodeChunk(id: string, content: Uint8Array): Uint8Array[] {
  return [encodeChunkHeader(id, content.length), content];
}

/** Encodes the format chunk. Any format but PCM ends with the size of its extension, here 0. */
function encodeFormat(channelCount: number, sampleRate: number): Uint8Array {
  const frameBytes = SAMPLE_BYTES * channelCount;
  const bytes = new Uint8Array(FORMAT_BYTES.extended);
  const view = toDataView(bytes);
  view.setUint16(FORMAT_FIELDS.tag, FORMAT_TAGS.float, true);
  view.setUint16(FORMAT_FIELDS.channels, channelCount, true);
  view.setUint32(FORMAT_FIELDS.sampleRate, sampleRate, true);
  view.setUint32(FORMAT_FIELDS.byteRate, Math.min(frameBytes * sampleRate, MAX_UINT32), true);
  view.setUint16(FORMAT_FIELDS.frameBytes, frameBytes, true);
  view.setUint16(FORMAT_FIELDS.sampleBits, 8 * SAMPLE_BYTES, true);
  return bytes;
}

function encodeNote(capture: Capture<unknown>, rails: readonly (Rails | undefined)[]): Uint8Array {
  const { startTime, sampleInterval, waveforms, digital, metadata } = capture;
  const json = JSON.stringify({
    version: VERSIONS.wav,
    startTime,
    sampleInterval,
    acquiredAt: metadata.acquiredAt,
    channels: waveforms.map((waveform, index) => ({
      name: waveform.name,
      unit: waveform.unit,
      rails: rails[index] && [rails[index].low, rails[index].high],
      unknown: encodeValidity(waveform, waveforms.length),
    })),
    lines: (digital?.lines ?? []).map(({ name }) => ({ name })),
  });
  // Spaces align the samples, for programs that map the file. The format is the other odd chunk.
  const excess = (FORMAT_BYTES.extended + encodeUtf8(json).length) % SAMPLE_BYTES;
  return encodeUtf8(json + " ".repeat((SAMPLE_BYTES - excess) % SAMPLE_BYTES));
}

function* encodeFrames(
  capture: Capture<unknown>,
  rails: readonly (Rails | undefined)[],
): Generator<Uint8Array> {
  const { waveforms, digital } = capture;
  const readers = waveforms.map(createValueReader);
  const stride = waveforms.length + (digital?.lines.length ?? 0);
  for (const [start, end] of splitIntoSpans(capture, BLOCK_FRAMES)) {
    const frames = new Float32Array((end - start) * stride);
    readers.forEach((read, column) => {
      const values = read(start, end);
      const { low, high } = rails[column] ?? { low: -Infinity, high: Infinity };
      for (let i = 0; i < values.length; i++) {
        frames[i * stride + column] = Math.max(low, Math.min(high, values[i]));
      }
    });
    if (digital) {
      const words = getWordSource(digital).read(start, end);
      digital.lines.forEach(({ bit }, line) => {
        const column = waveforms.length + line;
        for (let i = 0; i < words.length; i++) frames[i * stride + column] = (words[i] >> bit) & 1;
      });
    }
    yield toBytes(frames);
  }
}

/** Encodes a .wav file. */
export function* write(capture: Capture<unknown>): Generator<Uint8Array> {
  const { length, waveforms, digital } = capture;
  const sampleRate = requireIntegerRate(capture, "WAV", MAX_UINT32);
  const channelCount = waveforms.length + (digital?.lines.length ?? 0);
  const dataBytes = SAMPLE_BYTES * channelCount * length;
  checkUnder4GiB(dataBytes);
  const rails: (Rails | undefined)[] = [];
  for (const waveform of waveforms) rails.push(yield* findRails(waveform));

  const beforeData = [
    encodeUtf8("WAVE"),
    ...encodeChunk("fmt ", encodeFormat(channelCount, sampleRate)),
    ...encodeChunk("fact", toBytes(Uint32Array.of(length))),
    ...encodeChunk(NOTE_ID, encodeNote(capture, rails)),
    encodeChunkHeader("data", dataBytes),
  ];
  yield encodeChunkHeader("RIFF", beforeData.reduce((sum, piece) => sum + piece.length, dataBytes));
  yield* beforeData;
  yield* encodeFrames(capture, rails);
}
