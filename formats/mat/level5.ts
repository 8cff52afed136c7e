/** The container of MATLAB 5 files, which `save` writes by default and with -v6 or -v7. */

import zlib from "node:zlib";
import type { ArrayType } from "../../wasm/memory/resident.ts";
import { badFile, damaged, type InputFile, utf8, viewOf } from "../files.ts";
import { type Numbers, numbersOf } from "../samples.ts";
import { MAX_RATIO } from "../zip/format.ts";
import { InflateError, inflateFrom, START } from "../zip/inflate.ts";
import { inflateWhole } from "../zip/member.ts";
import { claimsTooMuch, noVariable, type Variable } from "./variables.ts";

const FILE_HEADER = 128, TAG = 8, ZLIB_HEADER = 2;
/** The file's header ends with its version, and then two letters that show the order of bytes. */
const VERSION_AT = 124, ORDER_AT = 126, VERSION = 0x0100;
/** A variable's class, size and name lie within this many bytes. */
const MOST_HEAD = 1024;

/** The types of element that hold a variable, and the one that holds text as UTF-8. */
const MATRIX = 14, COMPRESSED = 15, UTF8 = 16;
const TYPES: Readonly<Record<number, ArrayType<Numbers | BigInt64Array | BigUint64Array>>> = {
  1: Int8Array,
  2: Uint8Array,
  3: Int16Array,
  4: Uint16Array,
  5: Int32Array,
  6: Uint32Array,
  7: Float32Array,
  9: Float64Array,
  12: BigInt64Array,
  13: BigUint64Array,
  [UTF8]: Uint8Array,
  17: Uint16Array,
  18: Uint32Array,
};

/** The classes of a variable. Those from double to uint64 are numbers. */
const CHAR = 4, DOUBLE = 6, UINT8 = 9, UINT64 = 15;
const COMPLEX_FLAG = 0x0800;

/** Whether these first bytes are those of a MATLAB file of version 5 or later. */
export function isLevel5(start: string): boolean {
  return /^MATLAB [57]\.\d MAT-file/.test(start) || /^[^]{124}(\0[^\0]IM|[^\0]\0MI)/.test(start);
}

/** A typed run of bytes, and where the one after it begins. */
interface Element {
  readonly type: number;
  readonly start: number;
  readonly size: number;
  readonly next: number;
}

/** The first bytes of a variable, or all of them. */
interface Content {
  readonly head: Uint8Array;
  /** The most bytes that there can be. */
  readonly room: number;
  /** The bytes of the variable's last element. */
  read(element: Element): Uint8Array;
}

class Reader {
  readonly #file: InputFile;
  readonly #isLittle: boolean;

  constructor(file: InputFile) {
    const header = file.read(0, FILE_HEADER, "The header");
    this.#file = file;
    this.#isLittle = header[ORDER_AT] === utf8("I")[0];
    if (viewOf(header).getUint16(VERSION_AT, this.#isLittle) === VERSION) return;
    throw badFile(
      file.path,
      "This is a MATLAB 7.3 file, which is HDF5 inside. Save it with save(name, '-v7').",
    );
  }

  *variables(): Generator<Variable> {
    const file = this.#file;
    for (let at = FILE_HEADER; at < file.size;) {
      const { type, size } = this.#elementAt(file.read(at, TAG, "A variable's header"), 0, at);
      if (type !== MATRIX && type !== COMPRESSED) throw noVariable(file.path, at);
      if (at + TAG + size > file.size) {
        throw damaged(file.path, `The variable at byte ${at} is longer than the file`);
      }
      yield this.#variableOf(type === MATRIX ? this.#plain(at, size) : this.#packed(at, size), at);
      at += TAG + size;
    }
  }

  #plain(at: number, size: number): Content {
    const file = this.#file;
    return {
      head: file.read(at, Math.min(MOST_HEAD, TAG + size)),
      room: TAG + size,
      read: (element) => file.read(at + element.start, element.size),
    };
  }

  #packed(at: number, size: number): Content {
    const file = this.#file;
    const unpacking = (work: () => Uint8Array) => {
      try {
        return work();
      } catch (error) {
        if (!(error instanceof InflateError)) throw error;
        throw damaged(file.path, `The variable at byte ${at} cannot be unpacked`);
      }
    };
    if (size < ZLIB_HEADER) throw noVariable(file.path, at);
    const stream = { file, position: at + TAG + ZLIB_HEADER, length: size - ZLIB_HEADER };
    return {
      head: unpacking(() => inflateFrom(stream, START, MOST_HEAD).bytes),
      room: size * MAX_RATIO,
      read: (element) =>
        unpacking(() => {
          const bytes = inflateWhole(zlib.inflateSync, file.read(at + TAG, size), element.next);
          if (bytes.length < element.start + element.size) throw new InflateError();
          return bytes.subarray(element.start, element.start + element.size);
        }),
    };
  }

