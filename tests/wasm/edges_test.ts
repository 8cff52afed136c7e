/** The edge kernel against the definition, sample by sample. */

import { assertEquals } from "@std/assert";
import fc from "fast-check";
import { BREAK, EdgeScanner } from "../../wasm/edges.ts";
import { forAll, random } from "../support/random.ts";
import { assertFollows } from "../support/scopes.ts";

function scanned(samples, band, size) {
  const scanner = new EdgeScanner(band);
  const all = { kinds: [], middles: [], centres: [], transits: [] };
  for (let start = 0; start < samples.length; start += size) {
    scanner.scan(samples.subarray(start, start + size), start, (found) => {
      for (const [key, list] of Object.entries(all)) list.push(...found[key]);
    });
  }
  return all;
}

/** Each passage, with its times from a hundred steps along the line between two samples. */
function defined(samples, { low, middle, high }) {
  const edges = [];
  let [side, left] = [undefined, 0];
  samples.forEach((sample, i) => {
    const now = sample <= low ? 0 : sample >= high ? 1 : undefined;
    if (now === undefined) return;
    if (side === 1 - now) {
      const edge = { kind: now, middle: left, centre: left, transit: 0 };
      for (let at = left + 0.005; at < i; at += 0.01) {
        const j = Math.floor(at);
        const value = samples[j] + (samples[j + 1] - samples[j]) * (at - j);
        const share = Math.max(0, Math.min(1, (value - low) / (high - low)));
        edge.middle += (value < middle) === (now === 1) ? 0.01 : 0;
        edge.centre += 0.01 * (now ? 1 - share : share);
        edge.transit += share > 0 && share < 1 ? 0.01 : 0;
      }
      edges.push(edge);
    }
    [side, left] = [now, i];
  });
  return edges;
}

Deno.test("edges are those of the definition, however the samples are cut into pieces", () =>
  forAll(
    [fc.nat(), fc.constantFrom(Int16Array, Float32Array), fc.constantFrom(1, 7, 1000, 1e5)],
    (seed, Type, size) => {
      const next = random(seed);
      const step = 0.02 + next();
      const length = size > 1000 ? 17_000 : 2000;
      const samples = Type.from({ length }, (_, i) => 900 * Math.sin(i * step) + 300 * next());
      const band = { low: -300.5, middle: 100.25, high: 500 };
      const [found, expected] = [scanned(samples, band, size), defined(samples, band)];
      assertEquals(found.kinds, expected.map(({ kind }) => kind));
      assertFollows(found.middles, (i) => expected[i].middle, 0.05);
      assertFollows(found.centres, (i) => expected[i].centre, 0.01);
      assertFollows(found.transits, (i) => expected[i].transit, 0.02);
    },
    30,
  ));

Deno.test("NaN breaks the list, and an infinity lies beyond its side", () => {
  const samples = Float64Array.of(0, Infinity, -Infinity, NaN, NaN, 1, 0);
  const { kinds, middles } = scanned(samples, { low: 0.25, middle: 0.5, high: 0.75 }, 100);
  assertEquals([kinds, middles], [[1, 0, BREAK, 0], [0.4, 1.5, 3, 5.5]]);
});
