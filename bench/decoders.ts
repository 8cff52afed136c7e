/** The decoders beside sigrok-cli. The commands read the same .sr file; the functions have it in memory. */

import { decodeCan, decodeI2c, decodeSpi, decodeUart, writeCapture } from "../mod.ts";
import { CaptureData } from "../signal/capture.ts";
import { PackedLines } from "../signal/digital.ts";
import { can, i2c, spi, uart } from "../tests/support/buses.ts";
import { CLI, DENO, scratch, succeed } from "../tests/support/process.ts";
import { logic } from "../tests/support/signals.ts";
import { best, compare, heading } from "./timing.ts";

const BYTES = [0x5a, 0x00, 0xff, 0x31, 0xc4, 0x7e, 0x18, 0xa3];

/** For each bus: one burst, its samples per level, and each program's options. */
const BUSES = {
  uart: [
    { RX: uart(BYTES) },
    32,
    "--rx RX --baud 31250",
    "uart:rx=RX:baudrate=31250",
    "uart=rx-data",
  ],
  i2c: [
    i2c(["start", [0xa0, true], ...BYTES.map((byte) => [byte, true]), "stop"]),
    8,
    "--scl SCL --sda SDA",
    "i2c:scl=SCL:sda=SDA",
    "i2c=data-write",
  ],
  spi: [
    spi([BYTES.map((byte) => [byte, 0])]),
    8,
    "--clk CLK --mosi MOSI --cs CS",
    "spi:clk=CLK:mosi=MOSI:cs=CS",
    "spi=mosi-data",
  ],
  can: [
    { RX: can({ id: 0x123, data: BYTES }) },
    32,
    "--rx RX --baud 31250",
    "can:can_rx=RX:nominal_bitrate=31250",
    "can=data",
  ],
};

const DECODERS = {
  uart: (capture) => decodeUart(capture, { rx: "RX", baud: 31250 }),
  i2c: (capture) => decodeI2c(capture, { scl: "SCL", sda: "SDA" }),
  spi: (capture) => decodeSpi(capture, { clk: "CLK", mosi: "MOSI", cs: "CS" }),
  can: (capture) => decodeCan(capture, { rx: "RX", baud: 31250 }),
};

function timed(command, args, bytesOf) {
  const began = performance.now();
  const output = succeed(command, args);
  const milliseconds = performance.now() - began;
  const bytes = bytesOf(output);
  return {
    milliseconds,
    digest: [bytes.length, bytes.reduce((sum, byte, i) => sum + byte * (i % 7 + 1), 0)],
  };
}

export async function decoders() {
  using files = scratch();
  heading(
    "Decoding 32 Mi samples of a busy bus, 32 to a bit",
    "Bus",
    "Our time",
    "Against sigrok-cli",
  );
  for (const [name, [burst, stretch, flags, decoder, annotation]] of Object.entries(BUSES)) {
    const { words: levels, lines } = logic(burst).digital;
    const axis = { length: 2 ** 25, sampleInterval: 1e-6, startTime: 0 };
    const busy = axis.length - axis.length % (levels.length * stretch);
    const words = new Uint16Array(axis.length).map((_, i) =>
      levels[i < busy ? Math.floor(i / stretch) % levels.length : levels.length - 1]
    );
    const path = files.path(`${name}.sr`);
    const capture = new CaptureData(axis, [], new PackedLines(axis, words, lines));
    await writeCapture(path, capture);
    const ours = timed(
      DENO,
      [...CLI, "decode", name, path, "--json", ...flags.split(" ")],
      (text) => text.trim().split("\n").flatMap((line) => JSON.parse(line).data),
    );
    const sigrok = timed(
      "sigrok-cli",
      ["-i", path, "-P", decoder, "-A", annotation],
      (text) => text.match(/\w\w$/gm).map((hex) => parseInt(hex, 16)),
    );
    const { milliseconds, digest } = await best(() => [
      DECODERS[name](capture).flatMap(({ data }) => data),
    ]);
    const called = { milliseconds, digest: [ours.digest[0], ...digest] };
    compare(`${name.toUpperCase()}, the function`, called, { sigrok });
    compare(`${name.toUpperCase()}, the command`, ours, { sigrok });
  }
}
