/** The viewer of a scope, used in a real browser. */

import { assert, assertAlmostEquals, assertEquals, assertMatch } from "@std/assert";
import { readdirSync, readFileSync } from "node:fs";
import { measure, readCapture } from "../../../mod.ts";
import { A, B, LINE, MATHS, passes, viewer } from "../../support/browser.ts";
import { CLI, DENO, run, scratch, start } from "../../support/process.ts";

/** The bench without its glitch: a sine of 3 V and 1 kHz, on a screen of 5 V and 5 ms. */
const STEADY = "--sim --sim-input A=generator";

/** Waits until a trace passes all these places. */
const drawn = (user, colour, ...places) =>
  user.until(async () => {
    const columns = await user.painted(colour);
    return places.every((place) => passes(columns, ...place));
  });

Deno.test("one click finds the signal, a mask stops on its glitch, and the scripts find it too", async () => {
  using files = scratch();
  await using user = await viewer("--sim");
  await user.choose("Range", "±50 mV", "Channel A");
  await user.choose("Timebase", "50 ms/div");
  await user.shows("#legend", "Over range");
  await user.click("Auto set-up");
  await user.holds("Timebase", "500 µs/div");
  await user.holds("Range", "±2 V", "Channel A");
  await drawn(user, A, [0.55, 0.2], [0.65, 0.8]);

  // The mask must be of a capture without the glitch.
  await user.click("Stop");
  await user.shows("#status", "Stopped");
  await user.set("Mask");
  await user.until(async () => {
    await user.click("Make again");
    await user.shows("#mask", "0 of 0 failed");
    await user.click("Single");
    await user.shows("#mask", "of 1 failed");
    return (await user.page.locator("#mask").textContent()).includes("0 of 1");
  });
  await user.click("Run");
  await user.page.locator("#mask", { hasText: /1 of \d+ failed/ }).waitFor({ timeout: 80_000 });
  await user.shows("#status", "Stopped");
  await user.shows("#mask", "A is outside its mask");

  await user.page.setViewportSize({ width: 800, height: 600 });
  const isWhole = (own) =>
    own.scrollWidth <= own.clientWidth && own.scrollHeight <= own.clientHeight;
  await user.until(() => user.page.locator(".verdict").evaluate(isWhole));

  await user.click("File");
  await user.click("Copy as script…");
  assert((await user.named("button", "Save the mask").boundingBox()).y < 550);
  const copy = async (name) => {
    const section = user.page.getByRole("region", { name });
    await section.getByRole("button", { name: "Copy" }).click();
    await section.getByText("Copied").waitFor();
    return await user.page.evaluate(() => navigator.clipboard.readText());
  };
  const program = files.write("copied.ts", await copy("TypeScript"));
  const command = await copy("Command");
  assertMatch(command, /--channel A:2V[^]*--mask A=viewer-mask.npz:0.15:10us/);

  // The program is type-checked, and takes its own good capture. The command has the viewer's.
  const imports = { "@scopekit/ps2000a": import.meta.resolve("../../../mod.ts") };
  const map = files.write("imports.json", JSON.stringify({ imports }));
  await using script = start(DENO, [
    "run",
    "-A",
    "--check",
    "--no-lock",
    "--import-map",
    map,
    program,
  ]);
  const { code, output } = await script.ended;
  assertMatch(output, /Capture \d+ fails: A is outside its mask/);
  assertEquals(code, 0);

  await user.download(files.path("viewer-mask.npz"), () => user.click("Save the mask"));
  // Here the glitch comes 20 times as often, to keep the run short.
  const quick = command.replaceAll("glitchy-generator", "$&:350mV:49.7ms");
  const shell = `ps2000a() { "$DENO" ${CLI.slice(0, -1).join(" ")} "$MAIN" "$@"; }
    ${quick}`;
  const watched = run("sh", ["-c", shell], { cwd: files.folder, env: { DENO, MAIN: CLI.at(-1) } });
  assertEquals(watched.code, 3, watched.stderr);
  assertEquals(readdirSync(files.path("failures")).length, 1);
});

