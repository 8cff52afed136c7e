/** MATLAB level 4 files, with the variables that the PicoScope application writes. */

import { PicoError } from "../errors.ts";
import { type Capture, CaptureData, namesOf } from "../signal/capture.ts";
import { wordReader } from "../signal/digital.ts";
import { type Axis, checkFits, fileAxis, spansOf } from "../signal/timing.ts";
import { valueReader, ValuesWaveform } from "../signal/waveform.ts";
import { type ArrayType, sampleArray } from "../wasm/memory/resident.ts";
import { badFile, bytesOf, checkVersion, damaged, type InputFile, utf8, viewOf } from "./files.ts";
import { distinctNames, identifiers, packLines } from "./names.ts";

const VERSION = 1;
/** The element types, in the order of the tens digit of a variable's type code. */
const TYPES = [Float64Array, Float32Array, Int32Array, Int16Array, Uint16Array, Uint8Array];
const SCALARS = [
  "Tstart",
  "Tinterval",
  "ExtraSamples",
  "RequestedLength",
  "Length",
  "ScopekitVersion",
];
const RESERVED = [...SCALARS, "T", "Version"];

type Values = InstanceType<(typeof TYPES)[number]>;

/** Whether these first bytes can be the header of a variable. */
export function isMat(head: Uint8Array): boolean {
  if (head.length < 22) return false;
  const [type, , , imaginary, name] = new Int32Array(head.slice(0, 20).buffer);
  return type >= 0 && type <= 52 && type % 10 <= 2 && imaginary >>> 0 <= 1 && name >= 2 &&
    name <= 256;
}

function* variable(name: string, length: number, type: number, pieces: Iterable<Values>) {
  yield bytesOf(Int32Array.of(10 * type, length, 1, 0, name.length + 1));
  yield utf8(`${name}\0`);
  for (const piece of pieces) yield bytesOf(piece);
}

/** The bytes of a .mat file. */
export function* writeMat(capture: Capture<unknown>): Generator<Uint8Array> {
  const { length, waveforms, digital } = capture;
  if (length >= 2 ** 31) {
    throw new PicoError(
      "TOO_LARGE",
      "A .mat file ends at 2^31 samples. Write a slice, or .sigmf-meta or .csv.",
    );
  }
  const scalars = [capture.startTime, capture.sampleInterval, 0, length, length, VERSION];
  for (const [i, value] of scalars.entries()) {
    // Uneven times have no start and interval that a script could take for them.
    if (i >= 2) yield* variable(SCALARS[i], 1, 2, [Int32Array.of(value)]);
    else if (capture.even) yield* variable(SCALARS[i], 1, 0, [Float64Array.of(value)]);
  }
  function* column(name: string, type: number, read: (start: number, end: number) => Values) {
    yield* variable(name, length, type, []);
    for (const span of spansOf(capture)) yield bytesOf(read(...span));
  }
  if (!capture.even) {
    yield* column(
      "T",
      0,
      (start, end) => new Float64Array(end - start).map((_, i) => capture.timeAt(start + i)),
    );
  }
  const names = identifiers(namesOf(capture), RESERVED);
  for (const waveform of waveforms) {
    const read = valueReader(waveform);
    yield* column(names.shift()!, 1, (start, end) => new Float32Array(read(start, end)));
  }
  for (const { bit } of digital?.lines ?? []) {
    const read = wordReader(digital!);
    yield* column(
      names.shift()!,
      5,
      (start, end) => new Uint8Array(read(start, end).map((word) => word >> bit & 1)),
    );
  }
}

/** Walks through the headers. No data is read until all of them have been found to fit. */
function variablesOf(file: InputFile) {
  const variables: { name: string; length: number; isList: boolean; read(): Values }[] = [];
  for (let at = 0; at < file.size;) {
    const head = file.read(at, 22, "A variable's header");
    if (!isMat(head) || variables.length > 1000) {
      throw damaged(file.path, `There is no valid variable at byte ${at}`);
    }
    const [code, rows, columns, imaginary, nameLength] = [0, 4, 8, 12, 16].map((field) =>
      viewOf(head).getUint32(field, true)
    );
    const name = new TextDecoder().decode(file.read(at + 20, nameLength - 1));
    const type = TYPES[Math.floor(code / 10)];
    const [start, bytes] = [at + 20 + nameLength, rows * columns * type.BYTES_PER_ELEMENT];
    at = start + bytes * (1 + imaginary);
    if (at > file.size) {
      throw damaged(
        file.path,
        `${JSON.stringify(name)} claims ${rows * columns} values, more than the file holds`,
      );
    }
    if (code % 10 !== 0) continue;
    const read = () => {
      const values = sampleArray(type as ArrayType<Values>, rows * columns);
      file.readInto(bytesOf(values), start);
      return values;
    };
    variables.push({
      name,
      length: rows * columns,
      isList: !imaginary && (rows === 1 || columns === 1),
      read,
    });
  }
  return variables;
}

/** Reads a .mat file. */
export function readMat(file: InputFile): Capture {
  const { path } = file;
  const variables = variablesOf(file);
  const named = (name: string) => variables.find((variable) => variable.name === name);
  const scalar = (name: string) => named(name)?.length === 1 ? named(name)!.read()[0] : undefined;
  checkVersion(path, scalar("ScopekitVersion") ?? 1, VERSION);
  const channels = variables.filter(({ name }) => !RESERVED.includes(name));
  const length = named("T")?.length ?? scalar("Length") ?? channels[0]?.length;
  if (channels.length === 0 || length === 0) throw damaged(path, "It has no samples");
  const odd = channels.find((channel) => channel.length !== length || !channel.isList);
  if (odd) {
    throw badFile(
      path,
      `${
        JSON.stringify(odd.name)
      } is no list of ${length} samples. Export one waveform from PicoScope again.`,
    );
  }
  checkFits(path, length * channels.length, "Split it.");

  let axis: Axis;
  if (named("T")) {
    const times = Float64Array.from(named("T")!.read());
    const back = times.findIndex((time, i) => !Number.isFinite(time) || time < times[i - 1]);
    if (back >= 0) {
      throw badFile(
        path,
        `Its time T goes back, or is no number, at sample ${back + 1}. Sort the samples by time.`,
      );
    }
    axis = fileAxis(times);
  } else {
    const [startTime = 0, sampleInterval = NaN] = [scalar("Tstart"), scalar("Tinterval")];
    if (
      !Number.isFinite(startTime + sampleInterval) || sampleInterval < 0 ||
      (sampleInterval === 0 && length > 1)
    ) {
      throw badFile(
        path,
        "It has no valid Tinterval and no T, so its times are unknown. Export a waveform, not a spectrum.",
      );
    }
    axis = { length, startTime, sampleInterval };
  }
  const names = distinctNames(channels.map(({ name }) => name));
  const columns = channels.map(({ read }, i) => ({ name: names[i], values: read() }));
  const lines = columns.filter(({ values }) =>
    values instanceof Uint8Array && values.every((bit) => bit < 2)
  ).slice(0, 16);
  const waveforms = columns.filter((column) => !lines.includes(column)).map(({ name, values }) =>
    new ValuesWaveform(
      axis,
      name,
      "V",
      values instanceof Float32Array ? values : new Float64Array(values),
    )
  );
  return new CaptureData(axis, waveforms, packLines(axis, lines));
}
