/**
 * Interprets the packets of a LIN bus.
 *
 *     frame:    break | sync (0x55) | protected identifier | 1 to 8 data bytes | checksum
 *     wake-up:  one dominant pulse of 250 µs to 5 ms on an idle bus
 *
 * The master sends the first three fields, the header. The response is optional.
 */

import type { Frame } from "../core/bus.ts";
import type { UartFrame } from "../uart/characters.ts";
import {
  findCharacterError,
  findLongestPause,
  type LowPulse,
  type Packet,
} from "../uart/packets.ts";

/** A header and its response. `data` has neither the identifier nor the checksum. */
export interface LinFrame extends Frame {
  /** The identifier, from 0 to 63 and without its parity bits, or null if it was not seen. */
  readonly id: number | null;
  /** The checksum that was sent. It is null for a header that got no response. */
  readonly checksum: number | null;
  /** The kind of that checksum, or null if there is none or it is wrong. */
  readonly checksumKind: "classic" | "enhanced" | null;
  /** The bit rate that it was read at. */
  readonly baud: number;
  /**
   * What is wrong with the frame.
   *
   * - "sync": the sync field is not 0x55.
   * - "parity": the identifier's parity is wrong.
   * - "checksum": the checksum is wrong.
   * - "framing": a stop bit or the identifier is missing, or the bytes had no break.
   * - "length": there are more than 8 bytes of data.
   * - "break": it is a wake-up pulse, or a break that nothing followed.
   * - "incomplete": the samples began or ended within the frame.
   * - "uncertain": the signal can also be read as something else.
   */
  readonly error?:
    | "sync"
    | "parity"
    | "checksum"
    | "framing"
    | "length"
    | "break"
    | "incomplete"
    | "uncertain";
}

/** How the frames of one bus are read. */
export interface LinFormat {
  readonly baud: number;
  /** The kind of checksum that is accepted. */
  readonly checksum: "either" | "classic" | "enhanced";
}

/** Eight bytes of data and the checksum. */
export const MAX_RESPONSE_BYTES = 9;
/** A frame may take 40% longer than its nominal 124 bits, so its pauses add up to at most this. */
export const MAX_PAUSE_BITS = 50;
/** The standard's 250 µs, less a margin for slow edges and coarse samples. */
export const MIN_WAKE_UP_SECONDS = 200e-6;
/** The standard's 5 ms, plus a margin. */
const MAX_WAKE_UP_SECONDS = 5.5e-3;

const SYNC = 0x55;
const ID_MASK = 0x3f;
/** These frames have the classic checksum in every version of the standard. */
const DIAGNOSTIC_IDS = [0x3c, 0x3d];
/** The sync field and the protected identifier. */
const HEADER_BYTES = 2;

/** Adds the parity bits P0 = ID0 ^ ID1 ^ ID2 ^ ID4 and P1 = ~(ID1 ^ ID3 ^ ID4 ^ ID5). */
function protectId(id: number): number {
  const p0 = (id ^ (id >> 1) ^ (id >> 2) ^ (id >> 4)) & 1;
  const p1 = ~((id >> 1) ^ (id >> 3) ^ (id >> 4) ^ (id >> 5)) & 1;
  return id | (p0 << 6) | (p1 << 7);
}

/** Computes the inverted 8-bit sum with carry. */
function computeChecksum(bytes: readonly number[]): number {
  let sum = 0;
  for (const byte of bytes) {
    sum += byte;
    if (sum > 0xff) sum -= 0xff;
  }
  return 0xff - sum;
}

function getBytes(characters: readonly UartFrame[]): number[] {
  return characters.flatMap(({ data }) => data);
}

/** Returns the kind of the checksum that ends a frame's bytes, or null if it is wrong or absent. */
function identifyChecksum(bytes: readonly number[], format: LinFormat): LinFrame["checksumKind"] {
  const [, protectedId, ...response] = bytes;
  if (response.length < 2) return null;
  const data = response.slice(0, -1);
  const sent = response.at(-1);
  const accepted = DIAGNOSTIC_IDS.includes(protectedId & ID_MASK) ? "classic" : format.checksum;
  if (accepted !== "classic" && sent === computeChecksum([protectedId, ...data])) return "enhanced";
  if (accepted !== "enhanced" && sent === computeChecksum(data)) return "classic";
  return null;
}

/**
 * Whether a frame was over when the segment ended. A data byte passes for a checksum once in 128
 * times, so the line must also have idled for longer than it does between the response's bytes.
 */
function hasEnded({ characters, truncation }: Packet, hasValidChecksum: boolean): boolean {
  if (!truncation || characters.length >= HEADER_BYTES + MAX_RESPONSE_BYTES) return true;
  if (truncation.idleBits > MAX_PAUSE_BITS) return true;
  const minIdleBits = 1 + 2 * findLongestPause(characters.slice(HEADER_BYTES));
  return hasValidChecksum && !truncation.isBusy && truncation.idleBits > minIdleBits;
}

