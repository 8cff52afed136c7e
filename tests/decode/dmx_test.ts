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

Deno.test("Data- is read with `inverted`, and gives no valid packet without", () => {
  const packets = repeated([...packet(repeated(0, 24)), ...repeated(1, 30)], 3);
  const capture = linesAt(250e3, { DMX: bitsOf(packets).map((bit) => 1 - bit) });
  const frames = decodeDmx(capture, { ...OPTIONS, inverted: true });
  assertEquals(pick(frames, "data", "error"), repeated([repeated(0, 24), undefined], 3));
  assert(decodeDmx(capture, OPTIONS).every(({ error }) => error));
});

/** The checksum of RDM: the sum of the bytes, high byte first. */
function rdmChecksum(bytes) {
  const sum = bytes.reduce((total, byte) => total + byte);
  return [Math.floor(sum / 256), sum % 256];
}

const LOWEST_UID = repeated(0, 6), HIGHEST_UID = repeated(0xff, 6);
/** DISC_UNIQUE_BRANCH for all UIDs: the header of 24 bytes, and the two bounds. */
const BRANCH = [0xcc, 1, 36, ...HIGHEST_UID, 0x7a, 0x70, 0, 0, 0, 1, 0, 1, 0, 0, 0, 0x10, 0, 1, 12]
  .concat(LOWEST_UID, HIGHEST_UID);
const REQUEST = [...BRANCH, ...rdmChecksum(BRANCH)].slice(1);

function discoveryReply(uid, preambleBytes) {
  const encode = (bytes) => bytes.flatMap((byte) => [byte | 0xaa, byte | 0x55]);
  return [...repeated(0xfe, preambleBytes), 0xaa, ...encode([...uid, ...rdmChecksum(encode(uid))])];
}

/** The request, 176 µs for the line to turn around, and the reply. */
const discovery = (request, reply) => [
  ...packet(request, 0xcc),
  ...repeated(1, 44),
  ...characters(reply, { stopBits: 2 }),
];
const UID = [0x12, 0x34, 0x56, 0x78, 0x9a, 0xbc];

Deno.test("an RDM discovery reply is a frame of its own, with any length of preamble", async () => {
  for (let preambleBytes = 0; preambleBytes <= 7; preambleBytes++) {
    const reply = discoveryReply(UID, preambleBytes);
    const capture = bus([discovery(REQUEST, reply), packet([7, 8])]);
    const frames = await decoded(decodeDmx, capture, OPTIONS, 97);
    assertEquals(pick(frames, "startCode", "data", "discoveryReply", "error"), [
      [0xcc, REQUEST, undefined, undefined],
      [null, reply, true, undefined],
      [0, [7, 8], undefined, undefined],
    ]);
  }
});

Deno.test("RDM's length and checksums are checked", () => {
  const reply = discoveryReply(UID, 7);
  const other = discoveryReply(UID.toReversed().with(0, 1), 7);
  const collision = reply.map((byte, i) => byte & other[i]);
  for (
    const [bits, errors] of [
      [discovery(REQUEST, collision), [undefined, "checksum"]],
      [discovery(REQUEST, reply.slice(0, -1)), [undefined, "checksum"]],
      [discovery(REQUEST, [1, 2, 3]), [undefined, "framing"]],
      [discovery(REQUEST.with(9, 0x71), reply), ["checksum", undefined]],
      [packet(REQUEST.slice(0, -1), 0xcc), ["checksum"]],
    ]
  ) {
    const frames = decodeDmx(bus([bits, packet([7, 8])]), OPTIONS);
    assertEquals(frames.map(({ error }) => error), [...errors, undefined]);
  }
});

Deno.test("an RDM message is complete at its checksum, and incomplete before it", () => {
  const capture = bus([packet(REQUEST, 0xcc)]);
  const end = 10 * (20 + packet(REQUEST).length);
  assertEquals(pick(decodeDmx(capture.slice(0, end + 10), OPTIONS), "error"), [[undefined]]);
  assertEquals(pick(decodeDmx(capture.slice(0, end - 50), OPTIONS), "error"), [["incomplete"]]);
});
