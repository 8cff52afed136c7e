/** Reads WAV files into memory, as float32. write.ts explains the chunk that our own files have. */

import { requireFinite, requirePositive } from "../../internal/check.ts";
import { type Capture, CaptureData } from "../../signal/capture.ts";
import { checkFitsInMemory } from "../../signal/timing.ts";
import { ValuesWaveform } from "../../signal/waveform.ts";
import { allocateSamples } from "../../wasm/memory/resident.ts";
import {
  parseAcquiredAt,
  parseDescription,
  requireObjectList,
  requireOptionalString,
  requireString,
} from "../description.ts";
import type { FileHead } from "../format.ts";
import { MAX_DIGITAL_LINES } from "../read_options.ts";
import { toDataView } from "../io/bytes.ts";
import { badFile, damagedFile, requireVersion } from "../io/errors.ts";
import type { InputFile } from "../io/input_file.ts";
import { checkChannels } from "../limits.ts";
import { packLines } from "../names.ts";
import { matchesRate } from "../sample_rate.ts";
import { restoreValidity } from "../validity.ts";
import { VERSIONS } from "../versions.ts";
import { readRiffLayout, type RiffChunk, type RiffLayout } from "./chunks.ts";
import {
  findSampleDecoder,
  FORMAT_BYTES,
  FORMAT_FIELDS,
  FORMAT_TAGS,
  type SampleDecoder,
} from "./samples.ts";

const MAX_NOTE_BYTES = 2 ** 23;
/** Frames are deinterleaved in blocks of about this size. */
const BLOCK_BYTES = 2 ** 20;

interface SampleFormat {
  readonly channelCount: number;
  readonly sampleRate: number;
  readonly sampleBytes: number;
  readonly frameBytes: number;
  readonly decode: SampleDecoder;
}

function readFormatTag(view: DataView, isLittleEndian: boolean): number {
  const tag = view.getUint16(FORMAT_FIELDS.tag, isLittleEndian);
  if (tag !== FORMAT_TAGS.extensible || view.byteLength < FORMAT_BYTES.extensible) return tag;
  // In a big-endian file, writers differ on whether this tag has 16 bits or 32.
  return view.getUint16(FORMAT_FIELDS.subFormat, isLittleEndian) ||
    view.getUint32(FORMAT_FIELDS.subFormat, isLittleEndian);
}

function readSampleFormat(file: InputFile, { format, isLittleEndian }: RiffLayout): SampleFormat {
  const { path } = file;
  if (format.size < FORMAT_BYTES.basic) throw damagedFile(path, "It has no format chunk");
  const bytes = file.read(format.position, Math.min(format.size, FORMAT_BYTES.extensible));
  const view = toDataView(bytes);
  const channelCount = view.getUint16(FORMAT_FIELDS.channels, isLittleEndian);
  const sampleRate = view.getUint32(FORMAT_FIELDS.sampleRate, isLittleEndian);
  if (channelCount === 0 || sampleRate === 0) {
    throw damagedFile(path, "It has no channels, or no rate");
  }
  checkChannels(path, channelCount);

  const sampleBits = view.getUint16(FORMAT_FIELDS.sampleBits, isLittleEndian);
  const sampleBytes = Math.ceil(sampleBits / 8);
  const decode = findSampleDecoder(readFormatTag(view, isLittleEndian), sampleBytes);
  if (!decode) {
    const problem = "Its samples are neither PCM of up to 32 bits nor floats.";
    throw badFile(path, problem, "Save it as one of those.");
  }
  // Programs differ on which end of a padded slot holds the sample, and the file does not say.
  const frameBytes = channelCount * sampleBytes;
  const statedFrameBytes = view.getUint16(FORMAT_FIELDS.frameBytes, isLittleEndian);
  if (statedFrameBytes > frameBytes) {
    throw badFile(
      path,
      `Its frames of ${statedFrameBytes} bytes are longer than ${channelCount} samples of ` +
        `${sampleBits} bits.`,
      "Save it again as plain PCM or floats.",
    );
  }
  return { channelCount, sampleRate, sampleBytes, frameBytes, decode };
}

