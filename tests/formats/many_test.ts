/** Files of many captures, and pipes. */

import { assertEquals, assertStringIncludes } from "@std/assert";
import { readdirSync, readFileSync } from "node:fs";
import { readCapture, readCaptures, writeCapture } from "../../mod.ts";
import { command } from "../cli/in_process.ts";
import { CLI, DENO, scratch } from "../support/process.ts";
import { BASIC, fails, simulated } from "../support/scopes.ts";

const RAPID = {
  channels: { A: { range: 2 }, B: { range: 1 } },
  digital: { port0: { threshold: 1.5 } },
  sampleInterval: 1e-6,
  samples: 50,
  preTrigger: 10,
  trigger: { source: "A", level: 0.3 },
  count: 12,
};

Deno.test("a rapid block comes back from one .npz, capture for capture", async () => {
  using files = scratch();
  // Noise clips B in some captures only.
  await using scope = await simulated({ noise: 0.05, inputs: { B: 0.88 } });
  const captures = await scope.captureRapid(RAPID);
  captures[3].triggerOffset = NaN;
  assertEquals(new Set(captures.map(({ channels }) => channels.B.overRange)).size, 2);
  await writeCapture(files.path("a.npz"), captures);
  assertEquals(await readCaptures(files.path("a.npz")), captures);
  await fails(readCapture(files.path("a.npz")), "INVALID_ARGUMENT", "12 captures", "readCaptures");

  await writeCapture(files.path("one.mat"), captures[0]);
  assertEquals((await readCaptures(files.path("one.mat"))).map(({ length }) => length), [50]);
});

Deno.test("rows keep their own start, scaling and metadata, and must share a shape", async () => {
  using files = scratch();
  await using scope = await simulated();
  const first = await scope.capture(BASIC);
  const second = await scope.capture({ ...BASIC, channels: { A: { range: 5, offset: 1 } } });
  const rows = [first.slice(0, 10), second.slice(500, 510)];
  await writeCapture(files.path("a.npz"), rows);
  assertEquals(await readCaptures(files.path("a.npz")), rows);

  const other = await scope.capture({ ...BASIC, channels: { B: { range: 2 } } });
  const path = files.path("b.npz");
  await fails(
    writeCapture(path, [first, rows[0]]),
    "UNSUPPORTED",
    "capture 2",
    "number of samples",
  );
  await fails(writeCapture(path, [first, first, other]), "UNSUPPORTED", "capture 3", "channels");
  await fails(writeCapture(path, []), "INVALID_ARGUMENT", "empty");
});

Deno.test("convert gives many captures one .npz or numbered files, or takes one", async () => {
  using files = scratch();
  await using scope = await simulated({ noise: 0.05 });
  const captures = await scope.captureRapid(RAPID);
  const source = files.path("a.npz");
  await writeCapture(source, captures);

  assertEquals(
    (await command("convert --start 5 --samples 7", [source, files.path("b.npz")])).code,
    0,
  );
  assertEquals(
    (await readCaptures(files.path("b.npz"))).map((
      each,
    ) => [each.triggerOffset, each.channels.A.counts]),
    captures.map((each) => [each.triggerOffset, each.channels.A.counts.slice(5, 12)]),
  );
  assertEquals((await command("convert", [source, files.path("c.csv")])).code, 0);
  assertEquals(readdirSync(files.folder).filter((name) => /^c\.\d\d\.csv$/.test(name)).length, 12);
  assertEquals(
    (await command("convert --capture 3", [source, "-"])).stdout,
    readFileSync(files.path("c.03.csv"), "utf8"),
  );
  assertStringIncludes((await command("convert", [source, "-"])).stderr, "--capture 1");
  assertStringIncludes(
    (await command("convert --capture 13", [source, "-"])).stderr,
    "captures 1 to 12",
  );
});

Deno.test("- reads any format from a pipe, with no permission", async () => {
  using files = scratch();
  await using scope = await simulated();
  const capture = await scope.capture({ ...BASIC, samples: 50_000 });
  const piped = async (path) => {
    const args = ["run", "--no-prompt", CLI.at(-1), "convert", "-", "-"];
    const streams = { stdin: "piped", stdout: "piped", stderr: "piped" };
    const child = new Deno.Command(DENO, { args, ...streams }).spawn();
    const [{ stdout, stderr }] = await Promise.all([
      child.output(),
      new Blob([readFileSync(path)]).stream().pipeTo(child.stdin),
    ]);
    return new TextDecoder().decode(stdout) + new TextDecoder().decode(stderr);
  };
  for (const extension of ["csv", "npz", "wav"]) {
    const path = files.path(`a.${extension}`);
    await writeCapture(path, capture);
    assertEquals(await piped(path), (await command("convert", [path, "-"])).stdout, extension);
  }
  assertStringIncludes(await piped(files.write("empty", "")), "Standard input");
});
