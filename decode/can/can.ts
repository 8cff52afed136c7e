/** The CAN bus: CAN 2.0 and CAN FD. receiver.ts finds the frames, and rate.ts the bit rate. */

import { formatSi } from "../../internal/units.ts";
import { type Bus, type LineOptions, listLines, type ThresholdPolicy } from "../core/bus.ts";
import { createDecoder, type Decoder } from "../core/decoder.ts";
import { BAUD_OPTION, type BusDefinition, type ResolvedOptions } from "../core/definition.ts";
import { formatHex, formatWords } from "../core/text.ts";
import { FD_DATA_BYTES } from "./fd_fields.ts";
import type { CanFrame } from "./frame.ts";
import { findCanBaud } from "./rate.ts";
import { createCanReceiver } from "./receiver.ts";

export type { CanFrame };

/** Options of {@linkcode decodeCan}. */
export interface CanOptions extends LineOptions {
  /** The name of the channel or digital line: a transceiver's RX, or CAN_L. */
  readonly rx: string;
  /**
   * The nominal bit rate, in bits per second.
   *
   * @default found from the signal
   */
  readonly baud?: number;
  /**
   * The bits per second after CAN FD's rate switch.
   *
   * @default the rate at which a frame's CRC is valid
   */
  readonly dataBaud?: number;
  /**
   * Whether dominant is high, as on CAN_H.
   *
   * @default {false}
   */
  readonly inverted?: boolean;
}

/** The weakest node's dominant level is at least this fraction of the swing from recessive. */
const MIN_DOMINANT_FRACTION = 0.25;
/** The threshold stays within this fraction of recessive, in case a weaker node has yet to send. */
const MAX_THRESHOLD_FRACTION = 0.38;

function getCanThresholdPolicy(inverted: boolean): ThresholdPolicy {
  if (inverted) return { pivot: MIN_DOMINANT_FRACTION, max: MAX_THRESHOLD_FRACTION };
  return { pivot: 1 - MIN_DOMINANT_FRACTION, min: 1 - MAX_THRESHOLD_FRACTION };
}

function createCanBus(options: ResolvedOptions<CanOptions, "inverted">): Bus<CanFrame> {
  const { rx, dataBaud, inverted } = options;
  return {
    lines: listLines({ rx }),
    startLine: rx,
    thresholdPolicy: () => getCanThresholdPolicy(inverted),
    createReceiver(frames, source) {
      const baud = options.baud ?? findCanBaud(source, inverted);
      if (baud === undefined) return undefined;
      const sink = createCanReceiver(
        { baud, dataBaud, inverted },
        ({ frame }) => frames.push(frame),
      );
      return { sink, baud: options.baud ? undefined : baud };
    },
  };
}

/** The definition of the CAN bus. */
export const CAN: BusDefinition<CanOptions, CanFrame, "inverted"> = {
  name: "can",
  label: "CAN",
  lines: {
    rx: { help: "RX or CAN_L", names: [/^CAN[-_ ]?(RX|L)/i, /^CAN/i], otherNames: [/^RX/i] },
  },
  options: {
    baud: BAUD_OPTION,
    dataBaud: {
      kind: "rate",
      label: "Data baud",
      help: "bits per second after CAN FD's rate switch",
      otherwise: "found from the signal",
    },
    inverted: { kind: "switch", label: "Inverted", help: "dominant is high, as on CAN_H" },
  },
  create: createCanBus,
  describe: (frame) => [
    frame.id === null ? "?" : `0x${formatHex(frame.id, frame.extended ? 8 : 3)}`,
    frame.fd === true && (frame.iso === false ? "non-ISO FD" : "FD"),
    frame.brs === true && "BRS",
    frame.dataBaud !== undefined && formatSi(frame.dataBaud, "bit/s"),
    frame.esi === true && "ESI",
    frame.dlc !== null && `[${frame.fd ? FD_DATA_BYTES[frame.dlc] : frame.dlc}]`,
    frame.remote ? "remote" : formatWords(frame.data),
    frame.crc !== null && !frame.ack && "no ACK",
  ],
  errorLabels: { fd: "no data rate fits: give the data baud rate" },
  wrongOptionHint: {
    errors: ["fd", "crc", "stuffing", "form"],
    frames: "frames",
    options: ["baud", "dataBaud", "inverted"],
  },
};

/**
 * Decodes CAN 2.0A, CAN 2.0B and CAN FD frames.
 *
 * @example Read a frame with one byte
 * ```ts
 * import { captureOf, decodeCan, waveformOf } from "@scopekit/ps2000a";
 *
 * const frame = "0001001000110000010100101010000010011110010110";
 * const bits = "1".repeat(12) + frame + "1".repeat(12);
 * const volts = [...bits].flatMap((bit) => Array(8).fill(3.3 * Number(bit)));
 * const capture = captureOf([waveformOf(volts, { name: "RX", sampleInterval: 0.25e-6 })]);
 * const [{ id, data }] = decodeCan(capture, { rx: "RX", baud: 500_000 });
 * console.log(id, data); // 291 [ 42 ]
 * ```
 *
 * @param source A capture, a recording or a stream.
 * @param options The line, its polarity and its bit rates.
 * @returns An array of frames, or for a stream an async generator of them.
 * @throws {PicoError} `INVALID_ARGUMENT` if an option is wrong, the line is missing, or a threshold
 * or baud rate is neither given nor found.
 */
export const decodeCan: Decoder<CanOptions, CanFrame> = createDecoder(CAN);
