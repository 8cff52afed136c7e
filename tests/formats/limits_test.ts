/** The limits of the binary formats, and files that are known only to be refused. */

import { Buffer } from "node:buffer";
import { truncateSync } from "node:fs";
import { gzipSync } from "node:zlib";
import { unzipSync } from "fflate";
import { readCapture, readCaptures } from "../../mod.ts";
import { scratch } from "../support/process.ts";
import { fails } from "../support/scopes.ts";
import {
  bytesOf,
  chunk,
  mat5,
  npyText,
  npzWith,
  session,
  sigmf,
  variable5,
  wav,
  zip,
} from "./support.ts";

const MAX_SAMPLES = 2 ** 28;
const many = (count, make) => Array.from({ length: count }, (_, i) => make(i + 1));

Deno.test("each format that is held in memory refuses too many samples before it reads any", async () => {
  using files = scratch();
  const refuses = (path) => fails(readCaptures(path), "TOO_LARGE", `${MAX_SAMPLES}`);
  // Two channels are within the limit, and the digital word takes it beyond.
  await refuses(files.write("a.npz", npzWith({ length: MAX_SAMPLES / 2 })));
  await refuses(files.write("a.npz", npzWith({ length: 2 ** 20, captures: many(90, () => ({})) })));

  // Files with holes take no room on the disk.
  const piped = files.write("a.wav", wav({ bits: 8 }, chunk("data", Buffer.alloc(0), 2 ** 32 - 1)));
  truncateSync(piped, MAX_SAMPLES + 100);
  await refuses(piped);

  const length = MAX_SAMPLES + 8;
  const variable = variable5("A", new Uint8Array(0), length);
  variable.writeUint32LE(variable.length - 8 + length, 4);
  variable.writeUint32LE(length, variable.length - 4);
  const matrix = files.write("a.mat", mat5([variable]));
  truncateSync(matrix, 128 + variable.length + length);
  await refuses(matrix);
});

Deno.test("each format refuses more than 1024 channels", async () => {
  using files = scratch();
  files.write("a.sigmf-data", Buffer.alloc(2050));
  const tooWide = {
    "a.npz": npzWith({ channels: many(1025, (n) => ({ name: `${n}`, array: "P_values" })) }),
    "a.sr": session(Object.fromEntries(many(1025, (n) => [`analog${n}`, n])), {}),
    "a.wav": wav({ channels: 1025 }, chunk("data", Buffer.alloc(2050))),
    "a.mat": mat5(many(1025, (n) => variable5(`x${n}`, Uint8Array.of(1, 2)))),
    "a.sigmf-meta": sigmf({ "core:num_channels": 1025 }),
  };
  for (const [name, content] of Object.entries(tooWide)) {
    await fails(readCapture(files.write(name, content)), "TOO_LARGE", "1025 channels");
  }
});

Deno.test("a .npz of a few kilobytes cannot have a hundred thousand captures", async () => {
  using files = scratch();
  const path = files.write("a.npz", npzWith({ length: 1, captures: many(1e5, () => ({})) }));
  await fails(readCaptures(path), "TOO_LARGE", "100000 captures", "without compression");
});

Deno.test("a .npz is refused if it has over 16 lines, or times that go back", async () => {
  using files = scratch();
  const lines = many(17, (n) => ({ name: `${n}`, bit: 0 }));
  await fails(readCapture(files.write("a.npz", npzWith({ lines }))), "BAD_FILE", "at most 16");
  const members = unzipSync(npzWith({}));
  const header = Buffer.from(members["P_values.npy"].subarray(0, 128)).toString("latin1");
  const times = Buffer.concat([
    Buffer.from(header.replace("<f4", "<f8"), "latin1"),
    bytesOf(Float64Array.of(0, 2, 1, 3)),
  ]);
  const path = files.write("a.npz", zip({ ...members, "times.npy": times }));
  await fails(readCapture(path), "BAD_FILE", "in order");
});

Deno.test("a file that cannot be read is known by its first bytes, whatever its name", async () => {
  using files = scratch();
  const known = [
    [Buffer.concat([Buffer.from("JWWD"), Buffer.alloc(60)]), ".psdata", "CSV or MATLAB 4"],
    [gzipSync("Time,A\n"), "Unpack it"],
    [npyText("a"), "NumPy", "CSV"],
    [Buffer.from("fLaC\0\0\0\x22"), "WAV"],
    [Buffer.from("Octave-1-L\0"), "Octave", "-v7"],
    [Buffer.from("\x89HDF\r\n\x1a\n", "latin1"), "HDF5", "-v7"],
    [zip({ "xl/workbook.xml": "" }), "spreadsheet"],
    [zip({ "a.csv": "" }), "Unpack it"],
    [Buffer.of(1, 0, 2, 0xff, 0, 0, 0xff), "no format", ".npz", ".vcd"],
    [zip({ "a.npy": npyText("a") }), "another program"],
  ];
  for (const [content, ...texts] of known) {
    await fails(readCapture(files.write("a.csv", content)), "BAD_FILE", ...texts);
  }
});
