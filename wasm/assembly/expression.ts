// A stack machine over blocks of doubles. Whatever is not finite counts as NaN, and no instruction
// makes a number of that.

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
import { exp, log, notFinite, power } from "./elementary";
import { widenI16 } from "./widen";

function push(code: i32, instruction: usize, first: usize, length: i32, dst: usize): void {
  const operand = load<f64>(instruction, 8);
  const end = dst + (<usize> length << 3);
  if (code == LOAD_I16) {
    const scale = load<f64>(instruction, 16), offset = load<f64>(instruction, 24);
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
  } else for (; dst < end; dst += 16) v128.store(dst, f64x2.splat(operand));
}

function combined(code: i32, a: v128, b: v128): v128 {
  if (code == ADD) return f64x2.add(a, b);
  if (code == SUBTRACT) return f64x2.sub(a, b);
  if (code == MULTIPLY) return f64x2.mul(a, b);
  return v128.or(f64x2.div(a, b), notFinite(b));
}

/** Inlined with a constant `code`, this is a loop without a branch. */
function combineAll(code: i32, at: usize, end: usize): void {
  for (; at < end; at += 32) {
    v128.store(at, inline.always(combined(code, v128.load(at), v128.load(at, STACK_ENTRY_BYTES))));
    const second = inline.always(
      combined(code, v128.load(at, 16), v128.load(at, STACK_ENTRY_BYTES + 16)),
    );
    v128.store(at, second, 16);
  }
}

function combine(code: i32, at: usize, end: usize): void {
  if (code == ADD) inline.always(combineAll(ADD, at, end));
  else if (code == SUBTRACT) inline.always(combineAll(SUBTRACT, at, end));
  else if (code == MULTIPLY) inline.always(combineAll(MULTIPLY, at, end));
  else if (code == DIVIDE) inline.always(combineAll(DIVIDE, at, end));
  else {
    for (; at < end; at += 16) {
      v128.store(at, inline.always(power(v128.load(at), v128.load(at, STACK_ENTRY_BYTES))));
    }
  }
}

function wholePower(base: v128, exponent: i32): v128 {
  let result = base;
  for (let bit = 30 - clz(exponent); bit >= 0; bit--) {
    result = f64x2.mul(result, result);
    if (exponent >> bit & 1) result = f64x2.mul(result, base);
  }
  return result;
}

function apply(code: i32, operand: f64, at: usize, end: usize): void {
  if (code == NEGATE) { for (; at < end; at += 16) v128.store(at, f64x2.neg(v128.load(at))); }
  else if (code == ABS) { for (; at < end; at += 16) v128.store(at, f64x2.abs(v128.load(at))); }
  else if (code == SQRT) { for (; at < end; at += 16) v128.store(at, f64x2.sqrt(v128.load(at))); }
  else if (code == LOG) {
    for (; at < end; at += 16) v128.store(at, inline.always(log(v128.load(at))));
  } else if (code == EXP) {
    for (; at < end; at += 16) {
      const x = v128.load(at);
      v128.store(at, v128.or(inline.always(exp(x)), notFinite(x)));
    }
  } else {
    const exponent = <i32> operand;
    for (; at < end; at += 16) v128.store(at, inline.always(wholePower(v128.load(at), exponent)));
  }
}

/** Copies a block of results, with a plain NaN for each that is not finite. Tells if any is not. */
function finish(src: usize, length: i32, dst: usize): bool {
  // The lane after an odd last sample holds anything.
  store<f64>(src + (<usize> length << 3), 0);
  let seen = i64x2.splat(0);
  for (const end = src + (<usize> length << 3); src < end; src += 16, dst += 16) {
    const values = v128.load(src);
    const lost = notFinite(values);
    seen = v128.or(seen, lost);
    v128.store(dst, v128.bitselect(f64x2.splat(NaN), values, lost));
  }
  return v128.any_true(seen);
}

/**
 * Runs `count` instructions on the `length` samples from `first` on, and writes each result at its
 * sample's index from `dst`, which may be an input. Tells if any is NaN. The stack is at `area`.
 */
export function evaluate(
  program: usize,
  count: i32,
  first: i32,
  length: i32,
  dst: usize,
  area: usize,
): bool {
  let lost = false;
  for (const end = first + length; first < end; first += BLOCK_SAMPLES) {
    const samples = min(BLOCK_SAMPLES, end - first);
    const bytes = <usize> samples << 3;
    let top = area - STACK_ENTRY_BYTES;
    for (let n = 0; n < count; n++) {
      const instruction = program + <usize> (8 * INSTRUCTION_LENGTH * n);
      const code = <i32> load<f64>(instruction);
      if (code <= CONSTANT) {
        top += STACK_ENTRY_BYTES;
        push(code, instruction, first, samples, top);
      } else if (code <= POWER) {
        top -= STACK_ENTRY_BYTES;
        combine(code, top, top + bytes);
      } else apply(code, load<f64>(instruction, 8), top, top + bytes);
    }
    if (finish(area, samples, dst + (<usize> first << 3))) lost = true;
  }
  return lost;
}
