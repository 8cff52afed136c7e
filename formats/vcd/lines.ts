/** Names the bits of a VCD's wires and buses, and chooses those that become digital lines. */

import { describeValue } from "../../internal/check.ts";
import { invalidArgument } from "../../internal/errors.ts";
import { badFile } from "../files.ts";
import { chosenLines, linesThatFit, MOST_LINES } from "../given.ts";
import { distinctNames } from "../names.ts";
import type { Signal, Variable } from "./definitions.ts";
import type { Behaviour, Survey } from "./survey.ts";

/** One bit of a signal. */
export interface Line extends Behaviour {
  readonly name: string;
  /** Those of the names that were asked for which also mean it, such as that of its bus. */
  readonly aliases?: readonly string[];
  readonly signal: Signal;
  /** Counted from the last digit of a value. */
  readonly bit: number;
}

/** The name of a bus without its range, and a way to name its bits: "q [3:0]" has "q[0]". */
function busOf({ name, signal: { size } }: Variable) {
  const range = /\[(-?\d{1,9}):(-?\d{1,9})\]$/.exec(name);
  const [left, right] = range ? [Number(range[1]), Number(range[2])] : [size - 1, 0];
  const stem = name.slice(0, range?.index).trimEnd();
  const fits = Math.abs(left - right) + 1 === size;
  const indexOf = (bit: number) => !fits ? bit : left < right ? right - bit : right + bit;
  return { stem, nameOf: (bit: number) => size === 1 ? name : `${stem}[${indexOf(bit)}]` };
}

/** The names by which a user may choose a bit of a variable. */
function* spellingsOf(variable: Variable, bit: number): Generator<string> {
  const { stem, nameOf } = busOf(variable);
  const name = nameOf(bit);
  // Some programs declare a bus bit by bit, as "q [3]".
  const whole = stem.replace(/ ?\[\d{1,9}\]$/, "");
  for (const spelling of new Set([name, name.replace(" [", "["), stem, whole])) {
    yield spelling;
    yield variable.scope + spelling;
  }
}

/** The variables of each signal, or each alone in a file of a few single wires. */
function groupsOf(variables: readonly Variable[], hasRoom: boolean): Variable[][] {
  if (hasRoom) return variables.map((variable) => [variable]);
  const groups = new Map<Signal, Variable[]>();
  for (const variable of variables) {
    const group = groups.get(variable.signal) ?? [];
    group.push(variable);
    groups.set(variable.signal, group);
  }
  return [...groups.values()];
}

/** A name for each group. In a design with buses or many wires, one that occurs twice gets its scopes. */
function scopesOf(groups: readonly Variable[][], hasRoom: boolean): string[] {
  const counts = new Map<string, number>();
  for (const [{ name }] of groups) counts.set(name, (counts.get(name) ?? 0) + 1);
  return groups.map(([{ name, scope }]) => !hasRoom && counts.get(name)! > 1 ? scope : "");
}

/** The lines that names choose: each a line's own, or else one that a bus or a scope gives it. */
function linesNamed(path: string, lines: readonly Line[], wanted: readonly string[]): Line[] {
  const chosen = new Set(wanted.flatMap((name) => {
    const meant = lines.filter(({ aliases }) => aliases?.includes(name));
    const isOwn = lines.some((line) => line.name === name);
    return meant.length > 0 && !isOwn ? meant : chosenLines(path, lines, [name]);
  }));
  if (chosen.size <= MOST_LINES) return lines.filter((line) => chosen.has(line));
  throw invalidArgument(
    `The names choose ${chosen.size} lines of ${path}, and ${MOST_LINES} can be read. ` +
      `Name single bits of a bus, such as ${describeValue([...chosen].at(-1)!.name)}.`,
  );
}

/** The lines to read. None has one of the names that are `taken`. */
export function linesOf(
  path: string,
  variables: readonly Variable[],
  survey: Survey,
  wanted: readonly string[] | undefined,
  taken: string[],
): Line[] {
  const hasRoom = variables.length <= MOST_LINES &&
    variables.every(({ signal }) => signal.size === 1);
  const groups = groupsOf(variables, hasRoom);
  const scopes = scopesOf(groups, hasRoom);
  const asked = new Set(wanted);
  const bits = groups.flatMap((group, index) => {
    const { signal } = group[0];
    const { nameOf } = busOf(group[0]);
    const isAsked = (spelling: string) => asked.has(spelling);
    return Array.from({ length: signal.size }, (_, bit) => ({
      name: scopes[index] + nameOf(bit),
      aliases: wanted && group.flatMap((one) => [...spellingsOf(one, bit)].filter(isAsked)),
      signal,
      bit,
      ...survey.behaviourOf(signal, bit),
    }));
  });
  const names = distinctNames(bits.map(({ name }) => name), " ", taken);
  bits.forEach((line, i) => line.name = names[i]);
  const chosen = wanted
    ? linesNamed(path, bits, wanted)
    : linesThatFit(path, bits.filter(({ isUnknown }) => !isUnknown), ({ isActive }) => isActive);
  const unknown = chosen.find(({ isUnknown }) => isUnknown);
  if (unknown) {
    throw badFile(
      path,
      `The line ${
        describeValue(unknown.name)
      } is x or z throughout, so it has no level. Leave it out.`,
    );
  }
  // A line that was chosen by a name of its own keeps that name, for the decoders to find.
  const isOwn = (alias: string) =>
    chosen.filter(({ name, aliases }) => name === alias || aliases?.includes(alias)).length === 1;
  return chosen.map((line) =>
    asked.has(line.name) ? line : { ...line, name: line.aliases?.find(isOwn) ?? line.name }
  );
}
