/** Whatever a text file holds, reading it gives a capture or a PicoError, in bounded time and memory. */

import { assert, assertEquals } from "@std/assert";
import { readAwgCsv } from "../../mod.ts";
import { DENO, scratch, start } from "../support/process.ts";
import { fails } from "../support/scopes.ts";
import { slowTest } from "../support/effort.ts";

const [SEED, MUTATIONS] = [14, 1500];
const MAX_PEAK_BYTES = 600e6;

slowTest("hostile and mutated tables and VCDs are read or refused", async () => {
  // A program that is started so is ended if it hangs.
  await using fuzz = start(DENO, [
    ..."run -A --no-check --v8-flags=--max-old-space-size=512".split(" "),
    ...["tests/formats/text_fuzz.ts", SEED, MUTATIONS].map(String),
  ]);
  const { code, output } = await fuzz.ended;
  assertEquals(code, 0, output);
  const { hostile, tally, peakBytes } = JSON.parse(output.trim().split("\n").at(-1));
  assertEquals(hostile, {
    "digits and a letter": "BAD_FILE",
    "digits and a letter, late": "BAD_FILE",
    "a line of a megabyte": "BAD_FILE",
    "300 columns": "BAD_FILE",
    "short rows under many headings": "TOO_LARGE",
    "1100 reals over the limit": "TOO_LARGE",
    "1100 reals under the limit": "read",
    "1100 names of one real": "read",
    "100,000 reals": "TOO_LARGE",
    "a bus of a billion bits": "TOO_LARGE",
    "a wide bus with a long name": "TOO_LARGE",
    "a wide bus that often changes": "read",
    "deep scopes": "BAD_FILE",
    "our VCD, at the limit": "read",
    "our VCD, over the limit": "TOO_LARGE",
  });
  assert(tally.read > MUTATIONS / 20 && tally.BAD_FILE > MUTATIONS / 20, output);
  assert(peakBytes < MAX_PEAK_BYTES, `It took ${peakBytes} bytes.`);
});

Deno.test("an AWG file has limits too", async () => {
  using files = scratch();
  await fails(readAwgCsv(files.write("a.csv", "0\n".repeat(2 ** 20 + 1))), "TOO_LARGE", "lines");
  await fails(readAwgCsv(files.write("a.csv", `${"1".repeat(200_000)}x\n`)), "BAD_FILE", "Line 1");
});
