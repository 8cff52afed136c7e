/**
 * Writes into a folder until the limit on file size, and prints what happened as JSON.
 * It runs on Deno and, bundled, on Node. Usage: full_disk.mjs FOLDER
 */

import { readdirSync, readFileSync, statSync, writeFileSync } from "node:fs";
import process from "node:process";
import { readCapture, record, writeCapture } from "../../formats/mod.ts";
import { WRITABLE_EXTENSIONS } from "../../formats/table.ts";
import { captureOf, waveformOf } from "../../signal/mod.ts";

const folder = process.argv[2];
const describe = ({ name, code, message }) => ({ name, code, message });

/** Three channels, so that a frame of 12 bytes does not divide the limit. */
function createChunk(start, length) {
  const values = Float32Array.from({ length }, (_, i) => Math.sin(start + i));
  const options = { sampleInterval: 1, startTime: start };
  return captureOf(["X", "Y", "Z"].map((name) => waveformOf(values, { ...options, name })));
}

async function* chunks() {
  for (let start = 0;; start += 1000) yield createChunk(start, 1000);
}

const errors = [];
const oldContents = [];
for (const extension of WRITABLE_EXTENSIONS.filter((each) => each !== ".svg")) {
  const path = `${folder}/old${extension}`;
  writeFileSync(path, "old");
  errors.push(
    await writeCapture(path, createChunk(0, 20_000), { overwrite: true }).catch(describe),
  );
  oldContents.push(readFileSync(path, "utf8"));
}

let progress;
const onProgress = (latest) => progress = latest;
errors.push(await record(`${folder}/run.sigmf-meta`, chunks(), { onProgress }).catch(describe));
const { length, channels } = await readCapture(`${folder}/run.sigmf-meta`);
console.log(JSON.stringify({
  errors,
  oldContents,
  drafts: readdirSync(folder).filter((name) => name.endsWith(".tmp")),
  progress,
  file: {
    length,
    bytes: statSync(`${folder}/run.sigmf-data`).size,
    last: channels.Z.volts().at(-1),
  },
}));
