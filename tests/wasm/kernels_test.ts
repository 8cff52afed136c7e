import { assertAlmostEquals, assertEquals, assertStrictEquals, assertThrows } from "@std/assert";
import fc from "fast-check";
import {
  aggregate,
  average,
  countsToVolts,
  decimate,
  deltaPhaseToFrequency,
  frequencyToDeltaPhase,
  PicoError,
  reassembleEts,
} from "../../mod.ts";
import { combinePorts, extractLine, findChanges } from "../../wasm/digital.ts";
import { statistics, StatisticsAccumulator } from "../../wasm/statistics.ts";
import { forAll, random } from "../support/random.ts";
import { slowTest } from "../support/effort.ts";

// Sizes crowd round the vector width and the windows of 16,384 doubles and 65,536 counts.
const near = (n) => fc.integer({ min: n - 9, max: n + 9 });
const lengths = fc.oneof(fc.nat(40), fc.nat(700), near(16384), near(65536), fc.nat(200_000));
const ratios = fc.oneof(
  fc.integer({ min: 1, max: 20 }),
  fc.integer({ min: 1, max: 1100 }),
  near(16384),
  near(65536),
  fc.integer({ min: 1, max: 2 ** 40 }),
);
const fills = fc.constantFrom("any", "any", "lowest", "highest", "extremes");
const int16s = fc.tuple(lengths, fills, fc.nat()).map(([length, fill, seed]) => {
  const next = random(seed);
  const value = {
    any: () => Math.floor(next() * 65536) - 32768,
    lowest: () => -32768,
    highest: () => 32767,
    extremes: () => next() < 0.5 ? -32768 : 32767,
  }[fill];
  // An odd offset into the buffer, as a caller's subarray may have.
  return new Int16Array(length + 1).map(value).subarray(1);
});

function perBlock(samples, ratio, reduce) {
  const result = new samples.constructor(Math.ceil(samples.length / ratio));
  return result.map((_, i) => reduce(samples.subarray(i * ratio, (i + 1) * ratio)));
}
const lowest = (block) => block.reduce((a, b) => Math.min(a, b));
const highest = (block) => block.reduce((a, b) => Math.max(a, b));
const sum = (block) => block.reduce((a, b) => a + b, 0);

function checkDownsampling(samples, ratio, round = Math.round) {
  assertEquals(aggregate(samples, ratio), {
    min: perBlock(samples, ratio, lowest),
    max: perBlock(samples, ratio, highest),
  });
  assertEquals(
    average(samples, ratio),
    perBlock(samples, ratio, (block) => round(sum(block) / block.length)),
  );
  assertEquals(decimate(samples, ratio), perBlock(samples, ratio, (block) => block[0]));
}

Deno.test("downsampling equals a plain reference", () =>
  forAll([int16s, ratios], checkDownsampling, 150));

Deno.test("downsampling is right for every small length and ratio", () => {
  const next = random(1);
  const samples = new Int16Array(150).map(() => next() * 65536);
  for (let length = 0; length <= 150; length++) {
    for (let ratio = 1; ratio <= 18; ratio++) checkDownsampling(samples.subarray(0, length), ratio);
  }
});

slowTest("downsampling takes every type of array", () => {
  const types = [
    Int8Array,
    Uint8Array,
    Uint16Array,
    Int32Array,
    Uint32Array,
    Float32Array,
    Float64Array,
  ];
  return forAll([int16s, ratios, fc.constantFrom(...types)], (counts, ratio, type) => {
    const float = type.name.startsWith("Float");
    checkDownsampling(
      type.from(counts, (count) => float ? count / 8 : count),
      ratio,
      float ? (x) => x : Math.round,
    );
  });
});

Deno.test("counts to volts follows the guide's scaling", async () => {
  assertEquals([...countsToVolts(new Int16Array([32512, 16256, 0, -32512]), { range: 1 })], [
    1,
    0.5,
    0,
    -1,
  ]);
  assertEquals([...countsToVolts(new Float64Array([16256, 0]), { range: 2, offset: 0.25 })], [
    0.75,
    -0.25,
  ]);
  await forAll(
    [int16s, fc.constantFrom(0.02, 1, 5, 200), fc.constantFrom(0, -0.01, 1.5)],
    (counts, range, offset) => {
      const volts = countsToVolts(counts, { range, offset });
      assertEquals(volts.length, counts.length);
      const worst = counts.reduce(
        (worst, count, i) => Math.max(worst, Math.abs(volts[i] - (count / 32512 * range - offset))),
        0,
      );
      assertAlmostEquals(worst, 0, (range + Math.abs(offset)) * 2e-7);
    },
  );
});

