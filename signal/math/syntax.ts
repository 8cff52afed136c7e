/**
 * The jsep parser, configured for mathematical notation. The package has its own copy of jsep, so
 * the configuration does not affect a program that uses jsep too.
 */

import { getMessage } from "../../internal/errors.ts";
import { Jsep as UntypedJsep } from "./jsep.generated.ts";
import type { Operator } from "./tree.ts";

/** A node of jsep's syntax tree. The kinds in the last line are not valid in an expression. */
export type SyntaxNode =
  | { readonly type: "Literal"; readonly value: number | string }
  | { readonly type: "Identifier"; readonly name: string }
  | {
    readonly type: "UnaryExpression";
    readonly operator: "+" | "-";
    readonly argument: SyntaxNode;
  }
  | {
    readonly type: "BinaryExpression";
    readonly operator: Operator;
    readonly left: SyntaxNode;
    readonly right: SyntaxNode;
  }
  | {
    readonly type: "CallExpression";
    readonly callee: SyntaxNode;
    readonly arguments: SyntaxNode[];
  }
  | { readonly type: "Compound" | "SequenceExpression" | "MemberExpression" | "ArrayExpression" };

/** The members of jsep's class that are used here. */
interface JsepParser {
  index: number;
  readonly expr: string;
  parse(): SyntaxNode;
  gobbleSpaces(): void;
  gobbleToken(): SyntaxNode | false;
  gobbleNumericLiteral(): SyntaxNode;
  throwError(message: string): never;
}

const Jsep = UntypedJsep as unknown as new (text: string) => JsepParser;

// These replace JavaScript's operators and keywords. A binary operator's number is its precedence.
Object.assign(Jsep, {
  unary_ops: { "-": 1, "+": 1 },
  binary_ops: { "+": 1, "-": 1, "*": 2, "/": 2 },
  max_unop_len: 1,
  max_binop_len: 1,
  right_associative: new Set(),
  additional_identifier_chars: new Set(["_"]),
  literals: {},
  this_str: "",
  hooks: {},
});

/** The limit on nested brackets, signs and powers. It bounds the kernel's stack and the parser's. */
const MAX_NESTING_LEVELS = 64;

const POWER_SIGNS = ["^", "**"];

/** A syntax error within a number, as in `10k` or `2A`. */
export class NumberSyntaxError extends Error {}

/** Parses a power as part of its token, so that it binds tighter than a sign: -A^2 is -(A^2). */
class MathsParser extends Jsep {
  #depth = 0;

  override gobbleToken(): SyntaxNode | false {
    this.#depth++;
    if (this.#depth > MAX_NESTING_LEVELS) {
      this.throwError(`More than ${MAX_NESTING_LEVELS} levels are nested`);
    }
    const base = super.gobbleToken();
    const token = base && this.#gobblePower(base);
    this.#depth--;
    return token;
  }

  override gobbleNumericLiteral(): SyntaxNode {
    try {
      return super.gobbleNumericLiteral();
    } catch (error) {
      throw new NumberSyntaxError(getMessage(error));
    }
  }

  /** Returns `base` raised to the exponent that follows it, if one does. */
  #gobblePower(base: SyntaxNode): SyntaxNode {
    this.gobbleSpaces();
    const sign = POWER_SIGNS.find((candidate) => this.expr.startsWith(candidate, this.index));
    if (!sign) return base;
    this.index += sign.length;
    const exponent = this.gobbleToken();
    if (!exponent) return this.throwError(`Expected expression after ${sign}`);
    return { type: "BinaryExpression", operator: "^", left: base, right: exponent };
  }
}

/** Parses text into a syntax tree. Throws a {@linkcode NumberSyntaxError} or jsep's own errors. */
export function parseSyntax(text: string): SyntaxNode {
  return new MathsParser(text).parse();
}
