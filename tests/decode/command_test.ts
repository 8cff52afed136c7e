/** `ps2000a decode` on .sr files, which it unpacks as it goes. */

import { assert, assertEquals, assertStringIncludes } from "@std/assert";
import { readFileSync } from "node:fs";
import { strToU8, zipSync } from "fflate";
import { sampled, uart } from "../support/buses.ts";
import { command } from "../cli/in_process.ts";
import { scratch } from "../support/process.ts";
import { codesOf, repeated } from "./support.ts";
import { slowTest } from "../support/effort.ts";

const CODES = codesOf("The quick brown fox. ".repeat(150));
const LEVELS = [...repeated(1, 200), ...sampled(uart(CODES), 10)];

/** A file at 1 MHz with RX on the top bit of each sample, and noise on those that have no name. */
function session(unit, chunkBytes) {
  const bytes = Uint8Array.from(
    LEVELS.flatMap((level, i) => [...repeated(i & 255, unit - 1), level << 7 | i & 127]),
  );
  const members = {
    version: strToU8("2"),
    metadata: strToU8(`[device 1]\nsamplerate=1 MHz\nunitsize=${unit}\nprobe${8 * unit}=RX\n`),
  };
  for (let at = 0; at < bytes.length; at += chunkBytes) {
    members[`logic-1-${at / chunkBytes + 1}`] = bytes.subarray(at, at + chunkBytes);
  }
  return zipSync(members, { level: 0 });
}

slowTest("decode reads a .sr file whatever its samples' and its chunks' sizes", async () => {
  using files = scratch();
  for (const [unit, chunkBytes] of [[1, 70_001], [2, 70_002], [2, 70_001], [1, 2 ** 22]]) {
    const path = files.write("a.sr", session(unit, chunkBytes));
    const { stdout, stderr } = await command("decode uart", [path], "--rx RX --json");
    assertEquals(stderr, "Found 100000 baud.\n");
    assertEquals(stdout.trim().split("\n").flatMap((line) => JSON.parse(line).data), CODES);
  }
});

Deno.test("decode fails at a damaged chunk, and prints nothing from it", async () => {
  using files = scratch();
  const zip = readFileSync(files.write("a.sr", session(1, 2 ** 18)));
  zip[zip.indexOf("logic-1-2") + 100] ^= 128;
  const { code, stdout, stderr } = await command(
    "decode uart",
    [files.write("a.sr", zip)],
    "--rx RX --baud 1e5",
  );
  assertEquals(code, 1);
  assertStringIncludes(stderr, "size and checksum");
  assert(stdout.trim().split("\n").length <= 2 ** 18 / 100);
});

Deno.test("decode warns of the other characters when a wrong rate damages many", async () => {
  using files = scratch();
  const { stderr } = await command(
    "decode uart",
    [files.write("a.sr", session(1, 2 ** 22))],
    "--rx RX --baud 2e5",
  );
  assertStringIncludes(stderr, "characters are damaged. If --baud");
});
