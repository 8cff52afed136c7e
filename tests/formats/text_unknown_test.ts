/** Unknown samples in CSV, VCD and MATLAB files. */

import { assertEquals } from "@std/assert";
import { captureOf, readCapture, waveformOf, writeCapture } from "../../mod.ts";
import { getSource } from "../../signal/source.ts";
import { createValidity } from "../../signal/validity.ts";
import { withValidity } from "../../signal/waveform.ts";
import { scratch } from "../support/process.ts";

function listUnknown({ waveforms: [waveform] }) {
  return Array.from(getSource(waveform).validity.unknown, ({ start, end }) => `${start}:${end}`);
}

Deno.test("the alternating infinities of released files are unknown samples", async () => {
  for (const extension of ["csv", "vcd", "mat"]) {
    const capture = await readCapture(`tests/stored/version2.unknown.${extension}`);
    assertEquals(listUnknown(capture), ["1:5", "7:8"], extension);
  }
});

Deno.test("a stored VCD of version 3 has its unknown samples", async () => {
  assertEquals(listUnknown(await readCapture("tests/stored/version3.unknown.vcd")), ["1:5", "7:8"]);
});

Deno.test("a VCD lists its unknown samples, and takes no others for unknown", async () => {
  using files = scratch();
  const values = [1, 0, 2, Infinity, -Infinity, Infinity];
  const plain = waveformOf(values, { sampleInterval: 1, name: "X" });
  const marked = withValidity(plain, createValidity([{ start: 1, end: 2 }]));
  await writeCapture(files.path("a.vcd"), captureOf([marked]));
  assertEquals(listUnknown(await readCapture(files.path("a.vcd"))), ["1:2"]);
});
