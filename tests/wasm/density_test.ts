/** The picture of persistence. */

import { assertEquals } from "@std/assert";
import { DensityImage } from "../../wasm/density.ts";

function drawn(...points) {
  const density = new DensityImage(6, 4);
  const part = (at) => Float32Array.from(points, (point) => point[at] ?? point[1]);
  density.add({ xs: part(0), lows: part(1), highs: part(2) });
  return density;
}

/** The rows from the top, with # where a trace went. */
function textOf(density) {
  const shades = density.shades();
  return [3, 2, 1, 0].map((row) =>
    [0, 1, 2, 3, 4, 5].map((x) => shades[4 * x + row] ? "#" : ".").join("")
  );
}

Deno.test("points are joined by the cells that their line passes", () => {
  assertEquals(textOf(drawn([0.5, 0.1], [5.5, 2.6])), ["......", "....##", "..###.", "###..."]);
  assertEquals(textOf(drawn([1.5, 0.5], [2.5, 0.5, 3.5], [3.5, 0.5])), [
    "..#...",
    "..#...",
    "..#...",
    ".###..",
  ]);
});

Deno.test("nothing is drawn outside the picture, or across a point with no value", () => {
  const empty = "......";
  assertEquals(textOf(drawn([-1e9, 1.5], [1e9, 1.5])), [empty, empty, "######", empty]);
  assertEquals(textOf(drawn([0, 4], [5, 1e9], [7, 9], [9, 2])), [empty, empty, empty, empty]);
  for (const none of [NaN, Infinity]) {
    assertEquals(textOf(drawn([0.5, 0.5], [2, none], [4.5, 3.5])), [
      "....#.",
      empty,
      empty,
      "#.....",
    ]);
  }
});

Deno.test("one hit among many stays visible until it has faded", () => {
  const density = drawn([0.5, 0.5]);
  const often = { xs: Float32Array.of(1.5), lows: Float32Array.of(0), highs: Float32Array.of(0) };
  for (let i = 0; i < 729; i++) density.add(often);
  // 120, and 135 more by the root of its share.
  assertEquals([density.shades()[0], density.shades()[4]], [125, 255]);
  density.fade(0.01);
  assertEquals([density.shades()[0], density.shades()[4]], [0, 255]);
});
