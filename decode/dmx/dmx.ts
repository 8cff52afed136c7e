/**
 * The DMX512 bus (ANSI E1.11). A packet is a break, a mark, a start code and up to 512 slots, sent
 * as 8N2 characters. rdm.ts has the framing of the RDM packets that share the line.
 */

import { type Bus, type Frame, type LineOptions, listLines } from "../core/bus.ts";
import { createDecoder, type Decoder } from "../core/decoder.ts";
import type { BusDefinition, ResolvedOptions } from "../core/definition.ts";
import { GLITCH_WIDTH_BITS, GlitchFilter } from "../core/glitches.ts";
import { formatHex, formatWords } from "../core/text.ts";
import * as rdm from "./rdm.ts";
import { getSerialThresholdPolicy, type UartFrame } from "../uart/characters.ts";
import {
  findCharacterError,
  findLongestPause,
  type Packet,
  PacketReader,
} from "../uart/packets.ts";

/** Options of {@linkcode decodeDmx}. */
export interface DmxOptions extends LineOptions {
  /** The name of the channel or digital line: Data+, or a receiver's output. */
  readonly rx: string;
  /**
   * Bits per second.
   *
   * @default {250_000}
   */
  readonly baud?: number;
  /**
   * Whether the line idles low, as Data− does.
   *
   * @default {false}
   */
  readonly inverted?: boolean;
}

/** One packet, from its break on. `data` has the slots after the start code. */
export interface DmxFrame extends Frame {
  /** 0 for dimmer levels and 0xCC for RDM, or null if there was none. */
  readonly startCode: number | null;
  /** The length of the break in seconds, or null if it was not seen whole. */
  readonly breakTime: number | null;
  /** The length of the mark after the break in seconds, or null if it was not seen whole. */
  readonly markTime: number | null;
  /**
   * Present on an RDM discovery reply, which has no break and no start code. `data` has all of it.
   */
  readonly discoveryReply?: true;
  /**
   * What is wrong with the packet.
   *
   * - "framing": a stop bit is missing, or the slots had no break.
   * - "length": there are more than 512 slots.
   * - "break": no start code followed the break.
   * - "checksum": the checksum of an RDM message or discovery reply is wrong or missing.
   * - "incomplete": the samples began or ended within the packet.
   * - "uncertain": the signal can also be read as something else.
   */
  readonly error?: "framing" | "length" | "break" | "checksum" | "incomplete" | "uncertain";
}

type DmxError = DmxFrame["error"];

const MAX_SLOTS = 512;
/** The standard asks for 22 bits, but some senders give 13. No slot is low for more than 9. */
const MIN_BREAK_BITS = 12;
/** The standard's longest pause within a packet. */
const MAX_PAUSE_SECONDS = 1;
/** The standard's shortest time from one break to the next, 1204 µs. */
const MIN_PACKET_PERIOD_BITS = 301;
/** An idle line ends a packet of unknown length after this many times its longest pause. */
const MIN_ENDING_IDLE_PAUSES = 10;
/** Dimmer levels, text, RDM and system information. */
const COMMON_START_CODES = [0x00, 0x17, 0xcc, 0xcf];
/** A removed pulse recurs if it comes this near the same place in the next break. */
const RECURRENCE_TOLERANCE_BITS = 0.1;
const NANOSECONDS_PER_SECOND = 1e9;

/** Measures in whole nanoseconds, which hides the rounding errors of the two times. */
function measureDuration(from: number | undefined, to: number | undefined): number | null {
  if (from === undefined || to === undefined) return null;
  return Math.round((to - from) * NANOSECONDS_PER_SECOND) / NANOSECONDS_PER_SECOND;
}

function getBytes(characters: readonly UartFrame[]): number[] {
  return characters.flatMap(({ data }) => data);
}

/** Splits a packet after `count` bytes. The second part, if there is one, has no break. */
function splitPacket(packet: Packet, count: number): { first: Packet; remainder?: Packet } {
  const { characters } = packet;
  const last = characters.filter(({ data }) => data.length > 0).at(count - 1);
  if (last === undefined || last === characters.at(-1)) return { first: packet };
  const index = characters.indexOf(last) + 1;
  return {
    first: {
      ...packet,
      end: last.end,
      characters: characters.slice(0, index),
      truncation: undefined,
    },
    remainder: {
      ...packet,
      start: characters[index].start,
      hasBreak: false,
      breakEnd: undefined,
      characters: characters.slice(index),
      origin: undefined,
      hiddenCharacter: undefined,
    },
  };
}

