/** Where a UART's characters start, and at what rate. */

import { assert, assertAlmostEquals, assertEquals } from "@std/assert";
import { decodeUart } from "../../mod.ts";
import { sampled, uart } from "../support/buses.ts";
import { random } from "../support/random.ts";
import { collect, fails, simulated } from "../support/scopes.ts";
import { logic } from "../support/signals.ts";
import { chunked } from "../support/wires.ts";
import { codesOf, decoded, HELLO, payload, repeated } from "./support.ts";
import { slowTest } from "../support/effort.ts";

const GIVEN = { rx: "RX", baud: 1e5 };
const TEXT = codesOf("The quick brown fox jumps over the lazy dog. ");
const IDLE = repeated(1, 200);

/** At 10 samples a bit, with `rest` samples from the last data bit to the next start. */
const character = (code, rest = 10) => [
  ...sampled(uart([code]).slice(3, 12), 10),
  ...repeated(1, rest),
];
const spaced = (codes, rest) => codes.flatMap((code) => character(code, rest));

Deno.test("a glitch of a fifth of a bit changes nothing, wherever it is", () => {
  const clean = [...IDLE, ...spaced(HELLO.slice(0, 3)), ...IDLE];
  for (let at = 150; at < clean.length - 150; at++) {
    const RX = clean.map((level, i) => i === at || i === at + 1 ? 1 - level : level);
    assertEquals(payload(decodeUart(logic({ RX }), GIVEN)), HELLO.slice(0, 3), `at ${at}`);
  }
});

Deno.test("a capture that is triggered on a start edge decodes from it", async () => {
  for (const codes of [HELLO, [0xff], [0xf0, 0x81], [0]]) {
    const levels = uart(codes);
    const level = (time) => levels[Math.floor(time * 115_200)] ?? 1;
    await using scope = await simulated({ inputs: { A: (time) => 3.3 * level(time) } });
    const capture = await scope.capture({
      channels: { A: { range: 5 } },
      sampleInterval: 4e-7,
      samples: 4000,
      trigger: { source: "A", level: 1.5, direction: "falling" },
    });
    assertEquals(payload(decodeUart(capture, { rx: "A", baud: 115_200 })), codes);
  }
});

Deno.test("a triggered capture of few samples a bit keeps its first start against a rival", async () => {
  // From its sixth bit on, "OK\r\n" also reads as four characters at even spacing.
  const codes = codesOf("OK\r\n"), levels = uart(codes);
  for (let baud = 20_000; baud < 25_000; baud += 130) {
    const A = (time) => 3.3 * (levels[Math.floor(time * baud)] ?? 1);
    await using scope = await simulated({ inputs: { A } });
    const capture = await scope.capture({
      channels: { A: { range: 5 } },
      sampleInterval: 1e-5,
      samples: 400,
      trigger: { source: "A", level: 1.5, direction: "falling" },
    });
    assertEquals(payload(decodeUart(capture, { rx: "A", baud })), codes, `${baud} baud`);
  }
});

slowTest("samples that begin anywhere in back-to-back text give no wrong character", async () => {
  const codes = codesOf("T=23.5,H=41.2\r\n".repeat(3));
  const RX = [...spaced(codes), ...IDLE];
  for (let cut = 1; cut < 1500; cut += 3) {
    // A slice says that it was cut. Samples that begin at time 0 might have been triggered.
    for (
      const [capture, shift] of [[logic({ RX }).slice(cut), 0], [logic({ RX: RX.slice(cut) }), cut]]
    ) {
      const valid = (await decoded(decodeUart, capture, GIVEN, 997)).filter(({ error }) => !error);
      for (const { start, data } of valid) {
        assertEquals(data, [codes[Math.round((start * 1e6 + shift) / 10) / 10]], `cut at ${cut}`);
      }
      assert(valid.length >= codes.length - cut / 100 - 8, `${valid.length} after a cut at ${cut}`);
    }
  }
});

Deno.test("the tail of a character at the start of a file does not pass for a whole one", async () => {
  const RX = [...character(0x2c, 170), ...character(0x41, 43), ...character(0x42, 200)];
  // From the sixth data bit on, 0x2c is a 1, two 0s and the stop bit, which would read as 0xfe.
  for (const cut of [63, 70]) {
    const frames = await decoded(decodeUart, logic({ RX: RX.slice(cut) }), GIVEN);
    assertEquals(payload(frames), ["uncertain", 0x41, 0x42], `cut at ${cut}`);
  }
  assertEquals(payload(decodeUart(logic({ RX }), GIVEN)), [0x2c, 0x41, 0x42]);
});

Deno.test("a character that repeats is not read at a rate that takes its bits for glitches", () => {
  for (const code of codesOf("01psv")) {
    for (const perBit of [10.5, 13.6, 34.5]) {
      const RX = [...IDLE, ...sampled(uart(repeated(code, 20)), perBit), ...IDLE, ...IDLE];
      const frames = decodeUart(logic({ RX }), { rx: "RX" });
      assertEquals(payload(frames), repeated(code, 20), `${code} at ${perBit}`);
    }
  }
});

