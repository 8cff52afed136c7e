/** The decoders, on buses from independent encoders. */

import { assert, assertAlmostEquals, assertEquals } from "@std/assert";
import fc from "fast-check";
import { decodeCan, decodeI2c, decodeSpi, decodeUart } from "../../mod.ts";
import { can, i2c, sampled, spi, uart } from "../support/buses.ts";
import { forAll } from "../support/random.ts";
import { collect, fails, simulated } from "../support/scopes.ts";
import { logic } from "../support/signals.ts";
import { chunked } from "../support/wires.ts";
import { decoded, HELLO, pick } from "./support.ts";

const byte = fc.nat(255);

Deno.test("UART in every format", () =>
  forAll([
    fc.record({
      bits: fc.integer({ min: 5, max: 9 }),
      parity: fc.constantFrom("none", "even", "odd"),
      stopBits: fc.constantFrom(1, 1.5, 2),
      inverted: fc.boolean(),
    }),
    fc.array(fc.nat(511), { minLength: 1, maxLength: 8 }),
    fc.integer({ min: 50, max: 200 }),
  ], async (format, values, tenths) => {
    const [words, perBit] = [values.map((value) => value % 2 ** format.bits), tenths / 10];
    const RX = sampled(uart(words, format), perBit).map((level) => level ^ format.inverted);
    const frames = await decoded(decodeUart, logic({ RX }), {
      ...format,
      rx: "RX",
      baud: 1e6 / perBit,
    });
    assertEquals(pick(frames, "data", "error"), words.map((word) => [[word], undefined]));
    assertAlmostEquals(frames[0].start, 3e-6 * perBit, 1.001e-6);
  }));

Deno.test("UART errors are reported in place, and decoding goes on", async () => {
  const levels = uart([0x41, 0x42, 0x43, 0x44], { parity: "even" });
  levels[3 + 11 + 9] ^= 1;
  levels.splice(3 + 22 + 10, 1, 0, 1);
  const RX = [
    ...sampled([...levels, ...new Array(14).fill(0), 1, 1], 10),
    ...[0, 0, 0, 0],
    ...sampled(uart([0x45], { parity: "even" }), 10),
  ];
  assertEquals(
    pick(
      await decoded(decodeUart, logic({ RX }), { rx: "RX", baud: 1e5, parity: "even" }),
      "data",
      "error",
    ),
    [
      [[0x41], undefined],
      [[0x42], "parity"],
      [[0x43], "framing"],
      [[0x44], undefined],
      [[0], "break"],
      [[], "framing"],
      [[0x45], undefined],
    ],
  );
});

Deno.test("the baud rate is found, for a capture and for a stream", async () => {
  for (const baud of [300, 9600, 74_880, 115_200, 230_400]) {
    const capture = logic({ RX: sampled(uart(HELLO), 1e6 / baud) });
    for (
      const frames of [
        decodeUart(capture, { rx: "RX" }),
        await collect(decodeUart(chunked(capture, 100), { rx: "RX" })),
      ]
    ) {
      assertEquals(frames.flatMap(({ data }) => data), HELLO, `${baud}`);
      assertAlmostEquals(frames[0].baud, baud, baud / 50);
    }
  }
  await fails(
    () => decodeUart(logic({ RX: [1, 1, 0, 1] }), { rx: "RX" }),
    "INVALID_ARGUMENT",
    "set baud",
  );
  await fails(
    () => decodeUart(logic({ RX: [1] }), { rx: "TX" }),
    "INVALID_ARGUMENT",
    '"TX"',
    '"RX"',
  );
});

Deno.test("a spike on an idle line does not set a stream's threshold, and silence is no error", async () => {
  const levels = [...new Array(300).fill(1), ...uart(HELLO)];
  const A = (time) =>
    Math.round(time * 1e5) === 50 ? 3.9 : 3.3 * (levels[Math.floor(time * 9600)] ?? 1);
  await using scope = await simulated({ inputs: { A } });
  const stream = (samples) =>
    scope.stream({
      channels: { A: { range: 5 } },
      sampleInterval: 1e-5,
      samples,
      bufferDuration: 0.01,
    });
  assertEquals(
    (await collect(decodeUart(stream(5000), { rx: "A" }))).flatMap(({ data }) => data),
    HELLO,
  );
  assertEquals(await collect(decodeUart(stream(40), { rx: "A" })), []);
});

