/** The LIN bus. frame.ts has the frame format, and sync.ts finds the bit rate. */

import { type Bus, type LineOptions, listLines } from "../core/bus.ts";
import { createDecoder, type Decoder } from "../core/decoder.ts";
import { BAUD_OPTION, type BusDefinition, type ResolvedOptions } from "../core/definition.ts";
import { GLITCH_WIDTH_BITS, GlitchFilter } from "../core/glitches.ts";
import { formatHex, formatWords } from "../core/text.ts";
import { PacketReader } from "../uart/packets.ts";
import {
  type LinFrame,
  MAX_PAUSE_BITS,
  MAX_RESPONSE_BYTES,
  MIN_WAKE_UP_SECONDS,
  readFrames,
} from "./frame.ts";
import { findLinBaud, MIN_BREAK_BITS } from "./sync.ts";

export type { LinFrame };

/** Options of {@linkcode decodeLin}. */
export interface LinOptions extends LineOptions {
  /** The name of the channel or digital line. */
  readonly rx: string;
  /**
   * Bits per second.
   *
   * @default found from the sync fields
   */
  readonly baud?: number;
  /**
   * The kind of checksum to accept. Diagnostic frames always need the classic one.
   *
   * @default {"either"}
   */
  readonly checksum?: "either" | "classic" | "enhanced";
  /**
   * Whether the line idles low.
   *
   * @default {false}
   */
  readonly inverted?: boolean;
}

/** Nodes that are implemented in software can pause for longer than the standard allows. */
const TIMEOUT_BITS = 4 * MAX_PAUSE_BITS;
const MAX_CHARACTERS = 8 * MAX_RESPONSE_BYTES;

type Defaulted = "checksum" | "inverted";

function createLinBus(options: ResolvedOptions<LinOptions, Defaulted>): Bus<LinFrame> {
  const { rx, checksum, inverted } = options;
  return {
    lines: listLines({ rx }),
    startLine: rx,
    createReceiver(frames, source) {
      const baud = options.baud ?? findLinBaud(source, inverted);
      if (baud === undefined) return undefined;
      const format = { baud, checksum };
      const reader = new PacketReader({
        baud,
        bits: 8,
        parity: "none",
        stopBits: 1,
        inverted,
        minBreakBits: MIN_BREAK_BITS,
        timeoutBits: TIMEOUT_BITS,
        maxCharacters: MAX_CHARACTERS,
        isolationBits: MAX_PAUSE_BITS,
      }, (packet) => frames.push(...readFrames(packet, format)));
      // At the lowest bit rates, a wake-up pulse is only a quarter of a bit.
      const glitchWidth = Math.min(GLITCH_WIDTH_BITS / baud, MIN_WAKE_UP_SECONDS);
      return { sink: new GlitchFilter(reader, glitchWidth), baud: options.baud ? undefined : baud };
    },
  };
}

/** The definition of the LIN bus. */
export const LIN: BusDefinition<LinOptions, LinFrame, Defaulted> = {
  name: "lin",
  label: "LIN",
  lines: {
    rx: { help: "the bus", names: [/^LIN(BUS|RX|TX)?(?![a-z])/i], otherNames: [/^RX/i, /^TX/i] },
  },
  options: {
    baud: BAUD_OPTION,
    checksum: {
      kind: "choice",
      label: "Checksum",
      help: "the checksum to accept",
      values: ["either", "classic", "enhanced"],
    },
    inverted: { kind: "switch", label: "Inverted", help: "the line idles low" },
  },
  create: createLinBus,
  describe: ({ id, data, checksum, checksumKind, error }) => [
    id === null ? "?" : `0x${formatHex(id)}`,
    data.length > 0 && `[${data.length}] ${formatWords(data)}`,
    checksumKind ?? (checksum === null && !error && "no response"),
  ],
  errorLabels: { break: "break alone", length: "over 8 bytes" },
  wrongOptionHint: {
    errors: ["sync", "checksum"],
    frames: "frames",
    options: ["baud", "checksum", "inverted"],
  },
};

/**
 * Decodes LIN, with one frame for each header or wake-up pulse.
 *
 * @example Read a header, and find the bit rate from its sync field
 * ```ts
 * import { captureOf, decodeLin, waveformOf } from "@scopekit/ps2000a";
 *
 * const header = "0".repeat(13) + "1" + "0101010101" + "0100000111"; // break, sync, identifier 1
 * const bits = "1111" + header + "1".repeat(60);
 * const volts = [...bits].flatMap((bit) => Array(10).fill(12 * Number(bit)));
 * const capture = captureOf([waveformOf(volts, { name: "LIN", sampleInterval: 1 / 192_000 })]);
 * const [{ id, baud }] = decodeLin(capture, { rx: "LIN" });
 * console.log(id, baud); // 1 19200
 * ```
 *
 * @param source A capture, a recording or a stream.
 * @param options The line, and how to read it.
 * @returns An array of frames, or for a stream an async generator of them.
 * @throws {PicoError} `INVALID_ARGUMENT` if an option is wrong, the line is missing, or a threshold
 * or baud rate is neither given nor found.
 */
export const decodeLin: Decoder<LinOptions, LinFrame> = createDecoder(LIN);
