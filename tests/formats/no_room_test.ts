/** A recording on a disk that is full from the start. */

import { assertEquals } from "@std/assert";
import { readdirSync } from "node:fs";
import process from "node:process";
import { DENO, scratch, succeed } from "../support/process.ts";

const SCRIPT = `
  import { captureOf, record, waveformOf } from "./mod.ts";
  async function* chunks() {
    yield captureOf([waveformOf([1, 2], { sampleInterval: 1 })]);
  }
  await record(Deno.args[0], chunks()).catch((error) => console.log(error.code));`;

const options = { ignore: process.platform === "win32" };

Deno.test("with no room for its metadata, a recording fails and leaves no file", options, () => {
  using files = scratch();
  const limited = 'trap "" XFSZ; ulimit -f 4; exec "$@"';
  const command = [DENO, "eval", SCRIPT, files.path("run.sigmf-meta")];
  assertEquals(succeed("sh", ["-c", limited, "sh", ...command]).trim(), "FILE_ERROR");
  assertEquals(readdirSync(files.folder), []);
});
