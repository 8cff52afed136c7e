/**
 * The MATLAB 4 container, which the PicoScope application writes. Each variable has five 32-bit
 * integers (type, rows, columns, imaginary flag, name length), then its name, then its values. The
 * decimal digits of the type are: byte order, 0, element type and kind.
 */

import { allocateSamples, type ArrayType } from "../../wasm/memory/resident.ts";
import { encodeUtf8, toBytes, toDataView } from "../io/bytes.ts";
import type { InputFile } from "../io/input_file.ts";
import { type NumberArray, swapByteOrder } from "../samples.ts";
import {
  type ContainerWriter,
  invalidVariableError,
  type MatVariable,
  overlongVariableError,
  type SkippedVariable,
} from "./variables.ts";

/** The element types, by the tens digit of the type code. */
const ELEMENT_TYPES: readonly ArrayType<NumberArray>[] = [
  Float64Array,
  Float32Array,
  Int32Array,
  Int16Array,
  Uint16Array,
  Uint8Array,
];
/** The kinds, by the last digit. */
const KINDS = ["numbers", "text", "sparse"] as const;
const BIG_ENDIAN_CODE = 1000;
const HEADER_BYTES = 20;
/** A name has at least one letter and its terminating NUL. */
const MIN_NAME_BYTES = 2;
const MAX_NAME_BYTES = 256;

/** Parses the header of a variable, or returns undefined if the bytes are not one. */
function parseHeader(bytes: Uint8Array) {
  if (bytes.length < HEADER_BYTES + MIN_NAME_BYTES) return undefined;
  const view = toDataView(bytes);
  const isBigEndian = bytes[0] === 0 && view.getUint32(0) >= BIG_ENDIAN_CODE;
  const field = (index: number) => view.getUint32(4 * index, !isBigEndian);
  const code = field(0) - (isBigEndian ? BIG_ENDIAN_CODE : 0);
  const type = ELEMENT_TYPES[Math.floor(code / 10)];
  const kind = KINDS[code % 10];
  const imaginaryFlag = field(3);
  const nameBytes = field(4);
  if (!type || !kind || imaginaryFlag > 1) return undefined;
  if (nameBytes < MIN_NAME_BYTES || nameBytes > MAX_NAME_BYTES) return undefined;
  const isComplex = imaginaryFlag === 1;
  return { type, kind, rows: field(1), columns: field(2), isComplex, nameBytes, isBigEndian };
}

/** Whether a file's first bytes are the header of a MATLAB 4 variable. */
export function isLevel4(bytes: Uint8Array): boolean {
  return parseHeader(bytes) !== undefined;
}

/** Lists the variables of a file, reading only their headers. */
export function* listLevel4Variables(file: InputFile): Generator<MatVariable | SkippedVariable> {
  let position = 0;
  while (position < file.size) {
    const bytes = file.read(position, HEADER_BYTES + MIN_NAME_BYTES, "A variable's header");
    const header = parseHeader(bytes);
    if (!header) throw invalidVariableError(file.path, position);
    const { type, kind, rows, columns, isComplex, nameBytes, isBigEndian } = header;
    const name = new TextDecoder().decode(file.read(position + HEADER_BYTES, nameBytes - 1));
    const dataStart = position + HEADER_BYTES + nameBytes;
    const length = rows * columns;
    // A sparse matrix has its imaginary parts in a column of its own, whatever the flag says.
    const parts = isComplex && kind !== "sparse" ? 2 : 1;
    position = dataStart + parts * length * type.BYTES_PER_ELEMENT;
    if (position > file.size) throw overlongVariableError(file.path, name, length);
    if (isComplex || kind === "sparse") {
      yield { kind: "skipped", name };
      continue;
    }
    yield {
      name,
      kind,
      length,
      isVector: rows === 1 || columns === 1,
      isBytes: type === Uint8Array,
      read() {
        const values = allocateSamples(type, length);
        const data = file.readInto(toBytes(values), dataStart);
        if (isBigEndian) swapByteOrder(data, type.BYTES_PER_ELEMENT);
        return values;
      },
    };
  }
}

function encodeHeader(
  name: string,
  type: ArrayType<NumberArray>,
  kind: MatVariable["kind"],
  { rows, columns }: { rows: number; columns: number },
): Uint8Array {
  const code = 10 * ELEMENT_TYPES.indexOf(type) + KINDS.indexOf(kind);
  const fields = Int32Array.of(code, rows, columns, 0, name.length + 1);
  return Uint8Array.of(...toBytes(fields), ...encodeUtf8(`${name}\0`));
}

/** Writes MATLAB 4. Its text has no encoding, so other programs agree only on ASCII. */
export const LEVEL_4_WRITER: ContainerWriter = {
  fileHeader: new Uint8Array(),
  *encodeColumn(name, type, length, pieces) {
    yield encodeHeader(name, type, "numbers", { rows: length, columns: 1 });
    yield* pieces;
  },
  *encodeText(name, text) {
    yield encodeHeader(name, Float32Array, "text", { rows: 1, columns: text.length });
    yield toBytes(Float32Array.from(encodeUtf8(text)));
  },
};
