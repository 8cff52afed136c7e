/**
 * Reads sigrok's .sr session files, versions 1 and 2: a zip of metadata and raw samples. A file of
 * one megabyte can hold a billion samples, so a long session stays compressed and is read on
 * demand.
 */

import { type Capture, CaptureData } from "../../signal/capture.ts";
import { type DigitalWaveform, FileLines, PackedLines } from "../../signal/digital.ts";
import type { Axis } from "../../signal/timing.ts";
import { ValuesWaveform, type Waveform } from "../../signal/waveform.ts";
import { allocateArray } from "../../wasm/memory/pages.ts";
import { allocateSamples } from "../../wasm/memory/resident.ts";
import { parseAcquiredAt } from "../description.ts";
import type { FileHead } from "../format.ts";
import { requireSampleInterval } from "../read_options.ts";
import { toBytes } from "../io/bytes.ts";
import { badFile, damagedFile, requireVersion } from "../io/errors.ts";
import { InputFile } from "../io/input_file.ts";
import { MAX_CHANNELS } from "../limits.ts";
import type { ReadOptions } from "../options.ts";
import { createUnflaggedWaveform } from "../over_range.ts";
import { matchesRate } from "../sample_rate.ts";
import { restoreValidity } from "../validity.ts";
import { VERSIONS } from "../versions.ts";
import { isZip } from "../zip/format.ts";
import { readZip, type ZipMembers } from "../zip/read.ts";
import { type ChunkStream, ChunkStreams } from "./chunks.ts";
import { createWordLoader, type LogicData, selectProbes } from "./logic.ts";
import { listChannels, parseKeyFile, parseSampleRate, type SessionKeys } from "./metadata.ts";

const NEWEST_SESSION_VERSION = 2;
const MAX_METADATA_BYTES = 2 ** 23;
/** A session whose samples take more memory than this stays compressed. */
const MAX_DECOMPRESSED_BYTES = 2 ** 27;
/** A file of up to this size is copied to memory, so that later changes to it do not matter. */
const MAX_COPIED_FILE_BYTES = 2 ** 26;

const VALUE_BYTES = Float32Array.BYTES_PER_ELEMENT;
const WORD_BYTES = Uint16Array.BYTES_PER_ELEMENT;

/** Whether samples are decompressed at once, or on demand for random or sequential access. */
type Access = "immediate" | "random" | "sequential";

interface AnalogChannel {
  readonly number: number;
  readonly name: string;
  readonly unit: string;
  readonly stream: ChunkStream;
}

/** Returns a file whose members can still be read after `read` has returned. */
function retain(file: InputFile): InputFile {
  if (file.location === undefined) return file;
  if (file.size > MAX_COPIED_FILE_BYTES) return file.forLaterReads({ mayGrow: false });
  return InputFile.fromBytes(file.path, [file.read(0, file.size)]);
}

function readTextMember(path: string, members: ZipMembers, name: string): string {
  const member = members.get(name);
  if (member && member.size <= MAX_METADATA_BYTES) return new TextDecoder().decode(member.read());
  throw damagedFile(path, `Its member "${name}" is missing or too long`);
}

/** Returns the version of our own section, or undefined if another program wrote the file. */
function parseOwnVersion(path: string, keys: SessionKeys): number | undefined {
  const version = keys.get("scopekit/version");
  return version === undefined ? undefined : requireVersion(path, Number(version), VERSIONS.sigrok);
}

function parseAxis(path: string, keys: SessionKeys, length: number, options: ReadOptions): Axis {
  const rate = parseSampleRate(keys);
  if (rate === undefined) {
    const sampleInterval = requireSampleInterval(path, options, "It has no sample rate");
    return { length, startTime: 0, sampleInterval };
  }
  if (!keys.has("scopekit/version")) return { length, startTime: 0, sampleInterval: 1 / rate };
  const startTime = Number(keys.get("scopekit/start"));
  const sampleInterval = Number(keys.get("scopekit/interval"));
  if (Number.isFinite(startTime) && matchesRate(sampleInterval, rate)) {
    return { length, startTime, sampleInterval };
  }
  throw damagedFile(path, "Its start and interval do not fit its sample rate");
}

