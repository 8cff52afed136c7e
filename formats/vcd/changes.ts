/** Parses the body of a VCD: times, and the values that change at each. */

import { describeValue } from "../../internal/check.ts";
import { badFile, damagedFile } from "../io/errors.ts";
import type { Signal } from "./definitions.ts";
import type { Tokenizer } from "./tokens.ts";

/** The four states of a bit: 0, 1, x and z. */
export const LOW = 0;
export const HIGH = 1;
const UNKNOWN = 2;
export const FLOATING = 3;
export const STATE_COUNT = 4;
const NO_STATE = 255;

/** VHDL adds the weak levels L and H, and the unknown states U, W and -. */
const STATE_CHARACTERS = [
  { state: LOW, characters: "0lL" },
  { state: HIGH, characters: "1hH" },
  { state: UNKNOWN, characters: "xXuUwW-" },
  { state: FLOATING, characters: "zZ" },
];
const STATE_BY_CHAR_CODE = new Uint8Array(128).fill(NO_STATE);
for (const { state, characters } of STATE_CHARACTERS) {
  for (const character of characters) STATE_BY_CHAR_CODE[character.charCodeAt(0)] = state;
}

const DUMP_AGAIN = "Dump it again.";

/** Receives the content of the body, in order. */
export interface ChangeListener {
  onTime(ticks: number): void;
  onBits(signal: Signal, digits: string): void;
  onReal(signal: Signal, value: number): void;
  onText?(signal: Signal): void;
}

/** Returns the state of a bit, counted from the lowest. A short value is extended with 0, x or z. */
export function getBitState(digits: string, bit: number): number {
  if (bit < digits.length) return STATE_BY_CHAR_CODE[digits.charCodeAt(digits.length - 1 - bit)];
  const leftmost = STATE_BY_CHAR_CODE[digits.charCodeAt(0)];
  return leftmost === HIGH ? LOW : leftmost;
}

function isBitString(digits: string): boolean {
  for (let i = 0; i < digits.length; i++) {
    if ((STATE_BY_CHAR_CODE[digits.charCodeAt(i)] ?? NO_STATE) === NO_STATE) return false;
  }
  return digits.length > 0;
}

function parseReal(text: string): number | undefined {
  const value = Number(text);
  if (text && !Number.isNaN(value)) return value;
  if (/^[-+]?inf$/i.test(text)) return text[0] === "-" ? -Infinity : Infinity;
  return /^[-+]?nan$/i.test(text) ? NaN : undefined;
}

/** Parses one change: a scalar such as `1!`, or a vector, real or string such as `b101 !`. */
function parseChange(
  token: string,
  tokens: Tokenizer,
  signals: ReadonlyMap<string, Signal>,
  listener: ChangeListener,
): void {
  const prefix = token[0];
  const isScalar = !"bBrRsS".includes(prefix);
  // PyMTL writes its vectors as b0b101.
  const text = isScalar ? prefix : token.slice(token.startsWith("b0b") ? 3 : 1);
  // The standard allows no space between a scalar and its code, but some programs write one.
  const code = isScalar && token.length > 1 ? token.slice(1) : tokens.next();
  const signal = signals.get(code ?? "");
  if (!signal) {
    const problem = `${describeValue(token)} is not the value of a signal that it declares.`;
    throw badFile(tokens.path, problem, DUMP_AGAIN);
  }
  const isReal = prefix === "r" || prefix === "R";
  const real = isReal ? parseReal(text) : undefined;
  if (prefix === "s" || prefix === "S") listener.onText?.(signal);
  else if (real !== undefined) listener.onReal(signal, real);
  else if (signal.isReal && /^[xz]+$/i.test(text)) listener.onReal(signal, NaN);
  else if (!signal.isReal && !isReal && isBitString(text)) listener.onBits(signal, text);
  else if (signal.size > 0 || signal.isReal) {
    const problem = `${describeValue(token)} is not a value that its signal can have.`;
    throw badFile(tokens.path, problem, DUMP_AGAIN);
  }
}

/** Parses the rest of a file. Values that precede the first time belong to time 0. */
export function parseChanges(
  tokens: Tokenizer,
  signals: ReadonlyMap<string, Signal>,
  listener: ChangeListener,
): void {
  let lastTicks = 0;
  let hasTime = false;
  let hasValues = false;
  for (let token = tokens.next(); token !== undefined; token = tokens.next()) {
    if (token[0] === "#") {
      const ticks = token.length > 1 ? Number(token.slice(1)) : NaN;
      if (!(ticks >= lastTicks && ticks < Infinity)) {
        throw damagedFile(tokens.path, `The time ${describeValue(token)} is out of order`);
      }
      if (!hasTime && hasValues && ticks > 0) listener.onTime(0);
      listener.onTime(ticks);
      lastTicks = ticks;
      hasTime = true;
    } else if (token[0] === "$") {
      // Other keywords, such as $dumpvars, only enclose ordinary changes.
      if (token === "$comment" || token === "$attrbegin") tokens.readSection();
    } else {
      parseChange(token, tokens, signals, listener);
      hasValues = true;
    }
  }
  if (!hasTime && hasValues) listener.onTime(0);
}
