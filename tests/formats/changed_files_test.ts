/** Samples that are read on demand are the original ones, or an error, whatever befalls the file. */

import { assertEquals } from "@std/assert";
import { Buffer } from "node:buffer";
import fs from "node:fs";
import process from "node:process";
import { InputFile } from "../../formats/io/input_file.ts";
import { readCaptures } from "../../formats/read_capture.ts";
import { measure, readCapture, record, writeCapture } from "../../mod.ts";
import { scratch } from "../support/process.ts";
import { BASIC, fails, simulated } from "../support/scopes.ts";
import { bytesOf, deflated, session, sigmf, tar } from "./support.ts";

/** One size whose every byte has a checksum, and one that is only sampled. */
const SIZES = [4000, 2 ** 24 + 4000];
const filled = (bytes, count) => Buffer.alloc(bytes, bytesOf(Int16Array.of(count)));
const lastSample = (capture) => capture.slice(capture.length - 1).waveforms[0].volts()[0];

/** Each way to give a file other content, and the code of the error that follows. */
const CHANGES = {
  "renamed over": ["BAD_FILE", (path, content) => {
    fs.writeFileSync(`${path}.new`, content);
    fs.renameSync(`${path}.new`, path);
  }],
  "rewritten": ["BAD_FILE", fs.writeFileSync],
  "rewritten longer": ["BAD_FILE", (path, content) => {
    fs.writeFileSync(path, Buffer.concat([content, Buffer.alloc(512)]));
  }],
  "rewritten with its old times": ["BAD_FILE", (path, content) => {
    const { atime, mtime } = fs.statSync(path);
    fs.writeFileSync(path, content);
    fs.utimesSync(path, atime, mtime);
  }],
  "truncated": ["BAD_FILE", (path) => fs.truncateSync(path, 10)],
  "deleted": ["FILE_ERROR", (path) => fs.rmSync(path)],
};

async function assertEachChangeRefused({ open, changing, before, after }) {
  for (const [code, change] of Object.values(CHANGES)) {
    fs.writeFileSync(changing, before);
    const capture = await readCapture(open);
    assertEquals(lastSample(capture), 1);
    // The descriptor of that read is closed when the running code returns.
    await Promise.resolve();
    change(changing, after);
    await fails(() => lastSample(capture), code, changing, "was opened");
  }
}

Deno.test("a dataset or an archive that has changed gives an error", async () => {
  using files = scratch();
  const meta = files.write("a.sigmf-meta", sigmf({}));
  const changing = files.path("a.sigmf-data");
  for (const bytes of SIZES) {
    const [before, after] = [filled(bytes, 1), filled(bytes, 2)];
    await assertEachChangeRefused({ open: meta, changing, before, after });
  }
  const path = files.path("a.sigmf");
  const [before, after] = [1, 2].map((count) => {
    return tar({ "a.sigmf-meta": Buffer.from(sigmf({})), "a.sigmf-data": filled(4000, count) });
  });
  await assertEachChangeRefused({ open: path, changing: path, before, after });
});

Deno.test("a change of one sample is found, even between the checksums of a large file", async () => {
  using files = scratch();
  const meta = files.write("a.sigmf-meta", sigmf({}));
  for (const bytes of SIZES) {
    const content = filled(bytes, 1);
    const data = files.write("a.sigmf-data", content);
    fs.utimesSync(data, 1e9, 1e9);
    const capture = await readCapture(meta);
    const index = bytes / 4;
    content.writeInt16LE(2, 2 * index);
    // A small file may also grow, since all of it has checksums.
    fs.writeFileSync(data, bytes === SIZES[0] ? Buffer.concat([content, content]) : content);
    await fails(() => capture.slice(index, index + 1), "BAD_FILE", "changed or replaced");
  }
});

