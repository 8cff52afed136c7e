/** I²C and SPI with spikes, skew, pauses and a clock that changes its speed. */

import { assertEquals } from "@std/assert";
import { decodeI2c, decodeSpi } from "../../mod.ts";
import { i2c, sampled, spi } from "../support/buses.ts";
import { simulated } from "../support/scopes.ts";
import { logic } from "../support/signals.ts";
import { decoded, payload, pick, repeated } from "./support.ts";
import { slowTest } from "../support/effort.ts";

const I2C = { scl: "SCL", sda: "SDA" };
const SPI = { clk: "CLK", mosi: "MOSI" };
const TRANSFERS = [[0x50, [0x5a], undefined], [0x50, [0x81], undefined]];
const STEPS = ["start", [0xa0, true], [0x5a, true], "start", [0xa1, true], [0x81, false], "stop"];

const stretched = (lines, times) =>
  Object.fromEntries(Object.entries(lines).map(([name, row]) => [name, [...sampled(row, times)]]));
const joined = (...parts) =>
  Object.fromEntries(
    Object.keys(parts[0]).map((name) => [name, parts.flatMap((part) => part[name])]),
  );
const flipped = (levels, at, width) =>
  levels.map((level, i) => i >= at && i < at + width ? 1 - level : level);
const transfersOf = (frames) => pick(frames, "address", "data", "error");

/** STEPS at 1 MHz in samples of 10 ns, with the least times of Fast-mode Plus around starts and stops. */
function fastModePlus(high, hold) {
  const SCL = repeated(1, 300), changes = [];
  const pulse = (level) => {
    changes.push([SCL.length + hold, level]);
    SCL.push(...repeated(0, 100 - high));
  };
  for (const step of STEPS) {
    if (Array.isArray(step)) {
      for (let bit = 8; bit >= 0; bit--) {
        pulse((step[0] << 1 | !step[1]) >> bit & 1);
        SCL.push(...repeated(1, high));
      }
      continue;
    }
    if (changes.length > 0) pulse(Number(step === "start"));
    changes.push([SCL.length + 26, Number(step === "stop")]);
    SCL.push(...repeated(1, step === "stop" ? 300 : 52));
  }
  const SDA = repeated(1, SCL.length);
  for (const [at, level] of changes) SDA.fill(level, at);
  return { SCL, SDA };
}

Deno.test("I2C at 1 MHz keeps its starts and stops, with data that moves before the clock falls", async () => {
  for (const high of [26, 38, 50]) {
    for (const hold of [10, 0, -3, -8]) {
      const frames = await decoded(decodeI2c, logic(fastModePlus(high, hold), 1e-8), I2C, 61);
      assertEquals(transfersOf(frames), TRANSFERS, `high ${high}, hold ${hold}`);
    }
  }
});

slowTest("I2C at 1 MHz ignores a spike of 50 ns on either line, wherever it is", () => {
  for (const high of [26, 50]) {
    const lines = fastModePlus(high, 10);
    for (const name of ["SCL", "SDA"]) {
      for (let at = 200; at < lines.SCL.length - 200; at += 13) {
        const capture = logic({ ...lines, [name]: flipped(lines[name], at, 5) }, 1e-8);
        assertEquals(transfersOf(decodeI2c(capture, I2C)), TRANSFERS, `${name} ${at} ${high}`);
      }
    }
  }
});

Deno.test("a clock that bounces at every edge is read as a clean one", () => {
  const { SCL, SDA } = stretched(i2c(STEPS), 20);
  const bouncing = SCL.map((level, i) => i > 1 && SCL[i - 1] !== SCL[i - 2] ? 1 - level : level);
  assertEquals(transfersOf(decodeI2c(logic({ SCL: bouncing, SDA }), I2C)), TRANSFERS);
});

