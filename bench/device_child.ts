/** One measurement through the native test driver, in a process of its own so that memory tells. */

import process from "node:process";
import { measure, readCapture, record, Scope } from "../mod.ts";
import { firstBreak } from "../tests/support/fixture.ts";
import { peakMemory } from "./timing.ts";

const [name, library, path] = Deno.args;
const channels = { A: { range: 2 } };
const FASTEST = { channels, sampleInterval: 32e-9 };

const PROBES = {
  async stream(scope) {
    const [began, used] = [performance.now(), process.cpuUsage()];
    let [samples, lost] = [0, 0];
    for await (
      const { channels: { A: { counts } }, gap } of scope.stream({
        ...FASTEST,
        samples: 312_500_000,
      })
    ) {
      // Both ends of each chunk show any loss; looking at all of it would be the consumer's time.
      const ends = [0, counts.length - 1].map((i) =>
        firstBreak(counts.subarray(i, i + 1), samples + i)
      );
      if (gap || ends.some((at) => at >= 0)) lost++;
      samples += counts.length;
    }
    const { user, system } = process.cpuUsage(used);
    return { lost, share: (user + system) / 1000 / (performance.now() - began) };
  },

  async repeated(scope) {
    const settings = { channels, sampleInterval: 1e-6, samples: 1000, trigger: { source: "A" } };
    const times = [];
    for (let i = 0; i < 5000; i++) {
      const began = performance.now();
      await scope.capture(settings);
      times.push(performance.now() - began);
    }
    return { median: times.sort((a, b) => a - b)[2500] };
  },

  async large(scope) {
    await scope.capture({ channels, sampleInterval: 1e-9, samples: 1000 });
    const before = process.memoryUsage.rss();
    let [last, held] = [performance.now(), 0];
    const tick = () => [held, last] = [Math.max(held, performance.now() - last), performance.now()];
    const timer = setInterval(tick, 1);
    const capture = await scope.capture({ channels, sampleInterval: 1e-9, samples: 2 ** 27 });
    tick();
    clearInterval(timer);
    const grown = () => (peakMemory() - before) / (2 * capture.length);
    const memory = grown();
    const whole = firstBreak(capture.channels.A.counts, 0) < 0;
    return { held, memory, asked: grown(), whole };
  },

  async recording(scope) {
    const { gaps } = await record(path, scope.stream({ ...FASTEST, samples: 60 * 31_250_000 }));
    const capture = await readCapture(path);
    const quickest = (work) =>
      Math.min(...[0, 1].map(() => {
        const began = performance.now();
        work();
        return performance.now() - began;
      }));
    const reading = quickest(() => {
      using file = Deno.openSync(path.replace(/meta$/, "data"));
      const piece = new Uint8Array(2 ** 20);
      while (file.readSync(piece) !== null);
    });
    const measuring = quickest(() => measure(capture.channels.A));
    let whole = gaps === 0 && capture.length === 60 * 31_250_000;
    for (let start = 0; start < capture.length; start += 2 ** 20) {
      whole &&= firstBreak(capture.slice(start, start + 2 ** 20).channels.A.counts, start) < 0;
    }
    return { whole, measuring, reading, memory: peakMemory() };
  },
};

await using scope = await Scope.open({ library });
console.log(JSON.stringify(await PROBES[name](scope)));
