/** The viewer's frame rate and zoom latency in headless Chromium, which draws without a GPU. */

import { Scope, writeCapture } from "../mod.ts";
import { viewer as openViewer } from "../tests/support/browser.ts";
import { buildFixture } from "../tests/support/fixture.ts";
import { scratch } from "../tests/support/process.ts";
import { formatElapsed, printHeading, printRow } from "./timing.ts";

const WARM_UP_MILLISECONDS = 2000;
const COUNTING_SECONDS = 5;
/** The wheel is turned this many times to zoom in, and as many to zoom out. */
const ZOOM_STEPS = 20;
const WHEEL_PIXELS = 400;

/** Runs in the page. Turns the wheel, and returns the milliseconds until the result is painted. */
async function timeZoomStep(deltaY) {
  const { dataset } = document.body;
  const oldVersion = dataset.version;
  const drawn = new Promise((resolve) => {
    const observer = new MutationObserver(() => {
      if (dataset.version !== oldVersion) resolve();
    });
    observer.observe(document.body, { attributeFilter: ["data-version"] });
  });
  const start = performance.now();
  const turn = new WheelEvent("wheel", { deltaY, clientX: 400, clientY: 300, cancelable: true });
  document.querySelector("#screen").dispatchEvent(turn);
  await drawn;
  // A timer that is set in an animation frame fires after that frame has been painted.
  await new Promise((resolve) => requestAnimationFrame(() => setTimeout(resolve)));
  return performance.now() - start;
}

async function printFrameRate(user, label) {
  await user.page.waitForTimeout(WARM_UP_MILLISECONDS);
  const framesBefore = await user.frames();
  await user.page.waitForTimeout(1000 * COUNTING_SECONDS);
  const frames = await user.frames() - framesBefore;
  printRow(label, `${Math.round(frames / COUNTING_SECONDS)} frames a second`);
}

async function printFrameRates() {
  await using user = await openViewer("--sim");
  await printFrameRate(user, "live on the simulator, two channels");
  await user.page.keyboard.press("p");
  await printFrameRate(user, "the same with persistence");
  await user.page.setViewportSize({ width: 1920, height: 1080 });
  await printFrameRate(user, "the same at 1920 × 1080");
}

async function printZoomLatency() {
  using files = scratch();
  const path = files.path("a.npz");
  await using scope = await Scope.open({ library: buildFixture() });
  const settings = { channels: { A: { range: 2 } }, sampleInterval: 1e-9, samples: 2 ** 27 };
  await writeCapture(path, await scope.capture(settings));

  await using user = await openViewer([path]);
  await user.page.waitForTimeout(WARM_UP_MILLISECONDS);
  const latencies = [];
  for (const deltaY of [-WHEEL_PIXELS, WHEEL_PIXELS]) {
    for (let step = 0; step < ZOOM_STEPS; step++) {
      latencies.push(await user.page.evaluate(timeZoomStep, deltaY));
    }
  }
  latencies.sort((a, b) => a - b);
  printRow(
    `zooming in 128 Mi samples, ${latencies.length} steps`,
    `median ${formatElapsed(latencies[latencies.length / 2])}, worst ${
      formatElapsed(latencies.at(-1))
    }`,
  );
}

/** Prints the viewer's table. */
export async function viewer() {
  printHeading("The viewer", "Work", "Result");
  await printFrameRates();
  await printZoomLatency();
}
