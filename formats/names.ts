/** Channel names and number lists, as each format can hold them. */

import { unsupported } from "../internal/errors.ts";
import type { Capture } from "../signal/capture.ts";
import { channelLetter } from "../signal/capture.ts";
import { PackedLines } from "../signal/digital.ts";
import type { Axis } from "../signal/timing.ts";
import { formatSi } from "../internal/units.ts";

/** Makes names distinct from each other and from `reserved`, by numbering the repeats. */
export function distinctNames(
  names: readonly string[],
  glue = " ",
  reserved: string[] = [],
): string[] {
  const used = new Set(reserved);
  const nextNumbers = new Map<string, number>();
  return names.map((name) => {
    let unique = name;
    let number = nextNumbers.get(name) ?? 2;
    while (used.has(unique)) unique = `${name}${glue}${number++}`;
    nextNumbers.set(name, number);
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

/** Gives each line a bit. Dn keeps bit n where all are named so. */
export function numberedLines(names: readonly string[]): { name: string; bit: number }[] {
  const own = names.map((name) => /^D(\d|1[0-5])$/.test(name) ? Number(name.slice(1)) : -1);
  const keep = own.every((bit, i) => bit > (own[i - 1] ?? -1));
  return names.map((name, index) => ({ name, bit: keep ? own[index] : index }));
}

/** Columns of zeros and ones as digital lines. */
export function packLines(
  axis: Axis,
  columns: readonly { name: string; values: ArrayLike<number> }[],
): PackedLines | undefined {
  if (columns.length === 0) return undefined;
  const lines = numberedLines(columns.map(({ name }) => name));
  const words = new Uint16Array(axis.length);
  for (const [index, { values }] of columns.entries()) {
    const mask = 1 << lines[index].bit;
    for (let i = 0; i < words.length; i++) if (values[i]) words[i] |= mask;
  }
  return new PackedLines(axis, words, lines);
}

/** The sample rate for a format that holds a whole number of hertz and no times. */
export function wholeRate(capture: Capture<unknown>, format: string, highest: number): number {
  const exact = 1 / capture.sampleInterval;
  const rate = Math.round(exact);
  const problem = !capture.even
    ? "its samples are not evenly spaced"
    : !(Math.abs(rate / exact - 1) <= 1e-3 && rate <= highest)
    ? `its rate of ${formatSi(exact, "S/s")} is no whole number up to ${
      formatSi(highest, "S/s", 2)
    }`
    : undefined;
  if (!problem) return rate;
  throw unsupported(
    `${format} cannot hold this capture: ${problem}. Write .npz, .csv, .mat or .vcd, which keep its times.`,
  );
}
