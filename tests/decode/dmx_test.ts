/** DMX512. */

import { assert, assertEquals } from "@std/assert";
import { decodeDmx } from "../../mod.ts";
import { characters, decoded, linesAt, pick, repeated } from "./support.ts";

const OPTIONS = { rx: "DMX" };
const ramp = (length) => Array.from({ length }, (_, i) => i % 256);

/** A break of 92 µs, a mark of 12 µs, the start code and the slots. */
const packet = (data, startCode = 0) => [
  ...repeated(0, 23),
  ...repeated(1, 3),
  ...characters([startCode, ...data], { stopBits: 2 }),
];
const bitsOf = (packets) => [...repeated(1, 20), ...packets.flat(), ...repeated(1, 400)];
const bus = (packets) => linesAt(250e3, { DMX: bitsOf(packets) });

Deno.test("DMX packets of any length and start code decode, with the times of their breaks", async () => {
  const sent = [[ramp(512), 0], [repeated(0, 24), 0], [[], 0], [ramp(30), 0xcc], [ramp(512), 0]];
  const frames = await decoded(decodeDmx, bus(sent.map((args) => packet(...args))), OPTIONS, 997);
  assertEquals(
    pick(frames, "data", "startCode", "breakTime", "markTime", "error"),
    sent.map((fields) => [...fields, 92e-6, 12e-6, undefined]),
  );
});

Deno.test("each kind of damage to a DMX packet is named, and the next packet is read", async () => {
  for (
    const [bits, error] of [
      [[...packet([1, 2, 3]).with(-2, 0)], "framing"],
      [packet(ramp(513)), "length"],
      [packet([]).slice(0, 26), "break"],
    ]
  ) {
    const frames = await decoded(decodeDmx, bus([bits, packet([7, 8])]), OPTIONS, 97);
    assertEquals(pick(frames, "error"), [[error], [undefined]]);
    assertEquals(frames[1].data, [7, 8]);
  }
});

Deno.test("a DMX packet that the samples cut is incomplete", () => {
  const data = [1, 0, 255, 0, 85];
  const capture = bus([packet(data), packet(data)]);
  const length = 10 * packet(data).length;
  for (let cut = 230; cut < 200 + length - 40; cut += 7) {
    const after = decodeDmx(capture.slice(cut), OPTIONS).map(({ data, error }) => error ?? data);
    assertEquals(after, ["incomplete", data], `from ${cut}`);
    const before = decodeDmx(capture.slice(0, cut + length), OPTIONS);
    assertEquals(before.at(-1).error, "incomplete", `up to ${cut}`);
  }
});

Deno.test("Data- is read with `inverted`, and gives no sound packet without", () => {
  const packets = repeated([...packet(repeated(0, 24)), ...repeated(1, 30)], 3);
  const capture = linesAt(250e3, { DMX: bitsOf(packets).map((bit) => 1 - bit) });
  const frames = decodeDmx(capture, { ...OPTIONS, inverted: true });
  assertEquals(pick(frames, "data", "error"), repeated([repeated(0, 24), undefined], 3));
  assert(decodeDmx(capture, OPTIONS).every(({ error }) => error));
});