Deno.test("counts to volts fills the caller's array and nothing past the samples", () => {
  const out = new Float32Array(5).fill(7);
  assertStrictEquals(countsToVolts(new Int16Array(3), { range: 1 }, out).buffer, out.buffer);
  assertEquals([...out], [0, 0, 0, 7, 7]);
  assertThrows(
    () => countsToVolts(new Int16Array(6), { range: 1 }, out),
    PicoError,
    "6 are needed",
  );
});

Deno.test("statistics equal a plain reference, leaving out what is over range", () =>
  forAll([int16s, fc.constantFrom("all", "railed", "float")], (counts, kind) => {
    const over = (count) => kind !== "all" && Math.abs(count) >= 32512;
    const kept = Float64Array.from(counts).filter((count) => !over(count));
    const result = kind === "float"
      ? statistics(Float64Array.from(counts, (count) => over(count) ? count * Infinity : count))
      : new StatisticsAccumulator(kind === "railed" ? 32512 : 0).add(counts).result();
    assertEquals([result.count, result.overRange], [kept.length, counts.length - kept.length]);
    if (kept.length === 0) {
      return assertEquals([result.min, result.max, result.mean], [NaN, NaN, NaN]);
    }
    assertEquals([result.min, result.max], [lowest(kept), highest(kept)]);
    assertAlmostEquals(result.mean, sum(kept) / kept.length, 1e-9);
    assertAlmostEquals(result.rms, Math.sqrt(sum(kept.map((x) => x * x)) / kept.length), 1e-7);
  }, 100));

Deno.test("statistics keep a small ripple on a large level, and skip NaN", () => {
  const result = statistics(new Float64Array([NaN, 1e9 + 1, 1e9 - 1, 1e9 + 1, 1e9 - 1]));
  assertEquals([result.count, result.overRange, result.mean, result.deviation], [4, 0, 1e9, 1]);
});

Deno.test("deltaPhase follows the formula of guide section 3.51.2", async () => {
  // A step of 2^32 / bufferSize plays one sample per clock.
  for (const [ddsFrequency, bufferSize] of [[48e6, 8192], [20e6, 8192], [20e6, 32768]]) {
    const dds = { ddsFrequency, bufferSize, waveformLength: 1000 };
    assertEquals(
      deltaPhaseToFrequency({ ...dds, deltaPhase: 2 ** 32 / bufferSize }),
      ddsFrequency / 1000,
    );
  }
  const modes = fc.constantFrom(["single", 1n], ["dual", 2n], ["quad", 4n]);
  await forAll(
    [fc.integer({ min: 1, max: 1e6 }), fc.integer({ min: 200, max: 32768 }), modes],
    (frequency, waveformLength, [indexMode, passes]) => {
      const dds = { waveformLength, indexMode, ddsFrequency: 20e6, bufferSize: 32768 };
      const divisor = 20_000_000n * 32768n;
      const exact =
        (BigInt(frequency) * BigInt(waveformLength) * passes * 2n ** 32n + divisor / 2n) / divisor;
      const deltaPhase = frequencyToDeltaPhase({ ...dds, frequency });
      assertEquals(deltaPhase, Number(exact));
      const step = 20e6 * 32768 / 2 ** 32 / waveformLength / Number(passes);
      assertAlmostEquals(deltaPhaseToFrequency({ ...dds, deltaPhase }), frequency, step / 2 + 1e-9);
    },
  );
});

Deno.test("digital kernels equal a plain reference", () =>
  forAll([int16s, fc.nat(15)], (port0, bit) => {
    const port1 = port0.toReversed();
    const words = Uint16Array.from(port0, (low, i) => (low & 0xff) | (port1[i] & 0xff) << 8);
    assertEquals(combinePorts(port0.slice(), port1), words);
    assertEquals(combinePorts(port0.slice(), undefined), words.map((word) => word & 0xff));
    assertEquals(combinePorts(undefined, port1.slice()), words.map((word) => word & 0xff00));
    const levels = Uint8Array.from(words, (word) => word >> bit & 1);
    assertEquals(extractLine(words, bit), levels);
    assertEquals(
      [...findChanges(words, 1 << bit)],
      [...levels.keys()].filter((i) => i > 0 && levels[i] !== levels[i - 1]),
    );
  }, 40));

Deno.test("ETS reassembly equals a stable sort, with times beyond a double's precision", () => {
  const sample = fc.tuple(
    fc.oneof(
      fc.bigInt(-20n, 20n),
      fc.bigInt(2n ** 60n, 2n ** 60n + 50n),
      fc.bigInt(-(2n ** 62n), 2n ** 62n),
    ),
    fc.integer({ min: -32768, max: 32767 }),
  );
  return forAll([fc.array(fc.array(sample, { size: "medium" }), { minLength: 1 })], (passes) => {
    const arrays = (samples) => ({
      femtoseconds: BigInt64Array.from(samples, ([time]) => time),
      counts: Int16Array.from(samples, ([, count]) => count),
    });
    assertEquals(
      reassembleEts(passes.map(arrays)),
      arrays(passes.flat().sort((a, b) => Number(a[0] - b[0]))),
    );
  });
});