function openLogic(path: string, keys: SessionKeys, streams: ChunkStreams): LogicData | undefined {
  const channels = listChannels(path, keys, "probe");
  if (channels.length === 0) return undefined;
  const sampleBytes = Number(keys.get("device 1/unitsize") ?? 1);
  const sampleBits = 8 * sampleBytes;
  if (!Number.isInteger(sampleBytes) || sampleBytes < 1 || sampleBits > MAX_CHANNELS) {
    throw damagedFile(path, "Its unitsize is not valid");
  }
  const probes = channels
    .filter(({ number }) => number <= sampleBits)
    .map(({ number, name }) => ({ name, bit: number - 1 }));
  if (probes.length === 0) return undefined;
  const stream = streams.open(keys.get("device 1/capturefile") ?? "logic-1");
  return { stream, sampleBytes, probes };
}

/** Logic and analog acquisition stop separately, so the capture ends with the shortest stream. */
function findLength(path: string, analog: readonly AnalogChannel[], logic?: LogicData): number {
  const lengths = analog.map(({ stream }) => stream.size / VALUE_BYTES);
  if (logic) lengths.push(logic.stream.size / logic.sampleBytes);
  if (lengths.length === 0 || lengths.includes(0)) {
    throw badFile(path, "It has no samples.", "Capture and save it again.");
  }
  if (!lengths.every(Number.isInteger)) throw damagedFile(path, "Its data ends within a sample");
  return Math.min(...lengths);
}

function createDigital(axis: Axis, logic: LogicData, access: Access): DigitalWaveform {
  const { lines, load } = createWordLoader(logic, access !== "sequential");
  let reused = new Uint16Array(0);
  const allocate = (length: number) => {
    if (access !== "sequential") return allocateArray(Uint16Array, length);
    if (reused.length < length) reused = new Uint16Array(length);
    return reused.subarray(0, length);
  };
  const readWords = (start: number, end: number) => {
    const words = allocate(Math.min(end, axis.length) - start);
    load(start, words);
    return words;
  };
  if (access === "random") logic.stream.verifyBeforeReading();
  if (access !== "immediate") return new FileLines(axis, readWords, lines);
  const words = readWords(0, axis.length);
  logic.stream.verify();
  return new PackedLines(axis, words, lines);
}

function createWaveform(axis: Axis, channel: AnalogChannel, access: Access): Waveform {
  const { name, unit, stream } = channel;
  const allocate = access === "immediate" ? allocateSamples : allocateArray;
  const readValues = (start: number, end: number) => {
    const values = allocate(Float32Array, Math.min(end, axis.length) - start);
    stream.readInto(toBytes(values), VALUE_BYTES * start);
    return values;
  };
  if (access !== "immediate") {
    stream.verifyBeforeReading();
    return createUnflaggedWaveform(axis, name, unit, readValues);
  }
  const values = readValues(0, axis.length);
  stream.verify();
  return new ValuesWaveform(axis, name, unit, values);
}

/** Recognises a zip archive that has either of a session's fixed members. */
export function recognize(head: FileHead, file: InputFile): boolean {
  if (!isZip(head.text)) return false;
  const members = readZip(file);
  return members.has("metadata") || members.has("version");
}

/** Reads a .sr file. */
export function read(file: InputFile, options: ReadOptions, isSequential: boolean): Capture[] {
  const { path } = file;
  const members = readZip(retain(file));
  requireVersion(path, Number(readTextMember(path, members, "version")), NEWEST_SESSION_VERSION);
  const keys = parseKeyFile(readTextMember(path, members, "metadata"));
  const version = parseOwnVersion(path, keys);
  const streams = new ChunkStreams(path, members);
  const logic = openLogic(path, keys, streams);
  const analog = listChannels(path, keys, "analog").map(({ number, name }) => ({
    number,
    name,
    unit: keys.get(`scopekit/unit${number}`) ?? "V",
    stream: streams.open(`analog-1-${number}`),
  }));
  const length = findLength(path, analog, logic);
  const axis = parseAxis(path, keys, length, options);

  const bytes = length * (VALUE_BYTES * analog.length + (logic ? WORD_BYTES : 0));
  const access = bytes <= MAX_DECOMPRESSED_BYTES ? "immediate" : "random";
  const selected = logic && { ...logic, probes: selectProbes(path, logic, length, options.lines) };
  const digital = selected && createDigital(axis, selected, isSequential ? "sequential" : access);
  const waveforms = analog.map((channel) => {
    const waveform = createWaveform(axis, channel, access);
    if (version === undefined) return waveform;
    const unknown = keys.get(`scopekit/unknown${channel.number}`);
    return restoreValidity(waveform, { path, version, unknown });
  });
  return [
    new CaptureData(axis, waveforms, digital, parseAcquiredAt(keys.get("scopekit/acquired"))),
  ];
}
