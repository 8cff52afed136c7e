/** The body of a VCD: times, and the values that change at them. */

import { describeValue } from "../../internal/check.ts";
import { badFile, damaged } from "../files.ts";
import type { Signal } from "./definitions.ts";
import type { Words } from "./words.ts";

/** The states of a bit. */
export const [LOW, HIGH, UNKNOWN, FLOATING] = [0, 1, 2, 3];
const NO_STATE = 255;

/** The state that each character stands for. VHDL adds weak levels, and more kinds of unknown. */
const STATES = new Uint8Array(128).fill(NO_STATE);
for (const [state, chars] of ["0lL", "1hH", "xXuUwW-", "zZ"].entries()) {
  for (const char of chars) STATES[char.charCodeAt(0)] = state;
}

/** The state of a bit of a value, counted from the lowest. A short value is filled from the left. */
export function stateOf(digits: string, bit: number): number {
  if (bit < digits.length) return STATES[digits.charCodeAt(digits.length - 1 - bit)];
  const first = STATES[digits.charCodeAt(0)];
  return first === HIGH ? LOW : first;
}

/** Takes what the body says, in its order. */
export interface Listener {
  time(ticks: number): void;
  bits(signal: Signal, digits: string): void;
  real(signal: Signal, value: number): void;
  text?(signal: Signal): void;
}

function isBits(digits: string): boolean {
  for (let i = 0; i < digits.length; i++) {
    if ((STATES[digits.charCodeAt(i)] ?? NO_STATE) === NO_STATE) return false;
  }
  return digits.length > 0;
}

function realOf(written: string): number | undefined {
  const value = Number(written);
  if (written && !Number.isNaN(value)) return value;
  if (/^[-+]?inf$/i.test(written)) return written[0] === "-" ? -Infinity : Infinity;
  return /^[-+]?nan$/i.test(written) ? NaN : undefined;
}

/** Reads the rest of a file. Values that come before any time are those of time 0. */
export function readChanges(
  words: Words,
  signals: ReadonlyMap<string, Signal>,
  listener: Listener,
): void {
  const { path } = words;
  let now = -1;
  let hasValues = false;
  for (let word = words.next(); word !== undefined; word = words.next()) {
    const kind = word[0];
    if (kind === "#") {
      const ticks = word.length > 1 ? Number(word.slice(1)) : NaN;
      if (!(ticks >= Math.max(now, 0) && ticks < Infinity)) {
        throw damaged(path, `The time ${describeValue(word)} is out of order`);
      }
      if (now < 0 && hasValues && ticks > 0) listener.time(0);
      listener.time(ticks);
      now = ticks;
      continue;
    }
    if (kind === "$") {
      if (word === "$comment" || word === "$attrbegin") words.section();
      continue;
    }
    const isApart = "bBrRsS".includes(kind);
    // PyMTL writes its vectors as b0b101.
    const written = isApart ? word.slice(word.startsWith("b0b") ? 3 : 1) : kind;
    // A space between a level and its code is against the standard, but some programs write one.
    const signal = signals.get((isApart || word.length === 1 ? words.next() : word.slice(1)) ?? "");
    if (!signal) {
      throw badFile(
        path,
        `${describeValue(word)} is no value of a signal that it declares. Dump it again.`,
      );
    }
    hasValues = true;
    const value = kind === "r" || kind === "R" ? realOf(written) : undefined;
    if (kind === "s" || kind === "S") listener.text?.(signal);
    else if (value !== undefined) listener.real(signal, value);
    else if (signal.isReal && /^[xz]+$/i.test(written)) listener.real(signal, NaN);
    else if (!signal.isReal && kind !== "r" && kind !== "R" && isBits(written)) {
      listener.bits(signal, written);
    } else if (signal.size > 0 || signal.isReal) {
      throw badFile(
        path,
        `${describeValue(word)} is no value that its signal can have. Dump it again.`,
      );
    }
  }
  if (now < 0 && hasValues) listener.time(0);
}
