/** The container of MATLAB 4 files, which the PicoScope application writes. */

import { type ArrayType, sampleArray } from "../../wasm/memory/resident.ts";
import { bytesOf, type InputFile, utf8, viewOf } from "../files.ts";
import type { Numbers } from "../samples.ts";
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

/** Whether these first bytes can be the header of a variable. */
export function isLevel4(head: Uint8Array): boolean {
  if (head.length < HEADER + SHORTEST_NAME) return false;
  const [type, , , imaginary, name] = new Uint32Array(head.slice(0, HEADER).buffer);
  return type < 10 * TYPES.length && type % 10 < KINDS.length && imaginary <= 1 &&
    name >= SHORTEST_NAME && name <= 256;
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
    const head = file.read(at, HEADER + SHORTEST_NAME, "A variable's header");
    if (!isLevel4(head)) throw noVariable(file.path, at);
    const [code, rows, columns, imaginary, nameLength] = [0, 4, 8, 12, 16].map((field) =>
      viewOf(head).getUint32(field, true)
    );
    const name = new TextDecoder().decode(file.read(at + HEADER, nameLength - 1));
    const type = TYPES[Math.floor(code / 10)];
    const start = at + HEADER + nameLength;
    const length = rows * columns;
    at = start + length * type.BYTES_PER_ELEMENT * (1 + imaginary);
    if (at > file.size) throw claimsTooMuch(file.path, name, length);
    yield {
      name,
      kind: KINDS[code % 10],
      length,
      isList: !imaginary && (rows === 1 || columns === 1),
      isBytes: type === Uint8Array,
      read() {
        const values = sampleArray(type, length);
        file.readInto(bytesOf(values), start);
        return values;
      },
    };
  }
}
