/** The format table: what follows from a row, and what is loaded when. */

import { assertEquals } from "@std/assert";
import { dirname, relative, resolve } from "node:path";
import { readFileSync } from "node:fs";
import { FORMATS } from "../../formats/table.ts";
import { InputFile } from "../../formats/io/input_file.ts";
import { captureOf, readCaptures, waveformOf, writeCapture } from "../../mod.ts";
import { scratch } from "../support/process.ts";

const createCapture = () => captureOf([waveformOf([1, 2, 3], { sampleInterval: 1e-3 })]);

Deno.test("each row's reader is the first to recognise what its writer wrote", async () => {
  using files = scratch();
  const readable = FORMATS.filter(({ loadReader }) => loadReader);
  const readers = await Promise.all(readable.map(({ loadReader }) => loadReader()));
  for (const [index, { extension }] of readable.entries()) {
    const path = files.path(`a${extension}`);
    await writeCapture(path, createCapture());
    const bytes = readFileSync(path).subarray(0, 512);
    const head = { bytes, text: bytes.toString("latin1") };
    const file = InputFile.fromBytes("unnamed", [readFileSync(path)]);
    assertEquals(readers.findIndex((reader) => reader.recognize(head, file)), index, extension);
  }
});

/** The files that importing `path` loads at once, which leaves out types and `import()`. */
function listStaticImports(path, found = new Set()) {
  if (found.has(path)) return found;
  found.add(path);
  const imports = readFileSync(path, "utf8").matchAll(
    /^(?:import|export) (?!type)[^;]*?from "(\..*)";/gm,
  );
  for (const [, specifier] of imports) listStaticImports(resolve(dirname(path), specifier), found);
  return found;
}

Deno.test("no format's reader or writer is loaded before it is needed", () => {
  for (const name of ["mod", "table", "read_capture", "write_capture"]) {
    const loaded = [...listStaticImports(resolve(`formats/${name}.ts`))]
      .map((path) => relative("formats", path).replaceAll("\\", "/"));
    assertEquals(loaded.filter((path) => /^(?!zip)\w+\/(read|write)\.ts$/.test(path)), [], name);
  }
});

Deno.test("no two arrays from one file share a buffer, so one can be transferred alone", async () => {
  using files = scratch();
  const createPair = () =>
    captureOf(["X", "Y"].map((name) => waveformOf([1, 2, 3], { name, sampleInterval: 1e-3 })));
  const contents = { npz: [createPair(), createPair()], sr: createPair(), wav: createPair() };
  for (const [extension, content] of Object.entries(contents)) {
    await writeCapture(files.path(`a.${extension}`), content);
    const [first, ...others] = (await readCaptures(files.path(`a.${extension}`)))
      .flatMap(({ waveforms }) => waveforms);
    structuredClone(first.values, { transfer: [first.values.buffer] });
    for (const other of others) assertEquals([...other.volts()], [1, 2, 3], extension);
  }
});
