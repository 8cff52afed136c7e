/** WAV files. Ours hold volts as 32-bit floats, and a chunk of our own with the names and the start. */

import { finite, positive } from "../check.ts";
import { type Capture, CaptureData } from "../signal/capture.ts";
import { wordReader } from "../signal/digital.ts";
import { checkFits, spansOf } from "../signal/timing.ts";
import {
  hasCounts,
  rawStatistics,
  valueReader,
  ValuesWaveform,
  type Waveform,
} from "../signal/waveform.ts";
import { sampleArray } from "../wasm/memory/resident.ts";
import { described, records, text } from "./description.ts";
import { badFile, bytesOf, checkVersion, damaged, type InputFile, utf8, viewOf } from "./files.ts";
import { packLines, wholeRate } from "./names.ts";
import { checkUnder4GiB } from "./zip.ts";

const VERSION = 1;
const [PCM, FLOAT, EXTENSIBLE] = [1, 3, 0xfffe];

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

/** The bytes of a .wav file. Digital lines follow the analog channels, as 0 and 1. */
export function* writeWav(capture: Capture<unknown>): Generator<Uint8Array> {
  const { length, startTime, sampleInterval, waveforms, digital } = capture;
  const rate = wholeRate(capture, "WAV", 2 ** 32 - 1);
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
    version: VERSION,
    startTime,
    sampleInterval,
    channels,
    lines: lines.map(({ name }) => ({ name })),
  });
  const note = utf8(json + " ".repeat(-utf8(json).length & 3));
  const format = Uint32Array.of(
    FLOAT | count << 16,
    rate,
    Math.min(4 * count * rate, 2 ** 32 - 1),
    4 * count | 32 << 16,
  );
  yield* [
    chunkHeader("RIFF", 44 + note.length + bytes),
    utf8("WAVE"),
    chunkHeader("fmt ", 16),
    bytesOf(format),
  ];
  yield* [chunkHeader("scpk", note.length), note, chunkHeader("data", bytes)];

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

function chunksOf(file: InputFile): Map<string, [position: number, size: number]> {
  const chunks = new Map<string, [number, number]>();
  for (let at = 12, seen = 0; !chunks.has("data"); seen++) {
    const header = file.read(at, 8, "A chunk's header");
    const claimed = viewOf(header).getUint32(4, true);
    // A program that streams cannot know the size, and writes this instead.
    const size = claimed === 0xffffffff ? file.size - at - 8 : claimed;
    if (at + 8 + size > file.size || seen > 1000) {
      throw damaged(file.path, `A chunk claims ${size} bytes, more than the file holds`);
    }
    chunks.set(new TextDecoder().decode(header.subarray(0, 4)), [at + 8, size]);
    at += 8 + size + size % 2;
  }
  return chunks;
}

/** For each format and sample size: a sample as a float, or as a part of full scale. */
const SAMPLES: Record<string, (view: DataView, at: number) => number> = {
  [`${FLOAT}/32`]: (view, at) => view.getFloat32(at, true),
  [`${FLOAT}/64`]: (view, at) => view.getFloat64(at, true),
  [`${PCM}/8`]: (view, at) => view.getUint8(at) / 128 - 1,
  [`${PCM}/16`]: (view, at) => view.getInt16(at, true) / 2 ** 15,
  [`${PCM}/24`]: (view, at) => (view.getInt16(at + 1, true) + view.getUint8(at) / 256) / 2 ** 15,
  [`${PCM}/32`]: (view, at) => view.getInt32(at, true) / 2 ** 31,
};

function noteOf(path: string, json: string) {
  return described(path, json, (note) => {
    checkVersion(path, note.version, VERSION);
    return {
      startTime: finite("startTime", note.startTime),
      sampleInterval: positive("sampleInterval", note.sampleInterval),
      lines: records("lines", note.lines).slice(0, 16).map(({ name }) => text("name", name)),
      channels: records("channels", note.channels).map(({ name, unit, rails }) => ({
        name: text("name", name),
        unit: text("unit", unit),
        rails: Array.isArray(rails) ? rails : [],
      })),
    };
  });
}

/** Reads a .wav file. One that is not ours has channels "1", "2" and so on, with no unit. */
export function readWav(file: InputFile): Capture {
  const { path } = file;
  const chunks = chunksOf(file);
  const [at, size] = chunks.get("fmt ") ?? [0, 0];
  if (size < 16) throw damaged(path, "It has no format chunk");
  const format = viewOf(file.read(at, Math.min(size, 40)));
  const [tag, count, bits] = [0, 2, 14].map((field) => format.getUint16(field, true));
  const rate = format.getUint32(4, true);
  const sample =
    SAMPLES[`${tag === EXTENSIBLE && size >= 40 ? format.getUint16(24, true) : tag}/${bits}`];
  if (!sample) {
    throw badFile(path, "Its samples are neither PCM nor floats. Save it as one of those.");
  }
  const [start, bytes] = chunks.get("data")!;
  const frame = count * bits / 8;
  const length = bytes / frame;
  if (!Number.isInteger(length) || length === 0 || rate === 0) {
    throw damaged(path, "It has no whole number of samples, or no rate");
  }
  checkFits(path, length * count, "Split it.");
  const note = chunks.has("scpk")
    ? noteOf(path, new TextDecoder().decode(file.read(...chunks.get("scpk")!)))
    : undefined;
  if (note && note.channels.length + note.lines.length !== count) {
    throw damaged(path, "Its channels are not those described");
  }

  const columns = Array.from({ length: count }, () => sampleArray(Float32Array, length));
  const step = Math.ceil(2 ** 20 / frame);
  for (let first = 0; first < length; first += step) {
    const view = viewOf(file.read(start + first * frame, Math.min(step, length - first) * frame));
    columns.forEach((column, channel) => {
      const [low, high] = note?.channels[channel]?.rails ?? [];
      for (let i = first, at = channel * bits / 8; at < view.byteLength; i++, at += frame) {
        const value = sample(view, at);
        column[i] = value === low ? -Infinity : value === high ? Infinity : value;
      }
    });
  }
  const axis = {
    length,
    startTime: note?.startTime ?? 0,
    sampleInterval: note?.sampleInterval ?? 1 / rate,
  };
  const channels = note?.channels ?? columns.map((_, i) => ({ name: String(i + 1), unit: "" }));
  const waveforms = channels.map(({ name, unit }, i) =>
    new ValuesWaveform(axis, name, unit, columns[i])
  );
  const lines = note?.lines.map((name, i) => ({ name, values: columns[channels.length + i] }));
  return new CaptureData(axis, waveforms, packLines(axis, lines ?? []));
}
