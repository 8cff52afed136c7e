/** Binary files to and from SoX, SciPy, NumPy and tar. */

import { assertAlmostEquals, assertEquals, assertMatch } from "@std/assert";
import { readFileSync } from "node:fs";
import { readCapture, readCaptures, writeCapture } from "../../mod.ts";
import { bytesOf, sigmf, valuesOf } from "../formats/support.ts";
import { CLI, DENO, python, run, scratch, succeed } from "../support/process.ts";
import { assertFollows, BASIC, fails, simulated } from "../support/scopes.ts";

/** The samples of a file as SoX reads them, and what it warns of. */
function soxReads(path) {
  const raw = `${path}.f32`;
  const { code, stderr } = run("sox", ["-V2", path, raw]);
  assertEquals(code, 0, stderr);
  return { samples: new Float32Array(Uint8Array.from(readFileSync(raw)).buffer), stderr };
}

Deno.test("SoX reads our WAV without a warning", async () => {
  using files = scratch();
  await using scope = await simulated({
    inputs: { A: { shape: "sine", frequency: 1e3, peakToPeak: 1 }, B: 0.25 },
  });
  const range = { range: 1 };
  for (const channels of [{ A: range }, { A: range, B: range }]) {
    const capture = await scope.capture({ ...BASIC, channels });
    await writeCapture(files.path("a.wav"), capture, { overwrite: true });
    const { samples, stderr } = soxReads(files.path("a.wav"));
    const columns = capture.waveforms.map((waveform) => waveform.volts());
    const count = columns.length;
    assertEquals([stderr, samples.length], ["", 1000 * count]);
    assertFollows(samples, (i) => columns[i % count][Math.floor(i / count)], 1e-6);
  }
});

const TONE = "sox -n -r 8000 -c $1 -t f32 - synth 0.125125 sine 440 vol 0.5";
/** Reading from a pipe, SoX does not know the length, and writing to one it cannot go back. */
const PIPED = `${TONE} | sox -V1 -t f32 -r 8000 -c $1 - -D $2 -t wav -`;

Deno.test("each encoding that SoX writes to a pipe has the samples that SoX reads from a file", async () => {
  using files = scratch();
  const encodings = ["8", "16", "24", "32", "16 -B", "24 -B"].map((bits) => `-e signed -b ${bits}`)
    .concat("-e float -b 32", "-e float -b 64", "-e a-law", "-e u-law");
  const [piped, whole] = [files.path("piped.wav"), files.path("whole.wav")];
  for (const encoding of encodings) {
    for (const count of [1, 3]) {
      const script = `${PIPED} | cat > "$3"; ${PIPED} > "$4"`;
      succeed("sh", ["-c", script, "sh", `${count}`, encoding, piped, whole]);
      const { samples } = soxReads(whole);
      for (const path of [piped, whole]) {
        const { waveforms, length } = await readCapture(path);
        assertEquals([length, waveforms.length], [1001, count], `${encoding}, ${count}, ${path}`);
        assertFollows(waveforms.at(-1).volts(), (i) => samples[(i + 1) * count - 1], 1e-6);
      }
    }
  }
});

Deno.test("measure takes what SoX pipes into it", () => {
  const script = `${PIPED} | { shift 2; "$@" measure - --json; }`;
  const report = JSON.parse(succeed("sh", ["-c", script, "sh", "1", "-b 16", DENO, ...CLI]));
  assertAlmostEquals(report.channels[0].frequency, 440, 0.5);
  assertAlmostEquals(report.channels[0].rms, 0.5 * Math.SQRT1_2, 0.005);
});

