/**
 * The tree of a parsed expression. A formula works sample by sample. Its leaves are channels, the
 * time, and processes: functions such as filters that also need the neighbouring samples.
 */

/** An operation on two values. */
export type Operator = "+" | "-" | "*" | "/" | "^";

/** A function of one value. */
export type UnaryFunction = "negate" | "abs" | "sqrt" | "exp" | "log";

/** A function whose result at one sample depends on other samples. */
export type Process =
  | { readonly name: "derivative" }
  | {
    readonly name: "integral";
    /** Whether the first result is the integrand instead of 0. See running_mean.ts. */
    readonly startsWithIntegrand?: boolean;
  }
  | { readonly name: "lowPass" | "highPass"; readonly cornerHz: number }
  | { readonly name: "movingRms"; readonly windowSeconds: number };

/** Sample-by-sample arithmetic on leaves of the type `Leaf`. */
export type Formula<Leaf> =
  | { readonly kind: "number"; readonly value: number }
  | { readonly kind: "leaf"; readonly leaf: Leaf }
  | { readonly kind: "function"; readonly name: UnaryFunction; readonly argument: Formula<Leaf> }
  | {
    readonly kind: "operator";
    readonly operator: Operator;
    readonly left: Formula<Leaf>;
    readonly right: Formula<Leaf>;
  };

/** A process applied to an expression. */
export interface ProcessTerm {
  readonly kind: "process";
  readonly process: Process;
  readonly argument: Expression;
}

/** A leaf of an expression. */
export type Term =
  | { readonly kind: "channel"; readonly name: string }
  | { readonly kind: "time" }
  | ProcessTerm;

/** A whole expression. Each part that has only numbers is folded into one number. */
export type Expression = Formula<Term>;

/** Lists the leaves of a formula, from left to right. */
export function listLeaves<Leaf>(formula: Formula<Leaf>): Leaf[] {
  switch (formula.kind) {
    case "number":
      return [];
    case "leaf":
      return [formula.leaf];
    case "function":
      return listLeaves(formula.argument);
    case "operator":
      return [...listLeaves(formula.left), ...listLeaves(formula.right)];
  }
}

/** Returns the same formula with each leaf replaced, from left to right. */
export function mapLeaves<A, B>(formula: Formula<A>, replace: (leaf: A) => B): Formula<B> {
  switch (formula.kind) {
    case "number":
      return formula;
    case "leaf":
      return { kind: "leaf", leaf: replace(formula.leaf) };
    case "function":
      return { ...formula, argument: mapLeaves(formula.argument, replace) };
    case "operator":
      return {
        ...formula,
        left: mapLeaves(formula.left, replace),
        right: mapLeaves(formula.right, replace),
      };
  }
}

/** Lists the channel and time terms of an expression, including those within processes. */
export function listInputTerms(expression: Expression): Exclude<Term, ProcessTerm>[] {
  return listLeaves(expression)
    .flatMap((term) => term.kind === "process" ? listInputTerms(term.argument) : [term]);
}

/** Lists the names of the channels that an expression reads, each once. */
export function listChannelNames(expression: Expression): string[] {
  const names = listInputTerms(expression).flatMap((term) => "name" in term ? [term.name] : []);
  return [...new Set(names)];
}
