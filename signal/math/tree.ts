/** An expression, once it is understood. */

/** An operation on two values. */
export type Operator = "+" | "-" | "*" | "/" | "^";
/** A function of one value. */
export type PlainFunction = "negate" | "abs" | "sqrt" | "exp" | "log";

/** A function that needs the samples around each one. */
export type Process =
  | { readonly name: "derivative" | "integral" }
  | { readonly name: "lowPass" | "highPass"; readonly corner: number };

/** A part that works sample by sample, on leaves of the type `Leaf`. */
export type Formula<Leaf> =
  | { readonly kind: "number"; readonly value: number }
  | { readonly kind: "leaf"; readonly leaf: Leaf }
  | { readonly kind: "function"; readonly name: PlainFunction; readonly of: Formula<Leaf> }
  | {
    readonly kind: "operator";
    readonly operator: Operator;
    readonly left: Formula<Leaf>;
    readonly right: Formula<Leaf>;
  };

/** A channel by its name, or a process of another expression. */
export type Term = string | { readonly process: Process; readonly of: Expression };

/** A whole expression. Whatever is made only of numbers is one number. */
export type Expression = Formula<Term>;

/** The leaves of a formula, from left to right. */
export function leavesOf<Leaf>(formula: Formula<Leaf>): Leaf[] {
  if (formula.kind === "number") return [];
  if (formula.kind === "leaf") return [formula.leaf];
  if (formula.kind === "function") return leavesOf(formula.of);
  return [...leavesOf(formula.left), ...leavesOf(formula.right)];
}

/** The same formula of other leaves. */
export function withLeaves<A, B>(formula: Formula<A>, change: (leaf: A) => B): Formula<B> {
  if (formula.kind === "number") return formula;
  if (formula.kind === "leaf") return { kind: "leaf", leaf: change(formula.leaf) };
  if (formula.kind === "function") return { ...formula, of: withLeaves(formula.of, change) };
  const { left, right } = formula;
  return { ...formula, left: withLeaves(left, change), right: withLeaves(right, change) };
}

/** The names of the channels that an expression reads, each once. */
export function channelsIn(expression: Expression): string[] {
  const names = leavesOf(expression)
    .flatMap((term) => typeof term === "string" ? [term] : channelsIn(term.of));
  return [...new Set(names)];
}
