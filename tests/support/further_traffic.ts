/** Imperfect recordings of CAN FD, 1-Wire and a parallel bus, which know their own truth. */

import { fdTraffic } from "./can_fd.ts";
import { oneWireTraffic } from "./one_wire.ts";
import { createRandom, drawFaults, record, Wire } from "./wires.ts";

/** Words in bursts, on a clock or a strobe. Times are in the clock's shorter phase. */
function parallelTraffic(rng, _perUnit, mild) {
  const edge = rng.pick("rising", "falling", "both");
  const idle = rng.whole(0, 1);
  const [active, rest] = edge === "both" ? [1, 1] : rng.pick([1, 1], [1, rng.between(1, 6)]);
  const clock = new Wire(idle);
  const lines = Array.from({ length: rng.pick(4, 8, rng.whole(1, 15)) }, () => new Wire(0));
  // Data moves midway, or as on a synchronous bus: on the heels of the edge that reads the word before.
  const hold = mild || rng.chance(0.5) ? rng.between(0.45, 0.55) : rng.between(0.07, 0.3);
  const truth = [];
  let time = 0, moves = -1;
  const tick = (level, length) => {
    clock.set(time, level);
    if (edge === "both" || level === Number(edge === "rising")) {
      const word = rng.whole(0, 2 ** lines.length - 1);
      lines.forEach((line, bit) => line.set(moves, word >> bit & 1));
      truth.push({ start: time, end: time + 1, data: [word] });
      moves = time + hold;
    }
    time += length;
  };
  for (let bursts = rng.whole(1, 3); bursts > 0; bursts--) {
    for (let count = rng.whole(8, 30); count > 0; count--) {
      tick(1 - idle, active);
      tick(idle, rest);
    }
    time += rng.between(0, 20);
  }
  const data = lines.map((_, bit) => `D${bit}`);
  return {
    wires: { A: clock, ...Object.fromEntries(data.map((name, bit) => [name, lines[bit]])) },
    options: { clk: "A", data, edge },
    truth,
    rate: rng.scaled(1e3, 1e7),
    bit: 1,
  };
}

/** For each bus: its traffic, and the least and most samples in its shortest pulse. */
const BUSES = {
  "CAN FD": { traffic: fdTraffic, least: 3, most: 24 },
  "1-Wire": { traffic: oneWireTraffic, least: 2, most: 12 },
  "parallel": { traffic: parallelTraffic, least: 2, most: 32 },
};

/** The signal of a seed, as `busSignal` gives it for the other buses. */
export function furtherSignal(bus, seed, mild) {
  const rng = createRandom(seed);
  const { traffic, least, most } = BUSES[bus];
  const perBit = rng.scaled(mild ? 2 * least : least, most);
  const { wires, options, truth, rate, bit, rest = 0 } = traffic(rng, perBit, mild);
  const faults = drawFaults(rng, mild ? 0.5 : 1, 1, perBit);
  if (perBit < 2 * least) faults.jitter = faults.lag = 0;
  const last = truth.at(-1).end;
  const from = mild || rng.chance(0.5) ? -rng.between(14, 30) * bit : rng.between(0, 0.7 * last);
  const isWhole = mild || rng.chance(0.6);
  const to = isWhole
    ? last + rest + rng.between(5, 20) * bit
    : rng.between(Math.max(from, 0) + 9, last);
  const length = Math.max(2, Math.floor((to - from) * perBit));
  const window = { from, length, perBit, baud: rate, startTime: from / rate, settings: {} };
  return {
    capture: record(rng, wires, faults, { ...window, firstGlitch: Number(mild) }),
    options,
    sent: truth.map(({ start, end: _end, ...fields }) => ({ start: start / rate, ...fields })),
    bit: bit / rate,
    chunkSize: Math.ceil(rng.scaled(length / 100, length)),
    about: { perBit, from, to, faults, options },
  };
}

/** A wire's level at each of `perUnit` samples in a unit of its time, from `from` up to `to`. */
export function levelsOf({ steps }, perUnit, from, to) {
  const levels = new Uint8Array(Math.floor((to - from) * perUnit));
  for (const [time, level] of steps) {
    levels.fill(level, Math.max(0, Math.ceil((time - from) * perUnit - 1e-9)));
  }
  return levels;
}