  /** `position` is that of the variable in the file, for an error. */
  #elementAt(bytes: Uint8Array, at: number, position: number): Element {
    if (at + TAG > bytes.length) throw noVariable(this.#file.path, position);
    const [first, second] = [at, at + 4].map((at) => viewOf(bytes).getUint32(at, this.#isLittle));
    // Up to four bytes are kept within the tag, with their number beside the type.
    const short = first >>> 16;
    if (short > 4) throw noVariable(this.#file.path, position);
    if (short > 0) return { type: first & 0xffff, start: at + 4, size: short, next: at + TAG };
    const start = at + TAG;
    return { type: first, start, size: second, next: start + TAG * Math.ceil(second / TAG) };
  }

  #variableOf({ head, room, read }: Content, position: number): Variable {
    const { path } = this.#file;
    const after = (element: Element) => this.#elementAt(head, element.next, position);
    const within = ({ start, size }: Element) => head.slice(start, start + size);
    const wordsOf = (element: Element) => {
      const bytes = within(element);
      return numbersOf(Uint32Array, bytes.subarray(0, bytes.length & ~3), !this.#isLittle);
    };
    const flags = this.#elementAt(head, TAG, position);
    const [bits] = wordsOf(flags);
    const kind = bits & 0xff;
    const dimensions = after(flags);
    const label = after(dimensions);
    const name = new TextDecoder().decode(within(label));
    // MATLAB keeps the state of objects in a matrix without a name.
    if (name === "" || (kind !== CHAR && !(kind >= DOUBLE && kind <= UINT64))) {
      const read = () => new Uint8Array(0);
      return { name, kind: "other", length: 0, isList: false, isBytes: false, read };
    }
    const sizes = wordsOf(dimensions);
    const length = sizes.includes(0) ? 0 : sizes.reduce((product, size) => product * size, 1);
    const data = after(label);
    const type = TYPES[data.type];
    if (!type) throw noVariable(path, position);
    // A character is up to three bytes of UTF-8, or four if it counts as one.
    const fits = kind === CHAR
      ? data.size <= 4 * length && data.size % type.BYTES_PER_ELEMENT === 0
      : data.size === length * type.BYTES_PER_ELEMENT;
    if (!fits || data.start + data.size > room) throw claimsTooMuch(path, name, length);
    return {
      name,
      kind: kind === CHAR ? "text" : "numbers",
      length,
      isList: !(bits & COMPLEX_FLAG) && sizes.includes(length),
      isBytes: kind === UINT8,
      read: () => this.#numbersOf(data.type, read(data)),
    };
  }

  #numbersOf(type: number, bytes: Uint8Array): Numbers {
    if (type === UTF8) {
      const text = new TextDecoder().decode(bytes);
      return Uint32Array.from(text, (character) => character.codePointAt(0)!);
    }
    const numbers = numbersOf(TYPES[type], bytes, !this.#isLittle);
    if (!(numbers instanceof BigInt64Array || numbers instanceof BigUint64Array)) return numbers;
    return new Float64Array(numbers.length).map((_, i) => Number(numbers[i]));
  }
}

/** Walks through the headers. A compressed variable is unpacked only as far as its name. */
export function level5Variables(file: InputFile): Generator<Variable> {
  return new Reader(file).variables();
}