Deno.test("characters that can be read in two ways are flagged until a pause settles it", () => {
  // Each fall of a character that repeats is as good a start as the true one.
  const RX = [...spaced(repeated(0x5b, 60)), ...IDLE, ...spaced(HELLO), ...IDLE];
  const frames = payload(decodeUart(logic({ RX }).slice(15), GIVEN));
  assertEquals(frames.slice(-HELLO.length), HELLO);
  assertEquals(frames.slice(0, 50), repeated("uncertain", 50));
});

Deno.test("a short stop bit spoils no later character", () => {
  for (const [stopBits, rest, first] of [[2, 14, "framing"], [1, 6, 72], [1, 4, "framing"]]) {
    const later = spaced(HELLO.slice(1), 10 * stopBits);
    const RX = [...IDLE, ...character(HELLO[0], rest), ...later, ...IDLE];
    const frames = decodeUart(logic({ RX }), { ...GIVEN, stopBits });
    assertEquals(payload(frames), [first, ...HELLO.slice(1)]);
    assertEquals(frames[0].data, [HELLO[0]]);
  }
});

Deno.test("a stop bit that is lost among back-to-back characters leads to no wrong one", () => {
  // After the 1, the line stays low for longer than a character.
  const codes = [...TEXT.slice(0, 20), 1, 0x50, ...TEXT];
  for (let lost = 5; lost < 30; lost++) {
    const RX = [...IDLE, ...spaced(codes), ...IDLE].fill(0, 290 + 100 * lost, 300 + 100 * lost);
    const valid = decodeUart(logic({ RX }), GIVEN).filter(({ error }) => !error);
    for (const { start, data } of valid) {
      assertEquals(data, [codes[Math.round(start * 1e5 - 20) / 10]], `stop bit ${lost}`);
    }
    assert(valid.length > lost);
  }
});

Deno.test("too few samples a bit flag every character", () => {
  const frames = decodeUart(logic({ RX: sampled(uart(HELLO), 1.6) }), { rx: "RX", baud: 625e3 });
  assert(frames.length > 0 && frames.every(({ error }) => error));
});

Deno.test("the rate is found in spite of stretched bits, odd pauses, noise and glitches", async () => {
  const next = random(7);
  const text = sampled(uart(TEXT), 15);
  const noise = Array.from({ length: 4000 }, () => repeated(Number(next() < 0.5), 2)).flat();
  const signals = {
    "long lows": [text.map((level, i) => level & (text[i - 5] ?? 1)), 15],
    "long highs": [text.map((level, i) => level | (text[i - 5] ?? 1)), 15],
    "odd pauses": [[
      ...IDLE,
      ...TEXT.flatMap((code) => character(code, 10 + Math.floor(90 * next()))),
    ], 10],
    "zeros first": [[...IDLE, ...spaced(repeated(0, 300), 57), ...spaced(TEXT)], 10],
    "a tone first": [
      [...repeated([0, 0, 0, 1, 1, 1, 1], 900).flat(), ...IDLE, ...spaced(TEXT)],
      10,
    ],
    "noise first": [[...noise, ...IDLE, ...spaced(TEXT)], 10],
    glitches: [text.map((level, i) => i % 97 === 50 ? 1 - level : level), 15],
  };
  for (const [name, [levels, perBit]] of Object.entries(signals)) {
    const capture = logic({ RX: [...levels, ...IDLE] });
    const streamed = await collect(decodeUart(chunked(capture, 300), { rx: "RX" }));
    for (const frames of [decodeUart(capture, { rx: "RX" }), streamed]) {
      assertEquals(payload(frames).slice(-TEXT.length), TEXT, name);
      assertAlmostEquals(frames.at(-1).baud * perBit, 1e6, 1e4, name);
    }
  }
});

Deno.test("pulses that do not determine the rate are refused, in a capture and in a stream", async () => {
  const next = random(3);
  const signals = [
    spaced(repeated(0, 100), 57),
    spaced(repeated(0xff, 100), 113),
    Array.from({ length: 2000 }, (_, i) => repeated(i % 2, 5 + Math.floor(60 * next()))).flat(),
  ];
  for (const levels of signals) {
    const capture = logic({ RX: [...IDLE, ...levels, ...IDLE] });
    await fails(() => decodeUart(capture, { rx: "RX" }), "INVALID_ARGUMENT", "set baud");
    const streamed = () => collect(decodeUart(chunked(capture, 5000), { rx: "RX" }));
    await fails(streamed, "INVALID_ARGUMENT", "set baud");
  }
});

Deno.test("an endless stream that shows no rate fails, and one that is silent goes on", async () => {
  async function* endless(levels, chunks) {
    const chunk = logic({ RX: levels });
    for (let i = 0; i < chunks; i++) yield chunk;
  }
  const pulse = new Uint8Array(2 ** 18).fill(1).fill(0, 100, 190);
  await fails(
    () => collect(decodeUart(endless(pulse, Infinity), { rx: "RX" })),
    "INVALID_ARGUMENT",
    "set baud",
  );
  assertEquals(await collect(decodeUart(endless(pulse.fill(1), 70), { rx: "RX" })), []);
});