/**
 * With the wrong polarity, the idle time reads as a break, the break as a long mark, and the mark
 * as a start code of one low pulse (0x80, 0xC0, ... 0xFF). All the slots may then be valid.
 */
function mayBeInverted({ breakEnd = 0, characters: [first] }: Packet): boolean {
  const [code] = first.data;
  const isOnePulse = code !== 0 && (code | (code - 1)) === 0xff;
  return isOnePulse && (first.start - breakEnd) * first.baud >= MIN_BREAK_BITS;
}

/** Turns packets into frames. It remembers earlier packets, since a transmitter repeats itself. */
class DmxFramer {
  readonly #frames: DmxFrame[];
  /** By start code, the number of characters in the last valid packet. */
  readonly #usualLengths = new Map<number, number>();
  /** How long before the end of the last break a possible mark was removed, or NaN if none was. */
  #lastHiddenMarkBits = NaN;

  constructor(frames: DmxFrame[]) {
    this.#frames = frames;
  }

  add(packet: Packet): void {
    const bytes = getBytes(packet.characters);
    const rdmSize = packet.hasBreak
      ? rdm.findMessageSize(bytes)
      : rdm.findDiscoveryReplySize(bytes);
    if (rdmSize === undefined) {
      if (packet.hasBreak) this.#addDmxPacket(packet, bytes);
      else this.#addStrayCharacters(packet);
      return;
    }
    const { first, remainder } = splitPacket(packet, rdmSize);
    if (first.hasBreak) this.#addRdmMessage(first, bytes.slice(0, rdmSize), rdmSize);
    else this.#addDiscoveryReply(first, bytes.slice(0, rdmSize), rdmSize);
    if (remainder) this.add(remainder);
  }

  #addFrame(packet: Packet, bytes: readonly number[], error: DmxError): void {
    const { start, end, breakEnd, origin, characters } = packet;
    const isBreakWhole = origin === undefined || origin === "trigger";
    this.#frames.push({
      start,
      end,
      data: bytes.slice(1),
      startCode: bytes[0] ?? null,
      breakTime: isBreakWhole ? measureDuration(start, breakEnd) : null,
      markTime: measureDuration(breakEnd, characters[0]?.start),
      ...error && { error },
    });
  }

  #addStrayCharacters(packet: Packet): void {
    this.#addFrame(packet, [], packet.origin || packet.truncation ? "incomplete" : "framing");
  }

  #addRdmMessage(packet: Packet, bytes: readonly number[], size: number): void {
    const isCut = packet.origin === "arbitrary" || (packet.truncation && bytes.length < size);
    const error = isCut ? "incomplete" : findRdmError(packet, rdm.isValidMessage(bytes));
    this.#addFrame(packet, bytes, error);
  }

  #addDiscoveryReply(packet: Packet, bytes: readonly number[], size: number): void {
    const isValid = rdm.isValidDiscoveryReply(bytes);
    // Slots of a packet whose break was not captured can begin like a reply by chance.
    if (!isValid && packet.origin) return this.#addStrayCharacters(packet);
    const isCut = packet.truncation && bytes.length < size;
    const error = isCut ? "incomplete" : findRdmError(packet, isValid);
    this.#frames.push({
      start: packet.start,
      end: packet.end,
      data: bytes,
      startCode: null,
      breakTime: null,
      markTime: null,
      discoveryReply: true,
      ...error && { error },
    });
  }

  #addDmxPacket(packet: Packet, bytes: readonly number[]): void {
    const mayLackStartCode = this.#mayHaveHiddenMark(packet, bytes[0]);
    const error = this.#findDmxError(packet) ?? (mayLackStartCode ? "uncertain" : undefined);
    if (!error) this.#usualLengths.set(bytes[0], packet.characters.length);
    this.#addFrame(packet, bytes, error);
  }

  #findDmxError(packet: Packet): DmxError {
    const { characters, origin } = packet;
    if (origin === "arbitrary" || !this.#hasEnded(packet)) return "incomplete";
    if (characters.length === 0) return "break";
    const characterError = findCharacterError(characters);
    if (characterError === "framing") return characterError;
    if (characters.length > 1 + MAX_SLOTS) return "length";
    return mayBeInverted(packet) ? "uncertain" : characterError;
  }

  /**
   * Judges a pulse that was removed from the break, and after which a valid start code can be read.
   * It is dismissed as noise only if the line is noisy anyway, the start code without it is a
   * common one, and the previous break had no pulse in the same place.
   */
  #mayHaveHiddenMark({ hiddenCharacter, breakEnd = NaN, isNoisy }: Packet, code: number): boolean {
    const previousBits = this.#lastHiddenMarkBits;
    const bits = hiddenCharacter ? (breakEnd - hiddenCharacter.start) * hiddenCharacter.baud : NaN;
    this.#lastHiddenMarkBits = bits;
    if (!hiddenCharacter) return false;
    const recurs = Math.abs(bits - previousBits) < RECURRENCE_TOLERANCE_BITS;
    return !isNoisy || recurs || !COMMON_START_CODES.includes(code);
  }

  /**
   * A DMX packet does not give its length, so a short one at the end of a segment needs evidence.
   */
  #hasEnded({ characters, truncation }: Packet): boolean {
    if (!truncation || characters.length > MAX_SLOTS) return true;
    if (characters.length === 0 || truncation.isBusy) return false;
    const usualLength = this.#usualLengths.get(characters[0].data[0]);
    if (usualLength !== undefined && characters.length <= usualLength) {
      return characters.length === usualLength;
    }
    const pausesBits = MIN_ENDING_IDLE_PAUSES * findLongestPause(characters);
    return truncation.idleBits > Math.max(MIN_PACKET_PERIOD_BITS, pausesBits);
  }
}

