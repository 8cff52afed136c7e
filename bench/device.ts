/** The SDK's own costs, through the native test driver. Its threads count as ours. */

import { buildFixture } from "../tests/support/fixture.ts";
import { DENO, scratch, succeed } from "../tests/support/process.ts";
import { heading, row, time, verdict } from "./timing.ts";

export function device() {
  using files = scratch();
  const probe = (name) =>
    JSON.parse(
      succeed(DENO, [
        "run",
        "-A",
        "bench/probe.ts",
        name,
        buildFixture(),
        files.path("run.sigmf-meta"),
      ]),
    );
  heading("Through the native test driver", "Work", "Result", "Target");

  const { lost, share } = probe("stream");
  row(
    "streaming 31.25 MS/s for 10 s",
    `${lost} gaps, ${(100 * share).toFixed(1)}% of one core`,
    `none, under 15%: ${verdict(lost === 0 && share < 0.15)}`,
  );
  const { median } = probe("repeated");
  row(
    "a repeated capture of 1,000 samples, median",
    time(median),
    `under 0.5 ms: ${verdict(median < 0.5)}`,
  );
  const { memory, held, whole } = probe("large");
  row(
    "a capture of 128 Mi samples: memory",
    `${memory.toFixed(2)} times the samples`,
    `under 1.2: ${verdict(whole && memory < 1.2)}`,
  );
  row("the same: the event loop's longest wait", time(held), `under 20 ms: ${verdict(held < 20)}`);

  const scripts = [
    files.write("empty.ts", ""),
    files.write("import.ts", `import "${import.meta.resolve("../mod.ts")}";`),
  ];
  const [empty, importing] = scripts.map((script) =>
    Math.min(...Array.from({ length: 15 }, () => {
      const began = performance.now();
      succeed(DENO, ["run", script]);
      return performance.now() - began;
    }))
  );
  row(
    "importing mod.ts, beyond an empty script",
    time(importing - empty),
    `under 30 ms: ${verdict(importing - empty < 30)}`,
  );

  const recording = probe("recording");
  row(
    "recording 31.25 MS/s for 60 s, then measuring it",
    `${recording.whole ? "every sample" : "samples lost"}, ${
      Math.round(recording.memory / 1e6)
    } MB at most; measured in ${(recording.measuring / 1000).toFixed(1)} s`,
    `every sample, under 400 MB: ${verdict(recording.whole && recording.memory < 400e6)}`,
  );
}
