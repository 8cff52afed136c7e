/** The viewer in headless Chromium, which draws without a graphics card. */

import { Scope, writeCapture } from "../mod.ts";
import { viewer as open } from "../tests/support/browser.ts";
import { buildFixture } from "../tests/support/fixture.ts";
import { scratch } from "../tests/support/process.ts";
import { heading, row, time } from "./timing.ts";

/** In the page: the milliseconds from a turn of the wheel until the new picture has been painted. */
async function zoom(deltaY) {
  const over = document.querySelector("#screen .u-over");
  const drawn = new Promise((resolve) =>
    new MutationObserver(resolve).observe(document.body, { attributeFilter: ["data-frames"] })
  );
  const began = performance.now();
  over.dispatchEvent(new WheelEvent("wheel", { deltaY, clientX: 400, cancelable: true }));
  await drawn;
  await new Promise((resolve) => requestAnimationFrame(() => setTimeout(resolve)));
  return performance.now() - began;
}

export async function viewer() {
  heading("The viewer", "Work", "Result");
  {
    await using live = await open("--sim");
    await live.page.waitForTimeout(2000);
    const before = await live.frames();
    await live.page.waitForTimeout(5000);
    const rate = (await live.frames() - before) / 5;
    row(
      "live on the simulator, two channels",
      `${Math.round(rate)} frames a second`,
    );
  }
  using files = scratch();
  await using scope = await Scope.open({ library: buildFixture() });
  await writeCapture(
    files.path("a.npz"),
    await scope.capture({ channels: { A: { range: 2 } }, sampleInterval: 1e-9, samples: 2 ** 27 }),
  );
  await using file = await open([files.path("a.npz")]);
  await file.page.waitForTimeout(1000);
  const times = [];
  for (let step = 0; step < 40; step++) {
    times.push(await file.page.evaluate(zoom, step < 20 ? -200 : 200));
  }
  times.sort((a, b) => a - b);
  row(
    "zooming in 128 Mi samples, 40 steps",
    `median ${time(times[20])}, worst ${time(times[39])}`,
  );
}
