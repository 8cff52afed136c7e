/** Other programs' SigMF recordings, and the rules that ours must follow. */

import { assert, assertEquals, assertMatch, assertStringIncludes } from "@std/assert";
import { Buffer } from "node:buffer";
import { readFileSync } from "node:fs";
import { captureOf, readCapture, record, waveformOf, writeCapture } from "../../mod.ts";
import { scratch } from "../support/process.ts";
import { assertFollows, BASIC, fails, simulated } from "../support/scopes.ts";
import { bytesOf, sigmf, valuesOf } from "./support.ts";

const COUNTING = bytesOf(Int16Array.of(0, 1, 2, 3));

function opened(files, description, data = COUNTING, options = {}) {
  files.write("a.sigmf-data", data);
  return readCapture(files.write("a.sigmf-meta", description), options);
}

Deno.test("each real datatype is read, in either order of bytes", async () => {
  using files = scratch();
  const kinds = {
    i8: ["Int8", -100],
    u8: ["Uint8", 200],
    i16: ["Int16", -300],
    u16: ["Uint16", 40_000],
    i32: ["Int32", -70_000],
    u32: ["Uint32", 2 ** 31],
    f32: ["Float32", -0.25],
    f64: ["Float64", 1.5],
  };
  for (const [type, [setter, value]] of Object.entries(kinds)) {
    const size = type.slice(1) / 8;
    for (const order of size === 1 ? [""] : ["_le", "_be"]) {
      const view = new DataView(new ArrayBuffer(4 * size));
      [1, 2, value, 4].forEach((each, i) => view[`set${setter}`](i * size, each, order === "_le"));
      const global = { "core:datatype": `r${type}${order}`, "core:num_channels": 2 };
      const capture = await opened(files, sigmf(global), bytesOf(view));
      assertEquals(valuesOf(capture), { 1: [1, value], 2: [2, 4] }, type + order);
      assertEquals([capture.sampleInterval, capture.waveforms[0].unit], [1e-3, ""]);
    }
  }
});

Deno.test("samples that were lost, by their index or by the clock, are a gap", async () => {
  using files = scratch();
  const at = (start, more) => ({ "core:sample_start": start, ...more });
  const clock = (seconds) => ({ "core:datetime": `2026-01-02T03:04:${seconds}Z` });
  const cases = [
    [[at(0), at(2, { "core:global_index": 10 })], [0, 1, 10, 11]],
    [[at(0, clock("05.000")), at(2, clock("05.500"))], [0, 1, 500, 501]],
    [[at(0, clock("05.000")), at(2, clock("05.003"))], [0, 1, 2, 3]],
    [[at(0), at(2, { "core:frequency": 1e6 })], [0, 1, 2, 3]],
  ];
  for (const [segments, milliseconds] of cases) {
    const capture = await opened(files, sigmf({}, segments));
    assertFollows(capture.times(), (i) => milliseconds[i] / 1000, 1e-9);
    assertEquals(capture.metadata.acquiredAt, segments[0]["core:datetime"]);
  }
});

Deno.test("a dataset of another name is read without its header and its trailer", async () => {
  using files = scratch();
  files.write("raw.bin", Buffer.concat([Buffer.from("HEAD!"), COUNTING, Buffer.from("END")]));
  const segments = [{ "core:sample_start": 0, "core:header_bytes": 5 }];
  const named = (name) => sigmf({ "core:dataset": name, "core:trailing_bytes": 3 }, segments);
  assertEquals(valuesOf(await opened(files, named("raw.bin"), "")), { 1: [0, 1, 2, 3] });
  await fails(opened(files, named("../raw.bin")), "BAD_FILE", "same folder");
});

Deno.test("a recording without a rate takes an interval, and complex samples or bad JSON are refused", async () => {
  using files = scratch();
  for (const rate of [undefined, null, 0]) {
    const description = sigmf({ "core:sample_rate": rate });
    await fails(opened(files, description), "BAD_FILE", "{ sampleInterval: 1e-6 }");
    assertEquals((await opened(files, description, COUNTING, { interval: 5 })).sampleInterval, 5);
  }
  await fails(opened(files, sigmf({ "core:datatype": "ci16_le" })), "UNSUPPORTED", "ri16_le");
  await fails(opened(files, `// A remark\n${sigmf({})}`), "BAD_FILE", "description is not valid");
});

Deno.test("an unknown extension is passed over only if it is optional", async () => {
  using files = scratch();
  const extended = (name, optional) =>
    opened(files, sigmf({ "core:extensions": [{ name, version: "1.0.0", optional }] }));
  await fails(extended("spectra", false), "UNSUPPORTED", '"spectra"', '"optional"');
  assertEquals((await extended("spectra", true)).length, 4);
  assertEquals((await extended("antenna", false)).length, 4);
});

