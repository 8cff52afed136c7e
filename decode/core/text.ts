/** Formats frames as text, for the command and the viewer. */

import type { AnyFrame, BusDefinition } from "./definition.ts";

/** These flags describe the capture and not the sender, so they are not called errors. */
const CAPTURE_FLAGS = ["incomplete", "uncertain"];

/** Formats a number in upper-case hexadecimal, with no prefix. */
export function formatHex(value: number, digits = 2): string {
  return value.toString(16).toUpperCase().padStart(digits, "0");
}

/** A long capture has millions of bytes to format. */
const HEX_BYTES = Array.from({ length: 256 }, (_, byte) => formatHex(byte));

/** Formats a byte or a longer word in hexadecimal. */
export function formatWord(value: number): string {
  return HEX_BYTES[value] ?? formatHex(value);
}

/** Formats bytes or longer words in hexadecimal, separated by spaces. */
export function formatWords(data: readonly number[]): string {
  return data.map(formatWord).join(" ");
}

/**
 * Formats a frame as one line. The content is cut at `maxLength` characters, but never the error.
 */
export function describeFrame(bus: BusDefinition, frame: AnyFrame, maxLength = Infinity): string {
  const content = bus.describe(frame).filter(Boolean).join(" ");
  const text = content.length > maxLength ? `${content.slice(0, maxLength)}…` : content;
  const { error } = frame;
  if (!error) return text;
  const defaultLabel = CAPTURE_FLAGS.includes(error) ? error : `${error} error`;
  return `${text} (${bus.errorLabels?.[error] ?? defaultLabel})`.trimStart();
}
