/** Works out a formula on the kernels. */

import { evaluate, type Instruction, type Operand } from "../../wasm/expression.ts";
import * as op from "../../wasm/opcodes.ts";
import type { Formula, Operator, PlainFunction } from "./tree.ts";

const CODES: Record<Operator | PlainFunction, number> = {
  "+": op.ADD,
  "-": op.SUBTRACT,
  "*": op.MULTIPLY,
  "/": op.DIVIDE,
  "^": op.POWER,
  negate: op.NEGATE,
  abs: op.ABS,
  sqrt: op.SQRT,
  exp: op.EXP,
  log: op.LOG,
};

/** Whole powers up to this one are multiplied out, which is quicker and more exact. */
const MOST_MULTIPLIED = 1024;

function compile(formula: Formula<Operand>, program: Instruction[]): void {
  if (formula.kind === "number") program.push({ code: op.CONSTANT, operand: formula.value });
  else if (formula.kind === "leaf") program.push({ load: formula.leaf });
  else if (formula.kind === "function") {
    compile(formula.of, program);
    program.push({ code: CODES[formula.name] });
  } else {
    const { operator, left, right } = formula;
    compile(left, program);
    const exponent = operator === "^" && right.kind === "number" ? right.value : NaN;
    if (Number.isInteger(exponent) && exponent >= 1 && exponent <= MOST_MULTIPLIED) {
      program.push({ code: op.WHOLE_POWER, operand: exponent });
    } else {
      compile(right, program);
      program.push({ code: CODES[operator] });
    }
  }
}

/** Fills `out` with a formula's values, and NaN where it has none. Tells if there is any NaN. */
export function run(formula: Formula<Operand>, out: Float64Array): boolean {
  const program: Instruction[] = [];
  compile(formula, program);
  return evaluate(program, out);
}
