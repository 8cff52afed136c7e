/** The arrays within a .npz. */

import type { ArrayType, sampleArray } from "../../wasm/memory/resident.ts";
import { bytesOf, damaged, utf8, viewOf } from "../files.ts";
import type { Member } from "../zip/member.ts";

/** The arrays that hold each of NumPy's types. */
export const TYPES = {
  "|b1": Uint8Array,
  "<i2": Int16Array,
  "<u2": Uint16Array,
  "<i8": BigInt64Array,
  "<f4": Float32Array,
  "<f8": Float64Array,
};

/** One of those types. */
export type Type = keyof typeof TYPES;

/** The array of a type. */
export type ArrayOf<T extends Type> = InstanceType<(typeof TYPES)[T]>;

const MOST_HEADER = 2 ** 16;
/** The signature, the version and the header's length come before the header. */
const PREAMBLE = 10;
/** With the preamble this is a multiple of 64, as NumPy asks. */
const HEADER = 118;

/** The bytes of an array. */
export function* npy(
  type: string,
  shape: readonly number[],
  pieces: Iterable<ArrayBufferView>,
): Generator<Uint8Array> {
  const sizes = shape.length === 1 ? `${shape[0]},` : shape.join(", ");
  const header = `{'descr': '${type}', 'fortran_order': False, 'shape': (${sizes}), }`;
  const padded = utf8(`${header.padEnd(HEADER - 1)}\n`);
  yield Uint8Array.of(0x93, ...utf8("NUMPY"), 1, 0, HEADER, 0, ...padded);
  for (const piece of pieces) yield bytesOf(piece);
}

/** The bytes of a text, which NumPy holds as UTF-32. */
export function npyText(text: string): Generator<Uint8Array> {
  const characters = new Uint32Array(text.length);
  let length = 0;
  for (const character of text) characters[length++] = character.codePointAt(0)!;
  return npy(`<U${length}`, [], [characters.subarray(0, length)]);
}

/** The characters that are turned into text at a time. */
const TEXT_PIECE = 2 ** 12;

/** Reads the arrays of an archive. */
export class Arrays {
  readonly #path: string;
  readonly #members: ReadonlyMap<string, Member>;

  constructor(path: string, members: ReadonlyMap<string, Member>) {
    this.#path = path;
    this.#members = members;
  }

  has(name: string): boolean {
    return this.#members.has(`${name}.npy`);
  }

  /** A text of at most `mostBytes`. */
  text(name: string, mostBytes: number): string {
    const { bytes, fill } = this.#open(name, mostBytes);
    const data = new Uint8Array(bytes);
    fill([data]);
    const codes = new Uint32Array(data.buffer, 0, bytes >> 2);
    let text = "";
    for (let at = 0; at < codes.length; at += TEXT_PIECE) {
      const piece = codes.subarray(at, at + TEXT_PIECE);
      text += String.fromCodePoint(...piece.map((code) => Math.min(code, 0x10ffff)));
    }
    return text;
  }

  /** Each of `count` rows of `length` values, in an array of its own that `make` gives. */
  rows<T extends Type>(
    name: string,
    types: readonly T[],
    { count, length }: { count: number; length: number },
    make: typeof sampleArray,
  ): ArrayOf<T>[] {
    const { type, isByColumns, bytes, fill } = this.#open(name, 8 * count * length);
    const known = types.find((each) => each === type);
    if (!known || isByColumns || bytes !== count * length * TYPES[known].BYTES_PER_ELEMENT) {
      throw damaged(
        this.#path,
        `Its array ${name} does not have the type and length that are described`,
      );
    }
    const kind = TYPES[known] as ArrayType<ArrayBufferView>;
    const rows = Array.from({ length: count }, () => make(kind, length));
    fill(rows);
    return rows as ArrayOf<T>[];
  }

  #open(name: string, mostBytes: number) {
    const member = this.#members.get(`${name}.npy`);
    if (!member || member.size > mostBytes + MOST_HEADER) {
      throw damaged(this.#path, `Its array ${name} is missing or too long`);
    }
    const head = member.peek(MOST_HEADER);
    const isKnown = head.length >= PREAMBLE && head[6] === 1;
    const start = isKnown ? PREAMBLE + viewOf(head).getUint16(8, true) : 0;
    const header = new TextDecoder().decode(head.subarray(PREAMBLE, start));
    const type = /'descr': '([^']+)'/.exec(header)?.[1];
    if (!type || start % 8 !== 0 || start > member.size) {
      throw damaged(this.#path, `Its array ${name} has no valid header`);
    }
    return {
      type,
      isByColumns: header.includes("'fortran_order': True"),
      bytes: member.size - start,
      fill: (rows: ArrayBufferView[]) =>
        member.readInto([new Uint8Array(start), ...rows.map(bytesOf)]),
    };
  }
}
