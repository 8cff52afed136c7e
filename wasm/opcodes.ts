/**
 * The instructions of the stack machine that works out expressions. The kernels compile this file
 * too, so it holds only numbers.
 */

/** Push samples. Their operands are the address, and for counts the scale, offset and rail. */
export const LOAD_I16 = 0, LOAD_F32 = 1, LOAD_F64 = 2;
/** Pushes its operand. */
export const CONSTANT = 3;
/** Replace the top two with one. */
export const ADD = 4, SUBTRACT = 5, MULTIPLY = 6, DIVIDE = 7, POWER = 8;
/** Replace the top one. The operand of `WHOLE_POWER` is its exponent, which is 1 or more. */
export const NEGATE = 9, ABS = 10, SQRT = 11, EXP = 12, LOG = 13, WHOLE_POWER = 14;

/** The doubles of one instruction: its code and four operands. */
export const INSTRUCTION_LENGTH = 5;
/** The samples that go through the program at a time, and the bytes of a place on the stack. */
export const BLOCK = 512, PLACE_BYTES = 8 * BLOCK + 64;
