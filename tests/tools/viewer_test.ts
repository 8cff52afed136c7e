/** The viewer, used in a real browser. */

import { assert, assertAlmostEquals, assertEquals, assertMatch } from "@std/assert";
import { captureOf, measure, readCapture, writeCapture } from "../../mod.ts";
import { CaptureData } from "../../signal/capture.ts";
import { BUS_NAMES, loadBus } from "../../signal/decode/buses.ts";
import { ValuesWaveform } from "../../signal/waveform.ts";
import { characters, linesAt, repeated } from "../signal/decode/support.ts";
import { viewer } from "../support/browser.ts";
import { own, series, sine } from "../support/own.ts";
import { linBytes } from "../support/buses.ts";
import { scratch } from "../support/process.ts";
import { digitised } from "../support/signals.ts";

/** For each column of the screen, the highest row in which channel A is drawn, from 0 to 1. */
function traceOf(page) {
  return page.evaluate(() => {
    const [canvas, over] = ["canvas", ".u-over"].map((part) =>
      document.querySelector(`#screen ${part}`)
    );
    const { offsetLeft: left, offsetTop: top, offsetWidth: width, offsetHeight: height } = over;
    const { data } = canvas.getContext("2d").getImageData(left, top, width, height);
    const blue = (at) => data[at + 2] > 200 && data[at] < 130 && data[at + 3] > 60;
    return Array.from(
      { length: width },
      (_, x) => [...Array(height).keys()].find((y) => blue(4 * (y * width + x))) / height,
    );
  });
}

const shows = (page, selector, text) => page.locator(selector, { hasText: text }).first().waitFor();

Deno.test("the simulator shows a stable trace, and follows every control", async () => {
  await using session = await viewer("--sim");
  const { page } = session;
  const type = async (label, text) => {
    await page.getByRole("textbox", { name: label, exact: true }).fill(text);
    await page.keyboard.press("Enter");
  };
  const click = (name) => page.getByRole("button", { name }).click();
  await shows(page, "#measurements td", /^(1|0\.99\d*|1\.00\d) kHz|^999\.\d Hz/);
  // A 3 V sine of 1 kHz rises through the middle of a 4 V screen of 5 ms, frame after frame.
  for (let i = 0; i < 3; i++) {
    const [seen, trace] = [await session.frames(), await traceOf(page)];
    for (const [x, y] of [[0.5, 0.5], [0.55, 0.125], [0.65, 0.875]]) {
      assertAlmostEquals(trace[Math.round(x * trace.length)], y, 0.03);
    }
    while (await session.frames() < seen + 2);
  }
  await type("Frequency", "2.5k");
  await shows(page, "#measurements td", /^2\.(5|499|50\d) kHz/);
  await type("Peak to peak", "5 V");
  await shows(page, "#problem", "clips at ±2 V");
  await page.waitForFunction(() =>
    document.querySelector('[aria-label="Peak to peak"]').value === "3 V"
  );
  await type("Level", "1.9 V");
  await shows(page, "#status", "not triggered");
  await type("Level", "0 V");
  await shows(page, "#status", "Running");

  const [handle, screen] = [
    await page.locator("#level").boundingBox(),
    await page.locator("#screen .u-over").boundingBox(),
  ];
  await page.mouse.move(handle.x + 200, handle.y + handle.height / 2);
  await page.mouse.down();
  await page.mouse.move(handle.x + 200, screen.y + screen.height / 4, { steps: 4 });
  await page.mouse.up();
  await page.locator('#level[data-label="T 1 V"]').waitFor();
  await click("Stop");
  await shows(page, "#status", "Stopped");
  await click("Single");
  const before = await session.frames();
  await page.getByLabel("Spectrum").check();
  await page.getByLabel("Cursors").check();
  while (await session.frames() === before);
  await shows(page, "#readouts", /Δt 2 ms \(500 Hz\)[^]*A: 2\.(5|49)\d* kHz, 0\.5 dBV/);
  await shows(page, "#status", "Stopped");

  using files = scratch();
  const [download] = await Promise.all([page.waitForEvent("download"), click("Save")]);
  await download.saveAs(files.path("saved"));
  const saved = await readCapture(files.path("saved"));
  assertAlmostEquals(measure(saved.channels.A).frequency, 2500, 3);
  assertAlmostEquals(saved.channels.A.volts()[saved.length >> 1], 1, 0.04);

  await click("Run");
  const channel = page.getByRole("group", { name: "Channel A" });
  await channel.getByLabel("Range").selectOption("±1 V");
  await shows(page, ".badges .alarm", "OVER RANGE");
  await channel.getByLabel("Coupling").selectOption("AC");
  await page.getByLabel("Timebase").selectOption("10 ns/div");
  await shows(page, "#timing", /^10 ns\/div.*500 MS\/s/);
  await page.getByRole("checkbox", { name: "Digital" }).check();
  await page.locator("#logic").waitFor();
  await page.getByLabel("Mode").selectOption("Normal");
  await page.getByRole("checkbox", { name: "Generator" }).uncheck();
  await shows(page, "#status", "Waiting for trigger");

  session.command.child.kill("SIGINT");
  assertEquals((await session.command.ended).code, 0);
  await shows(page, "#problem", "has ended");
});