Deno.test("a gap resets the decoder", async () => {
  const capture = logic({ RX: sampled(uart([0xff, 0xff, 0xff]), 10) });
  assertEquals(
    pick(await collect(decodeUart(chunked(capture, 10, 160), { rx: "RX", baud: 1e5 })), "start")
      .length,
    2,
  );
  const bus = logic(i2c(["start", [0x90, true], [1, true], "stop", "start", [0x92, true], "stop"]));
  const frames = await collect(decodeI2c(chunked(bus, 10, 50), { scl: "SCL", sda: "SDA" }));
  assertEquals(pick(frames, "address", "data", "error"), [[0x48, [], "incomplete"], [
    0x49,
    [],
    undefined,
  ]]);
});

Deno.test("I2C with a repeated start, NACKs, 10-bit addresses and a broken byte", async () => {
  const bus = i2c([
    ...[
      "start",
      [0xd0, true],
      [0x10, true],
      "start",
      [0xd1, true],
      [0xab, true],
      [0xcd, false],
      "stop",
    ],
    ...["start", [0x42, false], "stop"],
    ...["start", [0xf4, true], [0x35, true], [7, true], "start", [0xf5, true], [9, false], "stop"],
    ...["start", [0x20, true], 1, 0, 1, "stop", "start", [0x22, true], [1, true]],
  ]);
  const frames = await decoded(decodeI2c, logic(bus), { scl: "SCL", sda: "SDA" });
  assertEquals(
    pick(
      frames,
      "address",
      "tenBit",
      "read",
      "repeatedStart",
      "addressAck",
      "data",
      "acks",
      "error",
    ),
    [
      [0x68, false, false, false, true, [0x10], [true], undefined],
      [0x68, false, true, true, true, [0xab, 0xcd], [true, false], undefined],
      [0x21, false, false, false, false, [], [], undefined],
      [0x235, true, false, false, true, [7], [true], undefined],
      [0x235, true, true, true, true, [9], [false], undefined],
      [0x10, false, false, false, true, [], [], "framing"],
      [0x11, false, false, false, true, [1], [true], "incomplete"],
    ],
  );
});

Deno.test("SPI in every mode, order and size, with either chip select or none", () =>
  forAll([
    fc.record({
      mode: fc.nat(3),
      bits: fc.integer({ min: 1, max: 32 }),
      bitOrder: fc.constantFrom("msb", "lsb"),
      csActive: fc.constantFrom("low", "high"),
    }),
    fc.array(fc.array(fc.tuple(fc.integer(), fc.integer()), { minLength: 1, maxLength: 3 }), {
      minLength: 1,
      maxLength: 3,
    }),
  ], async (format, values) => {
    const transfers = values.map((words) =>
      words.map((pair) => pair.map((value) => (value >>> 0) % 2 ** format.bits))
    );
    const [capture, lines] = [logic(spi(transfers, format)), {
      ...format,
      clk: "CLK",
      mosi: "MOSI",
      miso: "MISO",
    }];
    const expected = (transfers) =>
      transfers.map((
        words,
      ) => [words.map(([out]) => out), words.map(([, back]) => back), undefined]);
    assertEquals(
      pick(await decoded(decodeSpi, capture, { ...lines, cs: "CS" }), "data", "miso", "error"),
      expected(transfers),
    );
    assertEquals(
      pick(decodeSpi(capture, lines), "data", "miso", "error"),
      expected(transfers.flat().map((word) => [word])),
    );
  }));

