/** Finds a bus's lines among the names in a capture, for the command and the viewer. */

import type { BusDefinition, LineDefinition } from "./definition.ts";

/** For each option of a bus that names lines: the name, or the list of names. */
export type LineNames = Record<string, string | string[] | undefined>;

function compareByNumber(a: string, b: string): number {
  const extractNumber = (name: string) => Number(/\d+/.exec(name)?.[0] ?? 0);
  return extractNumber(a) - extractNumber(b);
}

/**
 * Completes `given`. Each missing line takes the unused names that its first fitting pattern
 * matches.
 */
function addMatchingLines(
  bus: BusDefinition,
  names: readonly string[],
  given: LineNames,
  getPatterns: (line: LineDefinition) => readonly RegExp[],
): LineNames {
  const lines = { ...given };
  for (const [key, line] of Object.entries(bus.lines)) {
    if (lines[key] !== undefined) continue;
    const used = Object.values(lines).flat();
    const unused = names.filter((name) => !used.includes(name));
    const matches = getPatterns(line)
      .map((pattern) => unused.filter((name) => pattern.test(name)))
      .find((matches) => matches.length > 0);
    if (matches) lines[key] = line.isList ? matches.sort(compareByNumber) : matches[0];
  }
  return lines;
}

/**
 * Returns the lines that a bus still needs. Each entry lists options of which one must be given.
 */
export function findMissingLines(bus: BusDefinition, lines: LineNames): string[][] {
  const keys = Object.keys(bus.lines);
  const required = keys.filter((key) => bus.lines[key].need === undefined);
  const alternatives = keys.filter((key) => bus.lines[key].need === "either");
  return [...required.map((key) => [key]), alternatives]
    .filter((group) => group.length > 0 && group.every((key) => lines[key] === undefined));
}

/** Returns the capture's spelling of `name`, unless several of its names differ only in case. */
function matchCase(name: string, names: readonly string[]): string {
  const matches = names.filter((other) => other.toLowerCase() === name.toLowerCase());
  return matches.length === 1 ? matches[0] : name;
}

/**
 * Resolves the `given` lines, in any letter case. If the bus needs more, they are looked for by
 * their usual names. A bus of one line also takes a capture's only line, whatever its name.
 */
export function findLines(
  bus: BusDefinition,
  names: readonly string[],
  given: LineNames = {},
): LineNames {
  const resolved: LineNames = {};
  for (const key of Object.keys(bus.lines)) {
    const value = given[key];
    if (typeof value === "string") resolved[key] = matchCase(value, names);
    else if (value) resolved[key] = value.map((name) => matchCase(name, names));
  }
  if (findMissingLines(bus, resolved).length === 0) return resolved;

  const withUsualNames = addMatchingLines(bus, names, resolved, (line) => line.names);
  const lines = addMatchingLines(bus, names, withUsualNames, (line) => line.otherNames ?? []);
  const needed = findMissingLines(bus, {});
  if (names.length === 1 && needed.length === 1) {
    const [[key]] = needed;
    lines[key] ??= names[0];
  }
  return lines;
}

/**
 * Returns the bus with the most lines among `names`. In a tie the later, more specific bus wins.
 */
export function suggestBus(
  buses: readonly BusDefinition[],
  names: readonly string[],
): BusDefinition | undefined {
  let best: BusDefinition | undefined;
  let bestCount = 1;
  for (const bus of buses) {
    const lines = addMatchingLines(bus, names, {}, (line) => line.names);
    const count = Object.keys(lines).length;
    if (count < bestCount || findMissingLines(bus, lines).length > 0) continue;
    best = bus;
    bestCount = count;
  }
  return best;
}
