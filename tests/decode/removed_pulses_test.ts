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
import { createRandom } from "../support/wires.ts";
import { signalsOfEach } from "./generated.ts";
import { characters, decoded, repeated } from "./support.ts";

const SIGNALS = signalsOfEach(8);
/** The samples in a bit, or in a phase of the clock, at the speed that sets the filter. */
const SLOW = 40;
const BAUD = 1e6 / SLOW;

const drawBytes = (rng, count) => Array.from({ length: count }, () => rng.whole(0, 255));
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
function withFastMessage(rng, encode, payloads, options = {}) {
  const speeds = [SLOW, rng.whole(1, 3), SLOW];
  const messages = payloads.flatMap((
    data,
    i,
  ) => [...stretch(encode(data), speeds[i]), ...idle(60)]);
  const lines = { RX: [...idle(20), ...messages] };
  return { lines, options: { rx: "RX", baud: BAUD, ...options }, sent: payloads };
}

const drawPayloads = (rng) => [0, 1, 2].map(() => [0x55, ...drawBytes(rng, rng.whole(1, 4))]);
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
function spiSignal(rng, { bits, hasSelect, wordCount = () => rng.whole(2, 4) }, send) {
  const bus = new Recorder({ CLK: 0, MOSI: 0, CS: 1 });
  const groups = [0, 1, 2].map((i) =>
    Array.from({ length: i === 1 ? wordCount() : 4 }, () => rng.whole(0, 2 ** bits - 1))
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
function parallelSignal(rng, edge, sendWord) {
  const bus = new Recorder({ CLK: 0, D0: 0, D1: 0, D2: 0, D3: 0 });
  const firstFast = rng.whole(8, 12);
  const lastFast = firstFast + rng.whole(0, 4);
  const count = lastFast + 1 + rng.pick(0, 8);
  const words = [];
  bus.hold(4 * SLOW);
  while (words.length < count) {
    const word = rng.whole(0, 15);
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
    "characters at a much higher rate"(rng) {
      const signal = withFastMessage(rng, characters, drawPayloads(rng));
      return { ...signal, sent: signal.sent.flat().map((byte) => [byte]) };
    },
    "a stop bit of a quarter of a bit"(rng) {
      const bytes = drawBytes(rng, 8);
      const short = rng.whole(0, 6);
      const RX = bytes.flatMap((byte, i) =>
        stretch(characters([byte])).slice(0, i === short ? 9.25 * SLOW : undefined)
      );
      const lines = { RX: [...idle(20), ...RX, ...idle(20)] };
      return { lines, options: { rx: "RX", baud: BAUD }, sent: bytes.map((byte) => [byte]) };
    },
  },
  decodeDmx: {
    "a very short mark after the break"(rng) {
      const data = [rng.pick(0, 0xcc, rng.whole(0, 255)), ...drawBytes(rng, 4)];
      const slots = stretch(characters([rng.pick(0, 0, 0x17, 0x80), ...data], { stopBits: 2 }));
      const packet = [...repeated(0, 25 * SLOW), ...repeated(1, rng.whole(1, 11)), ...slots];
      const RX = [...idle(20), ...packet, ...idle(5), ...packet, ...idle(320)];
      return { lines: { RX }, options: { rx: "RX", baud: BAUD }, sent: [data, data] };
    },
    "a packet at a much higher rate": (rng) =>
      withFastMessage(
        rng,
        (data) => afterBreak([0, ...data], { stopBits: 2 }),
        drawPayloads(rng),
      ),
  },
  decodeLin: {
    "a very short break delimiter"(rng) {
      const frame = { id: rng.whole(0, 59), data: drawBytes(rng, rng.pick(0, 2)) };
      const delimiter = repeated(1, rng.whole(1, 11));
      const bytes = stretch(characters(linBytes(frame)));
      const RX = [...idle(20), ...repeated(0, 13 * SLOW), ...delimiter, ...bytes, ...idle(60)];
      return { lines: { RX }, options: { rx: "RX", baud: BAUD }, sent: [frame.data] };
    },
    "a frame at a much higher rate": (rng) =>
      withFastMessage(rng, (data) => afterBreak(linBytes({ id: 1, data })), drawPayloads(rng)),
  },
  decodeModbus: {
    "a message at a much higher rate": (rng) =>
      withFastMessage(rng, (data) => characters(withCrc([1, 65, ...data])), drawPayloads(rng)),
  },
  decodeCan: {
    "a frame at a much higher rate": (rng) =>
      withFastMessage(rng, (data) => can({ id: 0x2a5, data }), drawPayloads(rng)),
  },
  decodeSpi: {
    "a short word on a much faster clock"(rng) {
      const format = { bits: rng.whole(4, 6), hasSelect: rng.chance(0.5) };
      const fast = [rng.whole(2, 4), rng.whole(2, 4)];
      return spiSignal(rng, format, (bus, words, isOdd) => {
        bus.hold(SLOW, { CS: 0 });
        sendSpi(bus, words, format.bits, (word) => isOdd && word === 1 ? fast : [SLOW, SLOW]);
        bus.hold(SLOW);
      });
    },
    "a whole selection that is shorter than a glitch"(rng) {
      const format = { bits: 4, hasSelect: true, wordCount: () => 1 };
      const fast = [rng.whole(1, 2), 1];
      return spiSignal(rng, format, (bus, words, isOdd) => {
        bus.hold(isOdd ? 0 : SLOW, { CS: 0 });
        sendSpi(bus, words, 4, () => isOdd ? fast : [SLOW, SLOW]);
      });
    },
    "short clock pulses among long ones"(rng) {
      const every = rng.whole(2, 4);
      const format = { bits: 8, hasSelect: rng.chance(0.5), wordCount: () => every };
      return spiSignal(rng, format, (bus, words, isOdd) => {
        bus.hold(SLOW, { CS: 0 });
        const isShort = (word, bit) => isOdd && (8 * word + bit) % every === 1;
        sendSpi(bus, words, 8, (word, bit) => [SLOW, isShort(word, bit) ? 3 : SLOW]);
        bus.hold(SLOW);
      });
    },
    "data that is valid only around the sampling edge": (rng) =>
      spiSignal(rng, { bits: 8, hasSelect: rng.chance(0.5) }, (bus, words) => {
        bus.hold(SLOW, { CS: 0 });
        for (const MOSI of words.flatMap((word) => toBits(word, 8))) {
          bus.hold(SLOW - 3, { CLK: 0 });
          bus.hold(3, { MOSI });
          bus.hold(3, { CLK: 1 });
          bus.hold(SLOW - 3, { MOSI: 0 });
        }
        bus.hold(SLOW, { CLK: 0 });
      }),
    "short releases of the chip select, with no pause of the clock"(rng) {
      const format = { bits: 8, hasSelect: true, wordCount: () => rng.whole(3, 5) };
      const signal = spiSignal(rng, format, (bus, words, isOdd) => {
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
    "short clock pulses among long ones"(rng) {
      const count = rng.pick(1, 9, rng.whole(1, 10));
      const short = Array.from({ length: count }, (_, i) => 3 * i + rng.whole(1, 2));
      return i2cSignal([drawBytes(rng, 3), [7]], (clock) => short.includes(clock) ? 3 : SLOW);
    },
    "a short bus-free time on a slow bus"(rng) {
      const payloads = Array.from({ length: rng.whole(8, 11) }, () => drawBytes(rng, 1));
      return i2cSignal(payloads, () => SLOW, rng.whole(2, 10));
    },
  },
  decodeParallel: {
    "short strobes among long ones"(rng) {
      const [fastWidth, fastGap] = [rng.whole(2, 8), rng.pick(SLOW, rng.whole(2, 8))];
      return parallelSignal(rng, rng.pick("rising", "falling"), (bus, data, isFast) => {
        bus.hold(isFast ? 3 : SLOW / 2, data);
        bus.hold(isFast ? fastWidth : SLOW, { CLK: 1 });
        bus.hold(isFast ? fastGap : SLOW, { CLK: 0 });
      });
    },
    "quick words on both edges"(rng) {
      const fast = rng.whole(2, 5);
      return parallelSignal(rng, "both", (bus, data, isFast) => {
        bus.hold(isFast ? fast : SLOW / 2, data);
        bus.hold(isFast ? fast : SLOW / 2, { CLK: 1 - bus.levels.CLK });
      });
    },
  },
  decodeOneWire: {
    "ones of half a microsecond": (rng) =>
      oneWireSignal([rng.pick(0xff, 0x0f), rng.pick(0, 0xf0), 0], { one: 0.5 }),
    "a recovery time of half a microsecond": (rng) =>
      oneWireSignal(repeated(rng.pick(0x55, 0xaa, 0xee), rng.whole(2, 4)), { slot: 60.5 }),
  },
};

for (const [decoder, scenarios] of Object.entries(SCENARIOS)) {
  for (const [title, generate] of Object.entries(scenarios)) {
    Deno.test(`${decoder} is right or flags a frame, given ${title}`, async () => {
      for (let seed = 0; seed < SIGNALS; seed++) {
        const rng = createRandom(seed);
        const { lines, sampleInterval, options, sent } = generate(rng);
        const capture = logic(lines, sampleInterval);
        const frames = await decoded(sdk[decoder], capture, options, rng.whole(50, 500));
        const unflagged = frames.filter(({ error }) => !error).map(({ data }) => data);
        if (unflagged.length === frames.length) assertEquals(unflagged, sent, `seed ${seed}`);
        const wrong = unflagged.filter((data) => !sent.map(String).includes(String(data)));
        assert(wrong.length === 0, `seed ${seed}: ${JSON.stringify(wrong)} was never sent`);
      }
    });
  }
}