Deno.test("an SPI selection that ends within a word is an error, and the next is whole", () => {
  const capture = logic(spi([[[1, 0], [2, 0], [3, 0]], [[4, 0], [5, 0]]], { bits: 4 }));
  assertEquals(pick(decodeSpi(capture, { clk: "CLK", mosi: "MOSI", cs: "CS" }), "data", "error"), [[
    [0x12],
    "framing",
  ], [[0x45], undefined]]);
});

Deno.test("CAN frames of every kind, with a clock that is 1% off", () =>
  forAll([
    fc.array(
      fc.record({
        id: fc.nat(2 ** 29 - 1),
        extended: fc.boolean(),
        remote: fc.boolean(),
        ack: fc.boolean(),
        data: fc.array(fc.oneof(byte, fc.constantFrom(0, 255)), { maxLength: 8 }),
      }),
      { minLength: 1, maxLength: 4 },
    ),
    fc.constantFrom(15.84, 16, 16.16),
  ], async (drafts, perBit) => {
    const sent = drafts.map((frame) => ({
      ...frame,
      id: frame.extended ? frame.id : frame.id % 2048,
      dlc: frame.data.length,
      data: frame.remote ? [] : frame.data,
    }));
    const capture = logic({ RX: sampled(sent.flatMap((frame) => can(frame)), perBit) }, 5e-7);
    const keys = ["id", "extended", "remote", "ack", "dlc", "data", "error"];
    assertEquals(
      pick(await decoded(decodeCan, capture, { rx: "RX", baud: 125_000 }, 101), ...keys),
      pick(sent, ...keys),
    );
  }));

Deno.test("CAN errors are reported in place, and decoding goes on", () => {
  const frame = { id: 0x222, data: [0x00, 0x11, 0x22, 0x33, 0x44] };
  const formless = can(frame);
  formless[formless.length - 10] = 0;
  const levels = [
    ...can(frame, (bits) => bits.map((bit, i) => i === 30 ? 1 - bit : bit)),
    ...[...can(frame).slice(0, 25), ...new Array(8).fill(0), ...new Array(8).fill(1)],
    ...formless,
    ...can(frame),
    ...can(frame).slice(0, 40),
  ];
  const frames = decodeCan(logic({ RX: sampled(levels, 8) }), { rx: "RX" });
  assertEquals(frames.map(({ error }) => error), [
    "crc",
    "stuffing",
    "form",
    undefined,
    "incomplete",
  ]);
  // The checksum that a real controller sends for this frame.
  assertEquals(frames[3].crc, 0x66da);
});

Deno.test("noisy analog lines are decoded live, with the threshold found or given", async () => {
  const levels = [...new Array(400).fill(1), ...uart(HELLO)];
  const level = (time) => levels[Math.floor(time * 9600)] ?? 1;
  // Slow edges under noise would chatter without hysteresis.
  const A = (time) =>
    -1 + 3 * [0, 1, 2, 3].reduce((sum, tap) => sum + level(Math.max(0, time - tap * 8e-6)), 0) / 4;
  await using scope = await simulated({ inputs: { A, B: 0 }, noise: 0.08, digital: level });
  const settings = {
    channels: { A: { range: 5 }, B: { range: 5 } },
    digital: { port0: { threshold: 1 } },
    sampleInterval: 2e-6,
    samples: 30_000,
  };
  for (
    const options of [{ rx: "A" }, { rx: "A", threshold: 0.5, hysteresis: 0.6, baud: 9600 }, {
      rx: "D0",
    }]
  ) {
    const frames = await collect(
      decodeUart(scope.stream({ ...settings, bufferDuration: 0.002 }), options),
    );
    assertEquals(pick(frames, "data", "error"), HELLO.map((code) => [[code], undefined]));
  }
  const capture = await scope.capture(settings);
  assert(
    decodeSpi(capture, { clk: "A", mosi: "B", miso: "D0", bits: 1 }).every(({ data }) =>
      data[0] === 0
    ),
    "An idle line stays idle",
  );
  await fails(
    () => decodeUart(capture, { rx: "B", baud: 9600 }),
    "INVALID_ARGUMENT",
    "set threshold",
  );
});
