/** NumPy's .npz, which keeps everything. docs/formats.md lists its arrays. */

import { finite, integer, nonNegative } from "../check.ts";
import { type Capture, CaptureData } from "../signal/capture.ts";
import { PackedLines, wordReader } from "../signal/digital.ts";
import { checkFits, LONG_SPAN, spansOf, Timed } from "../signal/timing.ts";
import { CountsWaveform, hasCounts, rawSamples, ValuesWaveform } from "../signal/waveform.ts";
import { newArray } from "../wasm/memory/pages.ts";
import { type ArrayType, sampleArray } from "../wasm/memory/resident.ts";
import {
  described,
  linesOf,
  metadataOf,
  records,
  resumesOf,
  scaledChannel,
  text,
} from "./description.ts";
import { badFile, bytesOf, checkVersion, damaged, utf8, viewOf } from "./files.ts";
import { identifiers } from "./names.ts";
import { checkUnder4GiB, type Member, writeZip } from "./zip.ts";

const VERSION = 1;

const MOST_HEADER = 2 ** 16;

const TYPES = {
  "<i2": Int16Array,
  "<u2": Uint16Array,
  "<i8": BigInt64Array,
  "<f4": Float32Array,
  "<f8": Float64Array,
};
type Type = keyof typeof TYPES;
type Entry = [name: string, pieces: Iterable<Uint8Array>];

function* npy(
  type: string,
  shape: string,
  pieces: Iterable<ArrayBufferView>,
): Generator<Uint8Array> {
  const header = `{'descr': '${type}', 'fortran_order': False, 'shape': (${shape}), }`;
  yield Uint8Array.of(0x93, ...utf8("NUMPY"), 1, 0, 118, 0, ...utf8(`${header.padEnd(117)}\n`));
  for (const piece of pieces) yield bytesOf(piece);
}

/** The bytes of a .npz file. */
export function writeNpz(
  capture: Capture<unknown> & { triggerOffset?: number; femtoseconds?: BigInt64Array },
): Generator<Uint8Array> {
  const { length, sampleInterval, startTime, waveforms, digital, triggerOffset, femtoseconds } =
    capture;
  const { times, nearlyEven, resumes } = Timed.axisOf(capture);
  const entries: Entry[] = [];
  let bytes = 0;
  const scalar = (name: string, value: number) =>
    entries.push([`${name}.npy`, npy("<f8", "", [Float64Array.of(value)])]);
  const array = (name: string, read: (start: number, end: number) => ArrayBufferView) => {
    const [type, kind] = Object.entries(TYPES).find(([, kind]) => read(0, 0) instanceof kind)!;
    const pieces = function* () {
      for (const span of spansOf(capture, LONG_SPAN)) yield read(...span);
    };
    entries.push([`${name}.npy`, npy(type, `${length},`, pieces())]);
    bytes += length * kind.BYTES_PER_ELEMENT;
  };

  const keys = identifiers(waveforms.map(({ name }) => name));
  const channels = waveforms.map((waveform, i) => {
    const { read, scale, offset } = rawSamples(waveform);
    const key = `${keys[i]}_${hasCounts(waveform) ? "counts" : "values"}`;
    array(key, read);
    if (!hasCounts(waveform)) return { name: waveform.name, array: key, unit: waveform.unit };
    scalar(`${keys[i]}_scale`, scale);
    scalar(`${keys[i]}_offset`, offset);
    return { ...scaledChannel(waveform), array: key };
  });
  if (digital) array("digital", wordReader(digital));
  if (times) array("times", (start, end) => times.subarray(start, end));
  if (femtoseconds) array("femtoseconds", (start, end) => femtoseconds.subarray(start, end));
  scalar("start_time", startTime);
  scalar("sample_interval", sampleInterval);
  checkUnder4GiB(bytes);

  const json = JSON.stringify({
    ...{ format: "scopekit", version: VERSION, length, sampleInterval, startTime, nearlyEven },
    ...{
      // JSON has no NaN, so an unknown offset is left out.
      triggerOffset: Number.isNaN(triggerOffset) ? undefined : triggerOffset,
      gaps: resumes,
      channels,
      lines: digital?.lines,
      metadata: capture.metadata,
    },
  });
  const characters = Uint32Array.from(json, (char) => char.codePointAt(0)!);
  entries.unshift(
    ["format_version.npy", npy("<i8", "", [BigInt64Array.of(BigInt(VERSION))])],
    ["description.npy", npy(`<U${characters.length}`, "", [characters])],
  );
  return writeZip(entries, false);
}