Deno.test("a glitch of one sample stays visible, and zooming finds it", async () => {
  using files = scratch();
  const waveform = digitised(1000, () => 0);
  const axis = { length: 2 ** 24, sampleInterval: 1e-9, startTime: 0 };
  const counts = new Int16Array(axis.length);
  counts[axis.length / 4] = 24384;
  await writeCapture(
    files.path("a.npz"),
    new CaptureData(axis, [new waveform.constructor(axis, "A", waveform, counts, false)]),
  );
  await using session = await viewer([files.path("a.npz")]);
  const { page } = session;
  const assertGlitch = async () => {
    const trace = await traceOf(page);
    const at = trace.findIndex((row) => row < 0.15);
    assertAlmostEquals(at / trace.length, 0.25, 0.02);
  };
  await assertGlitch();
  const { x, y, width } = await page.locator("#screen .u-over").boundingBox();
  await page.mouse.move(x + width / 4, y + 100);
  await page.mouse.wheel(0, -400);
  await shows(page, "#timing", /^419 µs\/div/);
  await assertGlitch();
  await page.mouse.dblclick(x + 50, y + 100);
  await shows(page, "#timing", /^1.68 ms\/div/);
});

Deno.test("own data is drawn, in its units", async () => {
  using files = scratch();
  const current = series(2000, (i) => i > 900 && i < 1100 ? NaN : 0.3 * sine(500)(i));
  const flow = own(series(2000, (i) => 12 + i / 1000), { name: "flow", unit: "litres/min" });
  await writeCapture(
    files.path("a.npz"),
    captureOf([own(current, { name: "I", unit: "A" }), flow]),
  );
  await using session = await viewer([files.path("a.npz")]);
  await shows(session.page, ".badges", /I\s+100 mA\/div\s*flow\s+0.5 litres\/min\/div/);
  await shows(session.page, "#measurements", /300 mA/);
});

Deno.test("names from a file stay text", async () => {
  using files = scratch();
  const name = '<img src=x onerror="throw 1"></script>';
  const axis = { length: 2, sampleInterval: 1, startTime: 0 };
  await writeCapture(
    files.path("<b>.npz"),
    new CaptureData(axis, [new ValuesWaveform(axis, name, "<i>", Float32Array.of(0, Infinity))]),
  );
  await using session = await viewer([files.path("<b>.npz")]);
  const { page } = session;
  await page.getByLabel("Protocol").selectOption("UART");
  await shows(page, "#readouts", "threshold");
  assertEquals([await page.locator("h1").textContent(), await page.locator("img, b, i").count()], [
    "<b>.npz",
    0,
  ]);
  assert((await page.locator("#measurements").textContent()).includes(name));
  assertMatch(await page.locator(".badges").textContent(), /OVER RANGE/);
});

Deno.test("each bus has its own controls, and a damaged frame is marked", async () => {
  using files = scratch();
  const header = [...repeated(1, 20), ...repeated(0, 13), 1];
  const frames = ["classic", "enhanced"].flatMap((checksumKind) => [
    ...header,
    ...characters(linBytes({ id: 0x23, data: [0x11, 0x22], checksumKind })),
  ]);
  const lin = [...frames, ...repeated(1, 60)];
  const [low, high] = [0, 1].map((level) => lin.map(() => level));
  await writeCapture(files.path("lin.sr"), linesAt(20_000, { lin, low, high }));
  await using session = await viewer([files.path("lin.sr")]);
  const { page } = session;
  await shows(page, "li", "0x23 [2] 11 22 classic");
  await page.getByLabel("Checksum").selectOption("enhanced");
  await shows(page, "li.bad", "checksum error");
  assertEquals(await page.locator("li.bad").count(), 1);

  for (const { label, options } of await Promise.all(BUS_NAMES.map(loadBus))) {
    await page.getByLabel("Protocol").selectOption(label);
    for (const option of Object.values(options)) {
      await page.getByLabel(option.label).first().waitFor();
    }
  }
  // The parallel bus is the last. Its clock is the first line, and its data the next.
  await shows(page, "li", /s00$/);
  await page.getByLabel("DATA 1").selectOption("high");
  await shows(page, "li", /s02$/);
});
