/** Asynchronous serial. */

import type { Bus, LineOptions, Parting } from "../core/bus.ts";
import { type Decoder, decoderOf } from "../core/decoder.ts";
import { BAUD, type BusDefinition, type Settled } from "../core/definition.ts";
import { GLITCH_BITS, GlitchFilter } from "../core/glitches.ts";
import { bytesText } from "../core/text.ts";
import { findCharacterRate } from "../rate/baud.ts";
import { Uart } from "./alignment.ts";
import { bitsBeforeStop, type UartFrame } from "./characters.ts";

export type { UartFrame };

/** Options of {@linkcode decodeUart}. */
export interface UartOptions extends LineOptions {
  /** The name of the channel or line. */
  readonly rx: string;
  /** Bits per second. By default it is found from the pulses. */
  readonly baud?: number;
  /** Data bits, from 5 to 9. The default is 8. */
  readonly bits?: number;
  /** The default is "none". */
  readonly parity?: "none" | "even" | "odd";
  /** The default is 1. */
  readonly stopBits?: 1 | 1.5 | 2;
  /** The line idles low, as RS-232 does. */
  readonly inverted?: boolean;
}

/** An RS-485 pair that nobody drives rests near the middle of its swing, and that is idle. */
const IDLE_PIVOT = 0.38;

/** Where to part an analog line that may be such a pair. */
export function serialParting(inverted: boolean, final: boolean): Parting {
  const pivot = inverted ? 1 - IDLE_PIVOT : IDLE_PIVOT;
  if (final) return { pivot };
  return inverted ? { pivot, lowest: pivot } : { pivot, highest: pivot };
}

type Defaulted = "bits" | "parity" | "stopBits" | "inverted";

function uartBus(options: Settled<UartOptions, Defaulted>): Bus<UartFrame> {
  const { rx, baud: given, bits, parity, stopBits, inverted } = options;
  const format = { bits, parity, stopBits };
  return {
    lines: { rx },
    startLine: rx,
    parting: (final) => serialParting(inverted, final),
    start(frames, survey) {
      const baud = given ?? findCharacterRate(survey, inverted, bitsBeforeStop(format));
      if (baud === undefined) return undefined;
      const uart = new Uart({ ...format, baud }, inverted, (frame) => frames.push(frame));
      const sink = new GlitchFilter(uart, GLITCH_BITS / baud);
      return { sink, baud: given ? undefined : baud };
    },
  };
}

/** Asynchronous serial as a bus. */
export const UART: BusDefinition<UartOptions, UartFrame, Defaulted> = {
  name: "uart",
  label: "UART",
  lines: { rx: { help: "the data", names: [/^(UART_?)?TX/i, /^(UART_?)?RX/i] } },
  options: {
    baud: BAUD,
    bits: { kind: "count", label: "Bits", help: "data bits", min: 5, max: 9, default: 8 },
    parity: {
      kind: "choice",
      label: "Parity",
      help: "the parity",
      values: ["none", "even", "odd"],
    },
    stopBits: { kind: "choice", label: "Stop bits", help: "stop bits", values: [1, 1.5, 2] },
    inverted: { kind: "switch", label: "Inverted", help: "the line idles low, as RS-232 does" },
  },
  make: uartBus,
  describe({ data }) {
    const [code] = data;
    return [bytesText(data), code >= 32 && code < 127 && `'${String.fromCharCode(code)}'`];
  },
  remarks: { break: "break" },
  suspicion: {
    errors: ["framing", "parity"],
    frames: "characters",
    options: ["baud", "bits", "parity", "inverted"],
    isUnchecked: true,
  },
};

/** Decodes asynchronous serial, one frame for each character. */
export const decodeUart: Decoder<UartOptions, UartFrame> = decoderOf(UART);
