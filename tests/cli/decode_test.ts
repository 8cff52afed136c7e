/** What `decode` says about the things that it finds by itself. */

import { assert, assertEquals } from "@std/assert";
import { writeCapture } from "../../mod.ts";
import { analog, HELLO } from "../decode/support.ts";
import { sampled, uart } from "../support/buses.ts";
import { CLI, DENO, run, scratch } from "../support/process.ts";
import { slowTest } from "../support/effort.ts";

const decode = (...args) => run(DENO, [...CLI, "decode", "uart", ...args]);

Deno.test("decode shows the threshold and the rate that it chose, apart from the frames", async () => {
  using files = scratch();
  const path = files.path("uart.npz");
  const volts = Array.from(sampled(uart(HELLO), 1e6 / 19_200), (level) => 5 * level);
  await writeCapture(path, analog(volts));
  const found = decode(path, "--rx", "A", "--json");
  assertEquals(found.stderr.trim(), "Found a threshold of 2.5 V on A, 19200 baud.");
  assertEquals(found.stdout.trim().split("\n").flatMap((line) => JSON.parse(line).data), HELLO);
  assertEquals(decode(path, "--rx", "A", "--baud", "19200", "--threshold", "2V").stderr, "");
});

slowTest("a live decode that finds no threshold says that it waits, and then fails", () => {
  const { stderr, code } = decode(
    ..."--sim --channel A:20V --interval 1ms --rx A --duration 2.6s".split(" "),
  );
  assert(/no threshold yet[^]*no threshold can be found/.test(stderr), stderr);
  assert(code > 0);
});
