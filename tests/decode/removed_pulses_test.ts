/**
 * Real pulses that are short enough for the glitch filter to remove. Each signal must decode to what
 * was sent or have a flagged frame, and must give the same frames in chunks. SIGNALS sets how many.
 */

import { assert, assertEquals } from "@std/assert";
import * as sdk from "../../mod.ts";
import { can, linBytes, sampled, withCrc } from "../support/buses.ts";
import { levelsOf } from "../support/further_traffic.ts";
import { Master, USUAL } from "../support/one_wire.ts";
import { logic } from "../support/signals.ts";
import { dice } from "../support/wires.ts";
import { signalsOfEach } from "./generated.ts";
import { characters, decoded, repeated } from "./support.ts";

const SIGNALS = signalsOfEach(8);
/** The samples in a bit, or in a phase of the clock, at the speed that sets the filter. */
const SLOW = 40;
const BAUD = 1e6 / SLOW;

const drawBytes = (roll, count) => Array.from({ length: count }, () => roll.whole(0, 255));
const toBits = (word, bits) => Array.from({ length: bits }, (_, i) => word >> bits - 1 - i & 1);
const stretch = (bits, samples = SLOW) => Array.from(sampled(bits, samples));
const idle = (bits) => repeated(1, bits * SLOW);

/** Lines that are recorded step by step. A line keeps its level until a step sets it. */
class Recorder {
  constructor(levels) {
    this.levels = levels;
    this.lines = Object.fromEntries(Object.keys(levels).map((name) => [name, []]));
  }

  hold(samples, changes = {}) {
    Object.assign(this.levels, changes);
    for (const [name, level] of Object.entries(this.levels)) {
      this.lines[name].push(...repeated(level, samples));
    }
  }
}

/** Three messages on one line, of which the second is sent 13 to 40 times as fast. */
function withFastMessage(roll, encode, payloads, options = {}) {
  const speeds = [SLOW, roll.whole(1, 3), SLOW];
  const messages = payloads.flatMap((
    data,
    i,
  ) => [...stretch(encode(data), speeds[i]), ...idle(60)]);
  const lines = { RX: [...idle(20), ...messages] };
  return { lines, options: { rx: "RX", baud: BAUD, ...options }, sent: payloads };
}

const drawPayloads = (roll) => [0, 1, 2].map(() => [0x55, ...drawBytes(roll, roll.whole(1, 4))]);
const afterBreak = (bytes, format) => [...repeated(0, 23), 1, 1, ...characters(bytes, format)];

/** Sends SPI words in mode 0. `timingOf(word, bit)` gives the samples of the low and the high phase. */
function sendSpi(bus, words, bits, timingOf) {
  for (const [index, word] of words.entries()) {
    for (const [position, MOSI] of toBits(word, bits).entries()) {
      const [low, high] = timingOf(index, position);
      bus.hold(low, { CLK: 0, MOSI });
      bus.hold(high, { CLK: 1 });
    }
  }
  bus.hold(1, { CLK: 0 });
}

/** An SPI bus on which `send(bus, words, bits, isOdd)` sends three groups of words. The second is odd. */
function spiSignal(roll, { bits, hasSelect, wordCount = () => roll.whole(2, 4) }, send) {
  const bus = new Recorder({ CLK: 0, MOSI: 0, CS: 1 });
  const groups = [0, 1, 2].map((i) =>
    Array.from({ length: i === 1 ? wordCount() : 4 }, () => roll.whole(0, 2 ** bits - 1))
  );
  for (const [index, words] of groups.entries()) {
    bus.hold(12 * SLOW, { CS: 1 });
    send(bus, words, index === 1);
  }
  bus.hold(12 * SLOW, { CS: 1 });
  const options = { clk: "CLK", mosi: "MOSI", bits, ...hasSelect && { cs: "CS" } };
  return { lines: bus.lines, options, sent: hasSelect ? groups : groups.flat().map((w) => [w]) };
}

/** An I²C bus with one write of each payload. `highOf(index)` gives the samples of each clock pulse. */
function i2cSignal(payloads, highOf, busFree = 4 * SLOW) {
  const bus = new Recorder({ SCL: 1, SDA: 1 });
  let clocks = 0;
  bus.hold(4 * SLOW);
  for (const data of payloads) {
    bus.hold(SLOW, { SDA: 0 });
    const bits = [0xa0, ...data].flatMap((byte) => [...toBits(byte, 8), 0]);
    for (const [index, SDA] of [...bits, 0].entries()) {
      bus.hold(SLOW / 2, { SCL: 0 });
      bus.hold(SLOW / 2, { SDA });
      bus.hold(index < bits.length ? highOf(clocks++) : SLOW, { SCL: 1 });
    }
    bus.hold(busFree, { SDA: 1 });
  }
  bus.hold(4 * SLOW);
  return { lines: bus.lines, options: { scl: "SCL", sda: "SDA" }, sent: payloads };
}

