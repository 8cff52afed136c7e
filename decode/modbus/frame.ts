/** Interprets the characters of a Modbus message as a frame, and describes a frame in words. */

import type { Frame } from "../core/bus.ts";
import { formatHex, formatWords } from "../core/text.ts";
import {
  EXCEPTION_BIT,
  getExceptionName,
  getExpectedLengths,
  getFunctionName,
  MIN_MESSAGE_BYTES,
} from "./functions.ts";
import type { ModbusCharacter, RawMessage } from "./messages.ts";

/** A request or a reply. `data` has neither the address, the function nor the CRC. */
export interface ModbusFrame extends Frame {
  /** The option that names its line. */
  readonly line: "rx" | "tx";
  /** The server's address, which is 0 for a broadcast, or null if it was not seen. */
  readonly address: number | null;
  /** The function code, without the bit that marks an exception, or null if it was not seen. */
  readonly function: number | null;
  /**
   * Which of the two it is, or null if its length fits both or neither, as when a reply is an echo.
   */
  readonly kind: "request" | "reply" | null;
  /** The exception code that a reply reports, or null. */
  readonly exception: number | null;
  /** The CRC that was sent, or null if it was not seen. */
  readonly crc: number | null;
  /** Whether it has a pause for which a strict receiver would drop it. */
  readonly paused: boolean;
  /** The bit rate that it was read at. */
  readonly baud: number;
  /**
   * What is wrong with the message.
   *
   * - "crc": the CRC is wrong.
   * - "parity": a parity bit is wrong.
   * - "framing": a stop bit is missing, or there are too few bytes, which are then all in `data`.
   * - "incomplete": the samples began or ended within it.
   */
  readonly error?: "crc" | "parity" | "framing" | "incomplete";
}

/** The parity that characters must have. "any" accepts a message whose characters all agree. */
export type Parity = "any" | "none" | "even" | "odd";

/** How the messages of one line are read. */
export interface LineFormat {
  readonly line: ModbusFrame["line"];
  readonly baud: number;
  readonly parity: Parity;
}

/** The address and the function code. */
const HEADER_BYTES = 2;
const CRC_BYTES = 2;
/** The start bit, eight data bits and one stop bit. */
const BITS_WITHOUT_PARITY = 10;

/** Returns the XOR of a character's nine bits: 0 for even parity, and 1 for odd. */
function computeParity({ byte, ninthBit }: ModbusCharacter): number {
  const nibble = byte ^ (byte >> 4);
  const pair = nibble ^ (nibble >> 2);
  return (pair ^ (pair >> 1) ^ ninthBit) & 1;
}

function hasParity(characters: readonly ModbusCharacter[], parity: Parity): boolean {
  if (parity === "none") return characters.every(({ ninthBit }) => ninthBit === 1);
  if (parity === "any" && hasParity(characters, "none")) return true;
  const expected = parity === "any" ? computeParity(characters[0]) : Number(parity === "odd");
  return characters.every((character) => computeParity(character) === expected);
}

function findError(message: RawMessage, parity: Parity): ModbusFrame["error"] {
  const { characters, isCrcValid, cut } = message;
  if (cut) return "incomplete";
  if (characters.length < MIN_MESSAGE_BYTES) return "framing";
  if (!isCrcValid) return "crc";
  if (characters.some(({ lacksStop }) => lacksStop)) return "framing";
  if (hasParity(characters, parity)) return undefined;
  return parity === "none" ? "framing" : "parity";
}

function identifyKind(bytes: readonly number[]): ModbusFrame["kind"] {
  const { request, reply } = getExpectedLengths(bytes);
  if (request === reply) return null;
  if (bytes.length === request) return "request";
  return bytes.length === reply ? "reply" : null;
}

/** Splits a message into its fields. */
export function readFrame(message: RawMessage, { line, baud, parity }: LineFormat): ModbusFrame {
  const { start, characters, isCrcValid, cut } = message;
  // After a cut, nothing shows that the characters were read from their real start bits.
  const bytes = cut === "front" ? [] : characters.map(({ byte }) => byte);
  const hasHeader = bytes.length >= (cut ? HEADER_BYTES : MIN_MESSAGE_BYTES);
  const hasCrc = hasHeader && !cut;
  const [address, code] = bytes;
  const data = bytes.slice(hasHeader ? HEADER_BYTES : 0, hasCrc ? -CRC_BYTES : undefined);
  const [crcLow, crcHigh] = bytes.slice(-CRC_BYTES);
  const isException = hasHeader && (code & EXCEPTION_BIT) !== 0;
  const characterBits = BITS_WITHOUT_PARITY + Number(!hasParity(characters, "none"));
  const error = findError(message, parity);
  return {
    start,
    end: (characters.at(-1)?.start ?? start) + characterBits / baud,
    data,
    line,
    address: hasHeader ? address : null,
    function: hasHeader ? code & ~EXCEPTION_BIT : null,
    kind: isCrcValid && !cut ? identifyKind(bytes) : null,
    exception: isException ? data[0] ?? null : null,
    crc: hasCrc ? crcLow | (crcHigh << 8) : null,
    paused: message.isPaused,
    baud,
    ...error && { error },
  };
}

/** Returns the words that show a frame. */
export function describeModbusFrame(frame: ModbusFrame): (string | false)[] {
  const { address, function: code, exception, data } = frame;
  const line = frame.line === "tx" && "TX";
  if (address === null || code === null) return [line, "?", formatWords(data)];
  const hasOnlyExceptionCode = exception !== null && data.length === 1;
  return [
    line,
    `0x${formatHex(address)}`,
    frame.kind ?? false,
    `${formatHex(code)} ${getFunctionName(code) ?? "function"}:`,
    exception !== null && "exception",
    formatWords(data),
    hasOnlyExceptionCode && (getExceptionName(exception) ?? false),
    frame.paused && "(paused)",
  ];
}
