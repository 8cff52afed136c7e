/** jsep, set up for the notation of maths. The copy is our own, so its settings reach nobody else. */

import { Jsep as Untyped } from "./jsep.generated.ts";

/** The nodes that jsep gives. Only the first five kinds mean anything here. */
export type Syntax =
  | { readonly type: "Literal"; readonly value: number | string }
  | { readonly type: "Identifier"; readonly name: string }
  | { readonly type: "UnaryExpression"; readonly operator: "+" | "-"; readonly argument: Syntax }
  | {
    readonly type: "BinaryExpression";
    readonly operator: "+" | "-" | "*" | "/" | "^";
    readonly left: Syntax;
    readonly right: Syntax;
  }
  | { readonly type: "CallExpression"; readonly callee: Syntax; readonly arguments: Syntax[] }
  | { readonly type: "Compound" | "SequenceExpression" | "MemberExpression" | "ArrayExpression" };

/** The part of jsep's class that is used. */
interface Parser {
  index: number;
  readonly expr: string;
  parse(): Syntax;
  gobbleSpaces(): void;
  gobbleToken(): Syntax | false;
  throwError(message: string): never;
}

const Jsep = Untyped as unknown as new (text: string) => Parser;

// In place of JavaScript's operators and keywords.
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

/** Brackets, signs and powers within each other. It bounds the kernel's stack, and ours. */
const DEEPEST = 64;

/** A power is part of its token, so that it binds tighter than a sign: -A^2 is -(A^2). */
class MathsParser extends Jsep {
  #depth = 0;

  override gobbleToken(): Syntax | false {
    if (++this.#depth > DEEPEST) this.throwError(`More than ${DEEPEST} levels are nested`);
    const base = super.gobbleToken();
    const token = base && this.#raised(base);
    this.#depth--;
    return token;
  }

  #raised(left: Syntax): Syntax {
    this.gobbleSpaces();
    const sign = ["^", "**"].find((each) => this.expr.startsWith(each, this.index));
    if (!sign) return left;
    this.index += sign.length;
    const right = this.gobbleToken() || this.throwError(`Expected expression after ${sign}`);
    return { type: "BinaryExpression", operator: "^", left, right };
  }
}

/** Parses a text. Throws jsep's own errors. */
export function syntaxOf(text: string): Syntax {
  return new MathsParser(text).parse();
}
