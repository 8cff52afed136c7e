/** Asynchronous serial. */

import { flag, integer, oneOf, positive } from "../../check.ts";
import { Uart } from "./alignment.ts";
import { findCharacterRate } from "./baud.ts";
import { type Bus, checkOptions, type LineOptions } from "./bus.ts";
import { bitsBeforeStop, type UartFrame } from "./characters.ts";
import { type Decoder, decoderOf } from "./decoder.ts";
import { GLITCH_BITS, GlitchFilter } from "./glitches.ts";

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

/** Checks the options of a UART. */
export function uartBus(options: UartOptions): Bus<UartFrame> {
  checkOptions(options, ["rx", "baud", "bits", "parity", "stopBits", "inverted"], ["rx"]);
  const given = options.baud === undefined ? undefined : positive("baud", options.baud);
  const format = {
    bits: integer("bits", options.bits ?? 8, 5, 9),
    parity: oneOf("parity", options.parity ?? "none", ["none", "even", "odd"]),
    stopBits: oneOf("stopBits", options.stopBits ?? 1, [1, 1.5, 2]),
  };
  const inverted = flag("inverted", options.inverted);
  return {
    lines: { rx: options.rx },
    startLine: options.rx,
    parting(final) {
      const pivot = inverted ? 1 - IDLE_PIVOT : IDLE_PIVOT;
      if (final) return { pivot };
      return inverted ? { pivot, lowest: pivot } : { pivot, highest: pivot };
    },
    start(frames, survey) {
      const baud = given ?? findCharacterRate(survey, inverted, bitsBeforeStop(format));
      if (baud === undefined) return undefined;
      const uart = new Uart({ ...format, baud }, inverted, (frame) => frames.push(frame));
      const sink = new GlitchFilter(uart, GLITCH_BITS / baud);
      return { sink, baud: given ? undefined : baud };
    },
  };
}

/** Decodes asynchronous serial, one frame for each character. */
export const decodeUart: Decoder<UartOptions, UartFrame> = decoderOf(uartBus);
