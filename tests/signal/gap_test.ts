/** The time axis holds each gap with its reason and size, and the public fields are views of it. */

import { assertEquals } from "@std/assert";
import { calculate, captureOf, downsample } from "../../mod.ts";
import { toStreamGap } from "../../signal/gap.ts";
import { getAppendedGaps, getGapBefore, getGaps } from "../../signal/timing.ts";
import { ValuesWaveform } from "../../signal/waveform.ts";
import { table } from "../support/own.ts";

const OVERRUN = { reason: "overrun", estimatedSamples: 12, triggered: true };
const GAPS = [{ index: 3, time: 15, ...OVERRUN }, { index: 7, time: 100 }];
const AXIS = { length: 10, sampleInterval: 1, startTime: 0, gaps: GAPS };
const RECORDING = captureOf([new ValuesWaveform(AXIS, "A", "V", new Float64Array(10))]);

Deno.test("the public views are the indices of a capture's gaps, and a stream's account", () => {
  assertEquals([RECORDING.gaps, RECORDING.even], [[3, 7], false]);
  assertEquals([...RECORDING.times()], [0, 1, 2, 15, 16, 17, 18, 100, 101, 102]);
  assertEquals(GAPS.map(toStreamGap), [OVERRUN, undefined]);
});

Deno.test("a gap keeps its reason and size through parts, maths and downsampling", () => {
  assertEquals(getGaps(RECORDING.slice(1, 7)), [{ ...GAPS[0], index: 2 }]);
  assertEquals(getGaps(calculate(RECORDING, "A + 1")), GAPS);
  assertEquals(getGaps(downsample(RECORDING, { ratio: 2, mode: "average" }).average), [
    { ...OVERRUN, index: 2, time: 15.5, estimatedSamples: 6 },
    { index: 4, time: 100.5 },
  ]);
});

Deno.test("the chunks of a recording have all its gaps, wherever it is cut", () => {
  for (let size = 1; size <= 10; size++) {
    const gaps = [];
    for (let start = 0; start < 10; start += size) {
      gaps.push(...getAppendedGaps(RECORDING.slice(start, start + size), start));
    }
    assertEquals(gaps, GAPS, `in chunks of ${size}`);
  }
});

Deno.test("a gap before the first sample is not among a capture's own gaps", () => {
  const chunk = RECORDING.slice(3, 7);
  assertEquals([chunk.gaps, chunk.even, getAppendedGaps(chunk, 0)], [[], true, []]);
  assertEquals(toStreamGap(getGapBefore(chunk)), OVERRUN);
});

Deno.test("a chunk that a user gave a gap property has that gap", () => {
  const chunk = Object.assign(table({ A: [1, 2] }, { startTime: 5 }), { gap: OVERRUN });
  assertEquals(getAppendedGaps(chunk, 8), [{ index: 8, time: 5, ...OVERRUN }]);
});
