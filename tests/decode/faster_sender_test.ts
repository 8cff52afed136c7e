/** A few characters from a much faster UART, which the glitch filter merges into one pulse. */

import { assertEquals } from "@std/assert";
import { captureOf, decodeUart, waveformOf } from "../../mod.ts";

const BAUD = 9600;
const IDLE = new Array(2000).fill(3.3);

/** The samples of one 8N1 character, at 1 µs each. */
function encode(byte, samplesPerBit) {
  const bits = [0, ...Array.from({ length: 8 }, (_, bit) => byte >> bit & 1), 1];
  return bits.flatMap((bit) => new Array(samplesPerBit).fill(3.3 * bit));
}

/** Returns the bytes that are reported as valid after an "H" at the right rate. */
function decodeValidBytes(text, samplesPerBit) {
  const fast = [...text].flatMap((char) => encode(char.charCodeAt(0), samplesPerBit));
  const volts = [...IDLE, ...encode(0x48, 104), ...IDLE, ...fast, ...IDLE];
  const capture = captureOf([waveformOf(volts, { name: "A", sampleInterval: 1e-6 })]);
  return decodeUart(capture, { rx: "A", baud: BAUD }).filter(({ error }) => !error)
    .flatMap(({ data }) => data);
}

Deno.test("characters of a faster sender are not reported as a valid byte", () => {
  for (const samplesPerBit of [9, 18]) {
    for (const text of ["A", "OK", "AT", "a", "1"]) {
      assertEquals(decodeValidBytes(text, samplesPerBit), [0x48], `${text} at ${samplesPerBit}`);
    }
  }
});
