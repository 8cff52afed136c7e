/** Finds a bus's lines among the names that a capture has. */

import type { BusDefinition, LineDefinition } from "./definition.ts";

/** The name of each line, or the names of a list of them, by its option. */
export type LineNames = Record<string, string | string[] | undefined>;

function byNumber(a: string, b: string): number {
  const numberOf = (name: string) => Number(/\d+/.exec(name)?.[0] ?? 0);
  return numberOf(a) - numberOf(b);
}

/** Adds the lines that `given` lacks, where a name that no other line has fits one of its patterns. */
function withMatches(
  bus: BusDefinition,
  names: readonly string[],
  given: LineNames,
  patternsOf: (line: LineDefinition) => readonly RegExp[],
): LineNames {
  const lines = { ...given };
  for (const [key, line] of Object.entries(bus.lines)) {
    if (lines[key] !== undefined) continue;
    const taken = Object.values(lines).flat();
    const matches = patternsOf(line)
      .map((pattern) => names.filter((name) => !taken.includes(name) && pattern.test(name)))
      .find((matches) => matches.length > 0);
    if (matches) lines[key] = line.isList ? matches.sort(byNumber) : matches[0];
  }
  return lines;
}

/** What a bus still needs. Each entry lists options of which one must be given. */
export function missingLines(bus: BusDefinition, lines: LineNames): string[][] {
  const keysThatNeed = (need: LineDefinition["need"]) =>
    Object.keys(bus.lines).filter((key) => bus.lines[key].need === need);
  return [...keysThatNeed(undefined).map((key) => [key]), keysThatNeed("either")]
    .filter((keys) => keys.length > 0 && keys.every((key) => lines[key] === undefined));
}

/** The capture's own spelling of a name, unless letter case alone tells several of its names apart. */
function spelling(name: string, names: readonly string[]): string {
  const alike = names.filter((other) => other.toLowerCase() === name.toLowerCase());
  return alike.length === 1 ? alike[0] : name;
}

/**
 * The lines that are `given`, in any letter case. If they are not enough, the others are looked for
 * by their usual names, and a bus of one line takes the only one that there is.
 */
export function findLines(
  bus: BusDefinition,
  names: readonly string[],
  given: LineNames = {},
): LineNames {
  const spelt: LineNames = {};
  for (const key of Object.keys(bus.lines)) {
    const value = given[key];
    if (typeof value === "string") spelt[key] = spelling(value, names);
    else if (value) spelt[key] = value.map((name) => spelling(name, names));
  }
  if (missingLines(bus, spelt).length === 0) return spelt;
  const usual = withMatches(bus, names, spelt, (line) => line.names);
  const lines = withMatches(bus, names, usual, (line) => line.otherNames ?? []);
  const needed = missingLines(bus, {});
  if (names.length === 1 && needed.length === 1) lines[needed[0][0]] ??= names[0];
  return lines;
}

/** The bus that has most lines among the names. Of equals it is the last, which is the more special. */
export function suggestedBus(
  buses: readonly BusDefinition[],
  names: readonly string[],
): BusDefinition | undefined {
  let best: BusDefinition | undefined;
  let most = 1;
  for (const bus of buses) {
    const lines = withMatches(bus, names, {}, (line) => line.names);
    const count = Object.keys(lines).length;
    if (count < most || missingLines(bus, lines).length > 0) continue;
    best = bus;
    most = count;
  }
  return best;
}
