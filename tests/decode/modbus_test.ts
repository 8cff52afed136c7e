/** Modbus RTU. */

import { assert, assertEquals } from "@std/assert";
import { decodeModbus } from "../../mod.ts";
import { withCrc } from "../support/buses.ts";
import { characters, decoded, linesAt, pick, repeated } from "./support.ts";

const OPTIONS = { rx: "RX", baud: 9600 };
const SILENCE = repeated(1, 44);
/** The commonest example of a request, whose CRC is published as 76 87. */
const REQUEST = [0x11, 0x03, 0x00, 0x6b, 0x00, 0x03, 0x76, 0x87];
const REPLY = withCrc([0x11, 0x03, 0x06, 0xae, 0x41, 0x56, 0x52, 0x43, 0x40]);

const even = (bytes) => characters(bytes, { parity: "even" });
const bitsOf = (messages) => [...SILENCE, ...messages.flatMap((bits) => [...bits, ...SILENCE])];
const bus = (messages) => linesAt(9600, { RX: bitsOf(messages) });

Deno.test("a Modbus request, its reply and an exception decode", async () => {
  const capture = bus([REQUEST, REPLY, withCrc([0x0a, 0x81, 0x02])].map(even));
  const frames = await decoded(decodeModbus, capture, OPTIONS);
  assertEquals(pick(frames, "address", "function", "kind", "exception", "data", "error"), [
    [0x11, 3, "request", null, [0x00, 0x6b, 0x00, 0x03], undefined],
    [0x11, 3, "reply", null, REPLY.slice(2, -2), undefined],
    [0x0a, 1, "reply", 2, [2], undefined],
  ]);
  assertEquals(frames[0].crc, 0x8776);
  assertEquals(decodeModbus(capture, { rx: "RX" }), frames);
});

Deno.test("Modbus takes any parity unless one is given", () => {
  for (const [parity, stopBits] of [["even", 1], ["odd", 1], ["none", 2], ["none", 1]]) {
    const capture = bus([characters(REQUEST, { parity, stopBits })]);
    for (const given of ["any", "even", "odd", "none"]) {
      const [{ error }] = decodeModbus(capture, { ...OPTIONS, parity: given });
      assertEquals(!error, given === "any" || given === parity, `${parity} as ${given}`);
    }
  }
});

Deno.test("each kind of damage to a Modbus message is named, and the next one is read", async () => {
  const bits = even(REQUEST);
  for (
    const [damaged, error] of [
      [even(REQUEST.with(3, 0x6a)), "crc"],
      [bits.with(9, 1 - bits[9]), "parity"],
      [bits.with(-1, 0).with(-2, 0), "framing"],
      [even([0x11, 0x03]), "framing"],
    ]
  ) {
    const frames = await decoded(decodeModbus, bus([damaged, even(REPLY)]), OPTIONS);
    assertEquals(pick(frames, "error"), [[error], [undefined]]);
  }
});

Deno.test("no wrong bit of a Modbus message goes unflagged", () => {
  const bits = even(REQUEST);
  bits.forEach((bit, place) => {
    const frames = decodeModbus(bus([bits.with(place, 1 - bit), even(REPLY)]), OPTIONS);
    assertEquals(pick(frames, "kind", "error").pop(), ["reply", undefined], `bit ${place}`);
    assert(frames.length > 1 && frames.slice(0, -1).every(({ error }) => error), `bit ${place}`);
  });
});

Deno.test("a Modbus message may pause, be answered at once, and have a CRC that ends in 0", () => {
  const paused = [...even(REQUEST.slice(0, 3)), ...repeated(1, 100), ...even(REQUEST.slice(3))];
  const frames = decodeModbus(bus([[...paused, ...even(REPLY)]]), OPTIONS);
  assertEquals(pick(frames, "kind", "paused", "error"), [
    ["request", true, undefined],
    ["reply", false, undefined],
  ]);
  for (const code of [0x03, 0x41]) {
    const message = Array.from(
      { length: 4096 },
      (_, i) => withCrc([1, code, 0, 0, i >> 8, i & 255]),
    )
      .find((bytes) => bytes.at(-1) === 0);
    const read = decodeModbus(bus([even(message)]), OPTIONS);
    assertEquals(pick(read, "data", "error"), [[message.slice(2, -2), undefined]]);
  }
});

Deno.test("the longest Modbus message decodes, and two lines give their frames in order", async () => {
  const longest = withCrc([1, 0x41, ...Array.from({ length: 252 }, (_, i) => i)]);
  const [request, reply] = [even(longest), even(REPLY)];
  const rest = (bits) => repeated(1, bits.length);
  const capture = linesAt(9600, {
    RX: bitsOf([rest(request), reply, rest(request)]),
    TX: bitsOf([request, rest(reply), request]),
  });
  const frames = await decoded(decodeModbus, capture, { ...OPTIONS, tx: "TX" }, 997);
  assertEquals(frames.map(({ line, data, error }) => error ?? [line, data.length]), [
    ["tx", 252],
    ["rx", 7],
    ["tx", 252],
  ]);
});

Deno.test("a Modbus message that the samples cut is incomplete", () => {
  const capture = bus([even(REQUEST), even(REQUEST)]);
  const second = 10 * (2 * SILENCE.length + 88);
  for (let cut = 20; cut < 780; cut += 7) {
    const errorsOf = (part) => decodeModbus(part, OPTIONS).map(({ error }) => error);
    assertEquals(errorsOf(capture.slice(440 + cut)), ["incomplete", undefined], `from ${cut}`);
    assertEquals(errorsOf(capture.slice(0, second + cut)), [undefined, "incomplete"], `to ${cut}`);
  }
});

Deno.test("registers of FFFF and 0 in a damaged Modbus message are not taken for a message", () => {
  const registers = [0xff, 0xff, 0, 0, 0, 0];
  const damaged = withCrc([1, 3, 6, ...registers]).with(0, 2);
  const frames = decodeModbus(bus([even(damaged), even(registers)]), OPTIONS);
  assertEquals(pick(frames, "error"), [["crc"], ["crc"]]);
});
