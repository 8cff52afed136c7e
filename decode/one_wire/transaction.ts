/** Reads what the slots after one reset say: the ROM command, the id and the data. */

import type { Frame } from "../core/bus.ts";
import { byteText } from "../core/text.ts";

/** What happened from one reset to the next. */
export interface OneWireFrame extends Frame {
  /** Whether a device answered the reset. */
  readonly presence: boolean;
  /** Whether any of it went at overdrive speed. */
  readonly overdrive: boolean;
  /** The ROM command, such as 0x55 for a match, or null if none was sent. */
  readonly command: number | null;
  /**
   * The id that was read, matched or found, as 16 hexadecimal digits with the CRC first and the
   * family code last. It is null if the command has none, or if a search found no device.
   */
  readonly id: string | null;
  /** The bits after the last whole byte, as when a master asks whether a sensor has finished. */
  readonly extraBits: readonly number[];
  /** Whether no reset has ended it, so that more data may have followed. */
  readonly open: boolean;
  /**
   * The id's checksum is wrong, the ROM command is unknown, the slots do not add up, a slot can be
   * read either way, or the samples begin or end within it.
   */
  readonly error?: "crc" | "command" | "framing" | "uncertain" | "incomplete";
}

/** A ROM command. */
export interface Command {
  readonly name: string;
  /** How its id is sent, if it has one. */
  readonly id?: "plain" | "search";
  /** Whether what follows it goes at overdrive speed. */
  readonly isOverdrive?: boolean;
}

/** The ROM commands by their codes. */
export const COMMANDS: ReadonlyMap<number | null, Command> = new Map([
  [0x33, { name: "read", id: "plain" }],
  [0x0f, { name: "conditional read", id: "plain" }],
  [0x55, { name: "match", id: "plain" }],
  [0xcc, { name: "skip" }],
  [0xa5, { name: "resume" }],
  [0xf0, { name: "search", id: "search" }],
  [0xec, { name: "alarm search", id: "search" }],
  [0x3c, { name: "overdrive skip", isOverdrive: true }],
  [0x69, { name: "overdrive match", id: "plain", isOverdrive: true }],
  [0x96, { name: "leave test mode", id: "plain" }],
]);

/** The bits of a byte, and of an id. */
export const BYTE = 8;
const ID_BITS = 64;
/** For each bit of a search, the devices send it and its complement, and the master chooses. */
const SEARCH_SLOTS = 3;
/** x^8 + x^5 + x^4 + 1, lowest bit first. */
const CRC_POLYNOMIAL = 0x8c;
/** A thermometer's convert, copy, read power supply and recall, which it answers in single bits. */
const POLLED = [0x44, 0x48, 0xb4, 0xb8];

/** What the bits say. */
export interface Content
  extends Pick<OneWireFrame, "command" | "id" | "data" | "extraBits" | "error"> {
  /** The bits of the command and the id, or nothing if they are not all there. */
  readonly headBits?: number;
}

/** Whole bytes, each with its lowest bit first. */
export function bytesOf(bits: readonly number[]): number[] {
  const bytes = new Array<number>(Math.floor(bits.length / BYTE)).fill(0);
  for (let i = 0; i < bytes.length * BYTE; i++) bytes[Math.floor(i / BYTE)] |= bits[i] << i % BYTE;
  return bytes;
}

function hasSoundCrc(id: readonly number[]): boolean {
  return id.reduce((crc, bit) => crc >> 1 ^ ((crc ^ bit) & 1 ? CRC_POLYNOMIAL : 0), 0) === 0;
}

/** The master's choices in a search. If they lead to no device, it says whether that makes sense. */
function readSearch(slots: readonly number[]): number[] | "nobody" | "nonsense" {
  const id: number[] = [];
  let mayBeEmpty = true, isEmpty = false;
  for (let at = 0; at + 1 < slots.length; at += SEARCH_SLOTS) {
    const [bit, complement, choice] = slots.slice(at, at + SEARCH_SLOTS);
    const isSilent = bit === 1 && complement === 1;
    if (isSilent ? !mayBeEmpty : mayBeEmpty && at > 0) return "nonsense";
    isEmpty = isSilent;
    // A choice that no device has leaves none to answer.
    mayBeEmpty = isSilent || (bit !== complement && choice !== bit);
    if (choice !== undefined) id.push(choice);
  }
  return isEmpty || (mayBeEmpty && id.length === ID_BITS) ? "nobody" : id;
}

/** A busy device answers with zeros, and then with ones. */
function isPoll(bits: readonly number[], data: readonly number[]): boolean {
  return POLLED.includes(data[0]) && bits.every((bit, i) => i <= BYTE || bit >= bits[i - 1]);
}

/** Reads the bits between two resets. Any that do not fill a byte or an id are a "framing" error. */
export function readContent(bits: readonly number[]): Content {
  const [command = null] = bytesOf(bits.slice(0, BYTE));
  const blank = { command, id: null, data: [], extraBits: [] };
  if (bits.length === 0) return blank;
  if (command === null) return { ...blank, extraBits: bits, error: "framing" };
  const known = COMMANDS.get(command);
  const idSlots = !known?.id ? 0 : known.id === "search" ? SEARCH_SLOTS * ID_BITS : ID_BITS;
  const headBits = BYTE + idSlots;
  const slots = bits.slice(BYTE, headBits);
  const found = known?.id === "search" ? readSearch(slots) : slots;
  if (found === "nobody" && bits.length <= headBits) return { ...blank, headBits: bits.length };
  if (bits.length < headBits) return { ...blank, error: "framing" };

  const rest = bits.slice(headBits), data = bytesOf(rest);
  const extraBits = rest.slice(data.length * BYTE);
  const hasId = typeof found !== "string" && idSlots > 0;
  const id = hasId ? bytesOf(found).reverse().map(byteText).join("") : null;
  const content = { command, id, data, extraBits, headBits };
  if (!known) return { ...content, error: "command" };
  if (hasId && !hasSoundCrc(found)) return { ...content, error: "crc" };
  const isWhole = found !== "nonsense" && (extraBits.length === 0 || isPoll(rest, data));
  return isWhole ? content : { ...content, error: "framing" };
}
