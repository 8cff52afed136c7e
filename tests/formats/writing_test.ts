/** Writes that do not finish: a full disk, an abort, and the end of the process. */

import { assert, assertEquals, assertStringIncludes } from "@std/assert";
import { existsSync, readdirSync, readFileSync, statSync, symlinkSync } from "node:fs";
import process from "node:process";
import { writeAtomically } from "../../formats/io/draft.ts";
import { WRITABLE_EXTENSIONS } from "../../formats/table.ts";
import { captureOf, record, waveformOf, writeCapture } from "../../mod.ts";
import { bundleForNode } from "../support/node.ts";
import { DENO, run, scratch, succeed } from "../support/process.ts";
import { fails } from "../support/scopes.ts";

const createCapture = (length) =>
  captureOf([waveformOf(new Float32Array(length), { sampleInterval: 1e-6 })]);
const listDrafts = (folder) => readdirSync(folder).filter((name) => name.endsWith(".tmp"));

/** `ulimit -f` counts blocks of 512 bytes. */
const LIMIT_BYTES = 200 * 512;
const FRAME_BYTES = 12;
const RUNTIMES = {
  Deno: () => [DENO, "run", "-A", "tests/formats/full_disk.mjs"],
  Node: async () => ["node", await bundleForNode("tests/formats/full_disk.mjs")],
};

for (const [runtime, getCommand] of Object.entries(RUNTIMES)) {
  const options = { ignore: process.platform === "win32" };
  Deno.test(
    `at the limit of file size, ${runtime} reports it and loses nothing`,
    options,
    async () => {
      using files = scratch();
      const script = `trap "" XFSZ; ulimit -f ${LIMIT_BYTES / 512}; exec "$@"`;
      const output = succeed("sh", ["-c", script, "sh", ...await getCommand(), files.folder]);
      const { errors, oldContents, drafts, progress, file } = JSON.parse(output);
      // Every format but .svg, and the recording
      assertEquals(errors.length, WRITABLE_EXTENSIONS.length);
      for (const error of errors) {
        assertEquals([error?.name, error?.code], ["PicoError", "FILE_ERROR"], output);
        assertStringIncludes(error.message, "largest size");
      }
      assertEquals([new Set(oldContents), drafts], [new Set(["old"]), []]);
      const samples = Math.floor(LIMIT_BYTES / FRAME_BYTES);
      const bytes = samples * FRAME_BYTES;
      assertEquals(progress, { samples, seconds: samples, bytes, gaps: 0, overRange: [] });
      assertEquals(file, { length: samples, bytes, last: Math.fround(Math.sin(samples - 1)) });
    },
  );
}

Deno.test(
  "a device is written to and not replaced",
  { ignore: !existsSync("/dev/full") },
  async () => {
    using files = scratch();
    const link = (name) => {
      symlinkSync("/dev/full", files.path(name));
      return files.path(name);
    };
    const isFull = (action) => fails(action, "FILE_ERROR", "the disk is full");
    const capture = createCapture(100);
    await isFull(writeCapture(link("a.npz"), capture, { overwrite: true }));
    link("a.sigmf-data");
    await isFull(
      record(files.path("a.sigmf-meta"), ReadableStream.from([capture]), { overwrite: true }),
    );
    assert(statSync("/dev/full").isCharacterDevice());
  },
);

Deno.test("an aborted write of any format leaves the old file, and no draft", async () => {
  const capture = createCapture(100);
  for (const extension of WRITABLE_EXTENSIONS) {
    using files = scratch();
    const path = files.write(`a${extension}`, "old");
    const reason = Object.assign(new Error("Stopped"), { code: "ENOENT" });
    // The abort comes when the writer first looks at the signal with a draft on the disk.
    const controller = new AbortController();
    const { signal } = controller;
    signal.throwIfAborted = () => {
      if (listDrafts(files.folder).length > 0) controller.abort(reason);
      AbortSignal.prototype.throwIfAborted.call(signal);
    };
    const outcome = await writeCapture(path, capture, { overwrite: true, signal }).catch((e) => e);
    assert(outcome === reason, `${extension}: ${outcome}`);
    assertEquals([readFileSync(path, "utf8"), readdirSync(files.folder)], ["old", [
      `a${extension}`,
    ]]);
  }
  await fails(writeCapture("a.npz", capture, { signal: true }), "INVALID_ARGUMENT", "AbortSignal");
});

Deno.test("timers run during a write that computes without producing bytes", async () => {
  using files = scratch();
  const controller = new AbortController();
  function* endless() {
    setTimeout(() => controller.abort("stopped"));
    for (;;) yield new Uint8Array(0);
  }
  const options = { overwrite: false, signal: controller.signal };
  const outcome = await writeAtomically(files.path("a"), endless(), options).catch((e) => e);
  assertEquals([outcome, readdirSync(files.folder)], ["stopped", []]);
});

Deno.test("an exit handler removes the drafts", () => {
  using files = scratch();
  const script = `
    import { readdirSync } from "node:fs";
    import { Draft, removeDrafts } from "${import.meta.resolve("../../formats/io/draft.ts")}";
    addEventListener("unload", removeDrafts);
    for (const name of ["a", "b"]) new Draft(Deno.args[0] + "/" + name);
    Deno.exit(readdirSync(Deno.args[0]).length);`;
  const { code } = run(DENO, ["run", "-A", files.write("exit.mjs", script), files.folder]);
  assertEquals([code, readdirSync(files.folder)], [3, ["exit.mjs"]]);
});
