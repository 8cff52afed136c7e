/** WAV files whose writer could not go back, and the header of ours. */

import { assertEquals } from "@std/assert";
import { Buffer } from "node:buffer";
import { readFileSync } from "node:fs";
import { readCapture, writeCapture } from "../../mod.ts";
import { scratch } from "../support/process.ts";
import { BASIC, fails, simulated } from "../support/scopes.ts";
import { bytesOf, chunk, valuesOf, wav } from "./support.ts";

const SAMPLES = bytesOf(Int16Array.of(0, 16384, -32768, 8192));

Deno.test("data of no stated size runs to the last whole frame, or to the tags after it", async () => {
  using files = scratch();
  const tags = chunk("LIST", Buffer.from("INFOISFT\x02\0\0\0a\0"));
  for (const size of [0, 0x7fff0000, 0x7ffff000, 0x7fffffff, 0x80000000, 0xffffffff]) {
    for (const ending of [Buffer.alloc(0), Buffer.alloc(3), tags]) {
      const file = wav({ channels: 2, riffSize: size }, chunk("data", SAMPLES, size), ending);
      const capture = await readCapture(files.write("a.wav", file));
      assertEquals(valuesOf(capture), { 1: [0, -1], 2: [0.5, 0.25] });
    }
  }
});

Deno.test("the byte that pads 8-bit data from a pipe is no sample", async () => {
  using files = scratch();
  const file = wav({ bits: 8 }, chunk("data", Buffer.of(128, 0, 192, 0), 0x7ffff000));
  assertEquals(valuesOf(await readCapture(files.write("a.wav", file))), { 1: [0, -1, 0.5] });
});

Deno.test("a file that is cut short is not taken for one from a pipe", async () => {
  using files = scratch();
  const file = wav({ riffSize: 136 }, chunk("data", SAMPLES, 100));
  await fails(readCapture(files.write("a.wav", file)), "BAD_FILE", "cut short");
});

Deno.test("ours has cbSize, a fact chunk with the frames, and sizes that add up", async () => {
  using files = scratch();
  await using scope = await simulated();
  const channels = { A: { range: 2, unit: "Ω" }, B: { range: 2 } };
  await writeCapture(files.path("a.wav"), await scope.capture({ ...BASIC, channels }));
  const file = readFileSync(files.path("a.wav"));
  const chunks = {};
  let at = 12;
  while (at < file.length) {
    const size = file.readUint32LE(at + 4);
    chunks[file.toString("latin1", at, at + 4)] = file.subarray(at + 8, at + 8 + size);
    at += 8 + size + size % 2;
  }
  assertEquals([at, file.readUint32LE(4)], [file.length, file.length - 8]);
  assertEquals(Object.keys(chunks), ["fmt ", "fact", "scpk", "data"]);
  // Floats, 2 channels, 1,000,000 frames and 8,000,000 bytes a second, 8 bytes, 32 bits, cbSize 0.
  assertEquals(chunks["fmt "].toString("hex"), "0300020040420f0000127a00080020000000");
  assertEquals([chunks.fact.readUint32LE(), chunks.data.length], [1000, 8000]);
});
