/**
 * The instruction set of the stack machine that evaluates expressions. AssemblyScript compiles this
 * file too, so it holds only numbers. The kernel relies on their order: instructions that push,
 * then binary operators, then unary ones.
 */

/** Pushes int16 counts as values. The operands are the address, scale, offset and rail. */
export const LOAD_I16 = 0;
/** Pushes floats. The operand is their address. */
export const LOAD_F32 = 1;
/** Pushes doubles. The operand is their address. */
export const LOAD_F64 = 2;
/** Pushes its operand. */
export const CONSTANT = 3;

/** Replaces the top two entries, a and b, with a + b. */
export const ADD = 4;
/** Replaces them with a - b. */
export const SUBTRACT = 5;
/** Replaces them with a * b. */
export const MULTIPLY = 6;
/** Replaces them with a / b. */
export const DIVIDE = 7;
/** Replaces them with a ^ b. */
export const POWER = 8;

/** Replaces the top entry, x, with -x. */
export const NEGATE = 9;
/** Replaces it with |x|. */
export const ABS = 10;
/** Replaces it with its square root. */
export const SQRT = 11;
/** Replaces it with e ^ x. */
export const EXP = 12;
/** Replaces it with its natural logarithm. */
export const LOG = 13;
/** Replaces it with x ^ n, where the operand n is an integer of 1 or more. */
export const INTEGER_POWER = 14;

/** The doubles in one instruction: its opcode and four operands. */
export const INSTRUCTION_LENGTH = 5;
/** The samples that pass through the program together. Each stack entry holds one such block. */
export const BLOCK_SAMPLES = 512;
/** The size of a stack entry, with room for a kernel's overrun. */
export const STACK_ENTRY_BYTES = 8 * BLOCK_SAMPLES + 64;