/** Reads our own chunk, and checks it against the format chunk. */
function readNote(file: InputFile, { position, size }: RiffChunk, format: SampleFormat) {
  const { path } = file;
  if (size > MAX_NOTE_BYTES) throw damagedFile(path, "Its description is too long");
  const note = parseDescription(
    path,
    new TextDecoder().decode(file.read(position, size)),
    (json) => ({
      version: requireVersion(path, json.version, VERSIONS.wav),
      startTime: requireFinite("startTime", json.startTime),
      sampleInterval: requirePositive("sampleInterval", json.sampleInterval),
      metadata: parseAcquiredAt(json.acquiredAt),
      lineNames: requireObjectList("lines", json.lines, MAX_DIGITAL_LINES).map(({ name }) =>
        requireString("name", name)
      ),
      channels: requireObjectList("channels", json.channels).map((
        { name, unit, rails, unknown },
      ) => ({
        name: requireString("name", name),
        unit: requireString("unit", unit),
        rails: Array.isArray(rails) ? rails : undefined,
        unknown: requireOptionalString("unknown", unknown),
      })),
    }),
  );
  if (note.channels.length + note.lineNames.length !== format.channelCount) {
    throw damagedFile(path, "Its channels are not those described");
  }
  if (!matchesRate(note.sampleInterval, format.sampleRate)) {
    throw damagedFile(path, "Its rate is not the one described");
  }
  return note;
}

/** Counts the whole frames. A pipe may have been closed at any byte. */
function countFrames(file: InputFile, data: RiffChunk, frameBytes: number): number {
  const { position, size, hasStatedSize } = data;
  if (hasStatedSize && size % frameBytes !== 0) {
    throw damagedFile(file.path, "Its data ends within a sample");
  }
  // A zero pads an odd number of bytes. As an 8-bit sample it would be a spike to -1.
  const mayBePadded = !hasStatedSize && frameBytes === 1 && size > 0 && size % 2 === 0;
  if (mayBePadded && file.read(position + size - 1, 1)[0] === 0) return size - 1;
  return Math.floor(size / frameBytes);
}

function readColumns(
  file: InputFile,
  { data, isLittleEndian }: RiffLayout,
  { channelCount, sampleBytes, frameBytes, decode }: SampleFormat,
  length: number,
): Float32Array[] {
  const columns = Array.from({ length: channelCount }, () => allocateSamples(Float32Array, length));
  const blockFrames = Math.ceil(BLOCK_BYTES / frameBytes);
  for (let start = 0; start < length; start += blockFrames) {
    const end = Math.min(start + blockFrames, length);
    const block = file.read(data.position + start * frameBytes, (end - start) * frameBytes);
    const view = toDataView(block);
    columns.forEach((column, channel) => {
      for (let i = start, offset = channel * sampleBytes; i < end; i++, offset += frameBytes) {
        column[i] = decode(view, offset, isLittleEndian);
      }
    });
  }
  return columns;
}

/** Turns the two values that stand for over-range samples back into infinities. */
function restoreInfinities(values: Float32Array, [low, high]: readonly unknown[]): void {
  for (let i = 0; i < values.length; i++) {
    if (values[i] === low) values[i] = -Infinity;
    else if (values[i] === high) values[i] = Infinity;
  }
}

/** Recognises a WAV file: plain, big-endian, or with 64-bit sizes. */
export function recognize(head: FileHead): boolean {
  return /^(RIFF|RIFX|RF64|BW64)[^]{4}WAVE/.test(head.text);
}

/** Reads a .wav file. One that is not ours has channels "1", "2" and so on, with no unit. */
export function read(file: InputFile): Capture[] {
  const { path } = file;
  const layout = readRiffLayout(file);
  const format = readSampleFormat(file, layout);
  const length = countFrames(file, layout.data, format.frameBytes);
  if (length === 0) throw badFile(path, "It has no samples.", "Record or save it again.");
  checkFitsInMemory(path, length * format.channelCount, "Split it.");
  const note = layout.note && readNote(file, layout.note, format);
  const columns = readColumns(file, layout, format, length);

  if (!note) {
    const axis = { length, startTime: 0, sampleInterval: 1 / format.sampleRate };
    const waveforms = columns.map((values, i) => new ValuesWaveform(axis, `${i + 1}`, "", values));
    return [new CaptureData(axis, waveforms)];
  }
  const { version, startTime, sampleInterval, channels, lineNames, metadata } = note;
  const axis = { length, startTime, sampleInterval };
  const waveforms = channels.map(({ name, unit, rails, unknown }, index) => {
    if (rails) restoreInfinities(columns[index], rails);
    const waveform = new ValuesWaveform(axis, name, unit, columns[index]);
    return restoreValidity(waveform, { path, version, unknown });
  });
  const lines = lineNames.map((name, i) => ({ name, values: columns[channels.length + i] }));
  return [new CaptureData(axis, waveforms, packLines(axis, lines), metadata)];
}
