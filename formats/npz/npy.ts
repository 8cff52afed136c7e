/** Reads and writes the .npy arrays in a .npz file, in version 1.0 of NumPy's format. */

import type { allocateSamples, ArrayType } from "../../wasm/memory/resident.ts";
import { encodeUtf8, toBytes, toDataView } from "../io/bytes.ts";
import { damagedFile } from "../io/errors.ts";
import type { ZipMembers } from "../zip/read.ts";

/** The typed array for each NumPy dtype that we use. */
export const ARRAY_TYPES = {
  "|b1": Uint8Array,
  "<i2": Int16Array,
  "<u2": Uint16Array,
  "<i8": BigInt64Array,
  "<f4": Float32Array,
  "<f8": Float64Array,
};

/** A NumPy dtype that we use. */
export type Dtype = keyof typeof ARRAY_TYPES;

/** The typed array of a dtype. */
export type ArrayOfDtype<T extends Dtype> = InstanceType<(typeof ARRAY_TYPES)[T]>;

/** The shape of a 2-D array. One row may also be stored as a 1-D array. */
export interface Shape {
  readonly rows: number;
  readonly columns: number;
}

const MAGIC = [0x93, ...encodeUtf8("NUMPY")];
const MAJOR_VERSION = 1;
const MINOR_VERSION = 0;
/** The length in bytes of what precedes the header, and the offsets of its fields. */
const PREAMBLE = { length: 10, majorVersion: 6, headerLength: 8 };
/** With the preamble this is a multiple of 64, as NumPy asks. */
const WRITTEN_HEADER_BYTES = 118;
const MAX_HEADER_BYTES = 2 ** 16;
const MAX_ELEMENT_BYTES = 8;

const MAX_CODE_POINT = 0x10ffff;
/** The most arguments that are passed to `String.fromCodePoint`. */
const MAX_CALL_ARGUMENTS = 2 ** 12;

/** Encodes an array whose elements are those of `pieces`, in row-major order. */
export function* encodeNpy(
  dtype: string,
  shape: readonly number[],
  pieces: Iterable<ArrayBufferView>,
): Generator<Uint8Array> {
  const tuple = shape.length === 1 ? `(${shape[0]},)` : `(${shape.join(", ")})`;
  const dictionary = `{'descr': '${dtype}', 'fortran_order': False, 'shape': ${tuple}, }`;
  const header = encodeUtf8(`${dictionary.padEnd(WRITTEN_HEADER_BYTES - 1)}\n`);
  const headerLength = toBytes(Uint16Array.of(header.length));
  yield Uint8Array.of(...MAGIC, MAJOR_VERSION, MINOR_VERSION, ...headerLength, ...header);
  for (const piece of pieces) yield toBytes(piece);
}

/** Encodes one string, which NumPy holds as UTF-32. */
export function encodeNpyString(text: string): Generator<Uint8Array> {
  const codePoints = new Uint32Array(text.length);
  let length = 0;
  for (const character of text) codePoints[length++] = character.codePointAt(0)!;
  return encodeNpy(`<U${length}`, [], [codePoints.subarray(0, length)]);
}

/** An array whose header has been read. */
interface OpenArray {
  readonly dtype: string;
  readonly isColumnMajor: boolean;
  readonly dataBytes: number;
  /** Fills each of `targets` in turn. Their lengths must add up to `dataBytes`. */
  readInto(targets: readonly ArrayBufferView[]): void;
}

/** Reads the arrays of a .npz file by name. */
export class NpzArrays {
  readonly #path: string;
  readonly #members: ZipMembers;

  constructor(path: string, members: ZipMembers) {
    this.#path = path;
    this.#members = members;
  }

  has(name: string): boolean {
    return this.#members.has(`${name}.npy`);
  }

  /** Reads a string that takes at most `maxBytes`. */
  readString(name: string, maxBytes: number): string {
    const array = this.#open(name, maxBytes);
    const bytes = new Uint8Array(array.dataBytes);
    array.readInto([bytes]);
    const codePoints = new Uint32Array(bytes.buffer, 0, Math.floor(bytes.length / 4));
    let text = "";
    for (let start = 0; start < codePoints.length; start += MAX_CALL_ARGUMENTS) {
      const part = codePoints.subarray(start, start + MAX_CALL_ARGUMENTS);
      text += String.fromCodePoint(...part.map((code) => Math.min(code, MAX_CODE_POINT)));
    }
    return text;
  }

  /** Reads an array that has one of `dtypes`. Each row gets its own buffer from `allocate`. */
  readRows<T extends Dtype>(
    name: string,
    dtypes: readonly T[],
    { rows, columns }: Shape,
    allocate: typeof allocateSamples,
  ): ArrayOfDtype<T>[] {
    const array = this.#open(name, MAX_ELEMENT_BYTES * rows * columns);
    const dtype = dtypes.find((allowed) => allowed === array.dtype);
    const type = dtype && ARRAY_TYPES[dtype] as ArrayType<ArrayBufferView>;
    if (
      !type || array.isColumnMajor || array.dataBytes !== rows * columns * type.BYTES_PER_ELEMENT
    ) {
      const evidence = `Its array ${name} does not have the type and length that are described`;
      throw damagedFile(this.#path, evidence);
    }
    const targets = Array.from({ length: rows }, () => allocate(type, columns));
    array.readInto(targets);
    return targets as ArrayOfDtype<T>[];
  }

  #open(name: string, maxDataBytes: number): OpenArray {
    const member = this.#members.get(`${name}.npy`);
    if (!member || member.size > maxDataBytes + MAX_HEADER_BYTES) {
      throw damagedFile(this.#path, `Its array ${name} is missing or too long`);
    }
    const invalidHeader = () => damagedFile(this.#path, `Its array ${name} has no valid header`);
    const head = member.peek(MAX_HEADER_BYTES);
    if (head.length < PREAMBLE.length || head[PREAMBLE.majorVersion] !== MAJOR_VERSION) {
      throw invalidHeader();
    }
    const dataStart = PREAMBLE.length + toDataView(head).getUint16(PREAMBLE.headerLength, true);
    const header = new TextDecoder().decode(head.subarray(PREAMBLE.length, dataStart));
    const dtype = /'descr': '([^']+)'/.exec(header)?.[1];
    if (!dtype || dataStart % MAX_ELEMENT_BYTES !== 0 || dataStart > member.size) {
      throw invalidHeader();
    }
    return {
      dtype,
      isColumnMajor: header.includes("'fortran_order': True"),
      dataBytes: member.size - dataStart,
      // The header is read again, because the member's CRC covers it.
      readInto: (targets) => member.readInto([new Uint8Array(dataStart), ...targets.map(toBytes)]),
    };
  }
}
