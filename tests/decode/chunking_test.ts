/** A stream gives the frames of its capture however it is cut, even where the traffic is damaged. */

import { assert, assertEquals } from "@std/assert";
import { captureOf, waveformOf } from "../../mod.ts";
import { loadBus } from "../../decode/buses.ts";
import { collect } from "../support/scopes.ts";
import { logic } from "../support/signals.ts";
import { chunked, createRandom } from "../support/wires.ts";
import { GENERATED, signalsOfEach } from "./generated.ts";

const EACH = signalsOfEach(8, 12);

/** A line from 0 to 1, with a few stretches that are stuck, upside down or noise. */
function damaged(rng, values, perBit) {
  const low = values.reduce((a, b) => Math.min(a, b));
  const high = values.reduce((a, b) => Math.max(a, b));
  const levels = Float64Array.from(values, (value) => (value - low) / (high - low || 1));
  for (let count = rng.whole(0, 4); count > 0; count--) {
    const first = rng.whole(0, levels.length);
    const end = Math.min(levels.length, first + perBit * rng.scaled(0.2, 60));
    const spoil = rng.pick(() => 0, () => 1, (level) => 1 - level, () => rng.whole(0, 1));
    for (let i = first; i < end; i++) levels[i] = spoil(levels[i]);
  }
  return levels;
}

function damagedCapture(rng, { capture, bit }) {
  const { sampleInterval, digital } = capture;
  const waveforms = digital?.lines.map(({ name }) => digital.waveform(name)) ?? capture.waveforms;
  const lines = waveforms.map((
    line,
  ) => [line.name, damaged(rng, line.volts(), bit / sampleInterval)]);
  if (digital) return logic(Object.fromEntries(lines), sampleInterval);
  return captureOf(lines.map(([name, levels]) => waveformOf(levels, { name, sampleInterval })));
}

/** Asserts that frames are the same, but for the rounding of their times. */
function assertSame(frames, expected, step, message) {
  const isNear = (time, other) => Math.abs(time - other) < 1e-4 * step;
  const timed = frames.map((frame, i) => {
    const { start, end } = expected[i] ?? frame;
    return isNear(frame.start, start) && isNear(frame.end, end) ? { ...frame, start, end } : frame;
  });
  assertEquals(timed, expected, message);
}

for (const { name, word, decode, signalOf } of GENERATED) {
  Deno.test(`damaged ${name} traffic gives the same frames in chunks of any size`, async () => {
    const hasRate = "baud" in (await loadBus(word)).options;
    let flagged = 0;
    for (let seed = 0; seed < EACH; seed++) {
      const rng = createRandom(seed), signal = signalOf(seed, false);
      const capture = damagedCapture(rng, signal);
      const rate = hasRate ? { baud: 1 / signal.bit } : {};
      const options = { ...signal.options, ...rate, threshold: 0.5, hysteresis: 0.1 };
      const frames = decode(capture, options);
      flagged += frames.filter(({ error }) => error).length;
      for (const count of [rng.scaled(2, 20), rng.scaled(100, 1000)]) {
        const size = Math.ceil(capture.length / count);
        const streamed = await collect(decode(chunked(capture, size), options));
        assertSame(streamed, frames, capture.sampleInterval, `seed ${seed}, chunks of ${size}`);
      }
    }
    assert(flagged > 0, "No frame was damaged");
  });
}
