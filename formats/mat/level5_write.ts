/** Writes the MATLAB 5 container, uncompressed and little-endian. */

import { createError } from "../../internal/errors.ts";
import type { ArrayType } from "../../wasm/memory/resident.ts";
import { encodeUtf8, toBytes } from "../io/bytes.ts";
import type { NumberArray } from "../samples.ts";
import { CLASS, ELEMENT, padToTag, TAG_BYTES, VERSION_OFFSET } from "./level5_format.ts";
import type { ContainerWriter } from "./variables.ts";

/** MATLAB's limit on one variable in this container. */
const MAX_VARIABLE_BYTES = 2 ** 31 - 1;
/** No subsystem data, version 0x0100, and the mark of little-endian order. */
const SUBSYSTEM_OFFSET = "\0".repeat(8);
const VERSION_AND_ORDER = "\0\x01IM";

/** A matrix's class, and the type of the element that holds its values. */
interface MatrixEncoding {
  readonly matrixClass: number;
  readonly elementType: number;
}

const STORAGE = new Map<ArrayType<NumberArray>, MatrixEncoding>([
  [Float64Array, { matrixClass: CLASS.double, elementType: ELEMENT.double }],
  [Float32Array, { matrixClass: CLASS.single, elementType: ELEMENT.single }],
  [Int32Array, { matrixClass: CLASS.int32, elementType: ELEMENT.int32 }],
  [Uint8Array, { matrixClass: CLASS.uint8, elementType: ELEMENT.uint8 }],
]);

function encodeTag(type: number, size: number): Uint8Array {
  return toBytes(Uint32Array.of(type, size));
}

function encodeElement(type: number, data: Uint8Array): Uint8Array {
  const bytes = new Uint8Array(TAG_BYTES + padToTag(data.length));
  bytes.set(encodeTag(type, data.length));
  bytes.set(data, TAG_BYTES);
  return bytes;
}

function* encodeMatrix(
  name: string,
  { matrixClass, elementType }: MatrixEncoding,
  { rows, columns, dataBytes }: { rows: number; columns: number; dataBytes: number },
  pieces: Iterable<Uint8Array>,
): Generator<Uint8Array> {
  const header = Uint8Array.of(
    ...encodeElement(ELEMENT.uint32, toBytes(Uint32Array.of(matrixClass, 0))),
    ...encodeElement(ELEMENT.int32, toBytes(Int32Array.of(rows, columns))),
    ...encodeElement(ELEMENT.int8, encodeUtf8(name)),
    ...encodeTag(elementType, dataBytes),
  );
  const size = header.length + padToTag(dataBytes);
  if (size > MAX_VARIABLE_BYTES) {
    throw createError(
      "TOO_LARGE",
      "A .mat file with a unit that is not ASCII ends at 2 GiB a channel.",
      {
        remedy: "Write a slice, or .sigmf-meta or .csv.",
      },
    );
  }
  yield encodeTag(ELEMENT.matrix, size);
  yield header;
  yield* pieces;
  yield new Uint8Array(padToTag(dataBytes) - dataBytes);
}

/** Writes MATLAB 5, whose text is Unicode. */
export const LEVEL_5_WRITER: ContainerWriter = {
  fileHeader: encodeUtf8(
    "MATLAB 5.0 MAT-file, written by @scopekit/ps2000a"
      .padEnd(VERSION_OFFSET - SUBSYSTEM_OFFSET.length) + SUBSYSTEM_OFFSET + VERSION_AND_ORDER,
  ),
  encodeColumn(name, type, length, pieces) {
    const shape = { rows: length, columns: 1, dataBytes: length * type.BYTES_PER_ELEMENT };
    return encodeMatrix(name, STORAGE.get(type)!, shape, pieces);
  },
  encodeText(name, text) {
    // UTF-16 is MATLAB's own form, but SciPy cannot read its surrogate pairs. Octave truncates UTF-8.
    const codePoints = Array.from(text, (character) => character.codePointAt(0)!);
    const hasPairs = codePoints.length < text.length;
    const data = toBytes(hasPairs ? Uint32Array.from(codePoints) : Uint16Array.from(codePoints));
    const elementType = hasPairs ? ELEMENT.utf32 : ELEMENT.utf16;
    const shape = { rows: 1, columns: codePoints.length, dataBytes: data.length };
    return encodeMatrix(name, { matrixClass: CLASS.char, elementType }, shape, [data]);
  },
};