Deno.test("two tabs never disagree, and a stale one does not switch the generator on", async () => {
  await using one = await viewer(STEADY);
  const other = await one.newTab();
  // This tab hears nothing more of the server, and still shows the generator as on.
  const held = [];
  await other.page.route("**/frame?*", (route) => held.push(route));
  await other.until(() => held.length);
  await one.set("Generator", false);
  await one.shows("#status", "Not triggered");
  assert(await other.named("checkbox", "Generator").isChecked());

  const sent = other.page.waitForRequest("**/command?*");
  await other.choose("Timebase", "1 ms/div");
  assertEquals((await sent).postDataJSON(), { change: { timebase: { perDivision: 1e-3 } } });
  await one.holds("Timebase", "1 ms/div");
  assertEquals(await one.named("checkbox", "Generator").isChecked(), false);
  await other.page.unroute("**/frame?*");
  await Promise.allSettled(held.map((route) => route.continue()));

  // Space stops the scope, though the generator's switch was the last to be clicked.
  await one.page.keyboard.press("Space");
  await other.shows("#status", "Stopped");
  await other.page.keyboard.press("c");
  await one.scroll(0.3, 0.5, -400);
  await other.shows("#timing", /^500 µs\/div/);
  await one.page.reload();
  const textOf = ({ page }) => page.locator("header, #display").allTextContents();
  await one.shows("#cursors", "Δ 4 ms");
  await one.until(async () => `${await textOf(one)}` === `${await textOf(other)}`);
  for (const tab of [one, other]) {
    assertEquals(await tab.named("checkbox", "Generator").isChecked(), false);
  }

  one.command.child.kill("SIGINT");
  assertEquals((await one.command.ended).code, 0);
  await other.shows("#problem", "has ended");
});

Deno.test("the controls of the scope", async ({ step }) => {
  using files = scratch();
  await using user = await viewer(STEADY);
  const { page } = user;

  await step("refusals and typing mistakes are explained in the panel's words", async () => {
    await user.click("Generator");
    await user.type("Peak to peak", "5 V");
    await user.shows("#problem", "clips at ±2 V");
    await user.holds("Peak to peak", "3 V");
    await user.type("Level", "high");
    await user.shows("#problem", "Level takes a number such as 1.5 V or 200 mV");
    await user.type("Level", "1.9 V");
    await user.shows("#status", "Not triggered");
  });

  await step("the trigger's level and position, and a channel, are dragged", async () => {
    await user.drag("Trigger level", 1.01, 0.3);
    await user.holds("Level", "1 V");
    await user.drag("Trigger position", 0.2, -0.02);
    await drawn(user, A, [0.2, 0.3], [0.4, 0.3]);
    await user.click("Single");
    await user.shows("#status", "Stopped");
    await user.click("File");
    const saved = await readCapture(
      await user.download(files.path("a.npz"), () => user.click(".npz")),
    );
    assertAlmostEquals(saved.startTime, -1e-3, 1e-9);
    assertAlmostEquals(saved.channels.A.volts()[1000], 1, 0.04);
    assertAlmostEquals(measure(saved.channels.A).frequency, 1000, 2);
    await user.drag("Position of A", -0.01, 0.7);
    await drawn(user, A, [0.2, 0.5]);
    await user.scroll(-0.05, 0.5, -120);
    await user.shows(".badge", "A 200 mV/div");
    await drawn(user, A, [0.2, 0.5]);
    await user.click("Show all");
    await drawn(user, A, [0.2, 0.3]);
  });

  await step("a stopped capture follows the range and the timebase", async () => {
    await user.choose("Range", "±5 V", "Channel A");
    await user.choose("Timebase", "1 ms/div");
    await drawn(user, A, [0.2, 0.4], [0.3, 0.4]);
    assertEquals((await user.painted(A)).at(-100).filter((row) => Math.abs(row - 0.4) > 0.01), []);
  });

  await step("the history is stepped through, and a reference stays", async () => {
    await user.click("Display");
    await user.click("Keep reference");
    await user.choose("Shape", "DC");
    await user.choose("Mode", "Off");
    await user.click("Single");
    await user.shows("#measurements", /^[^]*A–[^k]*B–/);
    await drawn(user, [0x62, 0x66, 0x6b], [0.2, 0.4]);
    await user.click("Drop reference");
    await page.keyboard.press("ArrowLeft");
    await user.shows("#measurements", /A(1|999).*Hz/);
    await user.click("Later capture");
    await user.shows("#measurements", /A–/);
  });

  await step("persistence keeps what is no longer there, and statistics count", async () => {
    await user.click("Run");
    await user.choose("Persistence", "Endless");
    await user.click("Measurements");
    await user.set("Statistics");
    await user.set("Top");
    await user.shows("#measurements", /Top[^]*σ[^]*count\D*\d/);
    await user.set("Statistics", false);
    await user.choose("Shape", "Square");

    // Untriggered, the square wave has been both high and low in most columns.
    const isBoth = (rows) => rows.some((row) => row < 0.36) && rows.some((row) => row > 0.64);
    await user.until(async () => (await user.painted(A)).filter(isBoth).length > 200);
    await user.shows("#timing", /\d+ overlaid/);
    await user.click("Stop");
    await user.choose("Persistence", "Off");
    await user.until(async () => (await user.painted(A)).filter(isBoth).length < 60);
  });

  await step("auto range, a pulse trigger, and a pattern", async () => {
    await user.click("Run");
    await user.choose("Range", "Auto", "Channel A");
    await user.choose("Mode", "Normal");
    await user.choose("Kind", "Pulse");
    await user.shows("#status", "Waiting for trigger");
    await user.choose("Lasting", "Shorter than");
    await user.holds("Range", "Auto ±2 V", "Channel A");
    await drawn(user, A, [0.18, 0.2], [0.22, 0.8]);
    await user.set("Digital lines");
    await user.choose("Kind", "Pattern");
    await user.holds("D0", "Rising");
    await user.until(async () => (await user.painted(LINE))[9].length >= 16);
    await user.set("Digital lines", false);
    await user.holds("Kind", "Edge");
    await page.getByText("More").click();
    await user.choose("Second condition", "Both must hold");
    await user.choose("Kind", "Level", "Second condition");
    await user.type("Level", "1.9", "Second condition");
    await user.shows("#status", "Waiting for trigger");
    await user.choose("Second condition", "Either is enough");
    await user.shows("#status", "Running");
    await user.choose("Second condition", "None");
  });

  await step("a slow timebase rolls in from the right", async () => {
    await user.choose("Shape", "DC");
    await user.type("Offset", "-1 V");
    await user.choose("Range", "±5 V", "Channel A");
    await user.choose("Mode", "Auto");
    await user.choose("Timebase", "20 s/div");
    await user.shows("#status", "Rolling");
    await drawn(user, A, [1, 0.6]);
    assert(!passes(await user.painted(A), 0.3, 0.6));
  });
});

