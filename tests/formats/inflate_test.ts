/** Unpacking piece by piece, against zlib. */

import { assert, assertEquals } from "@std/assert";
import { Buffer } from "node:buffer";
import zlib from "node:zlib";
import fc from "fast-check";
import { InputFile } from "../../formats/io/input_file.ts";
import { InflateError, inflateFrom, START_OF_STREAM } from "../../formats/zip/inflate.ts";
import { forAll, random } from "../support/random.ts";

/** Noise, runs and repeats from near and far, so that every kind of code and match occurs. */
function mixture(seed, length) {
  const next = random(seed);
  const bytes = new Uint8Array(length);
  for (let at = 0; at < length;) {
    const end = Math.min(length, at + Math.ceil(2 ** (11 * next())));
    const distance = next() < 0.5 ? Math.ceil(2 ** (15 * next())) : Infinity;
    for (; at < end; at++) bytes[at] = bytes[at - distance] ?? 256 * next() ** 3;
  }
  return bytes;
}

const streamOf = (bytes) => ({
  file: InputFile.fromBytes("a", [bytes]),
  position: 0,
  length: bytes.length,
});

const packings = fc.record({ level: fc.constantFrom(0, 1, 6, 9), strategy: fc.nat(4) });

Deno.test("what zlib packs comes back in pieces of any size, and again from each mark", async () => {
  const sizes = fc.integer({ min: 500, max: 100_000 });
  await forAll([fc.nat(), fc.nat(250_000), packings, sizes], (seed, length, packing, size) => {
    const original = mixture(seed, length);
    const stream = streamOf(zlib.deflateRawSync(original, packing));
    const marks = [START_OF_STREAM];
    for (let at = 0; at < length; at += size) {
      marks.push(inflateFrom(stream, marks.at(-1), size).next);
    }
    const pieces = marks.toReversed().map((mark) => inflateFrom(stream, mark, size).bytes);
    assert(Buffer.concat(pieces.reverse()).equals(original));
  }, 40);
});

Deno.test("a damaged stream gives the bytes that zlib gives, wherever zlib takes it", async () => {
  const most = 10_000;
  const outcomes = new Set();
  await forAll([fc.nat(), packings, fc.nat(), fc.nat(7)], (seed, packing, place, bit) => {
    const packed = zlib.deflateRawSync(mixture(seed, 600), packing);
    packed[place % packed.length] ^= 1 << bit;
    const attempt = (work, isExpected) => {
      try {
        return [...work().subarray(0, most)];
      } catch (error) {
        assert(isExpected(error), error.stack);
      }
    };
    const theirs = attempt(() => zlib.inflateRawSync(packed), () => true);
    const ours = attempt(
      () => inflateFrom(streamOf(packed), START_OF_STREAM, most).bytes,
      (error) => error instanceof InflateError,
    );
    if (theirs) assertEquals(ours, theirs);
    outcomes.add(ours === undefined);
  }, 500);
  assertEquals(outcomes.size, 2);
});
