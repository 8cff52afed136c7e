/** LIN. */

import type { Bus, Frame, LineOptions } from "../core/bus.ts";
import { type Decoder, decoderOf } from "../core/decoder.ts";
import { BAUD, type BusDefinition, type Settled } from "../core/definition.ts";
import { GLITCH_BITS, GlitchFilter } from "../core/glitches.ts";
import { bytesText, hex } from "../core/text.ts";
import { faultOf, longestPause, type Packet, PacketReader } from "../uart/packets.ts";
import { BREAK_BITS, findSyncRate } from "./sync.ts";

/** Options of {@linkcode decodeLin}. */
export interface LinOptions extends LineOptions {
  /** The name of the channel or line. */
  readonly rx: string;
  /** Bits per second. By default it is found from the sync fields. */
  readonly baud?: number;
  /** The checksum to accept. The default is "either". Diagnostic frames always have the classic. */
  readonly checksum?: "either" | "classic" | "enhanced";
  /** The line idles low. */
  readonly inverted?: boolean;
}

/** A header and its response. `data` has neither the identifier nor the checksum. */
export interface LinFrame extends Frame {
  /** The identifier, from 0 to 63 and without its parity bits, or null if it was not seen. */
  readonly id: number | null;
  /** The checksum that was sent. It is null for a header that got no response. */
  readonly checksum: number | null;
  /** Which kind the checksum is, or null if there is none or it is wrong. */
  readonly checksumKind: "classic" | "enhanced" | null;
  /** The rate that it was read at. */
  readonly baud: number;
  /**
   * "sync": the sync field is not 0x55. "parity": the identifier's is wrong. "framing": a stop bit
   * or the identifier is missing, or the bytes had no break. "length": there are over 8 of data.
   * "break": nothing followed it, as after a wake-up. "incomplete": the samples began or ended
   * within the frame. "uncertain": the signal can also be read as something else.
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

type Accepted = NonNullable<LinOptions["checksum"]>;

const SYNC = 0x55, ID_MASK = 0x3f;
const DIAGNOSTIC_IDS = [0x3c, 0x3d];
/** The characters of a header after its break, and of the longest response. */
const HEADER = 2, LONGEST_RESPONSE = 9;
/** All pauses of the longest frame may come to this many bits. */
const LEGAL_PAUSE_BITS = 50;
/** Nodes that are made of software can take longer, so a frame is waited for this long. */
const SILENCE_BITS = 4 * LEGAL_PAUSE_BITS;

/** An identifier with its two parity bits. */
function protect(id: number): number {
  const even = (id ^ id >> 1 ^ id >> 2 ^ id >> 4) & 1;
  const odd = ~(id >> 1 ^ id >> 3 ^ id >> 4 ^ id >> 5) & 1;
  return id | even << 6 | odd << 7;
}

/** The inverse of a sum whose carries are added back in. */
function checksumOf(bytes: readonly number[]): number {
  return 0xff - bytes.reduce((sum, byte) => sum + byte > 0xff ? sum + byte - 0xff : sum + byte, 0);
}

/** The kind of the checksum that ends a response, if it is right. */
function kindOf(pid: number, response: number[], accepted: Accepted): LinFrame["checksumKind"] {
  if (response.length < 2) return null;
  const data = response.slice(0, -1), sent = response.at(-1);
  const kind = DIAGNOSTIC_IDS.includes(pid & ID_MASK) ? "classic" : accepted;
  if (kind !== "classic" && sent === checksumOf([pid, ...data])) return "enhanced";
  return kind !== "enhanced" && sent === checksumOf(data) ? "classic" : null;
}

/**
 * Whether a frame was over when the samples ended. A byte of data passes for the checksum once in
 * 128, so the line must also have rested for longer than it does between the response's bytes.
 */
function hasEnded({ characters, cut }: Packet, isSummed: boolean): boolean {
  if (!cut || characters.length >= HEADER + LONGEST_RESPONSE) return true;
  if (cut.restBits > LEGAL_PAUSE_BITS) return true;
  return isSummed && !cut.isBusy && cut.restBits > 1 + 2 * longestPause(characters.slice(HEADER));
}

function errorOf(packet: Packet, bytes: number[], isSummed: boolean): LinFrame["error"] {
  const { hasBreak, characters, origin } = packet;
  if (!hasBreak) return origin || packet.cut ? "incomplete" : "framing";
  if (origin === "arbitrary" || !hasEnded(packet, isSummed)) return "incomplete";
  if (characters.length === 0) return "break";
  const [sync, pid] = bytes;
  if (sync !== SYNC) return "sync";
  const fault = faultOf(characters);
  if (fault === "framing" || bytes.length < HEADER) return "framing";
  if (pid !== protect(pid & ID_MASK)) return "parity";
  if (bytes.length > HEADER + LONGEST_RESPONSE) return "length";
  return bytes.length > HEADER && !isSummed ? "checksum" : fault;
}

function frameOf(packet: Packet, baud: number, accepted: Accepted): LinFrame {
  const bytes = packet.hasBreak ? packet.characters.flatMap(({ data }) => data) : [];
  const [, pid, ...data] = bytes;
  const kind = kindOf(pid, data, accepted);
  const error = errorOf(packet, bytes, kind !== null);
  const checksum = hasEnded(packet, kind !== null) ? data.pop() ?? null : null;
  return {
    start: packet.start,
    end: packet.end,
    data,
    id: bytes.length < HEADER ? null : pid & ID_MASK,
    checksum,
    checksumKind: checksum === null ? null : kind,
    baud,
    ...error && { error },
  };
}

type Defaulted = "checksum" | "inverted";

function linBus(options: Settled<LinOptions, Defaulted>): Bus<LinFrame> {
  const { rx, baud: given, checksum, inverted } = options;
  return {
    lines: { rx },
    startLine: rx,
    start(frames, survey) {
      const baud = given ?? findSyncRate(survey, inverted);
      if (baud === undefined) return undefined;
      const reader = new PacketReader({
        baud,
        bits: 8,
        parity: "none",
        stopBits: 1,
        inverted,
        breakBits: BREAK_BITS,
        silenceBits: SILENCE_BITS,
        mostCharacters: 8 * LONGEST_RESPONSE,
      }, (packet) => frames.push(frameOf(packet, baud, checksum)));
      return { sink: new GlitchFilter(reader, GLITCH_BITS / baud), baud: given ? undefined : baud };
    },
  };
}

/** LIN as a bus. */
export const LIN: BusDefinition<LinOptions, LinFrame, Defaulted> = {
  name: "lin",
  label: "LIN",
  lines: {
    rx: { help: "the bus", names: [/^LIN(BUS|RX|TX)?(?![a-z])/i], otherNames: [/^RX/i, /^TX/i] },
  },
  options: {
    baud: BAUD,
    checksum: {
      kind: "choice",
      label: "Checksum",
      help: "the checksum to accept",
      values: ["either", "classic", "enhanced"],
    },
    inverted: { kind: "switch", label: "Inverted", help: "the line idles low" },
  },
  make: linBus,
  describe: ({ id, data, checksum, checksumKind, error }) => [
    id === null ? "?" : `0x${hex(id)}`,
    data.length > 0 && `[${data.length}] ${bytesText(data)}`,
    checksumKind ?? (checksum === null && !error && "no response"),
  ],
  remarks: { break: "break alone", length: "over 8 bytes" },
  suspicion: {
    errors: ["sync", "checksum"],
    frames: "frames",
    options: ["baud", "checksum", "inverted"],
  },
};

/** Decodes LIN, one frame for each header. */
export const decodeLin: Decoder<LinOptions, LinFrame> = decoderOf(LIN);
