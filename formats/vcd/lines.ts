/** Names the bits of a VCD's wires and buses, and selects those that become digital lines. */

import { describeValue } from "../../internal/check.ts";
import { invalidArgument } from "../../internal/errors.ts";
import { MAX_DIGITAL_LINES, selectDefaultLines, selectLinesByName } from "../read_options.ts";
import { badFile } from "../io/errors.ts";
import { makeNamesDistinct } from "../names.ts";
import type { ActivityCounter, BitActivity } from "./activity.ts";
import type { Signal, VcdVariable } from "./definitions.ts";

/** One bit of a signal. */
export interface Line extends BitActivity {
  readonly name: string;
  /** The requested names that refer to it, such as the name of its bus. */
  readonly aliases?: readonly string[];
  readonly signal: Signal;
  /** The position in a value, counted from the last digit. */
  readonly bit: number;
}

/** A variable's name without its range, and the names of its bits: "q [3:0]" has "q" and "q[0]". */
interface BusNames {
  readonly stem: string;
  nameBit(bit: number): string;
}

function parseBusName({ name, signal: { size } }: VcdVariable): BusNames {
  const range = /\[(-?\d{1,9}):(-?\d{1,9})\]$/.exec(name);
  const stem = name.slice(0, range?.index).trimEnd();
  if (size === 1) return { stem, nameBit: () => name };
  const left = Number(range?.[1]);
  const right = Number(range?.[2]);
  const hasValidRange = Math.abs(left - right) + 1 === size;
  if (!hasValidRange) return { stem, nameBit: (bit) => `${stem}[${bit}]` };
  const direction = Math.sign(left - right);
  return { stem, nameBit: (bit) => `${stem}[${right + direction * bit}]` };
}

/** Returns the names by which a user can select one bit of a variable. */
function listAliases(variable: VcdVariable, bit: number): string[] {
  const { stem, nameBit } = parseBusName(variable);
  const name = nameBit(bit);
  // Some programs declare a bus bit by bit, as "q [3]".
  const busName = stem.replace(/ ?\[\d{1,9}\]$/, "");
  const spellings = new Set([name, name.replace(" [", "["), stem, busName]);
  return [...spellings].flatMap((spelling) => [spelling, variable.scope + spelling]);
}

function groupBySignal(variables: readonly VcdVariable[]): VcdVariable[][] {
  const groups = new Map<Signal, VcdVariable[]>();
  for (const variable of variables) {
    const group = groups.get(variable.signal) ?? [];
    group.push(variable);
    groups.set(variable.signal, group);
  }
  return [...groups.values()];
}

/**
 * Lists every bit as a line. In a logic analyser's file of a few wires, each variable is a line. In
 * a larger design, variables that share a signal are merged, and repeated names get their scopes.
 */
function listLines(
  variables: readonly VcdVariable[],
  activity: ActivityCounter,
  requested: readonly string[] | undefined,
): Line[] {
  const isSmall = variables.length <= MAX_DIGITAL_LINES &&
    variables.every(({ signal }) => signal.size === 1);
  const groups = isSmall ? variables.map((variable) => [variable]) : groupBySignal(variables);
  const nameCounts = new Map<string, number>();
  for (const [{ name }] of groups) nameCounts.set(name, (nameCounts.get(name) ?? 0) + 1);
  return groups.flatMap((group) => {
    const [first] = group;
    const { signal } = first;
    const { nameBit } = parseBusName(first);
    const prefix = !isSmall && nameCounts.get(first.name)! > 1 ? first.scope : "";
    return Array.from({ length: signal.size }, (_, bit) => ({
      name: prefix + nameBit(bit),
      aliases: requested &&
        group.flatMap((variable) =>
          listAliases(variable, bit).filter((alias) => requested.includes(alias))
        ),
      signal,
      bit,
      ...activity.getBitActivity(signal, bit),
    }));
  });
}

/** Finds the requested lines. A line's own name takes precedence over an alias. */
function findRequested(path: string, lines: readonly Line[], requested: readonly string[]): Line[] {
  const found = new Set(requested.flatMap((name) => {
    const aliased = lines.filter(({ aliases }) => aliases?.includes(name));
    const isOwnName = lines.some((line) => line.name === name);
    return aliased.length > 0 && !isOwnName ? aliased : selectLinesByName(path, lines, [name]);
  }));
  if (found.size <= MAX_DIGITAL_LINES) return lines.filter((line) => found.has(line));
  const example = describeValue([...found].at(-1)?.name);
  throw invalidArgument(
    `The names choose ${found.size} lines of ${path}, and ${MAX_DIGITAL_LINES} can be read.`,
    { path: "lines", remedy: `Name single bits of a bus, such as ${example}.` },
  );
}

/** Renames a line to the alias that selected it alone, so that a decoder finds it by that name. */
function applyAliases(lines: readonly Line[], requested: readonly string[]): Line[] {
  const isUnique = (alias: string) =>
    lines.filter(({ name, aliases }) => name === alias || aliases?.includes(alias)).length === 1;
  return lines.map((line) => {
    const alias = requested.includes(line.name) ? undefined : line.aliases?.find(isUnique);
    return alias ? { ...line, name: alias } : line;
  });
}

/** Selects the lines to read: those `requested`, or else all that fit. None gets a reserved name. */
export function selectLines(
  path: string,
  variables: readonly VcdVariable[],
  activity: ActivityCounter,
  requested: readonly string[] | undefined,
  reservedNames: string[],
): readonly Line[] {
  const listed = listLines(variables, activity, requested);
  const names = makeNamesDistinct(listed.map(({ name }) => name), " ", reservedNames);
  const lines = listed.map((line, i) =>
    line.name === names[i] ? line : { ...line, name: names[i] }
  );
  if (!requested) {
    const known = lines.filter(({ isUnknown }) => !isUnknown);
    return selectDefaultLines(path, known, ({ isActive }) => isActive);
  }
  const selected = findRequested(path, lines, requested);
  const unknown = selected.find(({ isUnknown }) => isUnknown);
  if (unknown) {
    const problem = `The line ${
      describeValue(unknown.name)
    } is x or z throughout, so it has no level.`;
    throw badFile(path, problem, "Leave it out.");
  }
  return applyAliases(selected, requested);
}
