/** However `doctor` is ended, its generator is off, its unit is closed and its child has exited. */

import { assert, assertEquals, assertMatch, assertThrows } from "@std/assert";
import process from "node:process";
import { buildFixture } from "../support/fixture.ts";
import { CLI, DENO, start, succeed } from "../support/process.ts";

const ON_POSIX = { ignore: process.platform === "win32" };

function assertReleased({ code, output }) {
  const calls = output.split("\n").filter((line) => /sig_?gen|(open|close)_?unit/i.test(line));
  assertMatch(calls.at(-2), /(pkToPk|pk_to_pk)=0,/i, output);
  assertMatch(calls.at(-1), /close_?unit/i, output);
  assertEquals(code, 1, output);
  assert(output.includes("Interrupted.") && !output.includes("The driver "), output);
}

function startDoctor(...args) {
  return start(DENO, [...CLI, "doctor", "--trace", ...args], {
    env: { FIXTURE_OPTIONS: "hold=1" },
  });
}

Deno.test(
  "a signal to the parent, the child or both ends the self-test cleanly",
  ON_POSIX,
  async () => {
    await Promise.all([["parent"], ["child"], ["parent", "child"]].map(async (targets) => {
      await using doctor = startDoctor("--self-test", "--library", buildFixture());
      await doctor.until(/SetSigGen[^]*RunBlock/);
      const parent = doctor.child.pid;
      const pids = { parent, child: Number(succeed("pgrep", ["-P", String(parent)])) };
      for (const target of targets) Deno.kill(pids[target], "SIGTERM");
      assertReleased(await doctor.ended);
      assertThrows(() => Deno.kill(pids.child, "SIGCONT"), Deno.errors.NotFound);
    }));
  },
);

Deno.test("a signal during a raw ps2000 probe still releases the unit", ON_POSIX, async () => {
  await using doctor = startDoctor("--sim", "2204A");
  await doctor.until(/ps2000_run_streaming_ns/);
  doctor.child.kill("SIGHUP");
  assertReleased(await doctor.ended);
});
