/** The sample interval, whether an option or a file gives it. */

import { assertEquals } from "@std/assert";
import { readFileSync } from "node:fs";
import { readCapture, readCaptures, writeCapture } from "../../mod.ts";
import { scratch } from "../support/process.ts";
import { fails } from "../support/scopes.ts";
import { mat5, npzWith, session, sigmf, variable5 } from "./support.ts";

Deno.test("sampleInterval and interval are two names for one option", async () => {
  using files = scratch();
  const paths = [
    files.write("a.sr", session({ probe1: "D0" }, { "logic-1": [0, 1, 0] })),
    files.write("a.mat", mat5([variable5("A", Float64Array.of(1, 5, 3))])),
    files.write("a.csv", "Voltage\n1\n5\n3\n"),
  ];
  const valid = [{ sampleInterval: 2 }, { interval: 2 }, { sampleInterval: 2, interval: 2 }];
  for (const path of paths) {
    await fails(readCapture(path), "BAD_FILE", "sampleInterval");
    for (const options of valid) {
      assertEquals((await readCapture(path, options)).sampleInterval, 2);
      assertEquals((await readCaptures(path, options))[0].sampleInterval, 2);
    }
    const both = readCapture(path, { sampleInterval: 2, interval: 3 });
    await fails(both, "INVALID_ARGUMENT", "sampleInterval is 2", "interval, is 3");
  }
  for (const key of ["sampleInterval", "interval"]) {
    const error = await fails(readCapture(paths[0], { [key]: 0 }), "INVALID_ARGUMENT");
    assertEquals([error.path, error.value, error.allowed], [[key], 0, { above: 0 }]);
  }
});

Deno.test("a file whose sample interval is not positive is refused", async () => {
  using files = scratch();
  const sameTimes = [variable5("T", Float64Array.of(1, 1)), variable5("A", Float64Array.of(1, 2))];
  const zero = [npzWith({ sampleInterval: 0 }), npzWith({ sampleInterval: -1 }), mat5(sameTimes)];
  for (const content of zero) {
    await fails(readCapture(files.write("a", content)), "BAD_FILE", "greater than 0");
  }
  files.write("a.sigmf-data", "1234");
  const others = {
    "a.csv": "Time,A\n(s),(V)\n\n1,1\n1,2\n1,3\n",
    "a.npz": npzWith({ sampleInterval: null }),
    "a.sigmf-meta": sigmf({ "core:sample_rate": 1e-320 }),
  };
  for (const [name, content] of Object.entries(others)) {
    await fails(readCapture(files.write(name, content)), "BAD_FILE");
  }
});

Deno.test("one sample with its own time has an interval of 0, and still opens", async () => {
  using files = scratch();
  const single = await readCapture(files.write("a.csv", "Time,A\n(s),(V)\n\n5,2\n"));
  assertEquals(single.sampleInterval, 0);
  for (const extension of ["npz", "mat", "csv"]) {
    await writeCapture(files.path(`b.${extension}`), single);
    const copy = await readCapture(files.path(`b.${extension}`));
    assertEquals([copy.length, copy.startTime, copy.waveforms[0].volts()[0]], [1, 5, 2], extension);
  }
  files.write("a.sigmf-data", "");
  const empty = files.write("a.sigmf-meta", readFileSync("tests/stored/version1.sigmf-meta"));
  assertEquals((await readCapture(empty)).length, 0);
});
