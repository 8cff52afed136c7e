/** The SDK's own costs, through the native test driver. Its threads count as ours. */

import { buildFixture } from "../tests/support/fixture.ts";
import { DENO, scratch, succeed } from "../tests/support/process.ts";
import { heading, row, time } from "./timing.ts";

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
  heading("Through the native test driver", "Work", "Result");

  const { lost, share } = probe("stream");
  row(
    "streaming 31.25 MS/s for 10 s",
    `${lost} gaps, ${(100 * share).toFixed(1)}% of one core`,
  );
  const { median } = probe("repeated");
  row(
    "a repeated capture of 1,000 samples, median",
    time(median),
  );
  const { memory, asked, held, whole } = probe("large");
  if (!whole) throw new Error("The large capture has wrong samples.");
  row(
    "a capture of 128 Mi samples: memory",
    `${memory.toFixed(2)} times the samples; ${asked.toFixed(2)} at most once counts is read`,
  );
  row("the same: the event loop's longest wait", time(held));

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
  );

  const recording = probe("recording");
  row(
    "recording 31.25 MS/s for 60 s",
    `${recording.whole ? "every sample" : "samples lost"}, ${
      Math.round(recording.memory / 1e6)
    } MB at most`,
  );
  const { measuring, reading } = recording;
  row(
    "measure on that recording",
    `${time(measuring)}, ${(measuring / reading).toFixed(1)} times as long as reading its file`,
  );
}