/** A parallel bus with a run of 1 to 5 fast words among slow ones. Each word differs from the last two. */
function parallelSignal(roll, edge, sendWord) {
  const bus = new Recorder({ CLK: 0, D0: 0, D1: 0, D2: 0, D3: 0 });
  const firstFast = roll.whole(8, 12);
  const lastFast = firstFast + roll.whole(0, 4);
  const count = lastFast + 1 + roll.pick(0, 8);
  const words = [];
  bus.hold(4 * SLOW);
  while (words.length < count) {
    const word = roll.whole(0, 15);
    if (words.slice(-6).includes(word)) continue;
    const [D3, D2, D1, D0] = toBits(word, 4);
    sendWord(bus, { D0, D1, D2, D3 }, words.length >= firstFast && words.length <= lastFast);
    words.push(word);
  }
  bus.hold(4 * SLOW);
  const options = { clk: "CLK", data: ["D0", "D1", "D2", "D3"], edge };
  return { lines: bus.lines, options, sent: words.map((word) => [word]) };
}

/** A 1-Wire transaction at 4 samples in a microsecond, with `timing` for its data. */
function oneWireSignal(data, timing) {
  const master = new Master();
  master.send({ command: 0xcc });
  master.timing = { ...USUAL.standard, ...timing };
  master.bytes(data);
  master.time += 100;
  master.send({ command: 0xcc });
  const lines = { DQ: levelsOf(master.wire, 4, -100, master.time + 1500) };
  return { lines, sampleInterval: 0.25e-6, options: { line: "DQ" }, sent: [data, []] };
}

