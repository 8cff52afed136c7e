/** The binary files that once were refused or misread. */

import { assertEquals } from "@std/assert";
import { readCapture } from "../../mod.ts";
import { valuesOf } from "../formats/support.ts";
import { fails } from "../support/scopes.ts";
import { shared } from "./shared.ts";

const read = (name) => readCapture(shared(`cases/files/${name}`));

Deno.test("piped.wav has four samples at 8 kHz", async () => {
  const capture = await read("piped.wav");
  assertEquals(capture.sampleInterval, 1 / 8000);
  assertEquals(valuesOf(capture), { 1: [0, 1000 / 32768, 0, -1000 / 32768] });
});

Deno.test("the foreign SigMF recording counts to 3 at 1 kHz, by the name of either part", async () => {
  for (const part of ["meta", "data"]) {
    const capture = await read(`foreign.sigmf-${part}`);
    assertEquals([capture.sampleInterval, valuesOf(capture)], [1e-3, { 1: [0, 1, 2, 3] }]);
  }
});

Deno.test("psdata_named.csv gets the advice for a .psdata", async () => {
  await fails(read("psdata_named.csv"), "BAD_FILE", ".psdata", "save it as CSV or MATLAB 4");
});
