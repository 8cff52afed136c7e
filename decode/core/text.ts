/** Frames as text for people. */

import type { AnyFrame, BusDefinition } from "./definition.ts";

/** The flags that are no fault of the sender's. */
const REMARKS: Readonly<Record<string, string>> = {
  incomplete: "incomplete",
  uncertain: "uncertain",
};

/** A number in upper-case hexadecimal, with no prefix. */
export function hex(value: number, digits = 2): string {
  return value.toString(16).toUpperCase().padStart(digits, "0");
}

/** Long captures have millions of bytes to show. */
const BYTES = Array.from({ length: 256 }, (_, byte) => hex(byte));

/** A byte or a longer word in hexadecimal. */
export function byteText(value: number): string {
  return BYTES[value] ?? hex(value);
}

/** Bytes or longer words in hexadecimal, with spaces between. */
export function bytesText(data: readonly number[]): string {
  return data.map(byteText).join(" ");
}

/** A frame of this bus as one line. It is cut after `most` characters, but keeps its error. */
export function describeFrame(bus: BusDefinition, frame: AnyFrame, most = Infinity): string {
  const whole = bus.describe(frame).filter(Boolean).join(" ");
  const text = whole.length > most ? `${whole.slice(0, most)}…` : whole;
  const { error } = frame;
  if (!error) return text;
  return `${text} (${bus.remarks?.[error] ?? REMARKS[error] ?? `${error} error`})`.trimStart();
}
