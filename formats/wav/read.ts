/** Reads WAV files. */

import { requireFinite, requirePositive } from "../../internal/check.ts";
import { type Capture, CaptureData } from "../../signal/capture.ts";
import { checkFits } from "../../signal/timing.ts";
import { ValuesWaveform } from "../../signal/waveform.ts";
import { sampleArray } from "../../wasm/memory/resident.ts";
import { dated, described, records, text } from "../description.ts";
import { badFile, checkVersion, damaged, type InputFile, viewOf } from "../files.ts";
import { MOST_LINES } from "../given.ts";
import { checkChannels } from "../limits.ts";
import { packLines } from "../names.ts";
import { VERSIONS } from "../versions.ts";
import { type Chunk, chunksOf } from "./chunks.ts";
import { EXTENSIBLE, SAMPLES } from "./samples.ts";

const PLAIN_FORMAT = 16, EXTENDED_FORMAT = 40, TRUE_TAG_AT = 24;
const MOST_NOTE = 2 ** 22;
/** The bytes that are taken apart at a time. */
const STEP = 2 ** 20;

function formatOf(file: InputFile, { position, size }: Chunk, isLittle: boolean) {
  const { path } = file;
  if (size < PLAIN_FORMAT) throw damaged(path, "It has no format chunk");
  const view = viewOf(file.read(position, Math.min(size, EXTENDED_FORMAT)));
  const [tag, count, stated, bits] = [0, 2, 12, 14].map((at) => view.getUint16(at, isLittle));
  const rate = view.getUint32(4, isLittle);
  if (count === 0 || rate === 0) throw damaged(path, "It has no channels, or no rate");
  checkChannels(path, count);
  const bytes = Math.ceil(bits / 8);
  // In a big-endian file, writers differ on whether the true tag has 16 bits or 32.
  const kind = tag === EXTENSIBLE && size >= EXTENDED_FORMAT
    ? view.getUint16(TRUE_TAG_AT, isLittle) || view.getUint32(TRUE_TAG_AT, isLittle)
    : tag;
  const sample = SAMPLES[`${kind}/${bytes}`];
  if (!sample) {
    throw badFile(
      path,
      "Its samples are neither PCM of up to 32 bits nor floats. Save it as one of those.",
    );
  }
  // Programs differ on which end of a wider place a sample takes, and the file does not say.
  if (stated > count * bytes) {
    throw badFile(
      path,
      `Its frames of ${stated} bytes are longer than ${count} samples of ${bits} bits. ` +
        "Save it again as plain PCM or floats.",
    );
  }
  return { count, rate, bytes, sample };
}

/** Our own chunk. */
function noteOf(file: InputFile, { position, size }: Chunk) {
  const { path } = file;
  if (size > MOST_NOTE) throw damaged(path, "Its description is too long");
  return described(path, new TextDecoder().decode(file.read(position, size)), (note) => {
    checkVersion(path, note.version, VERSIONS.wav);
    return {
      startTime: requireFinite("startTime", note.startTime),
      sampleInterval: requirePositive("sampleInterval", note.sampleInterval),
      metadata: dated(note.acquiredAt),
      lines: records("lines", note.lines, MOST_LINES).map(({ name }) => text("name", name)),
      channels: records("channels", note.channels).map(({ name, unit, rails }) => ({
        name: text("name", name),
        unit: text("unit", unit),
        rails: Array.isArray(rails) ? rails : [],
      })),
    };
  });
}

/** The whole frames of the data. A pipe may have been closed at any byte. */
function lengthOf(file: InputFile, { position, size, isOpen }: Chunk, frame: number): number {
  if (!isOpen && size % frame !== 0) throw damaged(file.path, "Its data ends within a sample");
  // A zero pads an odd number of bytes. As a sample of 8 bits it would be a spike to -1.
  const mayBePadded = isOpen && frame === 1 && size > 0 && size % 2 === 0;
  if (mayBePadded && file.read(position + size - 1, 1)[0] === 0) return size - 1;
  return Math.floor(size / frame);
}

/** Reads a .wav file. One that is not ours has channels "1", "2" and so on, with no unit. */
export function readWav(file: InputFile): Capture {
  const { path } = file;
  const { chunks, isLittle } = chunksOf(file);
  const { count, rate, bytes, sample } = formatOf(file, chunks.get("fmt ")!, isLittle);
  const data = chunks.get("data")!;
  const frame = count * bytes;
  const length = lengthOf(file, data, frame);
  if (length === 0) throw badFile(path, "It has no samples. Record or save it again.");
  checkFits(path, length * count, "Split it.");
  const note = chunks.has("scpk") ? noteOf(file, chunks.get("scpk")!) : undefined;
  if (note && note.channels.length + note.lines.length !== count) {
    throw damaged(path, "Its channels are not those described");
  }
  if (note && Math.abs(note.sampleInterval * rate - 1) > 0.01) {
    throw damaged(path, "Its rate is not the one described");
  }

  const columns = Array.from({ length: count }, () => sampleArray(Float32Array, length));
  const step = Math.ceil(STEP / frame);
  for (let first = 0; first < length; first += step) {
    const frames = Math.min(step, length - first);
    const view = viewOf(file.read(data.position + first * frame, frames * frame));
    columns.forEach((column, channel) => {
      const [low, high] = note?.channels[channel]?.rails ?? [];
      for (let i = first, at = channel * bytes; at < view.byteLength; i++, at += frame) {
        const value = sample(view, at, isLittle);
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
  return new CaptureData(axis, waveforms, packLines(axis, lines ?? []), note?.metadata);
}
