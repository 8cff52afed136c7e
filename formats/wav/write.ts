/** Writes WAV files: values as 32-bit floats, and a chunk of our own with the names and the start. */

import type { Capture } from "../../signal/capture.ts";
import { wordReader } from "../../signal/digital.ts";
import { spansOf } from "../../signal/timing.ts";
import { hasCounts, rawStatistics, valueReader, type Waveform } from "../../signal/waveform.ts";
import { bytesOf, utf8, viewOf } from "../files.ts";
import { checkUnder4GiB } from "../limits.ts";
import { wholeRate } from "../names.ts";
import { VERSIONS } from "../versions.ts";
import { FLOAT } from "./samples.ts";

const MOST_32_BITS = 2 ** 32 - 1;

/** Audio programs cannot take an infinity, so over-range samples are written as these two values. */
function railsOf(waveform: Waveform): number[] | undefined {
  if (!waveform.overRange) return undefined;
  const { min, max } = rawStatistics(waveform);
  const [range, offset] = hasCounts(waveform)
    ? [waveform.range, waveform.offset]
    : [1.01 * Math.max(-min, max) || 1, 0];
  return [-range - offset, range - offset].map(Math.fround);
}

function chunkHeader(id: string, size: number): Uint8Array {
  return Uint8Array.of(...utf8(id), ...bytesOf(Uint32Array.of(size)));
}

/** The format chunk's content. Any format but PCM ends with the size of its extension, here 0. */
function formatOf(channels: number, rate: number): Uint8Array {
  const frame = 4 * channels;
  const bytes = new Uint8Array(18);
  const view = viewOf(bytes);
  view.setUint16(0, FLOAT, true);
  view.setUint16(2, channels, true);
  view.setUint32(4, rate, true);
  view.setUint32(8, Math.min(frame * rate, MOST_32_BITS), true);
  view.setUint16(12, frame, true);
  view.setUint16(14, 32, true);
  return bytes;
}

/** The bytes of a .wav file. Digital lines follow the analog channels, as 0 and 1. */
export function* write(capture: Capture<unknown>): Generator<Uint8Array> {
  const { length, startTime, sampleInterval, waveforms, digital } = capture;
  const rate = wholeRate(capture, "WAV", MOST_32_BITS);
  const lines = digital?.lines ?? [];
  const count = waveforms.length + lines.length;
  const bytes = 4 * count * length;
  checkUnder4GiB(bytes);
  const channels = waveforms.map((waveform) => ({
    name: waveform.name,
    unit: waveform.unit,
    rails: railsOf(waveform),
  }));
  const json = JSON.stringify({
    version: VERSIONS.wav,
    startTime,
    sampleInterval,
    acquiredAt: capture.metadata.acquiredAt,
    channels,
    lines: lines.map(({ name }) => ({ name })),
  });
  // Spaces bring the samples to a multiple of four bytes, for programs that map the file.
  const note = utf8(json + " ".repeat(2 - utf8(json).length & 3));
  const chunks = {
    "fmt ": formatOf(count, rate),
    fact: bytesOf(Uint32Array.of(length)),
    scpk: note,
  };
  const head = [
    utf8("WAVE"),
    ...Object.entries(chunks).flatMap((
      [id, content],
    ) => [chunkHeader(id, content.length), content]),
    chunkHeader("data", bytes),
  ];
  yield chunkHeader("RIFF", head.reduce((sum, piece) => sum + piece.length, bytes));
  yield* head;

  for (const [start, end] of spansOf(capture, 2 ** 16)) {
    const frames = new Float32Array((end - start) * count);
    waveforms.forEach((waveform, channel) => {
      const values = valueReader(waveform)(start, end);
      const [low, high] = channels[channel].rails ?? [-Infinity, Infinity];
      for (let i = 0; i < values.length; i++) {
        frames[i * count + channel] = Math.max(low, Math.min(high, values[i]));
      }
    });
    const words = digital && wordReader(digital)(start, end);
    lines.forEach(({ bit }, line) =>
      words!.forEach((word, i) => frames[i * count + waveforms.length + line] = word >> bit & 1)
    );
    yield bytesOf(frames);
  }
}
