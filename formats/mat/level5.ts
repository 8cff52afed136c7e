/** Reads the MATLAB 5 container, which level5_format.ts describes. */

import zlib from "node:zlib";
import { hasCode } from "../../internal/errors.ts";
import { toDataView } from "../io/bytes.ts";
import { badFile, damagedFile } from "../io/errors.ts";
import type { InputFile } from "../io/input_file.ts";
import { type NumberArray, viewAsNumbers } from "../samples.ts";
import { MAX_DEFLATE_RATIO } from "../zip/format.ts";
import { InflateError, inflateFrom, START_OF_STREAM } from "../zip/inflate.ts";
import { inflateWhole } from "../zip/member.ts";
import {
  ARRAY_TYPES,
  BYTE_ORDER_OFFSET,
  CLASS,
  CLASS_MASK,
  COMPLEX_FLAG,
  ELEMENT,
  FILE_HEADER_BYTES,
  LOGICAL_FLAG,
  padToTag,
  TAG_BYTES,
  VERSION,
  VERSION_OFFSET,
} from "./level5_format.ts";
import {
  invalidVariableError,
  type MatVariable,
  overlongVariableError,
  type SkippedVariable,
} from "./variables.ts";

const ZLIB_HEADER_BYTES = 2;
/** A variable's class, dimensions and name lie within this many bytes of its start. */
const MAX_VARIABLE_HEADER_BYTES = 1024;
/** Data of up to 4 bytes may be stored within the tag, with its size in the upper half of the type. */
const MAX_SMALL_ELEMENT_BYTES = 4;
const MAX_BYTES_PER_CHARACTER = 4;

/** The location of an element, as offsets from the start of its variable. */
interface Element {
  readonly type: number;
  readonly dataStart: number;
  readonly size: number;
  /** The start of the next element. */
  readonly end: number;
}

/** Access to the bytes of one matrix element, whether or not it is compressed. */
interface MatrixBytes {
  /** The position of the variable in the file, for errors. */
  readonly position: number;
  /** The first bytes, from the matrix's own tag on. */
  readonly header: Uint8Array;
  /** An upper bound on the number of bytes. */
  readonly maxBytes: number;
  /** Reads the data of the matrix's last element. */
  readData(element: Element): Uint8Array;
}

/** Whether a file's first bytes, as text, are the header of MATLAB 5 or later. */
export function isLevel5(text: string): boolean {
  return /^MATLAB [57]\.\d MAT-file/.test(text) || /^[^]{124}(\0[^\0]IM|[^\0]\0MI)/.test(text);
}

function openPlainMatrix(file: InputFile, position: number, size: number): MatrixBytes {
  return {
    position,
    header: file.read(position, Math.min(MAX_VARIABLE_HEADER_BYTES, TAG_BYTES + size)),
    maxBytes: TAG_BYTES + size,
    readData: (element) => file.read(position + element.dataStart, element.size),
  };
}

/** Inflates only the header at first, so that a variable that is not used costs little. */
function openCompressedMatrix(file: InputFile, position: number, size: number): MatrixBytes {
  if (size < ZLIB_HEADER_BYTES) throw invalidVariableError(file.path, position);
  const withInflateErrors = (inflate: () => Uint8Array) => {
    try {
      return inflate();
    } catch (error) {
      if (!(error instanceof InflateError)) throw error;
      throw damagedFile(file.path, `The variable at byte ${position} cannot be unpacked`);
    }
  };
  const zlibStart = position + TAG_BYTES;
  const stream = {
    file,
    position: zlibStart + ZLIB_HEADER_BYTES,
    length: size - ZLIB_HEADER_BYTES,
  };
  return {
    position,
    header: withInflateErrors(() =>
      inflateFrom(stream, START_OF_STREAM, MAX_VARIABLE_HEADER_BYTES).bytes
    ),
    maxBytes: size * MAX_DEFLATE_RATIO,
    readData: (element) =>
      withInflateErrors(() => {
        const bytes = inflateWhole(zlib.inflateSync, file.read(zlibStart, size), element.end);
        const dataEnd = element.dataStart + element.size;
        if (bytes.length < dataEnd) throw new InflateError();
        return bytes.subarray(element.dataStart, dataEnd);
      }),
  };
}

function decodeName({ header }: MatrixBytes, { dataStart, size }: Element): string {
  return new TextDecoder().decode(header.subarray(dataStart, dataStart + size));
}

/** Parses the variables of one file, in its byte order. */
class Level5Parser {
  readonly #file: InputFile;
  readonly #isLittleEndian: boolean;

