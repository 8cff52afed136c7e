/** Each bus on the simulator's inputs, decoded from a scope's stream. */

import { assertEquals } from "@std/assert";
import { Scope, SimulatedDriver } from "../../mod.ts";
import { collect } from "../support/scopes.ts";
import { GENERATED } from "./generated.ts";

/** An interval that the scope can stream at. */
const STEP = 1e-6;
const PORTS = { port0: { threshold: 1.5 }, port1: { threshold: 1.5 } };

/** The first mild digital signal that begins at rest. 1-Wire has fixed times, so it must be slow enough. */
function digitalSignal({ name, signalOf }) {
  for (let seed = 0;; seed++) {
    const signal = signalOf(seed, true);
    const { digital, sampleInterval, startTime } = signal.capture;
    if (digital && startTime < 0 && (name !== "1-Wire" || sampleInterval > 0.3 * STEP)) {
      return signal;
    }
  }
}

for (const bus of GENERATED) {
  Deno.test(`${bus.name} is decoded from a scope's stream`, async () => {
    const { capture, options, sent } = digitalSignal(bus);
    const { words, lines } = capture.digital;
    // The traffic is slowed down or sped up to one of its samples for each of the scope's.
    const speed = bus.name === "1-Wire" ? 1 : capture.sampleInterval / STEP;
    const perSecond = speed / capture.sampleInterval;
    const digital = (time) => words[Math.min(words.length - 1, Math.round(time * perSecond))];
    const inputOf = (name) => `D${lines.find((line) => line.name === name).bit}`;
    const live = Object.entries(options).map(([key, value]) => {
      if (/baud$/i.test(key)) return [key, value * speed];
      const isLine = Array.isArray(value) || lines.some(({ name }) => name === value);
      return [key, isLine ? value.map?.(inputOf) ?? inputOf(value) : value];
    });

    await using scope = await Scope.open({
      driver: new SimulatedDriver({ digital, realTime: false }),
    });
    const samples = Math.ceil(words.length / perSecond / STEP);
    const stream = scope.stream({ digital: PORTS, sampleInterval: STEP, samples });
    const frames = await collect(bus.decode(stream, Object.fromEntries(live)));
    assertEquals(frames.map(({ data, error }) => error ?? data), sent.map(({ data }) => data));
  });
}