const EXTENSION = readFileSync("docs/scopekit.sigmf-ext.md", "utf8");
const isIndex = (value) => Number.isInteger(value) && value >= 0;

/** What version 1.2 of the specification and its schema ask of each key that we write. */
const CORE = {
  datatype: (value) => /^r(i16|f32)_le$/.test(value),
  version: (value) => /^1\.\d+\.\d+$/.test(value),
  sample_rate: (value) => value >= 1 && value <= 1e12,
  num_channels: (value) => isIndex(value) && value > 0,
  recorder: (value) => typeof value === "string",
  hw: (value) => typeof value === "string",
  label: (value) => typeof value === "string",
  extensions: (list) => list.every((each) => `${Object.keys(each)}` === "name,version,optional"),
  datetime: (value) => /^\d{4}-\d\d-\d\dT\d\d:\d\d:\d\d(\.\d+)?Z$/.test(value),
  sample_start: isIndex,
  sample_count: isIndex,
  global_index: isIndex,
};

/** A description that follows those rules, and whose other keys our extension defines. */
function conforming(path) {
  const description = JSON.parse(readFileSync(path, "utf8"));
  const { global, captures, annotations } = description;
  assertEquals(Object.keys(description), ["global", "captures", "annotations"]);
  for (const [key, value] of [global, ...captures, ...annotations].flatMap(Object.entries)) {
    const [namespace, name] = key.split(":");
    if (namespace === "core") assert(CORE[name](value), `${key} is ${value}`);
    else assertMatch(EXTENSION, new RegExp(`^\\| \`${name}\``, "m"));
  }
  assertStringIncludes(EXTENSION.split("\n")[0], `v${global["core:extensions"][0].version}`);
  return description;
}

Deno.test("a rate that the schema has no room for is left to our own interval", async () => {
  using files = scratch();
  const path = files.path("a.sigmf-meta");
  for (const [sampleInterval, rate] of [[1e-6, 1e6], [1, 1], [2.5], [1e-13]]) {
    const capture = captureOf([waveformOf([1, 2, 3], { sampleInterval })]);
    await writeCapture(path, capture, { overwrite: true });
    assertEquals(conforming(path).global["core:sample_rate"], rate);
    assertEquals((await readCapture(path)).sampleInterval, sampleInterval);
  }
});

Deno.test("a segment's datetime is that of its first sample, which may precede the trigger", async () => {
  using files = scratch();
  const capture = captureOf([waveformOf([1, 2, 3], { sampleInterval: 1, startTime: -2 })]);
  const acquiredAt = "2026-01-02T03:04:05.000Z";
  const path = files.path("a.sigmf-meta");
  await writeCapture(path, Object.assign(capture, { metadata: { acquiredAt } }));
  assertEquals(conforming(path).captures[0]["core:datetime"], "2026-01-02T03:04:03.000Z");
  assertEquals((await readCapture(path)).metadata.acquiredAt, acquiredAt);
});

Deno.test("a trigger is an annotation, in a block, a part, a recording and a conversion", async () => {
  using files = scratch();
  await using scope = await simulated();
  const path = files.path("a.sigmf-meta");
  const marks = (path) =>
    conforming(path).annotations.map((each) => [each["core:label"], each["core:sample_start"]]);
  const marksOf = async (capture) => {
    await writeCapture(path, capture, { overwrite: true });
    return marks(path);
  };
  const trigger = { source: "A", level: 0.5 };
  const digital = { port0: { threshold: 1.5 } };
  const block = await scope.capture({ ...BASIC, digital, preTrigger: 300, trigger });
  assertEquals(await marksOf(block), [["trigger", 300]]);
  assertEquals(await marksOf(block.slice(100)), [["trigger", 200]]);
  assertEquals(await marksOf(block.slice(400)), []);
  assertEquals(await marksOf(await scope.capture(BASIC)), []);

  const recorded = files.path("b.sigmf-meta");
  await record(recorded, scope.stream({ ...BASIC, samples: 5000, trigger }));
  const recording = await readCapture(recorded);
  const [[, index], ...others] = marks(recorded);
  const volts = recording.channels.A.volts();
  assertEquals([others, Math.abs(volts[index] - 0.5) < 0.03], [[], true]);
  await writeCapture(files.path("b.npz"), recording);
  assertEquals(await marksOf(await readCapture(files.path("b.npz"))), [["trigger", index]]);
});

Deno.test("a recording whose names are in capitals opens by either name", async () => {
  using files = scratch();
  const paths = [files.write("A.SIGMF-DATA", COUNTING), files.write("A.SIGMF-META", sigmf({}))];
  for (const path of paths) assertEquals(valuesOf(await readCapture(path)), { 1: [0, 1, 2, 3] });
  const written = files.path("B.SIGMF-META");
  await writeCapture(written, await readCapture(paths[0]));
  assertStringIncludes(readFileSync(written, "utf8"), "core:datatype");
});
