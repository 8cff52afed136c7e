/** The flags of `ps2000a decode`, which follow from each bus's definition. */

import { Option } from "commander";
import { describeValue } from "../internal/check.ts";
import { invalidArgument } from "../internal/errors.ts";
import type { BusDefinition, LineDefinition, OptionDefinition } from "../decode/core/definition.ts";
import { findLines, findMissingLines, type LineNames } from "../decode/core/names.ts";
import { parseCount, parseNumber, parseVolts } from "./quantities.ts";
import { printNote } from "./terminal.ts";
import { toKebabCase } from "./wording.ts";

/** Returns the flag for a decoder's option. */
export function toFlag(key: string): string {
  return `--${toKebabCase(key)}`;
}

/** Joins words as "a, b or c". */
export function joinWords(words: readonly (string | number)[], last: "and" | "or"): string {
  if (words.length < 2) return words.join("");
  return `${words.slice(0, -1).join(", ")} ${last} ${words.at(-1)}`;
}

function parseNameList(text: string): string[] {
  const names = text.split(",").map((name) => name.trim());
  if (!names.includes("")) return names;
  throw invalidArgument("Give names with commas between them, such as D4,D5,D6,D7.");
}

function createLineFlag(key: string, { help, isList }: LineDefinition): Option {
  return isList
    ? new Option(`${toFlag(key)} <names>`, `the channels or lines of ${help}, with commas between`)
      .argParser(parseNameList)
    : new Option(`${toFlag(key)} <name>`, `the channel or line of ${help}`);
}

function createOptionFlag(key: string, option: OptionDefinition): Option {
  const flag = toFlag(key);
  const { help } = option;
  switch (option.kind) {
    case "rate": {
      const fallback = option.default ?? option.otherwise;
      return new Option(`${flag} <rate>`, fallback ? `${help} (default: ${fallback})` : help)
        .argParser(parseNumber);
    }
    case "count":
      return new Option(
        `${flag} <number>`,
        `${help}, ${option.min} to ${option.max} (default: ${option.default})`,
      ).argParser(parseCount);
    case "choice": {
      const { values } = option;
      const choice = new Option(
        `${flag} <choice>`,
        `${help}: ${joinWords(values, "or")} (default: ${values[0]})`,
      );
      return choice.argParser((text) => {
        const value = typeof values[0] === "number" ? parseNumber(text) : text;
        if (values.includes(value)) return value;
        throw invalidArgument(`Allowed choices are ${values.join(", ")}.`, {
          allowed: { choices: values },
        });
      });
    }
    case "switch":
      return new Option(flag, help);
  }
}

/** Creates a bus's flags. Their values carry the names of the SDK's options. */
export function createBusFlags(bus: BusDefinition): Option[] {
  return [
    ...Object.entries(bus.lines).map(([key, line]) => createLineFlag(key, line)),
    ...Object.entries(bus.options).map(([key, option]) => createOptionFlag(key, option)),
    new Option(
      "--threshold <volts>",
      "the logic threshold of analog channels (default: found from the signal)",
    )
      .argParser(parseVolts),
    new Option("--hysteresis <volts>", "the hysteresis around the threshold").argParser(parseVolts),
  ];
}

/** Assigns a bus's lines from the `names` in `source`, and notes those that were not given. */
export function chooseLines(
  bus: BusDefinition,
  given: LineNames,
  source: string,
  names: readonly string[],
): LineNames {
  const lines = findLines(bus, names, given);
  // Each entry lists alternatives: any one of its lines is enough.
  const missing = findMissingLines(bus, lines).map((keys) => keys.map(toFlag));
  if (missing.length > 0) {
    const flags = joinWords(missing.map((alternatives) => joinWords(alternatives, "or")), "and");
    const noun = missing.length > 1 ? "lines" : "line";
    throw invalidArgument(`${source} has ${names.map(describeValue).join(", ")}.`, {
      path: [missing[0][0]],
      allowed: { choices: names },
      remedy: `Say which ${noun} to decode with ${flags}.`,
    });
  }
  const found = Object.entries(lines).filter(([key]) => given[key] === undefined)
    .map(([key, name]) => `${toFlag(key)} ${name}`);
  if (found.length > 0) printNote(`Using ${found.join(" ")}.`);
  return lines;
}