/** An array's type and size, and a way to read its data into as many bytes. */
function openNpy(path: string, members: Map<string, Member>, name: string, most: number) {
  const member = members.get(`${name}.npy`);
  if (!member || member.size > most + MOST_HEADER) {
    throw damaged(path, `Its array ${name} is missing or too long`);
  }
  const bytes = member.peek(MOST_HEADER);
  const start = bytes.length >= 10 && bytes[6] === 1 ? 10 + viewOf(bytes).getUint16(8, true) : 0;
  const type = /'descr': '([^']+)'/.exec(new TextDecoder().decode(bytes.subarray(10, start)))?.[1];
  if (!type || start % 8 !== 0 || start > member.size) {
    throw damaged(path, `Its array ${name} has no valid header`);
  }
  const fill = (data: ArrayBufferView) => member.readInto(new Uint8Array(start), bytesOf(data));
  return { type, bytes: member.size - start, fill };
}

/** Reads a .npz that `writeNpz` wrote. */
export function readNpz(path: string, members: Map<string, Member>): Capture {
  if (!members.has("description.npy")) {
    throw badFile(
      path,
      "This .npz was not written by writeCapture, so its scaling and times are unknown. Save it as CSV.",
    );
  }
  const { bytes, fill } = openNpy(path, members, "description", 2 ** 28);
  const data = new Uint8Array(bytes);
  fill(data);
  const characters = new Uint32Array(data.buffer, 0, bytes >> 2);
  const json = Array.from(characters, (code) => String.fromCodePoint(Math.min(code, 0x10ffff)))
    .join("");
  return described(path, json, (description) => {
    checkVersion(path, description.version, VERSION);
    const length = integer("length", description.length, 0);
    const channels = records("channels", description.channels);
    checkFits(path, length * Math.max(1, channels.length), "Open it with NumPy.");
    const array = <T extends Type>(
      name: string,
      types: T[],
      make: typeof sampleArray = newArray,
    ) => {
      const { type, bytes, fill } = openNpy(path, members, name, 8 * length);
      if (!types.includes(type as T) || bytes !== length * TYPES[type as T].BYTES_PER_ELEMENT) {
        throw damaged(
          path,
          `Its array ${name} does not have the type and length that are described`,
        );
      }
      const data = make(TYPES[type as T] as ArrayType<ArrayBufferView>, length);
      fill(data);
      return data as InstanceType<(typeof TYPES)[T]>;
    };
    const axis = {
      length,
      sampleInterval: nonNegative("sampleInterval", description.sampleInterval),
      startTime: finite("startTime", description.startTime),
      times: members.has("times.npy") ? array("times", ["<f8"]) : undefined,
      nearlyEven: description.nearlyEven === true,
      resumes: resumesOf(records("gaps", description.gaps ?? []), length),
    };
    const waveforms = channels.map((channel) => {
      const key = text("array", channel.array);
      if (channel.range === undefined) {
        const [name, unit] = [text("name", channel.name), text("unit", channel.unit)];
        return new ValuesWaveform(axis, name, unit, array(key, ["<f4", "<f8"], sampleArray));
      }
      const scaling = scaledChannel(channel);
      return new CountsWaveform(
        axis,
        scaling.name,
        scaling,
        array(key, ["<i2"], sampleArray),
        scaling.overRange,
      );
    });
    const { lines, triggerOffset } = description;
    const digital = lines === undefined
      ? undefined
      : new PackedLines(axis, array("digital", ["<u2"]), linesOf(lines));
    return Object.assign(
      new CaptureData(axis, waveforms, digital, metadataOf(description.metadata)),
      triggerOffset !== undefined && { triggerOffset: finite("triggerOffset", triggerOffset) },
      members.has("femtoseconds.npy") && { femtoseconds: array("femtoseconds", ["<i8"]) },
    );
  });
}
