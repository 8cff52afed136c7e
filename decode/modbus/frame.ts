/** What a Modbus message says. */

import type { Frame } from "../core/bus.ts";
import { bytesText, hex } from "../core/text.ts";
import { EXCEPTION_BIT, exceptionName, functionName, lengthsOf, SHORTEST } from "./functions.ts";
import type { Character, Message } from "./messages.ts";

/** A request or a reply. `data` has neither the address, the function nor the CRC. */
export interface ModbusFrame extends Frame {
  /** The option that names its line. */
  readonly line: "rx" | "tx";
  /** The server's address, which is 0 for all servers, or null if it was not seen. */
  readonly address: number | null;
  /** The function's code, without the bit that marks an exception, or null if it was not seen. */
  readonly function: number | null;
  /** Which of the two it is, or null where its length does not tell, as when a reply is an echo. */
  readonly kind: "request" | "reply" | null;
  /** The code of the exception that a reply reports, or null. */
  readonly exception: number | null;
  /** The CRC that was sent, or null if it was not seen. */
  readonly crc: number | null;
  /** Whether it has a pause for which a strict receiver would drop it. */
  readonly paused: boolean;
  /** The rate that it was read at. */
  readonly baud: number;
  /**
   * "crc" and "parity": they are wrong. "framing": a stop bit is missing, or there are too few bytes
   * for a message, and `data` has them all. "incomplete": the samples began or ended within it.
   */
  readonly error?: "crc" | "parity" | "framing" | "incomplete";
}

/** The parity that characters must have. With "any", all of a message's must have the same. */
export type Parity = "any" | "none" | "even" | "odd";

/** How a line's messages are read. */
export interface Reading {
  readonly line: ModbusFrame["line"];
  readonly baud: number;
  readonly parity: Parity;
}

const CRC_BYTES = 2;
/** With the start bit and one stop bit. */
const BITS_WITHOUT_PARITY = 10;

/** 1 if a character's nine bits have an odd number of ones. */
function oddnessOf({ byte, ninth }: Character): number {
  const nibble = byte ^ byte >> 4, pair = nibble ^ nibble >> 2;
  return (pair ^ pair >> 1 ^ ninth) & 1;
}

function hasParity(characters: readonly Character[], parity: Parity): boolean {
  if (parity === "none") return characters.every(({ ninth }) => ninth === 1);
  if (parity === "any" && hasParity(characters, "none")) return true;
  const oddness = parity === "any" ? oddnessOf(characters[0]) : Number(parity === "odd");
  return characters.every((character) => oddnessOf(character) === oddness);
}

function errorOf({ characters, isChecked, cut }: Message, parity: Parity): ModbusFrame["error"] {
  if (cut) return "incomplete";
  if (characters.length < SHORTEST) return "framing";
  if (!isChecked) return "crc";
  if (characters.some(({ lacksStop }) => lacksStop)) return "framing";
  if (hasParity(characters, parity)) return undefined;
  return parity === "none" ? "framing" : "parity";
}

function kindOf(bytes: readonly number[]): ModbusFrame["kind"] {
  const { request, reply } = lengthsOf(bytes);
  if (request === reply) return null;
  return bytes.length === request ? "request" : bytes.length === reply ? "reply" : null;
}

/** The frame of a message. */
export function frameOf(message: Message, { line, baud, parity }: Reading): ModbusFrame {
  const { start, characters, isChecked, cut } = message;
  // After a cut, nothing shows that characters were read from their true starts.
  const bytes = cut === "front" ? [] : characters.map(({ byte }) => byte);
  const hasHead = bytes.length >= (cut ? 2 : SHORTEST), hasCrc = hasHead && !cut;
  const [address, code, ...rest] = bytes;
  const data = hasCrc ? rest.slice(0, -CRC_BYTES) : hasHead ? rest : bytes;
  const kind = isChecked && !cut ? kindOf(bytes) : null;
  const bits = BITS_WITHOUT_PARITY + Number(!hasParity(characters, "none"));
  const error = errorOf(message, parity);
  return {
    start,
    end: (characters.at(-1)?.start ?? start) + bits / baud,
    data,
    line,
    address: hasHead ? address : null,
    function: hasHead ? code & ~EXCEPTION_BIT : null,
    kind,
    exception: hasHead && code & EXCEPTION_BIT ? data[0] ?? null : null,
    crc: hasCrc ? bytes[bytes.length - CRC_BYTES] | bytes[bytes.length - 1] << 8 : null,
    paused: message.isPaused,
    baud,
    ...error && { error },
  };
}

/** The words that show a frame. */
export function describe(frame: ModbusFrame): (string | false)[] {
  const { address, function: code, exception, data } = frame;
  const line = frame.line === "tx" && "TX";
  if (address === null || code === null) return [line, "?", bytesText(data)];
  const isException = exception !== null && data.length === 1;
  return [
    line,
    `0x${hex(address)}`,
    frame.kind ?? false,
    `${hex(code)} ${functionName(code) ?? "function"}:`,
    exception !== null && "exception",
    bytesText(data),
    isException && (exceptionName(exception) ?? false),
    frame.paused && "(paused)",
  ];
}