function findRdmError({ characters }: Packet, hasValidChecksum: boolean): DmxError {
  const characterError = findCharacterError(characters);
  return characterError === "framing" || hasValidChecksum ? characterError : "checksum";
}

type Defaulted = "baud" | "inverted";

function createDmxBus(options: ResolvedOptions<DmxOptions, Defaulted>): Bus<DmxFrame> {
  const { rx, baud, inverted } = options;
  return {
    lines: listLines({ rx }),
    startLine: rx,
    thresholdPolicy: (isFinal) => getSerialThresholdPolicy(inverted, isFinal),
    createReceiver(frames) {
      const framer = new DmxFramer(frames);
      const reader = new PacketReader({
        baud,
        bits: 8,
        parity: "none",
        stopBits: 2,
        inverted,
        minBreakBits: MIN_BREAK_BITS,
        timeoutBits: MAX_PAUSE_SECONDS * baud,
        maxCharacters: 2 * MAX_SLOTS,
      }, (packet) => framer.add(packet));
      return { sink: new GlitchFilter(reader, GLITCH_WIDTH_BITS / baud) };
    },
  };
}

/** The definition of the DMX512 bus. */
export const DMX: BusDefinition<DmxOptions, DmxFrame, Defaulted> = {
  name: "dmx",
  label: "DMX512",
  lines: {
    rx: {
      help: "Data+",
      names: [/^DMX(512)?[_ ]?(\+|P|RX|TX|IN|OUT|DATA)?$/i],
      otherNames: [/^D(ATA)?[_ ]?\+$/i, /^RX/i, /^TX/i],
    },
  },
  options: {
    baud: { kind: "rate", label: "Baud", help: "bits per second", default: 250_000 },
    inverted: { kind: "switch", label: "Inverted", help: "the line idles low, as Data- does" },
  },
  create: createDmxBus,
  describe({ startCode, discoveryReply, data }) {
    if (discoveryReply) return ["RDM discovery reply", formatWords(data)];
    if (startCode === null) return ["?"];
    return [`start code ${formatHex(startCode)}`, `[${data.length}]`, formatWords(data)];
  },
  errorLabels: { break: "break alone", length: "over 512 slots" },
  wrongOptionHint: {
    errors: ["framing", "uncertain"],
    frames: "packets",
    options: ["inverted", "baud"],
    lacksChecksum: true,
  },
};

/**
 * Decodes DMX512 and RDM, with one frame for each packet or discovery reply.
 *
 * @example Read a packet with one slot
 * ```ts
 * import { captureOf, decodeDmx, waveformOf } from "@scopekit/ps2000a";
 *
 * const packet = "0".repeat(23) + "111" + "00000000011" + "01111111111"; // break, mark, 0, 255
 * const bits = "1111" + packet + "1".repeat(400);
 * const volts = [...bits].flatMap((bit) => Array(8).fill(5 * Number(bit)));
 * const capture = captureOf([waveformOf(volts, { name: "DMX", sampleInterval: 0.5e-6 })]);
 * console.log(decodeDmx(capture, { rx: "DMX" })[0].data); // [ 255 ]
 * ```
 *
 * @param source A capture, a recording or a stream.
 * @param options The line, its polarity and its bit rate.
 * @returns An array of frames, or for a stream an async generator of them.
 * @throws {PicoError} `INVALID_ARGUMENT` if an option is wrong, the line is missing, or a threshold
 * is neither given nor found.
 */
export const decodeDmx: Decoder<DmxOptions, DmxFrame> = createDecoder(DMX);
