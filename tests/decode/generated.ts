/** Each bus's decoder, and its generator of imperfect signals. */

import process from "node:process";
import {
  decodeCan,
  decodeDmx,
  decodeI2c,
  decodeLin,
  decodeModbus,
  decodeOneWire,
  decodeParallel,
  decodeSpi,
  decodeUart,
} from "../../mod.ts";
import { furtherSignal } from "../support/further_traffic.ts";
import { busSignal } from "../support/traffic.ts";
import { quickOrFull } from "../support/effort.ts";

/** `name` is the generator's, `word` the command's, and `signalOf` takes a seed and whether to be mild. */
export const GENERATED = [
  ["uart", "uart", decodeUart, busSignal],
  ["i2c", "i2c", decodeI2c, busSignal],
  ["spi", "spi", decodeSpi, busSignal],
  ["can", "can", decodeCan, busSignal],
  ["CAN FD", "can", decodeCan, furtherSignal],
  ["lin", "lin", decodeLin, busSignal],
  ["modbus", "modbus", decodeModbus, busSignal],
  ["dmx", "dmx", decodeDmx, busSignal],
  ["1-Wire", "onewire", decodeOneWire, furtherSignal],
  ["parallel", "parallel", decodeParallel, furtherSignal],
].map(([name, word, decode, generate]) => ({
  name,
  word,
  decode,
  signalOf: (seed, mild) => generate(name, seed, mild),
}));

/** How many signals of each bus a test tries. SIGNALS sets the number for all buses together. */
export function signalsOfEach(quick, full = 50) {
  const { SIGNALS } = process.env;
  return SIGNALS ? Math.ceil(Number(SIGNALS) / GENERATED.length) : quickOrFull(quick, full);
}