Deno.test("SciPy's MATLAB 5 files are read as its version 4 files are", async () => {
  using files = scratch();
  python(
    `
import sys, numpy as np, scipy.io
n = np.arange(50_000)
layout = {"Tstart": -1e-3, "Tinterval": 2e-6, "Length": np.int32(len(n)), "ExtraSamples": 0,
  "A": np.float32(n / 8), "B": -n / 4, "C": np.int16(n % 100), "D3": np.uint8(n % 2), "B_unit": "A"}
scipy.io.savemat(sys.argv[1] + "/4.mat", layout, format="4")
layout.update(C=np.int64(n % 100), D3=n % 2 == 1, notes={"by": "me"}, Version="7.1 µ")
scipy.io.savemat(sys.argv[1] + "/5.mat", layout, oned_as="column")
scipy.io.savemat(sys.argv[1] + "/7.mat", layout, do_compression=True)
scipy.io.savemat(sys.argv[1] + "/nested.mat", {"scope": layout})
scipy.io.savemat(sys.argv[1] + "/complex.mat", {"Tinterval": 1.0, "A": n * 1j})
print(0)`,
    files.folder,
  );
  for (const name of ["4.mat", "5.mat", "7.mat"]) {
    const { channels, digital, startTime, sampleInterval, length } = await readCapture(
      files.path(name),
    );
    assertEquals(
      [startTime, sampleInterval, length, Object.keys(channels), channels.B.unit],
      [-1e-3, 2e-6, 50_000, ["A", "B", "C"], "A"],
    );
    assertFollows(channels.A.volts(), (i) => i / 8, 0);
    assertFollows(channels.B.volts(), (i) => -i / 4, 0);
    assertFollows(channels.C.volts(), (i) => i % 100, 0);
    assertFollows(digital.line("D3"), (i) => i % 2, 0);
  }
  await fails(readCapture(files.path("nested.mat")), "BAD_FILE", "structures");
  await fails(readCapture(files.path("complex.mat")), "BAD_FILE", "real samples");
});

Deno.test("SciPy finds the units and the time in our .mat", () => {
  const texts = python(`
import json, scipy.io
m = scipy.io.loadmat("tests/stored/version2.mat", squeeze_me=True)
print(json.dumps([str(m[name]) for name in ["A_unit", "P_unit", "AcquiredAt"]]))`);
  assertEquals(texts, ["A", "W", "2026-01-02T03:04:05.001Z"]);
});

Deno.test("NumPy reads a rapid block as 2-D arrays, and what it compresses reads back", async () => {
  using files = scratch();
  await using scope = await simulated({ noise: 0.05 });
  const trigger = { source: "A", level: 0.3 };
  const channels = { A: { range: 2, offset: 0.2 } };
  const captures = await scope.captureRapid({ ...BASIC, channels, samples: 40, trigger, count: 7 });
  await writeCapture(files.path("a.npz"), captures);
  const { volts, offsets } = python(
    `
import json, sys, numpy as np
z = np.load(sys.argv[1] + "/a.npz")
np.savez_compressed(sys.argv[1] + "/b.npz", **z)
volts = z["A_counts"] * z["A_scale"] - z["A_offset"]
print(json.dumps({"volts": volts.tolist(), "offsets": z["trigger_offset"].tolist()}))`,
    files.folder,
  );
  assertEquals([volts.length, volts[0].length], [7, 40]);
  captures.forEach(({ channels: { A } }, n) => assertFollows(A.volts(), (i) => volts[n][i], 1e-6));
  assertEquals(offsets, captures.map(({ triggerOffset }) => triggerOffset));
  assertEquals(await readCaptures(files.path("b.npz")), captures);
});

Deno.test("a SigMF archive is read in each of tar's formats, also with a long name", async () => {
  using files = scratch();
  const name = "n".repeat(120);
  files.write(`${name}.sigmf-meta`, sigmf({}));
  files.write(`${name}.sigmf-data`, bytesOf(Int16Array.of(5, -6, 7)));
  for (const format of ["pax", "gnu"]) {
    const parts = [`${name}.sigmf-data`, `${name}.sigmf-meta`];
    succeed("tar", [`--format=${format}`, "-cf", "a.sigmf", ...parts], { cwd: files.folder });
    assertEquals(valuesOf(await readCapture(files.path("a.sigmf"))), { 1: [5, -6, 7] });
  }
});

Deno.test("sigrok-cli opens a .sr that has units and a time", () => {
  assertMatch(
    succeed("sigrok-cli", ["-i", "tests/stored/version2.sr", "--show"]),
    /Samplerate: 1000000[^]*- D1: logic[^]*- P: analog[^]*Analog sample count: 4/,
  );
});