Deno.test("the tools beside the screen", async ({ step }) => {
  using files = scratch();
  await using user = await viewer(STEADY);
  const { page } = user;
  await page.keyboard.press("s");
  await user.shows("#status", "Stopped");

  await step("nothing is cut off or out of the window at any size", async () => {
    await user.choose("Range", "±500 mV", "Channel B");
    for (const [width, height] of [[800, 600], [1920, 1080], [1280, 800]]) {
      await page.setViewportSize({ width, height });
      const overflowing = () =>
        [...document.querySelectorAll("html, header, #display, aside, .scroller, .heading, td")]
          .filter((part) => part.scrollWidth > part.clientWidth).map(({ outerHTML }) => outerHTML);
      await user.until(() => page.evaluate(overflowing), ({ length }) => length === 0);
      await user.until(user.collidingLabels, ({ length }) => length === 0);
    }
    await user.choose("Range", "±2 V", "Channel B");
  });

  await step(
    "keys magnify, change the timebase and zoom, and the overview moves the zoom",
    async () => {
      await page.keyboard.press("ArrowUp");
      await user.shows(".badge", "A 200 mV/div");
      await page.keyboard.press("]");
      await user.shows("#timing", /^1 ms\/div/);
      await page.keyboard.press("[");
      await user.shows("#timing", /^500 µs\/div/);
      await page.keyboard.press("ArrowDown");
      await page.keyboard.press("+");
      const [x] = await user.at(0.35, 0);
      await page.locator("#zoom").waitFor();
      await page.mouse.click(x, (await page.locator("#overview").boundingBox()).y + 10);
      // The middle is now at -0.75 ms, which is a crest.
      await drawn(user, A, [0.5, 0.2], [0.3, 0.8]);
      await page.keyboard.press("0");
      await user.click("Display");
      await user.set("Stacked");
      await drawn(user, A, [0.55, 0.1], [0.65, 0.4]);
      await user.until(async () => (await user.painted(B)).flat().every((row) => row > 0.5));
      await user.set("Stacked", false);
    },
  );

  await step("cursors stay on the waveform, and gate the measurements", async () => {
    await user.set("Cursors");
    await user.drag("Time cursor 1", 0.55, -0.02);
    await user.shows("#cursors", /Time 2[45]\d µs → 1 ms.*A 1\.[45]\d* V/);
    await user.type("Time 1", "250us");
    await user.type("Time 2", "0.5m");
    await user.scroll(0.6, 0.5, -800);
    await user.shows("#timing", /^200 µs\/div/);
    const [x] = await user.at(0.4, 0);
    const handle = await page.getByTitle("Time cursor 1").boundingBox();
    assertAlmostEquals(handle.x + handle.width / 2, x, 4);
    await user.shows("#cursors", "Time 250 µs → 500 µs Δ 250 µs (4 kHz)");
    await user.click("Measurements");
    await user.set("Only between the cursors");
    // The mean of a quarter of a sine is 2/π of its peak.
    await user.shows("#measurements tbody td:nth-of-type(5)", /^9[4-7]\d/);
    await user.set("Levels");
    await user.drag("Level cursor 2", 1.01, 0.2);
    await user.shows("#cursors", /Levels of A -1 V → 1\.(5|49|50)\d* V Δ 2\.(5|49)/);
    await user.set("Cursors", false);
    await page.keyboard.press("0");
  });

  await step("channels are calculated, named and hidden", async () => {
    await user.click("Maths");
    await user.click("Add a maths channel");
    await user.type("M1 =", "A +");
    await page.locator(".formula .bad").waitFor();
    await user.type("M1 =", "A * A");
    await user.shows("#measurements tbody", /^M1(2|1\.99\d*|2\.00\d*) kHz/);
    await user.until(async () => (await user.painted(MATHS)).flat().length > 500);
    await user.click("Remove M1");
    await user.click("Show and name");
    await user.type("Name of A", "<b>in</b>");
    await user.shows(".badge", "<b>in</b> 500 mV/div");
    await user.set("Show B", false);
    await user.until(async () => (await user.painted(B)).flat().length === 0);
    await user.set("Show B");
  });

  await step("the spectrum and XY are drawn, and are in the picture", async () => {
    await user.set("Spectrum");
    await user.shows("#spectrum", /(1|1\.000\d|999\.\d+) k?Hz, 0\.5 dBV/);
    await user.choose("Window", "Flat top");
    await user.type("To", "5 kHz");
    await user.set("XY");
    await user.shows("#xy", "B against <b>in</b>");
    const brightPixels = (canvas) =>
      canvas.getContext("2d").getImageData(0, 0, canvas.width, canvas.height).data
        .filter((part, i, all) => i % 4 === 0 && Math.min(part, all[i + 1], all[i + 2]) > 200)
        .length;
    await user.until(
      () => page.locator("#xy canvas").evaluate(brightPixels),
      (count) => count > 100,
    );
    await user.click("File");
    const png = readFileSync(
      await user.download(files.path("a.png"), () => user.click("Save a picture")),
    );
    const panes = await page.locator("#panes").boundingBox();
    assertEquals([png.toString("latin1", 1, 4), png.readUInt32BE(16)], ["PNG", panes.width]);
    assert(png.readUInt32BE(20) > panes.y + panes.height - 100 && png.length > 20_000);
  });

  await step("? lists the keys", async () => {
    await page.keyboard.press("?");
    await user.shows("dialog", "Run or stop");
    await page.keyboard.press("Escape");
    await page.locator("dialog").waitFor({ state: "detached" });
  });
});

Deno.test("a 2204A has only the controls of what it can do", async () => {
  await using user = await viewer("--sim 2204A");
  await user.click("Channel A");
  await user.named("combobox", "Coupling").waitFor();
  const text = await user.page.locator("aside").textContent();
  assertEquals(text.match(/Digital|Input offset|Runt|Interval/), null);
  await drawn(user, A, [0.55, 0.2], [0.65, 0.8]);
});
