/** CAN FD. */

import { assert, assertAlmostEquals, assertEquals } from "@std/assert";
import { decodeCan } from "../../mod.ts";
import {
  bitsOf,
  CRC_17,
  CRC_21,
  fdBits,
  remainder,
  sendClassic,
  sendFd,
} from "../support/can_fd.ts";
import { furtherSignal, levelsOf } from "../support/further_traffic.ts";
import { collect, fails } from "../support/scopes.ts";
import { logic } from "../support/signals.ts";
import { chunked, Wire } from "../support/wires.ts";
import { codesOf, decoded, pick, repeated } from "./support.ts";
import { slowTest } from "../support/effort.ts";

const BAUD = 500e3;
const counting = (length) => Array.from({ length }, (_, i) => i);
const FD = { id: 0x42, brs: true, data: counting(12) };
const CLASSIC = { id: 0x222, data: [0x00, 0x11, 0xff] };
const read = (frames) => pick(frames, "id", "data", "error");
const valid = ({ id, data }) => [id, data, undefined];

/** Frames one after another, with `perBit` samples in a fast bit. Those without `brs` are classic. */
function bus(frames, timing = {}, perBit = 5) {
  const { ratio = 4, baud = BAUD } = timing;
  const wire = new Wire(1);
  let time = 0;
  for (const frame of frames) {
    const send = "brs" in frame ? sendFd : sendClassic;
    time = send(wire, time, frame, { ...timing, ratio, spoil: frame.spoil }) + 3;
  }
  return logic({ RX: levelsOf(wire, perBit * ratio, -12, time + 12) }, 1 / baud / ratio / perBit);
}

Deno.test("the encoder's checksums have the published check values", () => {
  const bits = codesOf("123456789").flatMap((code) => bitsOf(code, 8));
  assertEquals(remainder(bits, CRC_17), bitsOf(0x04f03, 17));
  assertEquals(remainder(bits, CRC_21), bitsOf(0x0ed841, 21));
});

Deno.test("CAN FD frames of every length and kind decode", async () => {
  for (const [dlc, length] of [...counting(9), 12, 16, 20, 24, 32, 48, 64].entries()) {
    const sent = counting(16).map((kind) => ({
      id: kind & 1 ? 0x1abcdef0 : 0x7c0,
      extended: Boolean(kind & 1),
      brs: Boolean(kind & 2),
      esi: Boolean(kind & 4),
      iso: Boolean(kind & 8),
      ack: kind % 3 > 0,
      data: counting(length).map((i) => [0, 255, 37 * i % 256][kind % 3]),
    }));
    const keys = [...Object.keys(sent[0]), "fd", "dlc", "crc", "remote", "error"];
    const rest = (frame) => ({ fd: true, dlc, crc: fdBits(frame).crc, remote: false });
    assertEquals(
      pick(
        await decoded(decodeCan, bus(sent), { rx: "RX", baud: BAUD, dataBaud: 2e6 }, 997),
        ...keys,
      ),
      pick(sent.map((frame) => ({ ...frame, ...rest(frame) })), ...keys),
    );
  }
});

Deno.test("the sample points at the rate switch do not matter", () => {
  // A passive sender's first fast edge comes up to four bits late, as the length code has it.
  const sent = [0, 8, 24, 48, 64].flatMap((length) =>
    [false, true].map((esi) => ({ ...FD, esi, data: counting(length) }))
  );
  for (const ratio of [1, 1.5, 2, 5, 10]) {
    for (const [point, dataPoint] of [[0.5, 0.9], [0.9, 0.5], [0.5, 0.5], [0.875, 0.75]]) {
      const frames = decodeCan(bus(sent, { ratio, point, dataPoint }), { rx: "RX", baud: BAUD });
      assertEquals(read(frames), sent.map(valid), `${ratio} ${point} ${dataPoint}`);
      assertEquals(pick(frames, "esi"), pick(sent, "esi"));
    }
  }
});

slowTest("both rates are found from one frame, from 3 samples in a fast bit", () => {
  const rates = [[500e3, 4], [1e6, 8], [250e3, 16], [83_333, 6], [700e3, 2.5]];
  const sent = [FD, { ...FD, data: counting(64) }, { ...FD, data: repeated(0x55, 64) }];
  // A Latin square, which has every pair of a rate, a sample rate and a frame.
  for (const [row, [baud, ratio]] of rates.entries()) {
    for (const [column, perBit] of [3, 3.37, 11.3].entries()) {
      const frame = sent[(row + column) % sent.length];
      const frames = decodeCan(bus([frame], { baud, ratio }, perBit), { rx: "RX" });
      assertEquals(read(frames), [valid(frame)], `${baud} ${ratio} ${perBit}`);
      assertAlmostEquals(frames[0].dataBaud / baud / ratio, 1, 0.01);
    }
  }
});

Deno.test("classic frames among FD ones keep their fields", () => {
  const frames = decodeCan(bus([CLASSIC, FD, CLASSIC, { ...FD, brs: false }]), { rx: "RX" });
  assertEquals(read(frames), [CLASSIC, FD, CLASSIC, FD].map(valid));
  assertEquals(frames.map((frame) => "fd" in frame), [false, true, false, true]);
});

