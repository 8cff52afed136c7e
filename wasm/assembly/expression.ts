// The stack machine that evaluates expressions. Each stack entry is a block of doubles, so the cost
// of decoding an instruction is spread over the block. A value that is not finite counts as NaN,
// and no instruction turns one into a number.

import {
  ABS,
  ADD,
  BLOCK_SAMPLES,
  CONSTANT,
  DIVIDE,
  EXP,
  INSTRUCTION_LENGTH,
  LOAD_F32,
  LOAD_F64,
  LOAD_I16,
  LOG,
  MULTIPLY,
  NEGATE,
  POWER,
  SQRT,
  STACK_ENTRY_BYTES,
  SUBTRACT,
} from "../opcodes";
import { exp, log, maskNonFinite, power } from "./elementary";
import { widenI16 } from "./widen";

/** Executes an instruction that pushes `length` samples, starting at index `first`, to `dst`. */
function push(code: i32, instruction: usize, first: usize, length: i32, dst: usize): void {
  const operand = load<f64>(instruction, 8);
  const end = dst + (<usize> length << 3);
  if (code == LOAD_I16) {
    const scale = load<f64>(instruction, 16);
    const offset = load<f64>(instruction, 24);
    widenI16(
      <usize> operand + (first << 1),
      length,
      scale,
      offset,
      load<f64>(instruction, 32),
      dst,
    );
  } else if (code == LOAD_F32) {
    for (let src = <usize> operand + (first << 2); dst < end; src += 8, dst += 16) {
      v128.store(dst, f64x2.promote_low_f32x4(v128.load64_zero(src)));
    }
  } else if (code == LOAD_F64) {
    for (let src = <usize> operand + (first << 3); dst < end; src += 16, dst += 16) {
      v128.store(dst, v128.load(src));
    }
  } else {
    for (; dst < end; dst += 16) v128.store(dst, f64x2.splat(operand));
  }
}

function applyBinaryToVector(code: i32, a: v128, b: v128): v128 {
  if (code == ADD) return f64x2.add(a, b);
  if (code == SUBTRACT) return f64x2.sub(a, b);
  if (code == MULTIPLY) return f64x2.mul(a, b);
  // Dividing by an infinity would give 0.
  return v128.or(f64x2.div(a, b), maskNonFinite(b));
}

/** When this is inlined with a constant `code`, the loop has no branch. */
function applyBinaryLoop(code: i32, address: usize, end: usize): void {
  for (; address < end; address += 32) {
    v128.store(
      address,
      inline.always(
        applyBinaryToVector(code, v128.load(address), v128.load(address, STACK_ENTRY_BYTES)),
      ),
    );
    const second = inline.always(
      applyBinaryToVector(code, v128.load(address, 16), v128.load(address, STACK_ENTRY_BYTES + 16)),
    );
    v128.store(address, second, 16);
  }
}

/** Combines the stack entry at `address` with the one above it, and overwrites the lower one. */
function applyBinary(code: i32, address: usize, end: usize): void {
  if (code == ADD) inline.always(applyBinaryLoop(ADD, address, end));
  else if (code == SUBTRACT) inline.always(applyBinaryLoop(SUBTRACT, address, end));
  else if (code == MULTIPLY) inline.always(applyBinaryLoop(MULTIPLY, address, end));
  else if (code == DIVIDE) inline.always(applyBinaryLoop(DIVIDE, address, end));
  else {
    for (; address < end; address += 16) {
      v128.store(
        address,
        inline.always(power(v128.load(address), v128.load(address, STACK_ENTRY_BYTES))),
      );
    }
  }
}

/** Exponentiation by squaring, for an exponent of 1 or more. */
function raiseToInteger(base: v128, exponent: i32): v128 {
  let result = base;
  for (let bit = 30 - clz(exponent); bit >= 0; bit--) {
    result = f64x2.mul(result, result);
    if (exponent >> bit & 1) result = f64x2.mul(result, base);
  }
  return result;
}

/** Applies a function to the stack entry at `address`, in place. */
function applyUnary(code: i32, operand: f64, address: usize, end: usize): void {
  if (code == NEGATE) {
    for (; address < end; address += 16) v128.store(address, f64x2.neg(v128.load(address)));
  } else if (code == ABS) {
    for (; address < end; address += 16) v128.store(address, f64x2.abs(v128.load(address)));
  } else if (code == SQRT) {
    for (; address < end; address += 16) v128.store(address, f64x2.sqrt(v128.load(address)));
  } else if (code == LOG) {
    for (; address < end; address += 16) {
      v128.store(address, inline.always(log(v128.load(address))));
    }
  } else if (code == EXP) {
    for (; address < end; address += 16) {
      const x = v128.load(address);
      v128.store(address, v128.or(inline.always(exp(x)), maskNonFinite(x)));
    }
  } else {
    const exponent = <i32> operand;
    for (; address < end; address += 16) {
      v128.store(address, inline.always(raiseToInteger(v128.load(address), exponent)));
    }
  }
}

/** Copies a block of results, with NaN for each that is not finite. Returns whether any is NaN. */
function storeResults(src: usize, length: i32, dst: usize): bool {
  // After an odd number of samples, the last lane is undefined and must not count as NaN.
  store<f64>(src + (<usize> length << 3), 0);
  let anyNonFinite = i64x2.splat(0);
  for (const end = src + (<usize> length << 3); src < end; src += 16, dst += 16) {
    const values = v128.load(src);
    const nonFinite = maskNonFinite(values);
    anyNonFinite = v128.or(anyNonFinite, nonFinite);
    v128.store(dst, v128.bitselect(f64x2.splat(NaN), values, nonFinite));
  }
  return v128.any_true(anyNonFinite);
}

/**
 * Runs `count` instructions on `length` samples, starting at index `first`. Each result is written
 * at its sample's index in `dst`, which may be an input. Returns whether any result is NaN.
 */
export function evaluate(
  program: usize,
  count: i32,
  first: i32,
  length: i32,
  dst: usize,
  stack: usize,
): bool {
  let hasNaN = false;
  for (const end = first + length; first < end; first += BLOCK_SAMPLES) {
    const samples = min(BLOCK_SAMPLES, end - first);
    const bytes = <usize> samples << 3;
    let top = stack - STACK_ENTRY_BYTES;
    for (let n = 0; n < count; n++) {
      const instruction = program + <usize> (8 * INSTRUCTION_LENGTH * n);
      const code = <i32> load<f64>(instruction);
      if (code <= CONSTANT) {
        top += STACK_ENTRY_BYTES;
        push(code, instruction, first, samples, top);
      } else if (code <= POWER) {
        top -= STACK_ENTRY_BYTES;
        applyBinary(code, top, top + bytes);
      } else {
        applyUnary(code, load<f64>(instruction, 8), top, top + bytes);
      }
    }
    if (storeResults(stack, samples, dst + (<usize> first << 3))) hasNaN = true;
  }
  return hasNaN;
}
