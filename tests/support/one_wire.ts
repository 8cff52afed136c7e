/** An encoder of 1-Wire, written from its makers' timing tables, and seeded traffic of it. */

import { bitsOf, remainder } from "./can_fd.ts";
import { Wire } from "./wires.ts";

/** In microseconds: the lows of a written and a read 1 and 0, and the other times. */
export const USUAL = {
  standard: {
    ...{ one: 6, zero: 60, readOne: 6, readZero: 30, slot: 70 },
    ...{ reset: 480, wait: 30, presence: 120, resetHigh: 480 },
  },
  overdrive: {
    ...{ one: 1, zero: 7.5, readOne: 1, readZero: 4, slot: 10 },
    ...{ reset: 70, wait: 3, presence: 12, resetHigh: 48 },
  },
};

const lowFirst = (bytes) => bytes.flatMap((byte) => bitsOf(byte, 8).reverse());

/** The id of a family code and a serial number's 6 bytes, as it is printed on a device. */
export function idOf(bytes) {
  const crc = parseInt(remainder(lowFirst(bytes), [8, 5, 4, 0]).reverse().join(""), 2);
  return [...bytes, crc].reverse().map((byte) => byte.toString(16).padStart(2, "0")).join("")
    .toUpperCase();
}

const bitsOfId = (id) => bitsOf(BigInt(`0x${id}`), 64).reverse();

/** A master and its devices on one wire. Times are in microseconds. */
export class Master {
  wire = new Wire(1);
  time = 0;
  /** The rest after each byte. */
  pause = () => 0;

  constructor(timings = USUAL) {
    this.timings = timings;
    this.timing = timings.standard;
  }

  low(width, period) {
    this.wire.set(this.time, 0);
    this.wire.set(this.time + width, 1);
    this.time += period;
  }

  reset({ presence = true, isFast = false } = {}) {
    this.timing = isFast ? this.timings.overdrive : this.timings.standard;
    const { reset, wait, resetHigh } = this.timing;
    this.low(reset, reset + wait);
    if (presence) this.low(this.timing.presence, 0);
    this.time += resetHigh - wait;
  }

  slots(bits, isRead = false) {
    const { one, zero, readOne, readZero, slot } = this.timing;
    for (const bit of bits) this.low(isRead ? (bit ? readOne : readZero) : bit ? one : zero, slot);
  }

  bytes(bytes, isRead = false) {
    for (const byte of bytes) {
      this.slots(lowFirst([byte]), isRead);
      this.time += this.pause();
    }
  }

  /** Follows `id` among the devices that answer. */
  search(id, devices) {
    let left = devices.map(bitsOfId);
    bitsOfId(id).forEach((choice, i) => {
      this.slots([1, 0].map((level) => Number(left.every((bits) => bits[i] === level))), true);
      this.slots([choice]);
      left = left.filter((bits) => bits[i] === choice);
    });
  }

  /** A reset and what follows. The first byte of the data is written, and the others are read. */
  send({ command, id = null, data = [], others = [], ...reset }) {
    this.reset(reset);
    if (command === null) return;
    this.bytes([command]);
    if (command === 0x3c || command === 0x69) this.timing = this.timings.overdrive;
    if (command === 0xf0 || command === 0xec) this.search(id, [id, ...others]);
    else if (id) this.slots(bitsOfId(id), command === 0x33);
    this.bytes(data.slice(0, 1));
    this.bytes(data.slice(1), true);
  }
}

function timingsOf(rng) {
  const zero = rng.between(60, 115), fastZero = rng.between(6, 15);
  const standard = {
    ...{ one: rng.between(3, 11), readOne: rng.between(3, 11), readZero: rng.between(20, 58) },
    ...{ zero, slot: zero + rng.between(3, 20), reset: rng.between(480, 900) },
    ...{ wait: rng.between(15, 60), presence: rng.between(60, 240), resetHigh: 480 },
  };
  const overdrive = {
    ...{ one: rng.between(1, 1.3), readOne: rng.between(1, 1.3), readZero: rng.between(3, 5.8) },
    ...{ zero: fastZero, slot: fastZero + rng.between(1, 4), reset: rng.between(48, 80) },
    ...{ wait: rng.between(2, 6), presence: rng.between(8, 24), resetHigh: 48 },
  };
  return { standard, overdrive };
}

/** Transactions of every kind. Times are in the shortest pulse that the traffic can have. */
export function oneWireTraffic(rng) {
  const mayBeFast = rng.chance(0.3);
  const master = new Master(timingsOf(rng));
  master.pause = rng.pick(() => 0, () => rng.between(0, 150));
  const bytes = (length) => Array.from({ length }, () => rng.pick(0, 255, rng.whole(0, 255)));
  const anyId = () => idOf([0x28, ...bytes(6)]);
  const truth = [];
  let isFast = mayBeFast && rng.chance(0.3);
  for (let count = rng.whole(1, 3); count > 0; count--) {
    const command = mayBeFast && !isFast
      ? rng.pick(0x3c, 0x69)
      : rng.pick(0x33, 0x55, 0xcc, 0xcc, 0xa5, 0xcc, rng.pick(0xf0, 0xec));
    const id = [0xcc, 0xa5, 0x3c].includes(command) ? null : anyId();
    const frame = { command, id, data: bytes(rng.whole(0, 4)), presence: true };
    const start = master.time;
    master.send({ ...frame, isFast, others: [anyId()] });
    const overdrive = master.timing === master.timings.overdrive;
    truth.push({ start, end: master.time, ...frame, overdrive });
    isFast = overdrive && rng.chance(0.7);
    master.time += rng.between(0, 200);
  }
  const unit = mayBeFast ? 1 : 3;
  return {
    wires: { A: { steps: master.wire.steps.map(([time, level]) => [time / unit, level]) } },
    options: { line: "A" },
    truth: truth.map((frame) => ({ ...frame, start: frame.start / unit, end: frame.end / unit })),
    rate: 1e6 / unit,
    bit: 5,
    // The line must rest for a millisecond to show that the master has stopped.
    rest: 1000 / unit,
  };
}
