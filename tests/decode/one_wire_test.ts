/** 1-Wire. */

import { assert, assertEquals } from "@std/assert";
import { decodeOneWire } from "../../mod.ts";
import { levelsOf } from "../support/further_traffic.ts";
import { idOf, Master, USUAL } from "../support/one_wire.ts";
import { collect } from "../support/scopes.ts";
import { logic } from "../support/signals.ts";
import { chunked } from "../support/wires.ts";
import { analog, decoded, pick, repeated } from "./support.ts";
import { slowTest } from "../support/effort.ts";

/** The worked example of Maxim's application note 27. */
const ID = "A200000001B81C02";
const OTHER = idOf([0x28, 1, 2, 3, 4, 5, 6]);
const MATCH = { command: 0x55, id: ID, data: [0xbe, 0x50, 0x05, 0xff, 0x00] };
const SKIP = { command: 0xcc, id: null, data: [0x44] };
const OPTIONS = { line: "DQ" };
const read = (frames) => pick(frames, "command", "id", "data", "error");
const valid = ({ command, id = null, data = [] }) => [command, id, data, undefined];

/** The levels of steps, each a transaction or a function of the master, at `rate` samples in 1 µs. */
function levels(steps, rate = 1, timings = USUAL) {
  const master = new Master(timings);
  for (const step of steps) typeof step === "function" ? step(master) : master.send(step);
  return levelsOf(master.wire, rate, -100, master.time + 2000);
}

const captured = (DQ, rate = 1) => logic({ DQ }, 1e-6 / rate);
const decode = (steps, rate = 1, timings = USUAL) =>
  decoded(decodeOneWire, captured(levels(steps, rate, timings), rate), OPTIONS, 61);

Deno.test("the encoder's CRC is that of the published example", () => {
  assertEquals(idOf([0x02, 0x1c, 0xb8, 0x01, 0, 0, 0]), ID);
});

Deno.test("each ROM command gives its id and the data after it", async () => {
  const sent = [
    { command: 0x33, id: ID },
    MATCH,
    SKIP,
    { command: 0xa5, data: [0xf5, 0x0f] },
    { command: 0xf0, id: ID, others: [OTHER] },
    { command: 0xec, id: OTHER, others: [ID], data: [0xbe, 1] },
    { command: null },
    { command: null, presence: false },
  ];
  const frames = await decode(sent);
  assertEquals(read(frames), sent.map(valid));
  assertEquals(frames.map(({ presence }) => presence), [...repeated(true, 7), false]);
  assertEquals(frames.map(({ open }) => open), [...repeated(false, 7), true]);
});

Deno.test("overdrive lasts from its command to a long reset, and is known without the command", async () => {
  const fast = { ...MATCH, isFast: true };
  const sent = [{ command: 0x3c, data: [0xf0, 7] }, fast, SKIP, { ...MATCH, command: 0x69 }, fast];
  for (const rate of [2, 3.3, 20]) {
    const frames = await decode(sent, rate);
    assertEquals(read(frames), sent.map(valid));
    assertEquals(frames.map(({ overdrive }) => overdrive), [true, true, false, true, true]);
    assertEquals(read(await decode([fast, fast], rate)), [valid(fast), valid(fast)]);
  }
});

Deno.test("the shortest and the longest times of the specification decode at 1 MS/s", async () => {
  const least = { one: 1, readOne: 1, zero: 60, readZero: 17, slot: 61, wait: 15, presence: 60 };
  const most = {
    one: 14,
    readOne: 14,
    zero: 120,
    readZero: 60,
    slot: 121,
    wait: 60,
    presence: 240,
  };
  for (const timing of [least, { ...most, reset: 960 }]) {
    const timings = { standard: { ...USUAL.standard, ...timing } };
    assertEquals(
      read(await decode([MATCH, SKIP, MATCH], 1, timings)),
      [MATCH, SKIP, MATCH].map(valid),
    );
  }
});

Deno.test("a search that nobody answers, and a sensor's status bits, are no errors", async () => {
  const frames = await decode([
    (master) => {
      master.reset();
      master.bytes([0xec]);
      master.slots([1, 1], true);
    },
    (master) => {
      master.reset();
      master.bytes([0xf0]);
      master.search(ID, [OTHER]);
    },
    SKIP,
    (master) => master.slots([...repeated(0, 10), 1], true),
  ]);
  const polled = { ...SKIP, data: [0x44, 0] };
  assertEquals(read(frames), [{ command: 0xec }, { command: 0xf0 }, polled].map(valid));
  assertEquals(frames[2].extraBits, [0, 0, 1]);
});

