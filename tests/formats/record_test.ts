/** Recording, and what is left when it is cut off. */

import { assert, assertAlmostEquals, assertEquals, assertStringIncludes } from "@std/assert";
import { appendFileSync, readdirSync, readFileSync, statSync, truncateSync } from "node:fs";
import process from "node:process";
import {
  captureOf,
  measure,
  readCapture,
  record,
  Scope,
  SimulatedDriver,
  spectrum,
  waveformOf,
  writeCapture,
} from "../../mod.ts";
import { buildFixture, firstBreak, known } from "../support/fixture.ts";
import { CLI, cliJson, DENO, run, scratch, startCli } from "../support/process.ts";
import { BASIC, collect, fails, joined, simulated } from "../support/scopes.ts";
import { slowTest } from "../support/effort.ts";

const recording = (
  path,
) => ["record --channel A:2V --channel B:2V --interval 1us --library", [
  buildFixture(),
  "--out",
  path,
]];

async function assertKnown(path, least) {
  const { length, channels: { A, B } } = await readCapture(path);
  assert(length >= least, `Only ${length} samples`);
  assertEquals([firstBreak(A.counts, 0), firstBreak(B.counts, 0, 1)], [-1, -1]);
  return length;
}

Deno.test("a recording is interleaved ri16_le, with its scaling, trigger and flags", async () => {
  using files = scratch();
  await using scope = await simulated();
  const channels = { A: { range: 2, offset: 0.5 }, B: { range: 0.5 } };
  const settings = {
    ...BASIC,
    channels,
    samples: 5000,
    bufferDuration: 0.002,
    trigger: { source: "B" },
  };
  const done = await record(files.path("a.sigmf-meta"), scope.stream(settings));
  assertEquals({ ...done, seconds: 0 }, {
    samples: 5000,
    seconds: 0,
    bytes: 20_000,
    gaps: 0,
    overRange: ["B"],
  });
  const chunks = await collect(scope.stream(settings));
  const [A, B] = ["A", "B"].map((name) =>
    joined(chunks.map(({ channels }) => channels[name].counts))
  );
  const data = readFileSync(files.path("a.sigmf-data"));
  assertEquals(
    Array.from(A, (_, i) => [data.readInt16LE(4 * i), data.readInt16LE(4 * i + 2)]),
    Array.from(A, (count, i) => [count, B[i]]),
  );
  const { global, annotations } = JSON.parse(readFileSync(files.path("a.sigmf-meta"), "utf8"));
  assertEquals(["datatype", "sample_rate", "num_channels"].map((key) => global[`core:${key}`]), [
    "ri16_le",
    1e6,
    2,
  ]);
  assertEquals(annotations.map((entry) => entry["core:sample_start"]), [1000]);
  assertAlmostEquals(
    measure((await readCapture(files.path("a.sigmf-data"))).channels.A).rms,
    Math.SQRT1_2,
    0.002,
  );

  await fails(record(files.path("a.sigmf-meta"), scope.stream(settings)), "FILE_EXISTS");
  await fails(
    record(files.path("a.sigmf-meta"), scope.stream({}), { overwrite: true }),
    "INVALID_ARGUMENT",
  );
  assertEquals((await readCapture(files.path("a.sigmf-meta"))).length, 5000);
  await fails(
    record(files.path("a.npz"), scope.stream(settings)),
    "INVALID_ARGUMENT",
    ".sigmf-meta",
  );
});

Deno.test("a gap is a new segment, which measuring and converting respect", async () => {
  using files = scratch();
  const driver = new SimulatedDriver();
  await using scope = await Scope.open({ driver });
  let pulled = false;
  const onProgress = ({ samples }) =>
    samples > 2000 && !pulled && (pulled = true, driver.unplug(), driver.plugIn());
  const settings = { ...BASIC, sampleInterval: 1e-5, samples: 20_000, reconnect: true };
  await record(files.path("a.sigmf-meta"), scope.stream(settings), { onProgress });
  const capture = await readCapture(files.path("a.sigmf-meta"));
  const [gap] = capture.gaps;
  assertEquals(
    JSON.parse(readFileSync(files.path("a.sigmf-meta"), "utf8")).captures.map((entry) =>
      entry["core:sample_start"]
    ),
    [0, gap],
  );
  assert(!capture.even && capture.timeAt(gap) - capture.timeAt(gap - 1) > 0.19);
  assertAlmostEquals(measure(capture.channels.A).frequency, 1000, 0.01);
  await fails(() => spectrum(capture.channels.A), "INVALID_ARGUMENT", "slice");
  assertAlmostEquals(spectrum(capture.slice(gap).channels.A).peak.frequency, 1000, 0.1);
  for (const extension of ["npz", "mat"]) {
    await writeCapture(files.path(`a.${extension}`), capture);
    assertEquals((await readCapture(files.path(`a.${extension}`))).times(), capture.times());
  }

  await fails(
    record(files.path("b.sigmf-meta"), scope.stream({ ...settings, reconnect: false }), {
      onProgress: () => driver.unplug(),
    }),
    "DISCONNECTED",
  );
  assert((await readCapture(files.path("b.sigmf-meta"))).length > 0);
});

Deno.test("a recording beyond the limit of memory opens, and gives any part", async () => {
  using files = scratch();
  await using scope = await simulated();
  await writeCapture(files.path("a.sigmf-meta"), await scope.capture(BASIC));
  // A hole takes no room on the disk.
  truncateSync(files.path("a.sigmf-data"), 2 ** 30);
  appendFileSync(files.path("a.sigmf-data"), Uint8Array.of(0, 127, 5));
  const capture = await readCapture(files.path("a.sigmf-meta"));
  assertEquals([capture.length, [...capture.slice(2 ** 29 - 1).channels.A.volts()]], [2 ** 29 + 1, [
    0,
    2,
  ]]);
  await fails(() => capture.channels.A.volts(), "TOO_LARGE", "slice()");
});

