/** The thresholds of analog lines. */

import { assertEquals } from "@std/assert";
import { decodeCan, decodeUart } from "../../mod.ts";
import { CaptureData } from "../../signal/capture.ts";
import { createUnevenAxis } from "../../signal/timing.ts";
import { ValuesWaveform } from "../../signal/waveform.ts";
import { can, sampled, uart } from "../support/buses.ts";
import { collect, fails } from "../support/scopes.ts";
import { gaussian } from "../support/signals.ts";
import { chunked } from "../support/wires.ts";
import { analog, HELLO, payload, pick, repeated } from "./support.ts";
import { slowTest } from "../support/effort.ts";

const UART = { rx: "A", baud: 1e5 };
const noise = gaussian(5);
const wire = (levels, volts) =>
  Array.from(sampled(levels, 10), (level) => volts[level] + 0.02 * noise());

async function bothWays(decode, capture, options) {
  return [decode(capture, options), await collect(decode(chunked(capture, 500), options))];
}

Deno.test("CAN nodes of unlike strength are all read, whichever comes first", async () => {
  const frame = (id, dominant) => wire(can({ id, data: [id, 0, 255] }), [dominant, 2.5]);
  for (const levels of [[4, 4, 3.25], [3.25, 4, 4], [1, 1, 1.75], [1.75, 1.75, 1]]) {
    const capture = analog([
      ...levels.flatMap((volts, id) => frame(id, volts)),
      ...repeated(2.5, 99),
    ]);
    for (
      const frames of await bothWays(decodeCan, capture, { rx: "A", inverted: levels[0] > 2.5 })
    ) {
      assertEquals(pick(frames, "id", "error"), [0, 1, 2].map((id) => [id, undefined]));
    }
  }
});

Deno.test("the bias level of an undriven RS-485 pair reads as idle", async () => {
  for (const [bias, sign] of [[0.2, 1], [0, 1], [0.2, -1]]) {
    const rest = wire(repeated(0, 300), [sign * bias]);
    const message = wire(uart(HELLO).slice(3, -3), [-2 * sign, 2 * sign]);
    const capture = analog([...rest, ...message, ...rest, ...message, ...rest]);
    for (const frames of await bothWays(decodeUart, capture, { rx: "A", inverted: sign < 0 })) {
      assertEquals(payload(frames), [...HELLO, ...HELLO]);
    }
  }
});

slowTest("one character on a long idle line with a large spike sets the threshold", () => {
  const volts = Float64Array.from({ length: 2e6 }, () => 1.8 + 0.02 * noise());
  volts.set(wire(uart([0x41]), [0, 1.8]), 1_234_567);
  volts.fill(5, 1000, 1002);
  assertEquals(payload(decodeUart(analog(volts), UART)), [0x41]);
});

Deno.test("noise and hum give no threshold, and a stream of them says so", async () => {
  const hum = (volts) => (i) => 2 + volts * Math.sin(i / 97);
  for (const volts of [() => 2, () => 2 + 0.3 * noise(), hum(0.1), hum(0.2), hum(0.35), hum(2)]) {
    const capture = analog(Array.from({ length: 20_000 }, (_, i) => volts(i)));
    await fails(() => decodeUart(capture, UART), "INVALID_ARGUMENT", "set threshold");
    const streamed = () => collect(decodeUart(chunked(capture, 100), UART));
    await fails(streamed, "INVALID_ARGUMENT", "set threshold");
  }
});

Deno.test("a column that lists only its changes holds each value until the next", () => {
  const rows = uart(HELLO).map((level, bit) => [bit * 1e-5, level])
    .filter(([, level], i, all) => level !== all[i - 1]?.[1] || i === all.length - 1);
  const axis = createUnevenAxis(Float64Array.from(rows, ([time]) => time));
  const values = Float64Array.from(rows, ([, level]) => level);
  const capture = new CaptureData(axis, [new ValuesWaveform(axis, "A", "V", values)]);
  assertEquals(payload(decodeUart(capture, { rx: "A" })), HELLO);
});
