/** The viewer of files, used in a real browser. */

import { assert, assertAlmostEquals, assertEquals } from "@std/assert";
import { readFileSync } from "node:fs";
import { captureOf, waveformOf, writeCapture } from "../../../mod.ts";
import { CaptureData } from "../../../signal/capture.ts";
import { PackedLines } from "../../../signal/digital.ts";
import { CountsWaveform, ValuesWaveform } from "../../../signal/waveform.ts";
import { A, edgesIn, LINE, viewer } from "../../support/browser.ts";
import { own, series, sine } from "../../support/own.ts";
import { scratch } from "../../support/process.ts";

/** A line named TX that sends each byte of a text after a pause, at 104 samples a bit. */
function serial(text) {
  const bitsOf = (
    byte,
  ) => [...Array(30).fill(1), 0, ...[0, 1, 2, 3, 4, 5, 6, 7].map((i) => byte >> i & 1), 1];
  const bits = [...new TextEncoder().encode(text)].flatMap(bitsOf).concat(1, 1, 1);
  const words = Uint16Array.from(
    { length: 104 * bits.length },
    (_, i) => bits[Math.floor(i / 104)],
  );
  const axis = { length: words.length, sampleInterval: 1 / 9600 / 104, startTime: 0 };
  return new CaptureData(axis, [], new PackedLines(axis, words, [{ name: "TX", bit: 0 }]));
}

Deno.test("files", async ({ step }) => {
  using files = scratch();
  const written = async (name, content) => {
    await writeCapture(files.path(name), content);
    return files.path(name);
  };
  const axis = { length: 2 ** 24, sampleInterval: 1e-9, startTime: 0 };
  const counts = new Int16Array(axis.length);
  counts[axis.length / 4] = 24384;
  const scaling = { range: 2, offset: 0, probe: 1, coupling: "DC" };
  const glitch = new CaptureData(axis, [new CountsWaveform(axis, "A", scaling, counts, false)]);
  await using user = await viewer([await written("glitch.npz", glitch)]);
  const { page } = user;
  const open = async (name, content) => {
    await user.open(await written(name, content));
    await user.shows("h1", name);
  };

  await step("a glitch of one sample stays visible, and the overview shows the zoom", async () => {
    const glitchAt = async () => {
      const columns = await user.painted(A);
      return columns.findIndex((rows) => rows.some((row) => row < 0.22)) / columns.length;
    };
    assertAlmostEquals(await user.until(glitchAt, (at) => at > 0), 0.25, 0.005);
    await user.shows("#timing", /^2 ms\/div/);
    await user.scroll(0.25, 0.5, -800);
    await user.shows("#timing", /^500 µs\/div/);
    assertAlmostEquals(await glitchAt(), 0.25, 0.01);
    const [left] = await user.at(3 / 16, 0);
    assertAlmostEquals((await page.locator("#zoom").boundingBox()).x, left, 2);
    await page.keyboard.press("ArrowRight");
    await user.until(glitchAt, (at) => Math.abs(at - 0.15) < 0.01);
    await page.mouse.dblclick(...await user.at(0.7, 0.3));
    await user.shows("#timing", /^2 ms\/div/);
  });

  await step("each digital edge is drawn once, and frames are searched and saved", async () => {
    await open("serial.sr", serial('UU="U'));
    await user.shows("#frames", "5 frames");
    // The start bit, the bits of "U" and the stop bit alternate. The lines have all of the screen.
    for (const row of [1, 4]) {
      await page.locator("#frames tr").nth(row).click();
      await user.shows("#frames tr.shown", new RegExp(`^${row + 1}`));
      await user.until(async () => edgesIn(await user.painted(LINE), 1), (edges) => edges === 10);
    }
    assert((await user.painted(LINE)).flat().some((row) => row < 0.2));
    await page.getByLabel("Search frames").fill("3d");
    await user.shows("#frames", "1 of 5 frames");
    const csv = await user.download(files.path("frames.csv"), () => user.click("Save CSV"));
    const [heading, line, ...rest] = readFileSync(csv, "utf8").trim().split("\r\n");
    assertEquals([heading, line.split(",")[0], rest], [
      "Frame,Start (s),End (s),Content,Error",
      "3",
      [],
    ]);
    assertAlmostEquals(Number(line.split(",")[1]), 110 / 9600, 2e-6);
  });

  await step("own data is drawn in its units, with nothing where it is empty", async () => {
    const current = series(2000, (i) => i > 900 && i < 1100 ? NaN : 0.3 * sine(500)(i));
    const flow = own(series(2000, (i) => 12 + i / 1000), { name: "flow", unit: "litres/min" });
    await open("own.npz", captureOf([own(current, { name: "I", unit: "A" }), flow]));
    await user.shows("#legend", /I 100 mA\/div\s*flow 0.5 litres\/min\/div/);
    await user.shows("#measurements", /300 mA/);
    const columns = await user.until(() => user.painted(A), (own) => own[20].length > 0);
    assertEquals(columns.slice(0.46 * columns.length, 0.54 * columns.length).flat(), []);
  });

  await step("cursors have all their digits late in a file", async () => {
    const late = waveformOf(series(1000, (i) => i), { sampleInterval: 1e-9, startTime: 996 });
    await open("late.npz", captureOf([late]));
    await user.shows("#timing", /^100 ns\/div/);
    await user.until(user.collidingLabels, ({ length }) => length === 0);
    await user.set("Cursors");
    await user.shows("#cursors", /996\.0000003 s → 996\.000000699 s Δ 399 ns.*300 V → 699 V/);
  });

  await step("a file of many captures is a history", async () => {
    await open("many.npz", [1, 2, 3].map((level) => captureOf([own([level, level])])));
    await user.shows("#history", "1 / 3");
    await page.keyboard.press("PageDown");
    await user.shows("#measurements", /0 V2 V2 V/);
  });

  await step("a mask that covers a part of the capture says how much", async () => {
    const flat = (length) => captureOf([own(series(length, () => 1))]);
    await open("golden.npz", flat(5000));
    await user.set("Mask");
    await user.shows("#mask", "This capture passes.");
    assertEquals(await page.locator("#mask .coverage").count(), 0);
    await open("longer.npz", flat(20_000));
    await user.shows("#mask", /Covers 25(\.\d)?% of the capture\s*This capture passes/);
    await user.set("Mask", false);
  });

  await step("a long name leaves room for every measurement in a small window", async () => {
    const wave = series(2000, (i) => 0.1234 * sine(333)(i) - 0.5432);
    await open("long.npz", captureOf([own(wave, { name: "The supply's output, under load" })]));
    await page.setViewportSize({ width: 800, height: 600 });
    const table = page.locator("#measurements .scroller");
    await user.until(() => table.evaluate((own) => own.scrollWidth <= own.clientWidth));
    await page.setViewportSize({ width: 1280, height: 800 });
  });

  await step("names stay text, and a bad file says why", async () => {
    const name = '<img src=x onerror="throw 1"></script>';
    const short = { length: 2, sampleInterval: 1, startTime: 0 };
    const values = Float32Array.of(0, Infinity);
    await open("<b>.npz", new CaptureData(short, [new ValuesWaveform(short, name, "<i>", values)]));
    await user.choose("Protocol", "UART");
    await user.shows("#frames", "Check the probes, or set Threshold.");
    await user.shows("#measurements", name);
    await user.shows("#legend", "Over range");
    assertEquals(await page.locator("img, h1 b, i").count(), 0);
    await user.open(files.write("notes.psdata", "JWWD"));
    await user.shows("#problem", /^notes\.psdata: This is the PicoScope application's own/);
  });
});