Deno.test("a long .sr file that has changed gives an error", async () => {
  using files = scratch();
  const write = (name, level) => {
    const chunk = deflated(Buffer.alloc(2 ** 20, level));
    const chunks = Array.from({ length: 70 }, (_, i) => [`logic-1-${i + 1}`, chunk]);
    const content = session({ samplerate: "1 MHz", probe1: "D0" }, Object.fromEntries(chunks));
    // A hole before the directory makes the file too large to be copied to memory.
    const end = content.length - 22;
    const directory = content.readUint32LE(end + 16);
    content.writeUint32LE(2 ** 26, end + 16);
    const path = files.write(name, content.subarray(0, directory));
    fs.truncateSync(path, 2 ** 26);
    fs.appendFileSync(path, content.subarray(directory));
    return path;
  };
  const changes = [
    ["BAD_FILE", () => write("a.sr", 0)],
    ["BAD_FILE", (path) => fs.renameSync(write("b.sr", 0), path)],
    ["FILE_ERROR", (path) => fs.rmSync(path)],
  ];
  for (const [code, change] of changes) {
    const path = write("a.sr", 1);
    const capture = await readCapture(path);
    assertEquals([...capture.slice(0, 1).digital.words], [1]);
    await Promise.resolve();
    change(path);
    await fails(() => capture.slice(capture.length - 1), code, "was opened");
  }
});

Deno.test("a recording that we replace gives an error, for channels and lines alike", async () => {
  using files = scratch();
  const path = files.path("a.sigmf-meta");
  const settings = { ...BASIC, digital: { port0: { threshold: 1.5 } } };
  const writers = [
    (scope) => record(path, scope.stream(settings), { overwrite: true }),
    async (scope) => writeCapture(path, await scope.capture(settings), { overwrite: true }),
  ];
  await using low = await simulated({ inputs: { A: 0.5 } });
  await using high = await simulated({ inputs: { A: 1.5 } });
  for (const write of writers) {
    await write(low);
    const { channels: { A }, digital } = await readCapture(path);
    await write(high);
    for (const use of [() => measure(A), () => A.counts, () => digital.words]) {
      await fails(use, "BAD_FILE", "changed or replaced");
    }
  }
});

Deno.test("a recording that grows keeps the samples that it had", async () => {
  using files = scratch();
  const meta = files.write("a.sigmf-meta", sigmf({}));
  for (const bytes of SIZES) {
    const data = files.write("a.sigmf-data", filled(bytes, 1));
    const capture = await readCapture(meta);
    for (let i = 0; i < 3; i++) {
      fs.appendFileSync(data, filled(100, 2));
      assertEquals([capture.length, lastSample(capture)], [bytes / 2, 1]);
    }
  }
});

/** The files that this process has open. Other test files run in it too. */
function listOpenFiles() {
  return fs.readdirSync("/proc/self/fd").flatMap((descriptor) => {
    try {
      return fs.readlinkSync(`/proc/self/fd/${descriptor}`);
    } catch {
      return [];
    }
  });
}

Deno.test(
  "open recordings hold no descriptors",
  { ignore: process.platform !== "linux" },
  async () => {
    using files = scratch();
    const data = fs.realpathSync(files.write("a.sigmf-data", filled(100, 1)));
    const meta = files.write("a.sigmf-meta", sigmf({}));
    const countOpen = () => listOpenFiles().filter((path) => path === data).length;
    const captures = await Promise.all(Array.from({ length: 20 }, () => readCapture(meta)));
    assertEquals(countOpen(), 0);
    captures.forEach(lastSample);
    assertEquals(countOpen(), 1);
    await Promise.resolve();
    assertEquals(countOpen(), 0);
  },
);

Deno.test("a file that was opened under a display name has that name in later errors", async () => {
  using files = scratch();
  const data = files.write("a.sigmf-data", filled(100, 1));
  const meta = files.write("a.sigmf-meta", sigmf({}));
  const [capture] = await InputFile.useAsync(meta, (file) => readCaptures(file), "mine.sigmf-meta");
  assertEquals(lastSample(capture), 1);
  fs.writeFileSync(data, filled(100, 2));
  const { message } = await fails(() => lastSample(capture), "BAD_FILE");
  assertEquals(message.split(":")[0], "mine.sigmf-data");
});
