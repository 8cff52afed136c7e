/** A large capture lives in WASM memory, but its `counts` are an ordinary array of the user's. */

import { assert, assertAlmostEquals, assertEquals } from "@std/assert";
import {
  cycles,
  decodeUart,
  downsample,
  edges,
  measure,
  readCapture,
  reassembleEts,
  spectrum,
  tone,
  writeCapture,
} from "../../mod.ts";
import { getSource } from "../../signal/source.ts";
import { getArena } from "../../wasm/memory/arena.ts";
import { canProcessInPlace } from "../../wasm/memory/resident.ts";
import { scratch } from "../support/process.ts";
import { delay, fails, simulated } from "../support/scopes.ts";
import { logic } from "../support/signals.ts";
import { slowTest } from "../support/effort.ts";

const LENGTH = 600_000;
const SETTINGS = { channels: { A: { range: 2 } }, sampleInterval: 1e-6, samples: LENGTH };
const inWasm = (waveform) => canProcessInPlace(getSource(waveform).read(0, waveform.length));
const steady = () => simulated({ inputs: { A: 1 }, noise: 0 });

Deno.test("counts may be kept, changed and transferred, from a scope and from a file", async () => {
  using files = scratch();
  await using scope = await steady();
  const taken = await scope.capture(SETTINGS);
  await writeCapture(files.path("a.npz"), taken);
  for (const capture of [taken, await readCapture(files.path("a.npz"))]) {
    const { A } = capture.channels;
    const part = capture.slice(100, 200_000).channels.A;
    assertAlmostEquals(measure(A).max, 1, 0.01);
    assert(inWasm(A) && inWasm(part));

    const { counts } = A;
    assert(counts === A.counts && counts.buffer instanceof ArrayBuffer);
    assertEquals(new Uint8Array(counts.buffer).length, 2 * LENGTH);
    counts[150] = -32512;
    part.counts[51] = 32512;
    assertEquals([measure(part).min, measure(A).max, A.volts()[150]], [-2, 2, -2]);
    assertEquals(structuredClone({ ...A }).counts, counts);

    const moved = structuredClone(counts, { transfer: [counts.buffer] });
    assertEquals([moved.length, moved[151], A.counts.length], [LENGTH, 32512, 0]);
  }
});

slowTest(
  "the memory of dropped captures is used again, and kept ones stay as they were",
  async () => {
    await using scope = await simulated({ inputs: { A: "generator" }, noise: 0 });
    const at = async (offset) => {
      await scope.generator.start({ shape: "dc", offset });
      return await scope.capture(SETTINGS);
    };
    const settle = async () => {
      for (let n = 0; n < 3; n++) await delay(5).then(() => gc());
    };
    const part = (await at(-1)).slice(1000, 300_000);
    await settle();
    const used = getArena().allocator.usedBytes;
    for (let n = 0; n < 4; n++) {
      assertAlmostEquals(measure((await at(1)).channels.A).min, 1, 0.02);
      await settle();
    }
    assert(
      getArena().allocator.usedBytes <= used + 2 * 2 * LENGTH,
      `${getArena().allocator.usedBytes} after ${used}`,
    );
    assertAlmostEquals(measure(part.channels.A).max, -1, 0.02);
  },
);

Deno.test("downsampling on the host gives what the device gives", async () => {
  await using scope = await simulated({ model: "2208BMSO" });
  const digital = { port0: { threshold: 1 } };
  for (const [mode, more] of [["aggregate", { digital }], ["decimate", { digital }], ["average"]]) {
    const capture = await scope.capture({ ...SETTINGS, samples: 10_003, preTrigger: 500, ...more });
    const settings = { ratio: 10, mode };
    const host = downsample(capture, settings);
    const device = await scope.reread(capture, { downsample: settings });
    const summary = (result) =>
      ["min", "max", "average", "decimate"].filter((name) => name in result).map((name) => {
        const { length, sampleInterval, startTime, channels, digital } = result[name];
        const times = [sampleInterval, startTime].map((seconds) => seconds.toPrecision(12));
        return [name, length, ...times, channels.A.counts, channels.A.range, digital?.words];
      });
    assertEquals(summary(host), summary(device));
    assertEquals([host.ratio, host.length], [10, 1001]);
  }
  const lines = logic({ D0: [0, 1, 1] });
  await fails(
    () => downsample(lines, { ratio: 2, mode: "average" }),
    "INVALID_ARGUMENT",
    "no average",
  );
  await fails(() => downsample(lines, { ratio: 0, mode: "decimate" }), "INVALID_ARGUMENT", "ratio");
});

Deno.test("an array that is assigned to counts becomes the samples, at any size", async () => {
  await using scope = await steady();
  for (const samples of [1000, LENGTH]) {
    const { A } = (await scope.capture({ ...SETTINGS, samples })).channels;
    A.counts = new Int16Array(samples).fill(-16256);
    assertEquals([A.counts[0], A.volts()[samples - 1], measure(A).max], [-16256, -1, -1]);
  }
});

Deno.test("a part of a recording has counts of its own, even after the recording's were read", async () => {
  using files = scratch();
  await using scope = await steady();
  const taken = await scope.capture(SETTINGS);
  taken.channels.A.counts.fill(16256);
  await writeCapture(files.path("a.sigmf-meta"), taken);
  const recording = await readCapture(files.path("a.sigmf-meta"));
  const { counts } = recording.channels.A;
  const part = recording.slice(10, 110).channels.A.counts.fill(0);
  assertEquals(part.buffer.byteLength, 200);
  structuredClone(part, { transfer: [part.buffer] });
  assertEquals([counts.length, counts[10], measure(recording.channels.A).min], [LENGTH, 16256, 1]);
});

Deno.test("no SDK function takes a capture out of WASM memory", async () => {
  using files = scratch();
  await using scope = await simulated({ noise: 0 });
  const trigger = { source: "A", level: 0 };
  const [capture] = await scope.captureRapid({ ...SETTINGS, trigger, count: 1 });
  const { A } = capture.channels;
  const uses = [
    () => A.volts(),
    () => A.between(0, 0.5).volts(),
    () => [measure(A), edges(A), cycles(A), tone(A, 1e3), spectrum(A)],
    () => downsample(capture, { ratio: 10, mode: "average" }),
    () => reassembleEts([capture, capture]),
    () => [...decodeUart(capture, { rx: "A", baud: 9600, threshold: 0 })],
    async () => {
      await using replaying = await simulated({ inputs: { A } });
      await replaying.capture({ ...SETTINGS, samples: 1000 });
    },
    ...["npz", "sigmf-meta", "mat", "wav", "sr", "svg"].map((format) => () =>
      writeCapture(files.path(`a.${format}`), capture)
    ),
  ];
  for (const use of uses) {
    await use();
    assert(inWasm(A), `${use}`);
  }
});