Deno.test("I2C that begins on a start decodes from it, and within a byte from the next start", () => {
  const { SCL, SDA } = fastModePlus(26, 10);
  const from = (cut) => logic({ SCL: SCL.slice(cut), SDA: SDA.slice(cut) }, 1e-8);
  assertEquals(transfersOf(decodeI2c(from(326), I2C)), TRANSFERS);
  // Halfway through the clock of the first bit of 0x5a, which would read as the address 0x2d.
  assertEquals(transfersOf(decodeI2c(from(352 + 900 + 87), I2C)), TRANSFERS.slice(1));
});

Deno.test("an I2C start at time 0 that is held for less than a clock's high is flagged, not lost", () => {
  const { SCL, SDA } = fastModePlus(50, 10);
  const capture = logic({ SCL: SCL.slice(326), SDA: SDA.slice(326) }, 1e-8);
  assertEquals(transfersOf(decodeI2c(capture, I2C)), [[0x50, [0x5a], "uncertain"], TRANSFERS[1]]);
});

Deno.test("a slow I2C bus keeps a repeated start that is held for a tenth of a period", () => {
  const { SCL, SDA } = fastModePlus(50, 10);
  // The second start comes at 352 + 18 * 100 + 50 + 26. At 10 kHz, 10 samples are a legal hold.
  assertEquals([SDA[2227], SDA[2228], SCL[2238], SCL[2254]], [1, 0, 1, 0]);
  const capture = logic({ SCL: SCL.fill(0, 2238, 2254), SDA }, 1e-6);
  assertEquals(transfersOf(decodeI2c(capture, I2C)), TRANSFERS);
});

Deno.test("a clock that becomes 50 times as fast is not taken for glitches", async () => {
  const burst = (byte, times) => stretched(spi([[[byte, 0]]]), times);
  const lines = joined(burst(1, 50), burst(0xa5, 1), burst(3, 50), burst(0x5a, 1), burst(5, 1));
  for (const options of [SPI, { ...SPI, cs: "CS" }]) {
    assertEquals(payload(await decoded(decodeSpi, logic(lines), options)), [1, 0xa5, 3, 0x5a, 5]);
  }
});

/** Mode 0 at 10 samples a bit. Each part is a string of bits, or a pause in samples. */
function clocked(...parts) {
  const rows = parts.flatMap((part) =>
    typeof part === "number"
      ? repeated([0, 0], part)
      : [...part].flatMap((bit) => [...repeated([0, +bit], 5), ...repeated([1, +bit], 5)])
  );
  return logic({ CLK: rows.map(([clock]) => clock), MOSI: rows.map(([, data]) => data) });
}

Deno.test("SPI without a chip select finds its words from the pauses", async () => {
  const [A, B] = ["10100101", "00111100"];
  const read = async (capture, bits = 8) =>
    payload(await decoded(decodeSpi, capture, { ...SPI, bits }));
  assertEquals(await read(clocked("101", A, 200, B, 200)), ["incomplete", 0xa5, 0x3c]);
  assertEquals(await read(clocked(90, A, 90, "1110111", 90, B, 90)), [0xa5, "framing", 0x3c]);
  // An interrupt within a word, and words that are sent a byte at a time.
  assertEquals(await read(clocked(90, A, 40, "001", 500, "11100", A, 90)), [0xa5, 0x3c, 0xa5]);
  assertEquals(await read(clocked(B, 400, A, 40, B, 400, B, 40, A, 400), 16), [
    "incomplete",
    0xa53c,
    0x3ca5,
  ]);
  assertEquals(await read(clocked(A, B, A).slice(30)), ["uncertain", "uncertain", "incomplete"]);
});

Deno.test("an SPI word whose last edge shares a sample with the chip select is kept", () => {
  const lines = stretched(spi([[[0xa5, 0]]], { mode: 1 }), 3);
  const last = lines.CLK.lastIndexOf(1) + 1;
  const capture = logic({ ...lines, CS: lines.CS.fill(1, last), MOSI: lines.MOSI.fill(0, last) });
  assertEquals(payload(decodeSpi(capture, { ...SPI, cs: "CS", mode: 1 })), [0xa5]);
});

