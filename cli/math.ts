/** The channels that --math adds. */

import type { Command } from "commander";
import { type Capture, listChannelAndLineNames } from "../signal/capture.ts";
import { collectRepeated, parseFlagValue } from "./quantities.ts";
import { invalidArgument } from "../internal/errors.ts";

/** One --math. */
export interface Formula {
  readonly text: string;
  readonly name: string;
  readonly expression: string;
  readonly unit: string | undefined;
}

/** The value of --math. */
export interface MathFlags {
  readonly math?: Formula[];
}

/** NAME=EXPRESSION, with an optional :UNIT. */
const FORMULA = /^\s*([A-Za-z_]\w*)\s*=(.+?)(?::([^:"']*))?$/s;

/** Parses `I=(A-B)/0.1:A`. */
function parseFormula(text: string): Formula {
  const [, name, expression, unit] = FORMULA.exec(text) ?? [];
  if (name !== undefined) return { text, name, expression, unit: unit?.trim() };
  throw invalidArgument('Give a name, a formula and perhaps a unit: "I=(A-B)/0.1:A".');
}

/** Adds --math. */
export function addMathFlag(command: Command): Command {
  return command.option(
    "--math <formula>",
    'add a channel, such as "I=(A-B)/0.1:A"; later ones may use earlier ones',
    collectRepeated(parseFormula),
  );
}

function isNameTaken(capture: Capture<unknown>, name: string): boolean {
  return Object.hasOwn(Object(capture.channels), name) ||
    listChannelAndLineNames(capture).includes(name);
}

/** Returns the capture with a calculated channel for each formula. */
export async function addMathChannels(
  capture: Capture<unknown>,
  { math }: MathFlags,
): Promise<Capture<unknown>> {
  if (!math) return capture;
  // Loaded here, so that commands without a formula start sooner.
  const { calculate } = await import("../signal/math/calculate.ts");
  const { captureOf } = await import("../signal/constructors.ts");
  let result = capture;
  for (const { text, name, expression, unit } of math) {
    result = parseFlagValue("--math", text, () => {
      if (isNameTaken(result, name)) {
        throw invalidArgument(`There is a channel ${name} already.`, {
          remedy: "Choose another name.",
        });
      }
      return captureOf([result, calculate(result, expression, { name, unit })]);
    });
  }
  // A file of many captures keeps the offsets of a rapid block.
  const hasOffset = "triggerOffset" in capture;
  return hasOffset ? Object.assign(result, { triggerOffset: capture.triggerOffset }) : result;
}
