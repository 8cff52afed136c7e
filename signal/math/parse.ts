/** Turns text into an expression: resolves its names and folds its constants. It runs no code. */

import { describeValue } from "../../internal/check.ts";
import { getMessage, invalidArgument, type PicoError } from "../../internal/errors.ts";
import { resolveName } from "../capture.ts";
import { NumberSyntaxError, parseSyntax, type SyntaxNode } from "./syntax.ts";
import type { Expression, Operator, Process, UnaryFunction } from "./tree.ts";

const MAX_EXPRESSION_CHARACTERS = 2000;

/** The path of the argument in errors. */
export const EXPRESSION_PATH = "expression";

/** The name of each sample's time, unless a channel has that name. */
const TIME_NAME = "T";

const FUNCTION_NAMES = [
  "abs",
  "sqrt",
  "exp",
  "log",
  "derivative",
  "integral",
  "lowPass",
  "highPass",
  "movingRms",
] as const;

/** The second argument of the functions that take one. */
const PARAMETERS = {
  lowPass: { unit: "hertz", example: "10e3" },
  highPass: { unit: "hertz", example: "10e3" },
  movingRms: { unit: "seconds", example: "0.02" },
};

const SCALAR_FUNCTIONS: Record<UnaryFunction, (x: number) => number> = {
  negate: (x) => -x,
  abs: Math.abs,
  sqrt: Math.sqrt,
  exp: Math.exp,
  log: Math.log,
};

const SCALAR_OPERATORS: Record<Operator, (a: number, b: number) => number> = {
  "+": (a, b) => a + b,
  "-": (a, b) => a - b,
  "*": (a, b) => a * b,
  "/": (a, b) => a / b,
  "^": (a, b) => a ** b,
};

const NUMBER_REMEDY =
  "Write 10k as 10e3, and 2A as 2*A. Put a name that starts with a digit in quotes.";
const OPERATOR_REMEDY = "Join its parts with + - * / or ^, write decimals with a point, and put " +
  "a name that has spaces or signs in quotes, as in 'Probe 1'.";

function createProcessLeaf(process: Process, argument: Expression): Expression {
  return { kind: "leaf", leaf: { kind: "process", process, argument } };
}

/** Builds the expression of one text from its syntax tree. */
class ExpressionBuilder {
  readonly #text: string;
  readonly #channelNames: readonly string[];

  constructor(text: string, channelNames: readonly string[]) {
    this.#text = text;
    this.#channelNames = channelNames;
  }

  build(): Expression {
    let root;
    try {
      root = parseSyntax(this.#text);
    } catch (error) {
      const remedy = error instanceof NumberSyntaxError ? NUMBER_REMEDY : undefined;
      throw this.#createError(`cannot be read: ${getMessage(error)}`, remedy);
    }
    return this.#buildNode(root);
  }

  #createError(problem: string, remedy?: string): PicoError {
    return invalidArgument(`The expression ${describeValue(this.#text)} ${problem}.`, {
      path: EXPRESSION_PATH,
      value: this.#text,
      remedy,
    });
  }

  #buildNode(node: SyntaxNode): Expression {
    switch (node.type) {
      case "Literal":
        if (typeof node.value === "string") return this.#buildChannel(node.value);
        return this.#buildNumber(node.value);
      case "Identifier": {
        const isTime = node.name === TIME_NAME && !this.#channelNames.includes(TIME_NAME);
        return isTime ? { kind: "leaf", leaf: { kind: "time" } } : this.#buildChannel(node.name);
      }
      case "UnaryExpression": {
        const argument = this.#buildNode(node.argument);
        return node.operator === "-" ? this.#buildFunction("negate", argument) : argument;
      }
      case "BinaryExpression": {
        const left = this.#buildNode(node.left);
        const right = this.#buildNode(node.right);
        return this.#buildOperation(node.operator, left, right);
      }
      case "CallExpression":
        if (node.callee.type !== "Identifier") break;
        return this.#buildCall(node.callee.name, node.arguments);
    }
    throw this.#createError("is not one formula", OPERATOR_REMEDY);
  }

  #buildChannel(wanted: string): Expression {
    const name = resolveName(this.#channelNames, wanted, EXPRESSION_PATH);
    return { kind: "leaf", leaf: { kind: "channel", name } };
  }

  #buildNumber(value: number): Expression {
    if (Number.isFinite(value)) return { kind: "number", value };
    throw this.#createError(`has a constant part that comes to ${value}`);
  }

  #buildFunction(name: UnaryFunction, argument: Expression): Expression {
    if (argument.kind !== "number") return { kind: "function", name, argument };
    return this.#buildNumber(SCALAR_FUNCTIONS[name](argument.value));
  }

  #buildOperation(operator: Operator, left: Expression, right: Expression): Expression {
    if (operator === "/" && right.kind === "number" && right.value === 0) {
      throw this.#createError("divides by zero");
    }
    if (left.kind === "number" && right.kind === "number") {
      return this.#buildNumber(SCALAR_OPERATORS[operator](left.value, right.value));
    }
    return { kind: "operator", operator, left, right };
  }

  #buildCall(written: string, nodes: readonly SyntaxNode[]): Expression {
    const name = FUNCTION_NAMES.find((known) => known === written);
    if (!name) {
      const remedy = `The functions are ${FUNCTION_NAMES.join(", ")}.`;
      throw this.#createError(`has the unknown function ${describeValue(written)}`, remedy);
    }
    const args = nodes.map((node) => this.#buildNode(node));
    if (name === "lowPass" || name === "highPass") {
      return createProcessLeaf({ name, cornerHz: this.#requireParameter(name, args) }, args[0]);
    }
    if (name === "movingRms") {
      const windowSeconds = this.#requireParameter(name, args);
      return createProcessLeaf({ name, windowSeconds }, args[0]);
    }
    if (args.length !== 1) {
      throw this.#createError(`must give ${name} one argument, as in ${name}(A)`);
    }
    if (name === "derivative" || name === "integral") return createProcessLeaf({ name }, args[0]);
    return this.#buildFunction(name, args[0]);
  }

  /** Returns the second of exactly two arguments, which must be a positive constant. */
  #requireParameter(name: keyof typeof PARAMETERS, args: readonly Expression[]): number {
    const parameter = args[1];
    if (args.length === 2 && parameter.kind === "number" && parameter.value > 0) {
      return parameter.value;
    }
    const { unit, example } = PARAMETERS[name];
    throw this.#createError(
      `must give ${name} a signal and a number of ${unit} above 0, as in ${name}(A, ${example})`,
    );
  }
}

/** Parses an expression that may refer to the channels and lines in `channelNames`. */
export function parseExpression(text: string, channelNames: readonly string[]): Expression {
  const details = { path: EXPRESSION_PATH, value: text };
  if (typeof text !== "string" || text.trim() === "") {
    throw invalidArgument(
      `The expression must be text such as "A - B", but is ${describeValue(text)}.`,
      details,
    );
  }
  if (text.length > MAX_EXPRESSION_CHARACTERS) {
    throw invalidArgument(
      `The expression has ${text.length} characters, and the limit is ${MAX_EXPRESSION_CHARACTERS}.`,
      { ...details, remedy: "Calculate it in steps." },
    );
  }
  return new ExpressionBuilder(text, channelNames).build();
}
