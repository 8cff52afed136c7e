/** CAN 2.0 and CAN FD. */

import { formatSi } from "../../internal/units.ts";
import type { Bus, LineOptions } from "../core/bus.ts";
import { type Decoder, decoderOf } from "../core/decoder.ts";
import { BAUD, type BusDefinition, type Settled } from "../core/definition.ts";
import { bytesText, hex } from "../core/text.ts";
import { FD_LENGTHS } from "./fd_fields.ts";
import type { CanFrame } from "./frame.ts";
import { findRate } from "./rate.ts";
import { receiverOf } from "./receiver.ts";

export type { CanFrame };

/** Options of {@linkcode decodeCan}. */
export interface CanOptions extends LineOptions {
  /** The name of the channel or line: a transceiver's RX, or CAN_L. */
  readonly rx: string;
  /** Bits per second. By default it is found from the pulses. */
  readonly baud?: number;
  /** Bits per second after CAN FD's rate switch. By default it is the rate that a checksum proves. */
  readonly dataBaud?: number;
  /** Dominant is high, as on CAN_H. */
  readonly inverted?: boolean;
}

/** As shares of the swing from recessive: a weak node's least level, and the threshold's greatest. */
const WEAKEST = 0.25, NEAREST = 0.38;

function canBus(options: Settled<CanOptions, "inverted">): Bus<CanFrame> {
  const { baud: given, dataBaud, inverted } = options;
  return {
    lines: { rx: options.rx },
    startLine: options.rx,
    parting: () =>
      inverted ? { pivot: WEAKEST, highest: NEAREST } : { pivot: 1 - WEAKEST, lowest: 1 - NEAREST },
    start(frames, survey) {
      const baud = given ?? findRate(survey, inverted);
      if (baud === undefined) return undefined;
      const sink = receiverOf({ baud, dataBaud, inverted }, ({ frame }) => frames.push(frame));
      return { sink, baud: given ? undefined : baud };
    },
  };
}

/** CAN as a bus. */
export const CAN: BusDefinition<CanOptions, CanFrame, "inverted"> = {
  name: "can",
  label: "CAN",
  lines: {
    rx: { help: "RX or CAN_L", names: [/^CAN[-_ ]?(RX|L)/i, /^CAN/i], otherNames: [/^RX/i] },
  },
  options: {
    baud: BAUD,
    dataBaud: {
      kind: "rate",
      label: "Data baud",
      help: "bits per second after CAN FD's rate switch",
      otherwise: "found from the signal",
    },
    inverted: { kind: "switch", label: "Inverted", help: "dominant is high, as on CAN_H" },
  },
  make: canBus,
  describe: (frame) => [
    frame.id === null ? "?" : `0x${hex(frame.id, frame.extended ? 8 : 3)}`,
    frame.fd === true && (frame.iso === false ? "non-ISO FD" : "FD"),
    frame.brs === true && "BRS",
    frame.dataBaud !== undefined && formatSi(frame.dataBaud, "bit/s"),
    frame.esi === true && "ESI",
    frame.dlc !== null && `[${frame.fd ? FD_LENGTHS[frame.dlc] : frame.dlc}]`,
    frame.remote ? "remote" : bytesText(frame.data),
    frame.crc !== null && !frame.ack && "no ACK",
  ],
  remarks: { fd: "no data rate fits: give the data baud rate" },
  suspicion: {
    errors: ["fd", "crc", "stuffing", "form"],
    frames: "frames",
    options: ["baud", "dataBaud", "inverted"],
  },
};

/** Decodes CAN 2.0A, CAN 2.0B and CAN FD frames. */
export const decodeCan: Decoder<CanOptions, CanFrame> = decoderOf(CAN);
