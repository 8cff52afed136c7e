/** From a text to an expression. The text is never run as code. */

import { describeValue } from "../../internal/check.ts";
import { getMessage, invalidArgument } from "../../internal/errors.ts";
import { resolveName } from "../capture.ts";
import { type Syntax, syntaxOf } from "./syntax.ts";
import type { Expression, Operator, PlainFunction } from "./tree.ts";

/** The most characters of an expression. */
const LONGEST = 2000;

const FUNCTIONS = [
  "abs",
  "sqrt",
  "exp",
  "log",
  "derivative",
  "integral",
  "lowPass",
  "highPass",
] as const;

const ON_NUMBERS: Record<PlainFunction, (x: number) => number> = {
  negate: (x) => -x,
  abs: Math.abs,
  sqrt: Math.sqrt,
  exp: Math.exp,
  log: Math.log,
};

const ON_PAIRS: Record<Operator, (a: number, b: number) => number> = {
  "+": (a, b) => a + b,
  "-": (a, b) => a - b,
  "*": (a, b) => a * b,
  "/": (a, b) => a / b,
  "^": (a, b) => a ** b,
};

const NUMBER_HINT =
  " Write 10k as 10e3, and 2A as 2*A. Put a name that starts with a digit in quotes.";
const OPERATOR_HINT = "Join its parts with + - * / or ^, write decimals with a point, and put a " +
  "name that has spaces or signs in quotes, as in 'Probe 1'";

class Reading {
  readonly #text: string;
  readonly #names: readonly string[];

  constructor(text: string, names: readonly string[]) {
    this.#text = text;
    this.#names = names;
  }

  whole(): Expression {
    let syntax;
    try {
      syntax = syntaxOf(this.#text);
    } catch (error) {
      const message = getMessage(error);
      const hint = message.includes("cannot start with a number") ? NUMBER_HINT : "";
      throw invalidArgument(
        `The expression ${describeValue(this.#text)} cannot be read: ${message}.${hint}`,
      );
    }
    return this.#expression(syntax);
  }

  #mistake(problem: string): Error {
    return invalidArgument(`The expression ${describeValue(this.#text)} ${problem}.`);
  }

  #expression(node: Syntax): Expression {
    switch (node.type) {
      case "Literal":
        return typeof node.value === "string"
          ? this.#channel(node.value)
          : this.#number(node.value);
      case "Identifier":
        return this.#channel(node.name);
      case "UnaryExpression": {
        const argument = this.#expression(node.argument);
        return node.operator === "-" ? this.#applied("negate", argument) : argument;
      }
      case "BinaryExpression":
        return this.#joined(
          node.operator,
          this.#expression(node.left),
          this.#expression(node.right),
        );
      case "CallExpression":
        if (node.callee.type === "Identifier") return this.#call(node.callee.name, node.arguments);
    }
    throw this.#mistake(`is not one formula. ${OPERATOR_HINT}`);
  }

  #channel(name: string): Expression {
    return { kind: "leaf", leaf: resolveName(this.#names, name) };
  }

  #number(value: number): Expression {
    if (Number.isFinite(value)) return { kind: "number", value };
    throw this.#mistake(`has a part made of numbers that comes to ${value}`);
  }

  #applied(name: PlainFunction, of: Expression): Expression {
    if (of.kind === "number") return this.#number(ON_NUMBERS[name](of.value));
    return { kind: "function", name, of };
  }

  #joined(operator: Operator, left: Expression, right: Expression): Expression {
    if (right.kind === "number") {
      if (operator === "/" && right.value === 0) throw this.#mistake("divides by zero");
      if (left.kind === "number") return this.#number(ON_PAIRS[operator](left.value, right.value));
    }
    return { kind: "operator", operator, left, right };
  }

  #call(written: string, given: readonly Syntax[]): Expression {
    const name = FUNCTIONS.find((known) => known === written);
    if (!name) {
      throw this.#mistake(
        `has the unknown function ${describeValue(written)}. The functions are ${
          FUNCTIONS.join(", ")
        }`,
      );
    }
    const [of, corner, ...more] = given.map((node) => this.#expression(node));
    if (name === "lowPass" || name === "highPass") {
      if (corner?.kind === "number" && corner.value > 0 && more.length === 0) {
        return { kind: "leaf", leaf: { process: { name, corner: corner.value }, of } };
      }
      throw this.#mistake(
        `must give ${name} a signal and a number of hertz above 0, as in ${name}(A, 10e3)`,
      );
    }
    if (!of || corner) throw this.#mistake(`must give ${name} one argument, as in ${name}(A)`);
    if (name !== "derivative" && name !== "integral") return this.#applied(name, of);
    return { kind: "leaf", leaf: { process: { name }, of } };
  }
}

/** Reads an expression of the channels and lines `names`. It needs no capture. */
export function parseExpression(text: string, names: readonly string[]): Expression {
  if (typeof text !== "string" || text.trim() === "") {
    throw invalidArgument(
      `The expression must be text such as "A - B", but is ${describeValue(text)}.`,
    );
  }
  if (text.length > LONGEST) {
    throw invalidArgument(
      `The expression has ${text.length} characters, and the most is ${LONGEST}. Work it out in steps.`,
    );
  }
  return new Reading(text, names).whole();
}