Deno.test("1-Wire errors are flagged in place, and decoding goes on", async () => {
  const cases = [
    [[{ ...MATCH, id: ID.replace("B8", "B9") }], "crc"],
    [[{ command: 0xf0, id: ID.replace("A2", "A3") }], "crc"],
    [[{ command: 0x12, data: [1] }], "command"],
    [[MATCH, (master) => master.slots([1, 0, 1])], "framing"],
    [[{ command: 0x55 }, (master) => master.bytes([2, 0x1c])], "framing"],
    [[SKIP, (master) => master.low(200, 300)], "framing"],
    [[SKIP, (master) => repeated(15, 8).forEach((low) => master.low(low, 70))], "uncertain"],
  ];
  for (const [steps, error] of cases) {
    assertEquals(pick(await decode([...steps, MATCH]), "error").flat(), [error, undefined]);
  }
});

Deno.test("samples too far apart to see every slot are flagged", () => {
  const timings = { standard: { ...USUAL.standard, readOne: 2.3, slot: 70.7 } };
  const frames = decodeOneWire(captured(levels([MATCH], 0.25, timings), 0.25), OPTIONS);
  assertEquals(pick(frames, "error"), [["uncertain"]]);
});

slowTest(
  "a glitch of one sample at 1 MS/s gives no wrong frame, and mostly changes nothing",
  () => {
    const steps = [SKIP, (master) => master.time += 300, (master) => master.bytes([0xa5]), SKIP];
    const clean = levels(steps);
    const expected = [valid({ ...SKIP, data: [0x44, 0xa5] }), valid(SKIP)];
    let unchanged = 0;
    for (let at = 0; at < clean.length; at += 7) {
      const frames = decodeOneWire(captured(clean.with(at, 1 - clean[at])), OPTIONS);
      const unflagged = read(frames.filter(({ error }) => !error)).map(String);
      assert(
        unflagged.every((frame) => expected.map(String).includes(frame)),
        `${at}: ${unflagged}`,
      );
      if (String(read(frames)) === String(expected)) unchanged++;
    }
    assert(unchanged > 0.97 * clean.length / 7, `${unchanged} of ${clean.length / 7}`);
  },
);

Deno.test("samples that begin or end within a transaction say so", async () => {
  const capture = captured(levels([MATCH, SKIP]));
  const [first] = decodeOneWire(capture, OPTIONS);
  const end = Math.round(first.end * 1e6);
  for (let cut = 600; cut < end - 10; cut += 23) {
    const after = decodeOneWire(capture.slice(cut), OPTIONS);
    assertEquals(read(after), [[null, null, [], "incomplete"], valid(SKIP)], `from ${cut}`);
    const [{ data, open, error }, ...rest] = decodeOneWire(capture.slice(0, cut), OPTIONS);
    assert(open && [undefined, "incomplete"].includes(error), `up to ${cut}`);
    assertEquals(data, MATCH.data.slice(0, data.length));
    assert(rest.every(({ error }) => error === "incomplete"));
  }
  const frames = await collect(decodeOneWire(chunked(capture, 1000, 3000), OPTIONS));
  assertEquals(pick(frames, "error").flat(), ["incomplete", "incomplete", undefined]);
});

Deno.test("a programming pulse of 12 V does not move the threshold", () => {
  const volts = Array.from(
    levels([MATCH, (master) => master.time += 600, SKIP]),
    (level) => 5 * level,
  );
  const pause = volts.join("").indexOf("5".repeat(600));
  volts.fill(12, pause + 50, pause + 530);
  assertEquals(read(decodeOneWire(analog(volts, 20), { line: "A" })), [MATCH, SKIP].map(valid));
});

slowTest("a transaction that never ends comes in parts", () => {
  const byte = Uint8Array.from({ length: 8 * 14 }, (_, i) => Number(i % 14 >= (i < 14 ? 2 : 6)));
  const head = levels([{ command: 0xcc }], 0.2), count = 2 ** 16 + 10;
  const DQ = new Uint8Array(head.length + count * byte.length);
  DQ.set(head);
  for (let i = 0; i < count; i++) DQ.set(byte, head.length + i * byte.length);
  const frames = decodeOneWire(captured(DQ, 0.2), OPTIONS);
  assertEquals(pick(frames, "command", "open"), [[0xcc, true], [0xcc, true]]);
  assertEquals(frames.flatMap(({ data }) => data), repeated(1, count));
});
