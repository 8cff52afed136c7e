/** Memory that is lent to one operation is safe from any other that runs meanwhile. */

import { assertEquals, assertThrows } from "@std/assert";
import { DensityImage } from "../../wasm/density.ts";
import { findChanges, forEachChange } from "../../wasm/digital.ts";
import { EdgeScanner } from "../../wasm/edges.ts";
import { evaluate } from "../../wasm/expression.ts";
import { PicoError } from "../../internal/errors.ts";
import { allocateArray } from "../../wasm/memory/pages.ts";
import { withMemory } from "../../wasm/memory/workspace.ts";
import { ADD, CONSTANT, NEGATE } from "../../wasm/opcodes.ts";

const BAND = { low: 0.25, middle: 0.5, high: 0.75 };
const square = (length, half) => new Uint16Array(length).map((_, i) => Math.floor(i / half) % 2);
const multiples = (count, step, offset = 0) =>
  Array.from({ length: count }, (_, n) => (n + 1) * step + offset);
const operand = (read) => ({ load: { scale: 1, offset: 0, rail: 0, read } });

Deno.test("a consumer of changes may search for other changes", () => {
  const other = square(1000, 3);
  const found = [];
  forEachChange(square(200_000, 1000), 1, (indices) => {
    assertEquals([...findChanges(other, 1)], multiples(333, 3));
    found.push(...indices);
  });
  assertEquals(found, multiples(199, 1000));
});

Deno.test("a consumer of edges may scan another signal", () => {
  const other = square(1000, 3);
  const found = [];
  new EdgeScanner(BAND).scan(square(50_000, 1000), 0, ({ middles }) => {
    new EdgeScanner(BAND).scan(other, 0, (inner) => assertEquals(inner.middles.length, 333));
    found.push(...middles);
  });
  assertEquals(found, multiples(49, 1000, -0.5));
});

Deno.test("reading an operand may evaluate another expression", () => {
  const threes = operand((start, end) => new Float64Array(end - start).fill(3));
  const minusFives = operand((start, end) => {
    const values = new Float64Array(end - start).fill(5);
    evaluate([operand((from, to) => values.subarray(from, to)), { code: NEGATE }], values);
    return values;
  });
  const out = new Float64Array(20_000);
  evaluate([threes, minusFives, { code: ADD }], out);
  assertEquals(new Set(out), new Set([-2]));
});

Deno.test("a stack that exceeds a thread's scratch memory overwrites nothing", () => {
  const depth = 1200;
  const program = [
    ...Array(depth).fill({ code: CONSTANT, operand: 1 }),
    ...Array(depth - 1).fill({ code: ADD }),
  ];
  const out = new Float64Array(2 ** 17);
  evaluate(program, out);
  assertEquals(new Set(out), new Set([depth]));
});

Deno.test("memory is lent again after its borrower has thrown", () => {
  const first = withMemory(100, (memory) => memory);
  assertThrows(() => withMemory(100, () => JSON.parse("")), SyntaxError);
  assertEquals(withMemory(100, (memory) => memory === first), true);
});

Deno.test("an image keeps its shades when the density changes", () => {
  const density = new DensityImage(1, 4);
  density.add({ xs: Float32Array.of(0), lows: Float32Array.of(0), highs: Float32Array.of(0) });
  const before = density.shades();
  density.fade(0);
  assertEquals([density.shades()[0], before[0]], [0, 255]);
});

Deno.test("an array that cannot be allocated gives an error with a remedy", () => {
  const error = assertThrows(
    () => allocateArray(Float64Array, 2 ** 50),
    PicoError,
    "fewer samples",
  );
  assertEquals(error.code, "TOO_LARGE");
});
