/** Unknown samples survive a file, and a user's own infinities stay data. */

import { assertEquals } from "@std/assert";
import { readFileSync } from "node:fs";
import { MAX_LISTED_RANGES } from "../../formats/validity.ts";
import {
  captureOf,
  readCapture,
  readCaptures,
  record,
  waveformOf,
  writeCapture,
} from "../../mod.ts";
import { getSource } from "../../signal/source.ts";
import { createValidity } from "../../signal/validity.ts";
import { withValidity } from "../../signal/waveform.ts";
import { scratch } from "../support/process.ts";
import { fails } from "../support/scopes.ts";

const EXTENSIONS = ["npz", "sigmf-meta", "sr", "wav", "mat"];
const INF = Infinity;

const listUnknown = (waveform) =>
  [...getSource(waveform).validity.unknown].map(({ start, end }) => [start, end]);

function createWaveform(name, values, unknown = [], { hasUnlocated, startTime } = {}) {
  const waveform = waveformOf(Float32Array.from(values), { name, sampleInterval: 1, startTime });
  const ranges = unknown.map(([start, end]) => ({ start, end }));
  return withValidity(waveform, createValidity(ranges, hasUnlocated));
}

Deno.test("in our files of version 2, alternating infinities make every infinity unknown", async () => {
  // X is A - B, where both are clipped at the indices 1 to 4, and A alone at 7.
  for (const extension of EXTENSIONS) {
    const { X } = (await readCapture(`tests/stored/version2.unknown.${extension}`)).channels;
    assertEquals(listUnknown(X), [[1, 5], [7, 8]], extension);
    assertEquals([0, 5, 6].map((index) => X.volts()[index]), [1, 2, 3], extension);
  }
});

Deno.test("in our files of version 3, only the listed samples are unknown", async () => {
  // X is as above, and Y has a user's own infinities.
  for (const extension of EXTENSIONS) {
    const { X, Y } = (await readCapture(`tests/stored/version3.${extension}`)).channels;
    assertEquals([listUnknown(X), X.volts()[7]], [[[1, 5]], INF], extension);
    assertEquals([listUnknown(Y), [...Y.volts()]], [[], [1, INF, -INF, INF, -INF, 2, 3, 4]]);
  }
});

Deno.test("isolated and unlocated unknown samples come back, and so do a user's infinities", async () => {
  using files = scratch();
  const capture = captureOf([
    createWaveform("X", [0, 1, 0, -INF, 4], [[0, 1], [2, 3]]),
    createWaveform("Y", [INF, -INF, INF, -INF, 4]),
    createWaveform("Z", [0, 1, 2, 3, 4], [], { hasUnlocated: true }),
  ]);
  for (const extension of EXTENSIONS) {
    await writeCapture(files.path(`a.${extension}`), capture);
    const { waveforms, channels } = await readCapture(files.path(`a.${extension}`));
    assertEquals(waveforms.map(listUnknown), [[[0, 1], [2, 3]], [], []], extension);
    const unlocated = waveforms.map((waveform) => getSource(waveform).validity.hasUnlocated);
    assertEquals([unlocated, channels.Z.overRange], [[false, false, true], true], extension);
    assertEquals([...channels.Y.volts()], [INF, -INF, INF, -INF, 4], extension);
  }
});

Deno.test("each capture of a list keeps its own unknown samples", async () => {
  using files = scratch();
  const unknown = [[[0, 1]], [], [[1, 3]], [[0, 1]]];
  const captures = unknown.map((ranges) => captureOf([createWaveform("X", [0, 1, 2], ranges)]));
  await writeCapture(files.path("a.npz"), captures);
  const copies = await readCaptures(files.path("a.npz"));
  assertEquals(copies.map(({ channels }) => listUnknown(channels.X)), unknown);
});

Deno.test("with too many ranges to list, every infinity is unknown", async () => {
  using files = scratch();
  // The ranges that a file may list are divided among its channels.
  const channelCount = 256;
  const rangeCount = MAX_LISTED_RANGES / channelCount + 1;
  const unknown = Array.from({ length: rangeCount }, (_, i) => [2 * i, 2 * i + 1]);
  const values = new Float32Array(2 * rangeCount + 1).fill(INF, -1);
  const waveforms = Array.from({ length: channelCount }, (_, i) => {
    return createWaveform(`C${i}`, values, i === 0 ? unknown : []);
  });
  await writeCapture(files.path("a.sigmf-meta"), captureOf(waveforms));
  const { C0, C1 } = (await readCapture(files.path("a.sigmf-meta"))).channels;
  assertEquals(listUnknown(C0), [...unknown, [values.length - 1, values.length]]);
  assertEquals(listUnknown(C1), []);
});

Deno.test("a recording marks unknown samples while it runs, and lists them at its end", async () => {
  using files = scratch();
  const path = files.path("a.sigmf-meta");
  const readUnknown = async () => listUnknown((await readCapture(path)).channels.X);
  async function* chunks() {
    yield captureOf([createWaveform("X", [INF, 1, 2])]);
    assertEquals(await readUnknown(), []);
    yield captureOf([createWaveform("X", [3, 4, 0], [[2, 3]], { startTime: 3 })]);
    assertEquals(await readUnknown(), [[0, 1], [5, 6]]);
    yield captureOf([createWaveform("X", [0, 7, 8], [[0, 1]], { startTime: 6 })]);
  }
  await record(path, chunks());
  assertEquals(await readUnknown(), [[5, 7]]);
});

Deno.test("a list of unknown samples that is not valid is refused", async () => {
  using files = scratch();
  files.write("a.sigmf-data", readFileSync("tests/stored/version3.sigmf-data"));
  const json = readFileSync("tests/stored/version3.sigmf-meta", "utf8");
  for (const list of ["5:1", "1:5 2:6", "1.5:3", "some"]) {
    const path = files.write("a.sigmf-meta", json.replace('"1:5"', `"${list}"`));
    await fails(readCapture(path), "BAD_FILE", "unknown samples");
  }
});
