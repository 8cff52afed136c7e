/** Channel names and number lists, as each format can hold them. */

import { PicoError } from "../errors.ts";
import type { Capture } from "../signal/capture.ts";
import { channelLetter } from "../signal/capture.ts";
import { PackedLines } from "../signal/digital.ts";
import type { Axis } from "../signal/timing.ts";
import { si } from "../units.ts";

/** Makes names distinct from each other and from `reserved`, by numbering the repeats. */
export function distinctNames(
  names: readonly string[],
  glue = " ",
  reserved: string[] = [],
): string[] {
  const used = new Set(reserved);
  return names.map((name) => {
    let unique = name;
    for (let n = 2; used.has(unique); n++) unique = `${name}${glue}${n}`;
    used.add(unique);
    return unique;
  });
}

/** Names as identifiers of MATLAB, Python and Verilog. "Channel A" becomes "A". */
export function identifiers(names: readonly string[], reserved: string[] = []): string[] {
  const plain = names.map((name) =>
    (channelLetter(name) ?? name).replace(/\W+/g, "_").replace(/^(?![A-Za-z])/, "x").slice(0, 40)
  );
  return distinctNames(plain, "_", reserved);
}

/** Text on one line, with no character that could act on a terminal or break a format. */
export function printable(text: string): string {
  return text.replace(/[\p{Cc}\p{Cs}\u2028\u2029\ufffe\uffff]/gu, " ");
}

/** Columns of zeros and ones as digital lines. Dn keeps bit n where all are named so. */
export function packLines(
  axis: Axis,
  columns: readonly { name: string; values: ArrayLike<number> }[],
): PackedLines | undefined {
  if (columns.length === 0) return undefined;
  const own = columns.map(({ name }) => /^D(\d|1[0-5])$/.test(name) ? Number(name.slice(1)) : -1);
  const keep = own.every((bit, i) => bit > (own[i - 1] ?? -1));
  const words = new Uint16Array(axis.length);
  const lines = columns.map(({ name, values }, index) => {
    const bit = keep ? own[index] : index;
    for (let i = 0; i < words.length; i++) if (values[i]) words[i] |= 1 << bit;
    return { name, bit };
  });
  return new PackedLines(axis, words, lines);
}

/** The sample rate for a format that holds a whole number of hertz and no times. */
export function wholeRate(capture: Capture<unknown>, format: string, highest: number): number {
  const exact = 1 / capture.sampleInterval;
  const rate = Math.round(exact);
  const problem = !capture.even
    ? "its samples are not evenly spaced"
    : !(Math.abs(rate / exact - 1) <= 1e-3 && rate <= highest)
    ? `its rate of ${si(exact, "S/s")} is no whole number up to ${si(highest, "S/s", 2)}`
    : undefined;
  if (!problem) return rate;
  throw new PicoError(
    "UNSUPPORTED",
    `${format} cannot hold this capture: ${problem}. Write .npz, .csv, .mat or .vcd, which keep its times.`,
  );
}
