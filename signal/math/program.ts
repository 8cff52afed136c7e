/** Compiles a formula for the stack machine in the WebAssembly kernels, and runs it. */

import { evaluate, type Instruction, type Operand } from "../../wasm/expression.ts";
import * as opcodes from "../../wasm/opcodes.ts";
import type { Formula, Operator, UnaryFunction } from "./tree.ts";

const OPCODES: Record<Operator | UnaryFunction, number> = {
  "+": opcodes.ADD,
  "-": opcodes.SUBTRACT,
  "*": opcodes.MULTIPLY,
  "/": opcodes.DIVIDE,
  "^": opcodes.POWER,
  negate: opcodes.NEGATE,
  abs: opcodes.ABS,
  sqrt: opcodes.SQRT,
  exp: opcodes.EXP,
  log: opcodes.LOG,
};

/** Integer powers up to this exponent use multiplication, which is faster and more accurate. */
const MAX_MULTIPLIED_EXPONENT = 1024;

function canMultiplyOut(exponent: number): boolean {
  return Number.isInteger(exponent) && exponent >= 1 && exponent <= MAX_MULTIPLIED_EXPONENT;
}

/** Returns the instructions of a formula, in postfix order. */
function compile(formula: Formula<Operand>): Instruction[] {
  switch (formula.kind) {
    case "number":
      return [{ code: opcodes.CONSTANT, operand: formula.value }];
    case "leaf":
      return [{ load: formula.leaf }];
    case "function":
      return [...compile(formula.argument), { code: OPCODES[formula.name] }];
    case "operator": {
      const { operator, left, right } = formula;
      if (operator === "^" && right.kind === "number" && canMultiplyOut(right.value)) {
        return [...compile(left), { code: opcodes.INTEGER_POWER, operand: right.value }];
      }
      return [...compile(left), ...compile(right), { code: OPCODES[operator] }];
    }
  }
}

/**
 * Fills `out`, which may be an operand, with a formula's values. A value is NaN if it is not finite
 * or depends on a clipped or empty sample. Returns whether any value is NaN.
 */
export function evaluateFormula(formula: Formula<Operand>, out: Float64Array): boolean {
  return evaluate(compile(formula), out);
}

/** Presents an intermediate result as an operand. */
export function createArrayOperand(values: Float64Array): Operand {
  return { read: (start, end) => values.subarray(start, end), scale: 1, offset: 0, rail: 0 };
}
