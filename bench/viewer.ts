/** The viewer in headless Chromium, which draws without a graphics card. */

import { Scope, writeCapture } from "../mod.ts";
import { viewer as open } from "../tests/support/browser.ts";
import { buildFixture } from "../tests/support/fixture.ts";
import { scratch } from "../tests/support/process.ts";
import { heading, row, time } from "./timing.ts";

const SECONDS = 5;

/** In the page: the milliseconds from a turn of the wheel until the new picture has been painted. */
async function zoom(deltaY) {
  const { dataset } = document.body;
  const before = dataset.version;
  const drawn = new Promise((resolve) =>
    new MutationObserver(() => dataset.version !== before && resolve())
      .observe(document.body, { attributeFilter: ["data-version"] })
  );
  const began = performance.now();
  const turn = new WheelEvent("wheel", { deltaY, clientX: 400, clientY: 300, cancelable: true });
  document.querySelector("#screen").dispatchEvent(turn);
  await drawn;
  await new Promise((resolve) => requestAnimationFrame(() => setTimeout(resolve)));
  return performance.now() - began;
}

async function liveRates() {
  await using user = await open("--sim");
  const rate = async (work) => {
    await user.page.waitForTimeout(2000);
    const before = await user.frames();
    await user.page.waitForTimeout(1000 * SECONDS);
    row(work, `${Math.round((await user.frames() - before) / SECONDS)} frames a second`);
  };
  await rate("live on the simulator, two channels");
  await user.page.keyboard.press("p");
  await rate("the same with persistence");
  await user.page.setViewportSize({ width: 1920, height: 1080 });
  await rate("the same at 1920 × 1080");
}

async function zoomTimes() {
  using files = scratch();
  await using scope = await Scope.open({ library: buildFixture() });
  await writeCapture(
    files.path("a.npz"),
    await scope.capture({ channels: { A: { range: 2 } }, sampleInterval: 1e-9, samples: 2 ** 27 }),
  );
  await using user = await open([files.path("a.npz")]);
  await user.page.waitForTimeout(1000);
  const times = [];
  for (let step = 0; step < 40; step++) {
    times.push(await user.page.evaluate(zoom, step < 20 ? -400 : 400));
  }
  times.sort((a, b) => a - b);
  row("zooming in 128 Mi samples, 40 steps", `median ${time(times[20])}, worst ${time(times[39])}`);
}

export async function viewer() {
  heading("The viewer", "Work", "Result");
  await liveRates();
  await zoomTimes();
}