function findError(packet: Packet, bytes: number[], hasValidChecksum: boolean): LinFrame["error"] {
  const { hasBreak, characters, origin } = packet;
  if (!hasBreak) return origin || packet.truncation ? "incomplete" : "framing";
  if (origin === "arbitrary" || !hasEnded(packet, hasValidChecksum)) return "incomplete";
  if (characters.length === 0) return "break";
  const [sync, protectedId] = bytes;
  if (sync !== SYNC) return "sync";
  const characterError = findCharacterError(characters);
  if (characterError === "framing" || bytes.length < HEADER_BYTES) return "framing";
  if (protectedId !== protectId(protectedId & ID_MASK)) return "parity";
  if (bytes.length > HEADER_BYTES + MAX_RESPONSE_BYTES) return "length";
  if (bytes.length > HEADER_BYTES) return hasValidChecksum ? characterError : "checksum";
  // A removed break delimiter shifts the header by two bits, and no checksum would show that.
  const mayBeShifted = packet.hiddenCharacter?.data[0] === SYNC && !packet.isNoisy;
  return mayBeShifted ? "uncertain" : characterError;
}

function readFrame(packet: Packet, format: LinFormat): LinFrame {
  const bytes = packet.hasBreak ? getBytes(packet.characters) : [];
  const [, protectedId, ...data] = bytes;
  const checksumKind = identifyChecksum(bytes, format);
  const error = findError(packet, bytes, checksumKind !== null);
  const checksum = hasEnded(packet, checksumKind !== null) ? data.pop() ?? null : null;
  return {
    start: packet.start,
    end: packet.end,
    data,
    id: bytes.length < HEADER_BYTES ? null : protectedId & ID_MASK,
    checksum,
    checksumKind: checksum === null ? null : checksumKind,
    baud: format.baud,
    ...error && { error },
  };
}

/** Returns the pulse that a character consists of, if that has the length of a wake-up. */
function findWakeUpPulse(packet: Packet, character: UartFrame): LowPulse | undefined {
  const pulse = packet.isolatedPulses.find(({ start }) => start === character.start);
  if (!pulse) return undefined;
  // One low pulse reads as zeros followed by ones, or as a false start with no data.
  const [byte = 0xff] = character.data;
  const isOnePulse = ((byte | (byte - 1)) & 0xff) === 0xff;
  const width = pulse.end - pulse.start;
  const hasWakeUpWidth = width >= MIN_WAKE_UP_SECONDS && width <= MAX_WAKE_UP_SECONDS;
  return isOnePulse && hasWakeUpWidth ? pulse : undefined;
}

/**
 * Returns the wake-up pulses at the end of a packet. One that is shorter than a break was read as a
 * character. It is a wake-up if the bus idled before it, and it cannot be a late byte of the frame.
 */
function findTrailingWakeUps(packet: Packet, format: LinFormat): LowPulse[] {
  const { characters, truncation, hasBreak } = packet;
  if (packet.isolatedPulses.length === 0) return [];
  if (truncation && truncation.idleBits <= MAX_PAUSE_BITS) return [];
  const endsWithChecksum = (count: number) =>
    characters[count - 1].data.length > 0 &&
    identifyChecksum(getBytes(characters.slice(0, count)), format) !== null;
  const wakeUps: LowPulse[] = [];
  let count = characters.length;
  while (count > 0 && !(hasBreak && endsWithChecksum(count))) {
    const pulse = findWakeUpPulse(packet, characters[count - 1]);
    if (!pulse) return hasBreak ? [] : wakeUps;
    wakeUps.unshift(pulse);
    count--;
  }
  return wakeUps;
}

/** Interprets a packet as a frame, as wake-up pulses, or as a frame followed by wake-up pulses. */
export function readFrames(packet: Packet, format: LinFormat): LinFrame[] {
  const wakeUps = findTrailingWakeUps(packet, format);
  if (wakeUps.length === 0) return [readFrame(packet, format)];
  const wakeUpFrames = wakeUps.map(({ start, end }): LinFrame => {
    const { baud } = format;
    return {
      start,
      end,
      data: [],
      id: null,
      checksum: null,
      checksumKind: null,
      baud,
      error: "break",
    };
  });
  const characters = packet.characters.slice(0, -wakeUps.length);
  const end = characters.at(-1)?.end ?? packet.breakEnd;
  if (end === undefined) return wakeUpFrames;
  const frame = readFrame({ ...packet, characters, end, truncation: undefined }, format);
  return [frame, ...wakeUpFrames];
}