Deno.test("ETS resampling interpolates at multiples of the interval", () => {
  const pass = {
    femtoseconds: new BigInt64Array([25n, -15n, 5n, 5n, 30n]),
    counts: new Int16Array([600, -100, 100, 300, 7]),
  };
  // The two samples at 5 fs count as 200.
  assertEquals(reassembleEts([pass], { sampleInterval: 10e-15 }), {
    femtoseconds: new BigInt64Array([-10n, 0n, 10n, 20n, 30n]),
    counts: new Int16Array([-25, 125, 300, 500, 7]),
  });
});

Deno.test("kernels refuse bad arguments by name", () => {
  const dds = { waveformLength: 8192, ddsFrequency: 20e6, bufferSize: 8192 };
  for (const ratio of [0, -1, 1.5, NaN, "2"]) {
    assertThrows(() => aggregate(new Int16Array(4), ratio), PicoError, "ratio");
  }
  assertThrows(() => average([1, 2], 2), PicoError, "typed array");
  assertThrows(() => decimate(new BigInt64Array(2), 2), PicoError, "typed array");
  assertThrows(() => countsToVolts(new Int16Array(1), { range: NaN }), PicoError, "range");
  assertThrows(
    () => frequencyToDeltaPhase({ ...dds, frequency: 1e-6 }),
    PicoError,
    "4.65661 mHz to 20 MHz",
  );
  assertThrows(
    () => frequencyToDeltaPhase({ ...dds, frequency: 1, waveformLength: 8193 }),
    PicoError,
    "waveformLength",
  );
  assertThrows(() => reassembleEts([]), PicoError, "at least one");
  assertThrows(
    () => reassembleEts([{ femtoseconds: new BigInt64Array(2), counts: new Int16Array(3) }]),
    PicoError,
    "same length",
  );
});

Deno.test("ETS passes merge stably whether they take turns, trail each other or are shuffled", () => {
  const next = random(5);
  const layouts = [
    (i) => i % 500 * 40 + Math.floor(i / 500) * 7 % 40,
    (i) => i % 300 + 100 * (i % 900 > 600),
    () => Math.floor(next() * 9000),
  ];
  for (const timeOf of layouts) {
    const times = Array.from({ length: 60_000 }, (_, i) => timeOf(i));
    const order = [...times.keys()].sort((a, b) => times[a] - times[b]);
    assertEquals(
      reassembleEts([{
        femtoseconds: BigInt64Array.from(times, BigInt),
        counts: Int16Array.from(times.keys()),
      }]),
      {
        femtoseconds: BigInt64Array.from(order, (i) => BigInt(times[i])),
        counts: Int16Array.from(order),
      },
    );
  }
});

Deno.test("downsampling fills the caller's arrays", () => {
  const [samples, min, max] = [Int16Array.of(1, 5, 3, 2, 9), new Int16Array(4), new Int16Array(3)];
  assertEquals(aggregate(samples, 2, { min, max }), { min: Int16Array.of(1, 2, 9), max });
  assertEquals([min, max], [Int16Array.of(1, 2, 9, 0), Int16Array.of(5, 3, 9)]);
  assertEquals([average(samples, 2, max) === max, decimate(samples, 5, min).length, [...max]], [
    true,
    1,
    [3, 3, 9],
  ]);
  assertThrows(() => average(samples, 1, min), PicoError, "room for 5");
});

slowTest(
  "long ETS passes merge stably, in order or not, with ties, jitter and unequal lengths",
  () =>
    forAll([fc.nat(), fc.integer({ min: 1, max: 30 }), fc.nat(3), fc.boolean()], (
      seed,
      count,
      jitter,
      flawed,
    ) => {
      const next = random(seed);
      const below = (limit) => Math.floor(next() * limit);
      const lists = Array.from({ length: count }, () => {
        let time = below(200) - 100;
        return Array.from(
          { length: below(90_000 / count) },
          () => time += 2 - below(jitter + 1) % 3,
        );
      });
      if (flawed) {
        lists[below(count)].splice(below(90_000 / count), 0, below(200_000 / count) - 100);
      }
      const times = lists.flat();
      const order = [...times.keys()].sort((a, b) => times[a] - times[b]);
      let index = 0;
      const passes = lists.map((list) => ({
        femtoseconds: BigInt64Array.from(list, BigInt),
        counts: Int16Array.from(list, () => index++),
      }));
      assertEquals(reassembleEts(passes), {
        femtoseconds: BigInt64Array.from(order, (i) => BigInt(times[i])),
        counts: Int16Array.from(order),
      });
    }, 30),
);
