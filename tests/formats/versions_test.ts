/** What version 2 of the layouts adds: units, and the time of acquisition. */

import { assertEquals, assertStringIncludes } from "@std/assert";
import { existsSync, readFileSync } from "node:fs";
import { VERSIONS } from "../../formats/versions.ts";
import { measure, readCapture, readCaptures, writeCapture } from "../../mod.ts";
import { scratch } from "../support/process.ts";
import { assertFollows, BASIC, simulated } from "../support/scopes.ts";

const EXTENSIONS = { npz: "npz", sigmf: "sigmf-meta", sigrok: "sr", mat: "mat", wav: "wav" };

Deno.test("each version of each layout has a stored file", () => {
  const paths = Object.entries(VERSIONS).flatMap(([format, newest]) =>
    Array.from({ length: newest }, (_, i) => `tests/stored/version${i + 1}.${EXTENSIONS[format]}`)
  );
  assertEquals(paths.filter((path) => !existsSync(path)), []);
});

/** Capture `n` has -1 A, 0, n / 2 A and a clipped sample, a channel in watts, and a counter. */
function assertStored(capture, n, label) {
  const { channels: { A, P }, digital, metadata } = capture;
  assertFollows(capture.times(), (i) => (i - 2) * 1e-6, 1e-15);
  assertEquals(
    [A.unit, [...A.volts().slice(0, 3)], measure(A).max, P.unit, [...P.volts()]],
    ["A", [-1, 0, n / 2], Infinity, "W", [0.25, 0.5, 0.75, n]],
    label,
  );
  assertEquals([...digital.words], [0, 1, 2, 3], label);
  assertEquals(metadata.acquiredAt, `2026-01-02T03:04:05.00${n}Z`, label);
}

Deno.test("files of format version 2 open with their values", async () => {
  for (const extension of Object.values(EXTENSIONS)) {
    assertStored(await readCapture(`tests/stored/version2.${extension}`), 1, extension);
  }
  const rows = await readCaptures("tests/stored/version2.rows.npz");
  assertEquals(rows.map(({ triggerOffset }) => triggerOffset), [1e-7, 2e-7]);
  rows.forEach((row, i) => assertStored(row, i + 1, "rows"));
});

Deno.test("a unit reaches every file, and the time of acquisition all but CSV", async () => {
  using files = scratch();
  await using scope = await simulated();
  for (const unit of ["A", "°C", "m/s²", "mV"]) {
    const channels = { A: { range: 2, unit }, B: { range: 2 } };
    const capture = await scope.capture({ ...BASIC, samples: 10, channels });
    const { acquiredAt } = capture.metadata;
    assertEquals(Math.abs(Date.parse(acquiredAt) - Date.now()) < 60_000, true);
    for (const extension of [...Object.values(EXTENSIONS), "vcd", "csv"]) {
      await writeCapture(files.path(`a.${extension}`), capture, { overwrite: true });
      const { waveforms, metadata } = await readCapture(files.path(`a.${extension}`));
      assertEquals(waveforms.map(({ unit }) => unit), [unit, "V"], extension);
      assertEquals(metadata.acquiredAt, extension === "csv" ? undefined : acquiredAt, extension);
    }
    await writeCapture(files.path("a.svg"), capture, { overwrite: true });
    const picture = readFileSync(files.path("a.svg"), "utf8");
    for (const text of [`${unit}<`, acquiredAt]) assertStringIncludes(picture, text);
  }
});

Deno.test("a .mat file whose units are not ASCII opens with them", async () => {
  const { waveforms } = await readCapture("tests/stored/version2.unicode.mat");
  assertEquals(
    waveforms.map((waveform) => [waveform.name, waveform.unit, [...waveform.volts()]]),
    [["R", "Ω", [1, 2, 3]], ["I", "µA", [4, 5, 6]]],
  );
});