Deno.test("each kind of damage to a CAN FD frame is named, and the next frame is read", async () => {
  const flip = (place) => (bits) => bits[bits.length + place] ^= 1;
  const cases = [
    // The last fixed stuff bit of CRC-17 comes before its last bit.
    [{ spoil: flip(-4) }, "crc"],
    [{ spoil: flip(-2) }, "form"],
    [{ miscount: 1 }, "stuffing"],
    [{ spoil: (bits, switchAt) => bits.fill(0, switchAt + 20, switchAt + 27) }, "stuffing"],
    [{ spoil: (bits, switchAt) => bits[switchAt - 1] = 1 }, "form"],
    [{ ackBits: 7 }, "form"],
  ];
  for (const brs of [true, false]) {
    for (const [{ ackBits, ...damage }, error] of cases) {
      const capture = bus([{ ...FD, brs, ...damage }, CLASSIC], { ackBits });
      const frames = await decoded(decodeCan, capture, { rx: "RX", baud: BAUD, dataBaud: 2e6 });
      const expected = [[FD.id, error], [CLASSIC.id, undefined]];
      assertEquals(pick(frames, "id", "error"), expected, JSON.stringify(frames[0]));
    }
  }
});

slowTest("no wrong bit of a CAN FD frame goes unflagged", () => {
  for (const frame of [FD, { ...FD, esi: true, iso: false, data: counting(20) }]) {
    for (let place = 1; place < fdBits(frame).bits.length; place++) {
      const damaged = { ...frame, spoil: (bits) => bits[place] ^= 1 };
      // The search for the data rate is slow where it fails, so only some places leave it to that.
      const dataBaud = place % 11 === 0 ? undefined : 2e6;
      const frames = decodeCan(bus([damaged, FD]), { rx: "RX", baud: BAUD, dataBaud });
      assertEquals(read(frames).pop(), valid(FD), `bit ${place}`);
      assert(frames.length > 1 && frames.slice(0, -1).every(({ error }) => error), `bit ${place}`);
    }
  }
});

Deno.test("a data rate is never guessed", async () => {
  const damaged = { ...FD, spoil: (bits) => bits[bits.length - 4] ^= 1 };
  const errors = (frames, options) =>
    decodeCan(bus(frames), { rx: "RX", baud: BAUD, ...options }).map(({ error }) => error);
  assertEquals(errors([damaged, FD, damaged]), ["fd", undefined, "crc"]);
  assert(errors([FD], { dataBaud: 1e6 })[0]);
  await fails(() => errors([FD], { dataBaud: 0 }), "INVALID_ARGUMENT", "dataBaud");
});

slowTest("a CAN FD frame that the samples cut is incomplete", () => {
  for (const brs of [true, false]) {
    const frame = { ...FD, brs };
    const capture = bus([frame, frame]);
    const options = { rx: "RX", baud: BAUD };
    const [first, second] = decodeCan(capture, options);
    const indexOf = (time) => Math.round(time / capture.sampleInterval);
    const isCut = (frames) => frames.every(({ error }) => error === "incomplete");
    for (let cut = indexOf(first.start) + 20; cut < indexOf(first.end) - 20; cut += 13) {
      const after = decodeCan(capture.slice(cut), options);
      assertEquals(read(after).pop(), valid(frame), `from ${cut}`);
      assert(isCut(after.slice(0, -1)), `from ${cut}: ${read(after)}`);
      for (const dataBaud of [2e6, undefined]) {
        const before = decodeCan(capture.slice(0, cut), { ...options, dataBaud });
        assert(before.length === 1 && isCut(before), `up to ${cut}: ${read(before)}`);
      }
    }
    assertEquals(read([second]), [valid(frame)]);
  }
});

Deno.test("a gap cuts a CAN FD frame, and a long stream loses none", async () => {
  const options = { rx: "RX", baud: BAUD };
  const cut = await collect(decodeCan(chunked(bus([FD, FD]), 100, 800), options));
  assertEquals(cut.map(({ error }) => error), ["incomplete", "incomplete", undefined]);
  const long = { ...FD, data: repeated(0x55, 64) };
  const frames = await decoded(decodeCan, bus(repeated(long, 80)), options, 5000);
  assertEquals(read(frames), repeated(valid(long), 80));
});

Deno.test("rates at which a CAN FD frame can only just be read are not taken for the true ones", async () => {
  for (const seed of [2388, 3084, 4456, 4905]) {
    const { capture, options, sent, chunkSize } = furtherSignal("CAN FD", seed, true);
    const frames = await collect(decodeCan(chunked(capture, chunkSize), options));
    assertEquals(read(frames), sent.map(valid), `seed ${seed}`);
  }
});

Deno.test("a frame that follows a CAN FD frame too soon does not vanish", () => {
  const wire = new Wire(1);
  const end = sendClassic(wire, sendFd(wire, 0, FD, { ratio: 4 }) + 0.5, CLASSIC);
  const capture = logic({ RX: levelsOf(wire, 20, -12, end + 12) }, 1 / BAUD / 20);
  const frames = decodeCan(capture, { rx: "RX", baud: BAUD });
  assertEquals(pick(frames, "id", "error"), [[FD.id, undefined], [null, "form"]]);
});
