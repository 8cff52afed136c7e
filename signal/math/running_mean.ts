/**
 * Gives a running mean a value at its first sample. There, `integral(x) / integral(y)` is 0 / 0,
 * which would be unknown. Its limit is x / y by L'Hôpital's rule, so both integrals are made to start
 * with their integrands. If the first sample is at time 0, `T` is the same as `integral(1)`.
 */

import type { Expression } from "./tree.ts";

function getIntegrand(node: Expression): Expression | undefined {
  if (node.kind !== "leaf" || node.leaf.kind !== "process") return undefined;
  return node.leaf.process.name === "integral" ? node.leaf.argument : undefined;
}

function integrateFromLimit(argument: Expression): Expression {
  const process = { name: "integral", startsWithIntegrand: true } as const;
  return { kind: "leaf", leaf: { kind: "process", process, argument } };
}

/** Rewrites each running mean in an expression, for samples that begin at `startTime`. */
export function rewriteRunningMeans(node: Expression, startTime: number): Expression {
  const rewrite = (child: Expression) => rewriteRunningMeans(child, startTime);
  switch (node.kind) {
    case "number":
      return node;
    case "leaf":
      if (node.leaf.kind !== "process") return node;
      return { ...node, leaf: { ...node.leaf, argument: rewrite(node.leaf.argument) } };
    case "function":
      return { ...node, argument: rewrite(node.argument) };
    case "operator": {
      const left = rewrite(node.left);
      const right = rewrite(node.right);
      const isElapsedTime = right.kind === "leaf" && right.leaf.kind === "time" && startTime === 0;
      const numerator = getIntegrand(left);
      const denominator: Expression | undefined = isElapsedTime
        ? { kind: "number", value: 1 }
        : getIntegrand(right);
      if (node.operator !== "/" || !numerator || !denominator) return { ...node, left, right };
      return {
        ...node,
        left: integrateFromLimit(numerator),
        right: integrateFromLimit(denominator),
      };
    }
  }
}
