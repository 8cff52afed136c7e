/** Adapts the names of channels and digital lines to what a format can hold. */

import { getChannelLetter } from "../signal/capture.ts";
import { PackedLines } from "../signal/digital.ts";
import type { Axis } from "../signal/timing.ts";

/** MATLAB allows 63 characters, which leaves room for a suffix. */
const MAX_IDENTIFIER_CHARACTERS = 40;

/** Makes names differ from each other and from `reserved`: a second "A" becomes "A 2". */
export function makeNamesDistinct(
  names: readonly string[],
  separator = " ",
  reserved: readonly string[] = [],
): string[] {
  const used = new Set(reserved);
  // Resuming each name's numbering keeps a long list of equal names linear.
  const nextNumbers = new Map<string, number>();
  return names.map((name) => {
    let distinct = name;
    let number = nextNumbers.get(name) ?? 2;
    while (used.has(distinct)) {
      distinct = `${name}${separator}${number}`;
      number++;
    }
    nextNumbers.set(name, number);
    used.add(distinct);
    return distinct;
  });
}

function toIdentifier(name: string): string {
  const word = (getChannelLetter(name) ?? name).replace(/\W+/g, "_");
  const identifier = /^[A-Za-z]/.test(word) ? word : `x${word}`;
  return identifier.slice(0, MAX_IDENTIFIER_CHARACTERS);
}

/** Converts names to distinct identifiers of MATLAB, Python and Verilog. "Channel A" gives "A". */
export function toIdentifiers(
  names: readonly string[],
  reserved: readonly string[] = [],
): string[] {
  return makeNamesDistinct(names.map(toIdentifier), "_", reserved);
}

/** Replaces each character that could end a line, control a terminal or break XML with a space. */
export function toPrintable(text: string): string {
  return text.replace(/[\p{Cc}\p{Cs}\u2028\u2029\ufffe\uffff]/gu, " ");
}

/** Assigns a bit to each line: n to Dn if all are named so and in order, or else its position. */
export function assignLineBits(names: readonly string[]): { name: string; bit: number }[] {
  const namedBits = names.map((name) => /^D(\d|1[0-5])$/.test(name) ? Number(name.slice(1)) : -1);
  const isAscending = namedBits.every((bit, index) => bit > (namedBits[index - 1] ?? -1));
  return names.map((name, index) => ({ name, bit: isAscending ? namedBits[index] : index }));
}

/** Packs columns of zeros and ones into digital words. Without columns it returns undefined. */
export function packLines(
  axis: Axis,
  columns: readonly { name: string; values: ArrayLike<number> }[],
): PackedLines | undefined {
  if (columns.length === 0) return undefined;
  const lines = assignLineBits(columns.map(({ name }) => name));
  const words = new Uint16Array(axis.length);
  for (const [index, { values }] of columns.entries()) {
    const mask = 1 << lines[index].bit;
    for (let i = 0; i < words.length; i++) {
      if (values[i]) words[i] |= mask;
    }
  }
  return new PackedLines(axis, words, lines);
}
