/**
 * Interprets the bits of a 1-Wire transaction. Bytes are sent with the lowest bit first.
 *
 *     ROM command (8 bits) | id (64 bits, or 192 in a search, or none) | data
 */

import type { Frame } from "../core/bus.ts";
import { formatWord } from "../core/text.ts";

/** One transaction, from a reset to the next. `data` has the bytes after the command and the id. */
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
   * What is wrong with the transaction.
   *
   * - "crc": the id's CRC is wrong.
   * - "command": the ROM command is unknown.
   * - "framing": the slots do not fill the id or the last byte, or a pulse is too long for a slot.
   * - "uncertain": a slot can be read either way, or slots may have been removed as glitches.
   * - "incomplete": the samples began or ended within it.
   */
  readonly error?: "crc" | "command" | "framing" | "uncertain" | "incomplete";
}

/** A ROM command. */
export interface RomCommand {
  readonly name: string;
  /** How its id is sent, if it has one. */
  readonly id?: "plain" | "search";
  /** Whether everything after it goes at overdrive speed. */
  readonly isOverdrive?: boolean;
}

/** The ROM commands by their codes. */
export const ROM_COMMANDS: ReadonlyMap<number | null, RomCommand> = new Map([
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

/** The slots of one byte. */
export const BYTE_BITS = 8;
const ID_BITS = 64;
/** For each bit of a search, the devices send it and its complement, and the master chooses. */
const SLOTS_PER_SEARCH_BIT = 3;
const ID_SLOTS = { none: 0, plain: ID_BITS, search: SLOTS_PER_SEARCH_BIT * ID_BITS };
/** x^8 + x^5 + x^4 + 1, lowest bit first. */
const CRC_POLYNOMIAL = 0x8c;
/** A thermometer answers these in single bits: convert, copy, read power supply and recall. */
const POLLED_FUNCTIONS = [0x44, 0x48, 0xb4, 0xb8];

/** The fields of a frame that follow from its bits. */
export interface TransactionContent
  extends Pick<OneWireFrame, "command" | "id" | "data" | "extraBits" | "error"> {
  /** The slots of the command and the id, if they are all there. */
  readonly headerSlots?: number;
}

/** Packs bits into whole bytes, and leaves out any that remain. */
export function packBytes(bits: readonly number[]): number[] {
  const bytes = new Array<number>(Math.floor(bits.length / BYTE_BITS)).fill(0);
  for (let i = 0; i < bytes.length * BYTE_BITS; i++) {
    bytes[Math.floor(i / BYTE_BITS)] |= bits[i] << (i % BYTE_BITS);
  }
  return bytes;
}

function hasValidCrc(idBits: readonly number[]): boolean {
  let crc = 0;
  for (const bit of idBits) crc = (crc >> 1) ^ ((crc ^ bit) & 1 ? CRC_POLYNOMIAL : 0);
  return crc === 0;
}

/** Returns the bits that the master chose in a search, or else why they are no device's id. */
function readSearch(slots: readonly number[]): number[] | "noDevice" | "inconsistent" {
  const idBits: number[] = [];
  let isUnanswered = false;
  let hasNoDeviceLeft = false;
  for (let i = 0; i + 1 < slots.length; i += SLOTS_PER_SEARCH_BIT) {
    const [bit, complement, choice] = slots.slice(i, i + SLOTS_PER_SEARCH_BIT);
    isUnanswered = bit === 1 && complement === 1;
    if (i > 0 && isUnanswered !== hasNoDeviceLeft) return "inconsistent";
    // A choice that no device matches leaves none to answer.
    hasNoDeviceLeft = isUnanswered || (bit !== complement && choice !== bit);
    if (choice !== undefined) idBits.push(choice);
  }
  return isUnanswered || (hasNoDeviceLeft && idBits.length === ID_BITS) ? "noDevice" : idBits;
}

/**
 * Whether the bits are a function that is polled, and then zeros while it is busy, and then ones.
 */
function isPolling(bits: readonly number[], [functionCode]: readonly number[]): boolean {
  return POLLED_FUNCTIONS.includes(functionCode) &&
    bits.every((bit, i) => i <= BYTE_BITS || bit >= bits[i - 1]);
}

/** Interprets the bits between two resets. */
export function readContent(bits: readonly number[]): TransactionContent {
  const [command = null] = packBytes(bits.slice(0, BYTE_BITS));
  const empty = { command, id: null, data: [], extraBits: [] };
  if (bits.length === 0) return empty;
  if (command === null) return { ...empty, extraBits: bits, error: "framing" };

  const romCommand = ROM_COMMANDS.get(command);
  const idKind = romCommand?.id ?? "none";
  const headerSlots = BYTE_BITS + ID_SLOTS[idKind];
  const idSlots = bits.slice(BYTE_BITS, headerSlots);
  const idBits = idKind === "search" ? readSearch(idSlots) : idSlots;
  // A master may abandon a search as soon as no device answers.
  if (idBits === "noDevice" && bits.length <= headerSlots) {
    return { ...empty, headerSlots: bits.length };
  }
  if (bits.length < headerSlots) return { ...empty, error: "framing" };

  const dataBits = bits.slice(headerSlots);
  const data = packBytes(dataBits);
  const extraBits = dataBits.slice(data.length * BYTE_BITS);
  const hasId = typeof idBits !== "string" && idKind !== "none";
  const id = hasId ? packBytes(idBits).reverse().map(formatWord).join("") : null;
  const content = { command, id, data, extraBits, headerSlots };
  if (!romCommand) return { ...content, error: "command" };
  if (hasId && !hasValidCrc(idBits)) return { ...content, error: "crc" };
  const hasStrayBits = extraBits.length > 0 && !isPolling(dataBits, data);
  return idBits === "inconsistent" || hasStrayBits ? { ...content, error: "framing" } : content;
}