  constructor(file: InputFile) {
    const header = file.read(0, FILE_HEADER_BYTES, "The header");
    this.#file = file;
    this.#isLittleEndian = String.fromCharCode(header[BYTE_ORDER_OFFSET]) === "I";
    if (toDataView(header).getUint16(VERSION_OFFSET, this.#isLittleEndian) === VERSION) return;
    throw badFile(
      file.path,
      "This is a MATLAB 7.3 file, which is HDF5 inside.",
      "Save it with save(name, '-v7').",
    );
  }

  *listVariables(): Generator<MatVariable | SkippedVariable> {
    const file = this.#file;
    let position = FILE_HEADER_BYTES;
    while (position < file.size) {
      const header = file.read(position, TAG_BYTES, "A variable's header");
      const { type, size } = this.#parseTag({ header, position }, 0);
      const isCompressed = type === ELEMENT.compressed;
      if (type !== ELEMENT.matrix && !isCompressed) throw invalidVariableError(file.path, position);
      if (position + TAG_BYTES + size > file.size) {
        throw damagedFile(file.path, `The variable at byte ${position} is longer than the file`);
      }
      const open = isCompressed ? openCompressedMatrix : openPlainMatrix;
      yield this.#parseMatrix(open(file, position, size));
      position += TAG_BYTES + size;
    }
  }

  #parseTag(
    { header, position }: Pick<MatrixBytes, "header" | "position">,
    offset: number,
  ): Element {
    if (offset + TAG_BYTES > header.length) throw invalidVariableError(this.#file.path, position);
    const view = toDataView(header);
    const type = view.getUint32(offset, this.#isLittleEndian);
    const tagEnd = offset + TAG_BYTES;
    const smallSize = type >>> 16;
    if (smallSize > MAX_SMALL_ELEMENT_BYTES) throw invalidVariableError(this.#file.path, position);
    if (smallSize > 0) {
      return { type: type & 0xffff, dataStart: offset + 4, size: smallSize, end: tagEnd };
    }
    const size = view.getUint32(offset + 4, this.#isLittleEndian);
    return { type, dataStart: tagEnd, size, end: tagEnd + padToTag(size) };
  }

  /** Reads an element of 32-bit integers that lies within the header. */
  #readIntegers({ header }: MatrixBytes, { dataStart, size }: Element): Uint32Array {
    const bytes = header.slice(dataStart, dataStart + size);
    const whole = bytes.subarray(0, bytes.length - bytes.length % Uint32Array.BYTES_PER_ELEMENT);
    return viewAsNumbers(Uint32Array, whole, !this.#isLittleEndian);
  }

  /** Not every class has a documented layout, so a name that cannot be parsed is no error. */
  #findSkippedName(matrix: MatrixBytes, matrixClass: number, flagsElement: Element): string {
    try {
      const next = this.#parseTag(matrix, flagsElement.end);
      // An opaque object, such as a MATLAB string, has no dimensions before its name.
      const nameElement = matrixClass === CLASS.opaque ? next : this.#parseTag(matrix, next.end);
      return decodeName(matrix, nameElement);
    } catch (error) {
      if (hasCode(error, "BAD_FILE")) return "";
      throw error;
    }
  }

  #parseMatrix(matrix: MatrixBytes): MatVariable | SkippedVariable {
    const { path } = this.#file;
    const matrixEnd = this.#parseTag(matrix, 0).end;
    const flagsElement = this.#parseTag(matrix, TAG_BYTES);
    const [flags] = this.#readIntegers(matrix, flagsElement);
    const matrixClass = flags & CLASS_MASK;
    const isText = matrixClass === CLASS.char;
    const isNumeric = matrixClass >= CLASS.double && matrixClass <= CLASS.uint64;
    if (!(isText || isNumeric) || flags & COMPLEX_FLAG) {
      return { kind: "skipped", name: this.#findSkippedName(matrix, matrixClass, flagsElement) };
    }

    const dimensionsElement = this.#parseTag(matrix, flagsElement.end);
    const nameElement = this.#parseTag(matrix, dimensionsElement.end);
    const name = decodeName(matrix, nameElement);
    // MATLAB keeps the state of objects in a matrix that has no name.
    if (name === "") return { kind: "skipped", name };
    const data = this.#parseTag(matrix, nameElement.end);
    // Octave gives a logical sparse matrix the class uint8. Its row indexes come first, then more.
    if (flags & LOGICAL_FLAG && data.type === ELEMENT.int32 && data.end < matrixEnd) {
      return { kind: "skipped", name };
    }

    const type = ARRAY_TYPES[data.type];
    if (!type) throw invalidVariableError(path, matrix.position);
    const dimensions = this.#readIntegers(matrix, dimensionsElement);
    const length = dimensions.includes(0) ? 0 : dimensions.reduce((product, n) => product * n, 1);
    const hasValidSize = isText
      ? data.size <= MAX_BYTES_PER_CHARACTER * length && data.size % type.BYTES_PER_ELEMENT === 0
      : data.size === length * type.BYTES_PER_ELEMENT;
    if (!hasValidSize || data.dataStart + data.size > matrix.maxBytes) {
      throw overlongVariableError(path, name, length);
    }
    return {
      name,
      kind: isText ? "text" : "numbers",
      length,
      isVector: dimensions.includes(length),
      isBytes: matrixClass === CLASS.uint8,
      read: () => this.#decodeData(data.type, matrix.readData(data)),
    };
  }

  #decodeData(elementType: number, bytes: Uint8Array): NumberArray {
    if (elementType === ELEMENT.utf8) {
      const text = new TextDecoder().decode(bytes);
      return Uint32Array.from(text, (character) => character.codePointAt(0)!);
    }
    const numbers = viewAsNumbers(ARRAY_TYPES[elementType], bytes, !this.#isLittleEndian);
    if (!(numbers instanceof BigInt64Array || numbers instanceof BigUint64Array)) return numbers;
    return new Float64Array(numbers.length).map((_, i) => Number(numbers[i]));
  }
}

/** Lists the variables of a file, reading only their headers. */
export function listLevel5Variables(file: InputFile): Generator<MatVariable | SkippedVariable> {
  return new Level5Parser(file).listVariables();
}