Deno.test("the command records for a duration, also downsampled", async () => {
  using files = scratch();
  assertEquals(
    cliJson(...recording(files.path("a.sigmf-meta")), "--duration 123ms").samples,
    123_000,
  );
  assertEquals(await assertKnown(files.path("a.sigmf-meta"), 0), 123_000);
  cliJson(
    ...recording(files.path("a.sigmf-meta")),
    "--duration 10ms --downsample aggregate:100 --force",
  );
  const { channels, length } = await readCapture(files.path("a.sigmf-meta"));
  assertEquals([length, channels["A min"].counts[3], channels["B max"].counts[3]], [
    100,
    known(300) - 2,
    known(300, 1) + 2,
  ]);
});

slowTest("after kill -9, Ctrl-C and a full disk, a recording has what was reported", async () => {
  using files = scratch();
  // Windows has only the first of these ways to end a program from outside.
  const posix = process.platform !== "win32";
  for (const signal of posix ? ["SIGKILL", "SIGINT"] : ["SIGKILL"]) {
    const path = files.path(`${signal}.sigmf-meta`);
    await using command = startCli(...recording(path));
    const [, reported] = await command.until(/Recording: 1\.\d s, (\d+) samples/);
    command.child.kill(signal);
    const { code, output } = await command.ended;
    const length = await assertKnown(path, Number(reported));
    if (signal === "SIGINT") {
      assertEquals([code, output.includes(`${length} samples, `)], [0, true]);
    }
  }
  if (!posix) return;
  // A limit on the size of files fails a write part of the way, as a full disk does.
  const [words, rest] = recording(files.path("full.sigmf-meta"));
  const script = 'trap "" XFSZ; ulimit -f 2001; exec "$@"';
  const { code, stderr } = run("sh", [
    "-c",
    script,
    "sh",
    DENO,
    ...CLI,
    ...words.split(" "),
    ...rest,
  ]);
  assertEquals(code, 1, stderr);
  assertStringIncludes(stderr, "holds what was recorded");
  const length = await assertKnown(files.path("full.sigmf-meta"), 250_000);
  assertEquals(4 * length, statSync(files.path("full.sigmf-data")).size);
  assertStringIncludes(stderr, `${length} samples`);
});

/** A chunk of values at 1 S/s, with the fields that a stream adds. */
function createChunk(startTime, values, fields = {}) {
  const capture = captureOf([waveformOf(values, { name: "X", sampleInterval: 1, startTime })]);
  return Object.assign(capture, fields);
}

const GAP = { gap: { reason: "overrun", estimatedSamples: 8, triggered: false } };

Deno.test("the metadata is whole after every gap, and takes linear work to keep so", async () => {
  using files = scratch();
  const path = files.path("a.sigmf-meta");
  const count = 1500;
  // The total size of the metadata files that were written whole
  let rewrittenBytes = 0;
  let previous;
  async function* chunks() {
    for (let n = 0; n < count; n++) {
      yield createChunk(10 * n, [n, n], { ...GAP, triggerIndex: n % 3 === 0 ? 1 : undefined });
      const status = statSync(path);
      if (status.ino !== previous?.ino) rewrittenBytes += status.size;
      previous = status;
      if (n > 40 && n % 211 !== 0) continue;
      // The files are now as a crash would leave them.
      const capture = await readCapture(path);
      assertEquals([capture.length, capture.gaps.length], [2 * n + 2, n]);
      assertEquals([capture.timeAt(2 * n), capture.channels.X.volts().at(-1)], [10 * n, n]);
      const { annotations } = JSON.parse(readFileSync(path, "utf8"));
      assertEquals(annotations.length, Math.floor(n / 3) + 1);
    }
  }
  assertEquals((await record(path, chunks())).gaps, count - 1);
  // A file for each gap would add up to 750 times the final size.
  assert(rewrittenBytes < 10 * statSync(path).size, `${rewrittenBytes} bytes`);
  assertEquals(
    (await readCapture(path)).gaps,
    Array.from({ length: count - 1 }, (_, n) => 2 * n + 2),
  );
  assertEquals(readdirSync(files.folder).sort(), ["a.sigmf-data", "a.sigmf-meta"]);
});

Deno.test("gaps within a chunk and before an empty chunk are recorded", async () => {
  using files = scratch();
  const recordTimes = async (name, chunks) => {
    await record(files.path(name), ReadableStream.from(chunks));
    const capture = await readCapture(files.path(name));
    return { capture, times: [...capture.times()] };
  };
  const empty = Object.assign(createChunk(5, [0]).slice(0, 0), GAP);
  const first = await recordTimes("a.sigmf-meta", [
    createChunk(0, [1, 2]),
    empty,
    empty,
    createChunk(5, [3, 4]),
  ]);
  assertEquals(first.times, [0, 1, 5, 6]);
  const second = await recordTimes("b.sigmf-meta", [createChunk(-1, [0]), first.capture]);
  assertEquals(second.times, [-1, 0, 1, 5, 6]);
});

Deno.test("a recorder does not overwrite the metadata of a recording that replaced it", async () => {
  using files = scratch();
  const path = files.path("a.sigmf-meta");
  async function* interrupted() {
    yield createChunk(0, [1, 2]);
    await record(path, ReadableStream.from([createChunk(7, [3])]), { overwrite: true });
  }
  await record(path, interrupted());
  assertEquals([...(await readCapture(path)).times()], [7]);
});
