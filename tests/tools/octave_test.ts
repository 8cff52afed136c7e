/** MATLAB files exchanged with GNU Octave and SciPy. */

import { assertEquals } from "@std/assert";
import { readFileSync } from "node:fs";
import { captureOf, readCapture, waveformOf, writeCapture } from "../../mod.ts";
import { python, scratch, succeed } from "../support/process.ts";
import { fails } from "../support/scopes.ts";
import { readText, tableOf } from "../support/text.ts";

/** Runs a script in a folder, and returns what it prints. */
function octave(files, script) {
  files.write("script.m", script);
  return succeed("octave-cli", ["--quiet", "--norc", "script.m"], { cwd: files.folder });
}

Deno.test("Octave's own formats are refused with the advice to use -v7", async () => {
  using files = scratch();
  const formats = ["-text", "-binary", "-float-binary", "-hdf5"];
  const saves = formats.map((format) => `save ${format} a${format}.mat A Tstart Tinterval`);
  octave(files, ["A = [1; 2; 3]; Tstart = 0; Tinterval = 1e-3;", ...saves].join("\n"));
  for (const format of formats) {
    for (const options of [{}, { sampleInterval: 1e-3 }]) {
      await fails(readCapture(files.path(`a${format}.mat`), options), "BAD_FILE", "-v7");
    }
  }
});

Deno.test("variables of every unused class are skipped, and Octave's text is decoded", async () => {
  using files = scratch();
  octave(
    files,
    `Tinterval = 0.5; A = [1.5; 2.5; 3.5]; A_unit = "Ω·µm"; D0 = [true; false; true];
    mask = sparse([true false; false true]); column = sparse([true; true; true]);
    none = sparse(false(3, 1)); weights = sparse([1; 0; 2]); phasors = sparse([1i; 0; 2]);
    cells = {1, "a"}; settings.gain = 2; z = [1i; 2; 3]; wide = [1i 2; 3 4]; empty = [];
    object = inline("x + 1");
    save -v6 v6.mat
    save -v7 v7.mat
    save -v4 v4.mat Tinterval weights phasors z wide A A_unit`,
  );
  const analog = { time: [0, 0.5, 1], "A [Ω·µm]": [1.5, 2.5, 3.5] };
  assertEquals(tableOf(await readCapture(files.path("v4.mat"))), analog);
  for (const name of ["v6.mat", "v7.mat"]) {
    assertEquals(tableOf(await readCapture(files.path(name))), { ...analog, D0: [1, 0, 1] }, name);
  }
});

Deno.test("Octave and SciPy read any unit that we write", async () => {
  using files = scratch();
  const units = ["Ω", "µA", "°C", "米/秒", "𝛀", "A", ""];
  const capture = captureOf(
    units.map((unit, i) => waveformOf([i, -1.5, 2], { sampleInterval: 0.5, name: `c${i}`, unit })),
  );
  const path = files.path("a.mat");
  await writeCapture(path, capture);
  assertEquals(tableOf(await readCapture(path)), tableOf(capture));

  const expected = units.map((unit, i) => `${unit} ${i} -1.5 2 0.5`);
  const prints = units.map((_, i) => `printf("%s %g %g %g %g\\n", c${i}_unit, c${i}, Tinterval);`);
  assertEquals(octave(files, `load a.mat\n${prints.join("\n")}`).trimEnd().split("\n"), expected);
  const script = `
import json, sys, scipy.io
m = scipy.io.loadmat(sys.argv[1])
print(json.dumps(["%s %g %g %g %g" % ("".join(m[f"c{i}_unit"]), *m[f"c{i}"][:, 0], m["Tinterval"][0, 0])
                  for i in range(${units.length})]))`;
  assertEquals(python(script, path), expected);
});

Deno.test("uneven times and digital lines survive the MATLAB 5 container", async () => {
  using files = scratch();
  const capture = await readText("Time,R,D0\n(s),(Ω),(logic)\n0,5,1\n1,6,0\n3,7,1\n");
  await writeCapture(files.path("a.mat"), capture);
  assertEquals(readFileSync(files.path("a.mat"), "latin1").slice(0, 10), "MATLAB 5.0");
  assertEquals(octave(files, 'load a.mat\nprintf("%g", T, R, D0)'), "013567101");
});