/** For each decoder, the generators of `{ lines, options, sent }`. `sent` is each frame's data. */
const SCENARIOS = {
  decodeUart: {
    "characters at a much higher rate"(roll) {
      const signal = withFastMessage(roll, characters, drawPayloads(roll));
      return { ...signal, sent: signal.sent.flat().map((byte) => [byte]) };
    },
    "a stop bit of a quarter of a bit"(roll) {
      const bytes = drawBytes(roll, 8);
      const short = roll.whole(0, 6);
      const RX = bytes.flatMap((byte, i) =>
        stretch(characters([byte])).slice(0, i === short ? 9.25 * SLOW : undefined)
      );
      const lines = { RX: [...idle(20), ...RX, ...idle(20)] };
      return { lines, options: { rx: "RX", baud: BAUD }, sent: bytes.map((byte) => [byte]) };
    },
  },
  decodeDmx: {
    "a very short mark after the break"(roll) {
      const data = [roll.pick(0, 0xcc, roll.whole(0, 255)), ...drawBytes(roll, 4)];
      const slots = stretch(characters([roll.pick(0, 0, 0x17, 0x80), ...data], { stopBits: 2 }));
      const packet = [...repeated(0, 25 * SLOW), ...repeated(1, roll.whole(1, 11)), ...slots];
      const RX = [...idle(20), ...packet, ...idle(5), ...packet, ...idle(320)];
      return { lines: { RX }, options: { rx: "RX", baud: BAUD }, sent: [data, data] };
    },
    "a packet at a much higher rate": (roll) =>
      withFastMessage(
        roll,
        (data) => afterBreak([0, ...data], { stopBits: 2 }),
        drawPayloads(roll),
      ),
  },
  decodeLin: {
    "a very short break delimiter"(roll) {
      const frame = { id: roll.whole(0, 59), data: drawBytes(roll, roll.pick(0, 2)) };
      const delimiter = repeated(1, roll.whole(1, 11));
      const bytes = stretch(characters(linBytes(frame)));
      const RX = [...idle(20), ...repeated(0, 13 * SLOW), ...delimiter, ...bytes, ...idle(60)];
      return { lines: { RX }, options: { rx: "RX", baud: BAUD }, sent: [frame.data] };
    },
    "a frame at a much higher rate": (roll) =>
      withFastMessage(roll, (data) => afterBreak(linBytes({ id: 1, data })), drawPayloads(roll)),
  },
  decodeModbus: {
    "a message at a much higher rate": (roll) =>
      withFastMessage(roll, (data) => characters(withCrc([1, 65, ...data])), drawPayloads(roll)),
  },
  decodeCan: {
    "a frame at a much higher rate": (roll) =>
      withFastMessage(roll, (data) => can({ id: 0x2a5, data }), drawPayloads(roll)),
  },
  decodeSpi: {
    "a short word on a much faster clock"(roll) {
      const format = { bits: roll.whole(4, 6), hasSelect: roll.chance(0.5) };
      const fast = [roll.whole(2, 4), roll.whole(2, 4)];
      return spiSignal(roll, format, (bus, words, isOdd) => {
        bus.hold(SLOW, { CS: 0 });
        sendSpi(bus, words, format.bits, (word) => isOdd && word === 1 ? fast : [SLOW, SLOW]);
        bus.hold(SLOW);
      });
    },
    "a whole selection that is shorter than a glitch"(roll) {
      const format = { bits: 4, hasSelect: true, wordCount: () => 1 };
      const fast = [roll.whole(1, 2), 1];
      return spiSignal(roll, format, (bus, words, isOdd) => {
        bus.hold(isOdd ? 0 : SLOW, { CS: 0 });
        sendSpi(bus, words, 4, () => isOdd ? fast : [SLOW, SLOW]);
      });
    },
    "short clock pulses among long ones"(roll) {
      const every = roll.whole(2, 4);
      const format = { bits: 8, hasSelect: roll.chance(0.5), wordCount: () => every };
      return spiSignal(roll, format, (bus, words, isOdd) => {
        bus.hold(SLOW, { CS: 0 });
        const isShort = (word, bit) => isOdd && (8 * word + bit) % every === 1;
        sendSpi(bus, words, 8, (word, bit) => [SLOW, isShort(word, bit) ? 3 : SLOW]);
        bus.hold(SLOW);
      });
    },
    "data that is valid only around the sampling edge": (roll) =>
      spiSignal(roll, { bits: 8, hasSelect: roll.chance(0.5) }, (bus, words) => {
        bus.hold(SLOW, { CS: 0 });
        for (const MOSI of words.flatMap((word) => toBits(word, 8))) {
          bus.hold(SLOW - 3, { CLK: 0 });
          bus.hold(3, { MOSI });
          bus.hold(3, { CLK: 1 });
          bus.hold(SLOW - 3, { MOSI: 0 });
        }
        bus.hold(SLOW, { CLK: 0 });
      }),
    "short releases of the chip select, with no pause of the clock"(roll) {
      const format = { bits: 8, hasSelect: true, wordCount: () => roll.whole(3, 5) };
      const signal = spiSignal(roll, format, (bus, words, isOdd) => {
        for (const word of words) {
          bus.hold(1, { CS: 0 });
          sendSpi(bus, [word], 8, (_word, bit) => [bit === 0 ? SLOW - 4 : SLOW, SLOW]);
          bus.hold(2, { CS: Number(isOdd) });
        }
      });
      const [first, odd, last] = signal.sent;
      return { ...signal, sent: [first, ...odd.map((word) => [word]), last] };
    },
  },
  decodeI2c: {
    "short clock pulses among long ones"(roll) {
      const count = roll.pick(1, 9, roll.whole(1, 10));
      const short = Array.from({ length: count }, (_, i) => 3 * i + roll.whole(1, 2));
      return i2cSignal([drawBytes(roll, 3), [7]], (clock) => short.includes(clock) ? 3 : SLOW);
    },
    "a short bus-free time on a slow bus"(roll) {
      const payloads = Array.from({ length: roll.whole(8, 11) }, () => drawBytes(roll, 1));
      return i2cSignal(payloads, () => SLOW, roll.whole(2, 10));
    },
  },
  decodeParallel: {
    "short strobes among long ones"(roll) {
      const [fastWidth, fastGap] = [roll.whole(2, 8), roll.pick(SLOW, roll.whole(2, 8))];
      return parallelSignal(roll, roll.pick("rising", "falling"), (bus, data, isFast) => {
        bus.hold(isFast ? 3 : SLOW / 2, data);
        bus.hold(isFast ? fastWidth : SLOW, { CLK: 1 });
        bus.hold(isFast ? fastGap : SLOW, { CLK: 0 });
      });
    },
    "quick words on both edges"(roll) {
      const fast = roll.whole(2, 5);
      return parallelSignal(roll, "both", (bus, data, isFast) => {
        bus.hold(isFast ? fast : SLOW / 2, data);
        bus.hold(isFast ? fast : SLOW / 2, { CLK: 1 - bus.levels.CLK });
      });
    },
  },
  decodeOneWire: {
    "ones of half a microsecond": (roll) =>
      oneWireSignal([roll.pick(0xff, 0x0f), roll.pick(0, 0xf0), 0], { one: 0.5 }),
    "a recovery time of half a microsecond": (roll) =>
      oneWireSignal(repeated(roll.pick(0x55, 0xaa, 0xee), roll.whole(2, 4)), { slot: 60.5 }),
  },
};

for (const [decoder, scenarios] of Object.entries(SCENARIOS)) {
  for (const [title, generate] of Object.entries(scenarios)) {
    Deno.test(`${decoder} is right or flags a frame, given ${title}`, async () => {
      for (let seed = 0; seed < SIGNALS; seed++) {
        const roll = dice(seed);
        const { lines, sampleInterval, options, sent } = generate(roll);
        const capture = logic(lines, sampleInterval);
        const frames = await decoded(sdk[decoder], capture, options, roll.whole(50, 500));
        const unflagged = frames.filter(({ error }) => !error).map(({ data }) => data);
        if (unflagged.length === frames.length) assertEquals(unflagged, sent, `seed ${seed}`);
        const wrong = unflagged.filter((data) => !sent.map(String).includes(String(data)));
        assert(wrong.length === 0, `seed ${seed}: ${JSON.stringify(wrong)} was never sent`);
      }
    });
  }
}
