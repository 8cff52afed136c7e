/** Binary files that are changed at random, also beneath their checksums and within their JSON. */

import { Buffer } from "node:buffer";
import { readdirSync, readFileSync } from "node:fs";
import { unzipSync } from "fflate";
import { random } from "../support/random.ts";
import * as files from "./support.ts";

const SIZES = [0, 1, 2, 7, 255, 1024, 65_535, 2 ** 24, 2 ** 28, 2 ** 31 - 1, 2 ** 31, 2 ** 32 - 1];
const VALUES = [
  ...SIZES,
  ...[-1, 0.5, 5e-324, 1e-300, 1e308, -1e308, 2 ** 53],
  ...[null, true, "", "A", "__proto__", "\0", "9".repeat(5000), "9999-12-31T23:59:59Z"],
  ...[[], {}, [null], [{}], Array(2000).fill({ name: "A", bit: 0 })],
];

const stored = (name) => readFileSync(`tests/stored/${name}`);
const storedLike = (pattern) =>
  readdirSync("tests/stored").sort().filter((name) => pattern.test(name));
const ramp = (length) => Buffer.from(Array.from({ length }, (_, i) => 7 * i));

function tar(entries) {
  return Buffer.concat(
    Object.entries(entries).flatMap(([name, content]) => {
      const header = Buffer.alloc(512);
      header.write(name);
      header.write(content.length.toString(8), 124);
      header.write("ustar", 257);
      return [header, Buffer.from(content), Buffer.alloc(-content.length & 511)];
    }),
  );
}

/** Each kind of file, as a function that gives the bytes of a new mutant. */
export function mutants(seed) {
  const next = random(seed);
  const below = (count) => Math.floor(next() * count);
  const pick = (list) => list[below(list.length)];

  function bytes(original) {
    let copy = Buffer.from(original);
    for (let left = 1 + below(3); left > 0 && copy.length > 4; left--) {
      // Headers are at the start, and a zip's at the end.
      const reach = below(pick([Math.min(200, copy.length - 4), copy.length - 4]));
      const at = pick([reach, reach & ~3, copy.length - 4 - reach]);
      pick([
        () => copy[at] ^= 1 << below(8),
        () => copy[at] = below(256),
        () => copy.writeUint32LE(pick(SIZES), at),
        () => copy.writeUint16LE(pick(SIZES) & 0xffff, at),
        () => copy = copy.subarray(0, at),
        () => copy = Buffer.concat([copy.subarray(0, at), copy.subarray(below(copy.length))]),
      ])();
    }
    return copy;
  }

  function json(text) {
    const root = JSON.parse(text);
    const placesIn = (owner) =>
      Object.entries(owner).flatMap(([key, value]) => [
        { owner, key },
        ...value && typeof value === "object" ? placesIn(value) : [],
      ]);
    const places = placesIn(root);
    for (let left = 1 + below(2); left > 0; left--) {
      const { owner, key } = pick(places);
      owner[key] = next() < 0.15 ? undefined : pick(VALUES);
    }
    return JSON.stringify(root);
  }

  function ini(text) {
    const lines = text.split("\n");
    const at = below(lines.length);
    const [key, value] = lines[at].split("=");
    const numbered = key.replace(/\d+$/, pick(SIZES));
    lines[at] = pick(["", `${key}=${pick(VALUES)}`, `${numbered}=${value}`]);
    return lines.join("\n");
  }

  /** Changes the archive itself, one of its members, or the member that describes the others. */
  function archive(original, described, change) {
    const members = unzipSync(original);
    const name = pick(Object.keys(members));
    const changed = pick([
      undefined,
      { [name]: bytes(members[name]) },
      { [described]: change(members[described]) },
    ]);
    return changed ? files.zip({ ...members, ...changed }) : bytes(original);
  }

  const wide = files.session(
    { samplerate: "1 kHz", unitsize: 3, ...files.probes([..."ABCDEFGHIJKLMNOPQR"]) },
    { "logic-1-1": Buffer.alloc(30, "abc"), "logic-1-2": Buffer.alloc(30, "abcbbc") },
  );
  const variables = Object.entries({
    T: Float64Array.of(0, 1, 3),
    A: Int16Array.of(1, -2, 3),
    Length: Uint8Array.of(3),
  }).map((entry) => files.variable5(...entry));
  const foreign = files.sigmf(
    { "core:num_channels": 2, "core:offset": 0, "core:trailing_bytes": 2 },
    [0, 2].map((index) => ({
      "core:sample_start": index,
      "core:global_index": 5 * index,
      "core:header_bytes": 2,
      "core:datetime": `2026-01-02T03:04:0${index}Z`,
    })),
  );
  const descriptions = [foreign, ...storedLike(/\.sigmf-meta$/).map((name) => `${stored(name)}`)];
  const piped = files.wav({ bits: 24 }, files.chunk("data", ramp(60), 0x7fffffff));
  const noted = (note) =>
    files.wav({ channels: 4 }, files.chunk("scpk", note), files.chunk("data", ramp(64)));
  const [note] = /\{.*\}\]\}/.exec(stored("version2.wav").toString("latin1"));

  const archives = (pattern) => storedLike(pattern).map(stored);
  const [arrays, sessions, matrices, waves] = [/\.npz$/, /\.sr$/, /\.mat$/, /\.wav$/].map(archives);
  return {
    npz: () =>
      archive(pick(arrays), "description.npy", (old) => files.npyText(json(files.textOfNpy(old)))),
    sigrok: () =>
      archive(pick([wide, ...sessions]), "metadata", (old) => ini(`${Buffer.from(old)}`)),
    matlab4: () => bytes(pick(matrices)),
    matlab5: () =>
      pick([
        () => bytes(files.mat5(variables)),
        () => bytes(files.mat5(variables.map(files.compressed))),
        () => files.mat5(variables.map((each) => files.compressed(pick([each, bytes(each)])))),
      ])(),
    wav: () =>
      next() < 0.7
        ? bytes(pick([piped, ...waves]))
        : noted(Buffer.from(json(note.replace("0.000001", "0.000125")).padEnd(50_000))),
    sigmf: () => tar({ "a.sigmf-meta": json(pick(descriptions)), "a.sigmf-data": ramp(96) }),
    tar: () => bytes(tar({ "a.sigmf-meta": foreign, "a.sigmf-data": ramp(96) })),
  };
}