Deno.test("a short pulse on the chip select counts only between words that it holds apart", () => {
  const read = (lines) => decodeSpi(logic(lines), { ...SPI, cs: "CS" }).map(({ data }) => data);
  const lines = stretched(spi([[[1, 0], [2, 0]]]), 10);
  for (let at = 30; at < lines.CS.length - 30; at++) {
    assertEquals(read({ ...lines, CS: flipped(lines.CS, at, 2) }), [[1, 2]], `at ${at}`);
  }
});

Deno.test("a short pulse of the chip select in a pause is a release only if it explains the pause", async () => {
  /** The words 1, 2 and on, with these pauses between them. A pause in an array has such a pulse. */
  const read = async (...pauses) => {
    const word = (n) => n.toString(2).padStart(8, "0");
    const { digital } = clocked(50, word(1), ...pauses.flatMap((p, i) => [+p, word(i + 2)]), 50);
    const CS = repeated(1, digital.length).fill(0, 40, -40);
    pauses.reduce((at, pause) => {
      if (Array.isArray(pause)) CS[at + 10] = 1;
      return at + +pause + 80;
    }, 130);
    const capture = logic({ CLK: digital.line("CLK"), MOSI: digital.line("MOSI"), CS });
    const frames = await decoded(decodeSpi, capture, { ...SPI, cs: "CS" });
    return frames.map(({ data, error }) => error ?? data);
  };
  assertEquals(await read(30, [30], 30), [[1, 2, 3, 4]]);
  assertEquals(await read(0, [30], 0, [30]), [[1, 2], [3, 4], [5]]);
  assertEquals(await read(0, [30], 0), ["uncertain", "uncertain"]);
  assertEquals(await read([30], 60, [30]), repeated("uncertain", 3));
});

Deno.test("SPI without a chip select takes no alignment from a file's first sample", () => {
  const { digital } = clocked(...repeated("10100101", 6));
  for (let cut = 1; cut < 80; cut++) {
    const [CLK, MOSI] = ["CLK", "MOSI"].map((name) => digital.line(name).slice(cut, 439));
    const valid = decodeSpi(logic({ CLK, MOSI }), SPI).filter(({ error }) => !error);
    assertEquals(valid.filter(({ data }) => data[0] !== 0xa5), [], `cut at ${cut}`);
  }
});

Deno.test("a gap of one bit after each SPI word shows where they begin", async () => {
  const capture = clocked("101", ...repeated([10, "10100101"], 5).flat()).slice(3);
  assertEquals(payload(await decoded(decodeSpi, capture, SPI)), [
    "incomplete",
    ...repeated(0xa5, 5),
  ]);
});

Deno.test("SPI that is triggered on its clock keeps the bit of that edge", async () => {
  const { words } = clocked(50, "10100101", "00111100", 50).digital;
  const digital = (time) => words[Math.floor(time * 1e6)] ?? 0;
  await using scope = await simulated({ digital });
  const capture = await scope.capture({
    digital: { port0: { threshold: 1.5 } },
    sampleInterval: 5e-7,
    samples: 600,
    trigger: { type: "pattern", pattern: { D0: "rising" } },
  });
  assertEquals(payload(decodeSpi(capture, { clk: "D0", mosi: "D1" })), [0xa5, 0x3c]);
});

Deno.test("a spike that hits every SPI line at once changes nothing", () => {
  const lines = stretched(spi([[[0xa5, 0], [0x3c, 0]]]), 10);
  for (let at = 30; at < lines.CS.length - 30; at++) {
    const hit = Object.entries(lines).map(([name, levels]) => [name, flipped(levels, at, 2)]);
    const frames = decodeSpi(logic(Object.fromEntries(hit)), { ...SPI, cs: "CS" });
    assertEquals(payload(frames), [0xa5, 0x3c], `at ${at}`);
  }
});
