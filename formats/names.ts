/** Channel names and number lists, as each format can hold them. */

import { show } from "../check.ts";
import { invalid, PicoError } from "../errors.ts";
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

/** How many digital lines a capture holds. */
export const MAX_LINES = 16;
/** A message lists at most this many names. */
const MOST_LISTED = 100;

/** A digital line that a file has. */
export interface OfferedLine {
  readonly name: string;
  /** Other names that choose it, such as that of its bus. */
  readonly aliases?: readonly string[];
  /** Its level changes. */
  readonly isActive: boolean;
}

function listed(lines: readonly OfferedLine[]): string {
  const names = lines.slice(0, MOST_LISTED).map(({ name }) => printable(name.slice(0, 200)));
  const more = lines.length - names.length;
  return names.join(", ") + (more > 0 ? ` and ${more} more` : "");
}

function linesNamed<T extends OfferedLine>(path: string, lines: readonly T[], wanted: string): T[] {
  const exact = lines.filter(({ name }) => name === wanted);
  const found = exact.length > 0 ? exact : lines.filter(({ aliases }) => aliases?.includes(wanted));
  if (found.length > 0) return found;
  throw invalid(
    `${path} has no digital line ${show(wanted)}. ` +
      (lines.length > 0
        ? `Give --lines, or { lines }, some of these: ${listed(lines)}.`
        : "It has none at all, so leave out --lines, or { lines }."),
  );
}

/** The lines to read, in the file's order: those that are wanted, else all, else those that change. */
export function chooseLines<T extends OfferedLine>(
  path: string,
  lines: readonly T[],
  wanted: readonly string[] | undefined,
): readonly T[] {
  if (wanted) {
    const named = new Set(wanted.flatMap((name) => linesNamed(path, lines, name)));
    if (named.size <= MAX_LINES) return lines.filter((line) => named.has(line));
    throw invalid(
      `--lines, or { lines }, chooses ${named.size} lines of ${path}, and a capture holds ` +
        `${MAX_LINES}. Choose among ${listed([...named])}.`,
    );
  }
  if (lines.length <= MAX_LINES) return lines;
  const active = lines.filter(({ isActive }) => isActive);
  if (active.length > 0 && active.length <= MAX_LINES) return active;
  const offered = active.length > 0 ? active : lines;
  const [first, second] = offered.map(({ name }) => printable(name.slice(0, 200)));
  throw new PicoError(
    "UNSUPPORTED",
    `${path} has ${offered.length} ${active.length > 0 ? "active" : "idle"} digital lines, and a ` +
      `capture holds ${MAX_LINES}. Choose some with --lines ${show(`${first},${second}`)}, or ` +
      `{ lines: [${show(first)}, ${show(second)}] }. They are ${listed(offered)}.`,
  );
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
    ? `its rate of ${si(exact, "S/s")} is no whole number up to ${si(highest, "S/s", 2)}`
    : undefined;
  if (!problem) return rate;
  throw new PicoError(
    "UNSUPPORTED",
    `${format} cannot hold this capture: ${problem}. Write .npz, .csv, .mat or .vcd, which keep its times.`,
  );
}
