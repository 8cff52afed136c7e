/** LIN. */

import { assert, assertEquals } from "@std/assert";
import { decodeLin } from "../../mod.ts";
import { linBytes, sampled } from "../support/buses.ts";
import { fails } from "../support/scopes.ts";
import { logic } from "../support/signals.ts";
import { characters, decoded, linesAt, pick, repeated } from "./support.ts";

const OPTIONS = { rx: "LIN", baud: 19_200 };
const FRAME = { id: 0x23, data: [0x11, 0x22] };
const BREAK = [...repeated(0, 13), 1];

const bitsOf = (bytes) => [...BREAK, ...characters(bytes)];
const bus = (frames, baud = OPTIONS.baud) =>
  linesAt(baud, { LIN: [...repeated(1, 20), ...frames.flat(), ...repeated(1, 60)] });

Deno.test("the LIN specification's example has its checksum", async () => {
  // It sums 4A 55 93 E5 to E6. 0x4A lacks a parity bit as an identifier, so here it is classic data.
  const bytes = [0x55, 0xc1, 0x4a, 0x55, 0x93, 0xe5, 0xe6];
  const frames = await decoded(decodeLin, bus([bitsOf(bytes)]), OPTIONS);
  assertEquals(pick(frames, "id", "data", "checksum", "checksumKind", "error"), [
    [1, [0x4a, 0x55, 0x93, 0xe5], 0xe6, "classic", undefined],
  ]);
});

Deno.test("every LIN identifier decodes with each length and checksum, and alone", () => {
  const sent = Array.from({ length: 64 }, (_, id) => {
    const data = Array.from({ length: id % 9 }, (_, i) => (id * 37 + i * 101) % 256);
    const kind = id % 2 === 0 || id >= 60 ? "classic" : "enhanced";
    return { id, data, checksumKind: data.length > 0 ? kind : null };
  });
  const frames = decodeLin(bus(sent.map((frame) => bitsOf(linBytes(frame)))), { rx: "LIN" });
  const keys = ["id", "data", "checksumKind", "error"];
  assertEquals(pick(frames, ...keys), pick(sent, ...keys));
});

Deno.test("`checksum` narrows what LIN accepts, but a diagnostic frame is always classic", () => {
  const capture = bus(
    [[1, "classic"], [1, "enhanced"], [0x3c, "classic"], [0x3c, "enhanced"]]
      .map(([id, checksumKind]) => bitsOf(linBytes({ ...FRAME, id, checksumKind }))),
  );
  const wrong = (checksum) =>
    decodeLin(capture, { ...OPTIONS, checksum }).map(({ error }) => error === "checksum");
  assertEquals(wrong("either"), [false, false, false, true]);
  assertEquals(wrong("classic"), [false, true, false, true]);
  assertEquals(wrong("enhanced"), [true, false, false, true]);
});

Deno.test("each kind of damage to a LIN frame is named, and the next frame is read", async () => {
  const bytes = linBytes(FRAME);
  const flipped = (index, mask) => bitsOf(bytes.with(index, bytes[index] ^ mask));
  for (
    const [bits, error] of [
      [flipped(0, 0x01), "sync"],
      [flipped(1, 0x40), "parity"],
      [flipped(1, 0x80), "parity"],
      [flipped(2, 0x04), "checksum"],
      [bitsOf(bytes.slice(0, 3)), "checksum"],
      [bitsOf(bytes.slice(0, 1)), "framing"],
      [[...bitsOf(bytes).with(-1, 0), 1], "framing"],
      [bitsOf(linBytes({ id: 1, data: repeated(7, 9) })), "length"],
      [BREAK, "break"],
    ]
  ) {
    const frames = await decoded(decodeLin, bus([bits, bitsOf(bytes)]), OPTIONS);
    assertEquals(pick(frames, "error"), [[error], [undefined]]);
    assertEquals(frames[1].data, FRAME.data);
  }
});

Deno.test("a LIN frame is incomplete wherever the samples end, even after what passes for a checksum", () => {
  const front = linBytes(FRAME).slice(2);
  const bits = bitsOf(linBytes({ ...FRAME, data: [...front, 1, 2] }));
  const capture = bus([bits]);
  for (let end = 210; end < 10 * (20 + bits.length); end += 3) {
    const frames = decodeLin(capture.slice(0, end), OPTIONS);
    assertEquals(pick(frames, "error"), [["incomplete"]], `up to ${end}`);
  }
});

Deno.test("LIN's rate is found from one sync field, and never guessed without one", async () => {
  for (const baud of [1200, 9600, 10_417, 19_200, 13_000]) {
    const [frame] = decodeLin(bus([bitsOf(linBytes(FRAME))], baud), { rx: "LIN" });
    assert(Math.abs(frame.baud / baud - 1) < 0.01 && !frame.error, `${frame.baud} for ${baud}`);
  }
  await fails(
    () => decodeLin(bus([characters([1, 2, 3, 0x55])]), { rx: "LIN" }),
    "INVALID_ARGUMENT",
    "baud",
  );
});

Deno.test("a wake-up pulse of any legal length is reported as a break, at any rate", async () => {
  const frame = bitsOf(linBytes(FRAME));
  for (const baud of [1000, 1200, 2400, 9600, 19_200]) {
    for (const seconds of [250e-6, 400e-6, 520e-6, 1e-3, 5e-3]) {
      const sampleInterval = 0.05 / baud;
      const hold = (level, time) => repeated(level, Math.round(time / sampleInterval));
      // A node that gets no answer repeats its pulse after 150 ms.
      const wakeUp = [...hold(1, 0.15), ...hold(0, seconds)];
      const bits = [...sampled(frame, 20)];
      const LIN = [wakeUp, wakeUp, hold(1, 0.1), bits, wakeUp, hold(1, 0.1)].flat();
      const frames = await decoded(
        decodeLin,
        logic({ LIN }, sampleInterval),
        { rx: "LIN", baud },
        997,
      );
      const errors = frames.map(({ error }) => error);
      assertEquals(errors, ["break", "break", undefined, "break"], `${seconds} s at ${baud} baud`);
      assertEquals(frames[2].data, FRAME.data);
    }
  }
});

Deno.test("a lone character that is no wake-up pulse is a framing error", () => {
  // At 19200 baud, 0xFF is low for 52 µs. 0x70 begins like a wake-up, but has a second pulse.
  for (const byte of [0xff, 0x70]) {
    const capture = bus([repeated(1, 300), characters([byte]), repeated(1, 300)]);
    assertEquals(pick(decodeLin(capture, OPTIONS), "error"), [["framing"]]);
  }
});
