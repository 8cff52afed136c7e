/** The container of MATLAB 4 files, which the PicoScope application writes. */

import { type ArrayType, sampleArray } from "../../wasm/memory/resident.ts";
import { bytesOf, type InputFile, utf8, viewOf } from "../files.ts";
import { type Numbers, turnRound } from "../samples.ts";
import { claimsTooMuch, noVariable, type Variable } from "./variables.ts";

/** The element types, in the order of the tens digit of a variable's type code. */
const TYPES: readonly ArrayType<Numbers>[] = [
  Float64Array,
  Float32Array,
  Int32Array,
  Int16Array,
  Uint16Array,
  Uint8Array,
];
/** The kinds, in the order of its last digit. */
const KINDS = ["numbers", "text", "other"] as const;
const HEADER = 20;
/** One letter and its terminator. */
const SHORTEST_NAME = 2;
const LONGEST_NAME = 256;
/** What a big-endian file adds to each type code. */
const BIG_ENDIAN = 1000;

/** The header of a variable, if these bytes can be one. */
function headerIn(head: Uint8Array) {
  if (head.length < HEADER + SHORTEST_NAME) return undefined;
  const isBigEndian = viewOf(head).getUint32(0) >= BIG_ENDIAN && head[0] === 0;
  const [stated, rows, columns, imaginary, nameLength] = [0, 4, 8, 12, 16]
    .map((field) => viewOf(head).getUint32(field, !isBigEndian));
  const code = isBigEndian ? stated - BIG_ENDIAN : stated;
  const type = TYPES[Math.floor(code / 10)];
  const kind = KINDS[code % 10];
  const isValid = type && kind && imaginary <= 1 &&
    nameLength >= SHORTEST_NAME && nameLength <= LONGEST_NAME;
  return isValid ? { type, kind, rows, columns, imaginary, nameLength, isBigEndian } : undefined;
}

/** Whether these first bytes can be the header of a variable. */
export function isLevel4(head: Uint8Array): boolean {
  return headerIn(head) !== undefined;
}

/** What comes before the values of a column of numbers, or of a row of text. */
export function headerOf(
  name: string,
  type: ArrayType<Numbers>,
  length: number,
  kind: "numbers" | "text" = "numbers",
): Uint8Array {
  const code = 10 * TYPES.indexOf(type) + KINDS.indexOf(kind);
  const [rows, columns] = kind === "text" ? [1, length] : [length, 1];
  const fields = Int32Array.of(code, rows, columns, 0, name.length + 1);
  return Uint8Array.of(...bytesOf(fields), ...utf8(`${name}\0`));
}

/** Walks through the headers. */
export function* level4Variables(file: InputFile): Generator<Variable> {
  for (let at = 0; at < file.size;) {
    const header = headerIn(file.read(at, HEADER + SHORTEST_NAME, "A variable's header"));
    if (!header) throw noVariable(file.path, at);
    const { type, kind, rows, columns, imaginary, nameLength, isBigEndian } = header;
    const name = new TextDecoder().decode(file.read(at + HEADER, nameLength - 1));
    const start = at + HEADER + nameLength;
    const length = rows * columns;
    at = start + length * type.BYTES_PER_ELEMENT * (1 + imaginary);
    if (at > file.size) throw claimsTooMuch(file.path, name, length);
    yield {
      name,
      kind,
      length,
      isList: !imaginary && (rows === 1 || columns === 1),
      isBytes: type === Uint8Array,
      read() {
        const values = sampleArray(type, length);
        const bytes = file.readInto(bytesOf(values), start);
        if (isBigEndian) turnRound(bytes, type.BYTES_PER_ELEMENT);
        return values;
      },
    };
  }
}
