/** The UART bus: asynchronous serial, such as RS-232, RS-485 or a logic-level port. */

import { type Bus, type LineOptions, listLines } from "../core/bus.ts";
import { createDecoder, type Decoder } from "../core/decoder.ts";
import { BAUD_OPTION, type BusDefinition, type ResolvedOptions } from "../core/definition.ts";
import { GLITCH_WIDTH_BITS, GlitchFilter } from "../core/glitches.ts";
import { formatWords } from "../core/text.ts";
import { findUartBaud } from "../rate/baud.ts";
import { AlignedUart } from "./alignment.ts";
import { countBitsBeforeStop, getSerialThresholdPolicy, type UartFrame } from "./characters.ts";

export type { UartFrame };

/** Options of {@linkcode decodeUart}. */
export interface UartOptions extends LineOptions {
  /** The name of the channel or digital line. */
  readonly rx: string;
  /**
   * Bits per second.
   *
   * @default found from the signal
   */
  readonly baud?: number;
  /**
   * Data bits, from 5 to 9.
   *
   * @default {8}
   */
  readonly bits?: number;
  /**
   * The parity bit.
   *
   * @default {"none"}
   */
  readonly parity?: "none" | "even" | "odd";
  /**
   * Stop bits.
   *
   * @default {1}
   */
  readonly stopBits?: 1 | 1.5 | 2;
  /**
   * Whether the line idles low, as RS-232 does.
   *
   * @default {false}
   */
  readonly inverted?: boolean;
}

type Defaulted = "bits" | "parity" | "stopBits" | "inverted";

const FIRST_PRINTABLE_ASCII = 0x20;
const LAST_PRINTABLE_ASCII = 0x7e;

function createUartBus(options: ResolvedOptions<UartOptions, Defaulted>): Bus<UartFrame> {
  const { rx, bits, parity, stopBits, inverted } = options;
  const format = { bits, parity, stopBits };
  return {
    lines: listLines({ rx }),
    startLine: rx,
    thresholdPolicy: (isFinal) => getSerialThresholdPolicy(inverted, isFinal),
    createReceiver(frames, source) {
      const baud = options.baud ?? findUartBaud(source, inverted, countBitsBeforeStop(format));
      if (baud === undefined) return undefined;
      const uart = new AlignedUart({ ...format, baud }, inverted, (frame) => frames.push(frame));
      const sink = new GlitchFilter(uart, GLITCH_WIDTH_BITS / baud);
      return { sink, baud: options.baud ? undefined : baud };
    },
  };
}

/** The definition of the UART bus. */
export const UART: BusDefinition<UartOptions, UartFrame, Defaulted> = {
  name: "uart",
  label: "UART",
  lines: { rx: { help: "the data", names: [/^(UART_?)?TX/i, /^(UART_?)?RX/i] } },
  options: {
    baud: BAUD_OPTION,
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
  create: createUartBus,
  describe({ data }) {
    const [code] = data;
    const isPrintable = code >= FIRST_PRINTABLE_ASCII && code <= LAST_PRINTABLE_ASCII;
    return [formatWords(data), isPrintable && `'${String.fromCharCode(code)}'`];
  },
  errorLabels: { break: "break" },
  wrongOptionHint: {
    errors: ["framing", "parity"],
    frames: "characters",
    options: ["baud", "bits", "parity", "inverted"],
    lacksChecksum: true,
  },
};

/**
 * Decodes asynchronous serial, with one frame for each character.
 *
 * @example Read the letter "A"
 * ```ts
 * import { captureOf, decodeUart, waveformOf } from "@scopekit/ps2000a";
 *
 * const bits = "111111111111" + "0" + "10000010" + "111"; // idle, start, 0x41, stop
 * const volts = [...bits].flatMap((bit) => Array(10).fill(3.3 * Number(bit)));
 * const capture = captureOf([waveformOf(volts, { name: "RX", sampleInterval: 1 / 96_000 })]);
 * console.log(decodeUart(capture, { rx: "RX", baud: 9600 })[0].data); // [ 65 ]
 * ```
 *
 * @param source A capture, a recording or a stream.
 * @param options The line and the character format.
 * @returns An array of frames, or for a stream an async generator of them.
 * @throws {PicoError} `INVALID_ARGUMENT` if an option is wrong, the line is missing, or a threshold
 * or baud rate is neither given nor found.
 */
export const decodeUart: Decoder<UartOptions, UartFrame> = createDecoder(UART);
