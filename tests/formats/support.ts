/** Binary files as their specifications lay them out, written without the code under test. */

import { Buffer } from "node:buffer";
import { readFileSync } from "node:fs";
import { crc32, deflateRawSync, deflateSync } from "node:zlib";
import { unzipSync } from "fflate";

export const bytesOf = (array) => Buffer.from(array.buffer, array.byteOffset, array.byteLength);
const u16 = (...values) => bytesOf(Uint16Array.from(values));
const u32 = (...values) => bytesOf(Uint32Array.from(values));

/** Each channel's values, by its name. */
export const valuesOf = ({ waveforms }) =>
  Object.fromEntries(waveforms.map((waveform) => [waveform.name, [...waveform.volts()]]));

/** A zip member, deflated once so that an archive can hold it many times. */
export function deflated(content) {
  const bytes = Buffer.from(content);
  return { packed: deflateRawSync(bytes), size: bytes.length, crc: crc32(bytes) };
}

/** A zip of members by name. Each is text, bytes, or the result of `deflated`. */
export function zip(members) {
  const [body, directory] = [[], []];
  let offset = 0;
  for (const [name, content] of Object.entries(members)) {
    const { packed, size, crc } = content.packed ? content : deflated(content);
    const common = [u16(20, 0, 8, 0, 0), u32(crc, packed.length, size), u16(name.length, 0)];
    const local = Buffer.concat([u32(0x04034b50), ...common, Buffer.from(name), packed]);
    directory.push(u32(0x02014b50), u16(20), ...common, u16(0, 0, 0), u32(0, offset));
    directory.push(Buffer.from(name));
    body.push(local);
    offset += local.length;
  }
  const count = body.length;
  const listed = Buffer.concat(directory);
  const end = [u32(0x06054b50), u16(0, 0, count, count), u32(listed.length, offset), u16(0)];
  return Buffer.concat([...body, listed, ...end]);
}

/** A sigrok session with these keys of its device. */
export function session(keys, members, version = "2") {
  const lines = Object.entries(keys).map(([key, value]) => `${key}=${value}\n`);
  return zip({ version, metadata: `[device 1]\n${lines.join("")}`, ...members });
}

/** The keys that name probes, from the lowest bit on. */
export const probes = (names) =>
  Object.fromEntries(names.map((name, bit) => [`probe${bit + 1}`, name]));

/** A RIFF chunk, which may claim another size than it has. */
export function chunk(id, content, size = content.length) {
  return Buffer.concat([Buffer.from(id), u32(size), content]);
}

/** A WAV of 8 kHz, with these chunks after its format. */
export function wav({ channels = 1, bits = 16, riffSize }, ...chunks) {
  const frame = channels * bits / 8;
  const format = Buffer.concat([u16(1, channels), u32(8000, 8000 * frame), u16(frame, bits)]);
  const content = Buffer.concat([Buffer.from("WAVE"), chunk("fmt ", format), ...chunks]);
  return chunk("RIFF", content, riffSize);
}

const MAT5_TYPES = new Map([[Int8Array, 1], [Uint8Array, 2], [Int16Array, 3], [Int32Array, 5]])
  .set(Uint32Array, 6).set(Float32Array, 7).set(Float64Array, 9);
const DOUBLE_CLASS = 6;

function element(type, bytes) {
  return Buffer.concat([u32(type, bytes.length), bytes, Buffer.alloc(-bytes.length & 7)]);
}

/** A column of doubles in a MATLAB 5 file, which stores them in any type that holds their values. */
export function variable5(name, values, rows = values.length) {
  const parts = [Uint32Array.of(DOUBLE_CLASS, 0), Int32Array.of(rows, 1)]
    .concat([Int8Array.from(Buffer.from(name)), values])
    .map((array) => element(MAT5_TYPES.get(array.constructor), bytesOf(array)));
  return element(14, Buffer.concat(parts));
}

/** A variable as version 7 compresses it. */
export function compressed(variable) {
  const packed = deflateSync(variable);
  return Buffer.concat([u32(15, packed.length), packed]);
}

export function mat5(variables, version = 0x0100) {
  const title = Buffer.from("MATLAB 5.0 MAT-file".padEnd(124));
  return Buffer.concat([title, u16(version), Buffer.from("IM"), ...variables]);
}

/** A SigMF description. */
export function sigmf(global, captures = [{ "core:sample_start": 0 }]) {
  const core = { "core:version": "1.2.0", "core:sample_rate": 1000, "core:datatype": "ri16_le" };
  return JSON.stringify({ global: { ...core, ...global }, captures, annotations: [] });
}

/** A NumPy array of one text, with a header of 128 bytes. */
export function npyText(text) {
  const codes = Uint32Array.from(text, (character) => character.codePointAt(0));
  const header = `{'descr': '<U${codes.length}', 'fortran_order': False, 'shape': (), }`;
  const start = Buffer.from(`\x93NUMPY\x01\0\x76\0${header.padEnd(117)}\n`, "latin1");
  return Buffer.concat([start, bytesOf(codes)]);
}

/** The text of such an array. */
export const textOfNpy = (bytes) =>
  String.fromCodePoint(...new Uint32Array(bytes.slice(128).buffer));

/** A tar file of these entries, with only the header fields that locate them. */
export function tar(entries) {
  return Buffer.concat(
    Object.entries(entries).flatMap(([name, content]) => {
      const header = Buffer.alloc(512);
      header.write(name, 0);
      header.write(content.length.toString(8).padStart(11, "0"), 124);
      header.write("ustar", 257);
      return [header, content, Buffer.alloc(-content.length & 511)];
    }),
  );
}

/** A stored .npz with other keys in its description. */
export function npzWith(keys) {
  const members = unzipSync(readFileSync("tests/stored/version2.npz"));
  const description = { ...JSON.parse(textOfNpy(members["description.npy"])), ...keys };
  return zip({ ...members, "description.npy": npyText(JSON.stringify(description)) });
}
