/**
 * Seeded traffic on each bus, as an imperfect recording that knows its own truth. Times are in bits
 * until they are recorded.
 */

import { can, linBytes, uart, withCrc } from "./buses.ts";
import { dice, faultsOf, record, Wire } from "./wires.ts";

const bytesOf = (roll, count, bits = 8) => {
  const draw = roll.pick(
    () => roll.whole(0, 2 ** bits - 1),
    () => roll.whole(32, 126) % 2 ** bits,
    () => roll.pick(0, 2 ** bits - 1, roll.whole(0, 2 ** bits - 1), roll.whole(0, 2 ** bits - 1)),
  );
  return Array.from({ length: count }, draw);
};

/** Puts bits on a wire, with those at level 0 longer by `skew`, and gives the time after them. */
function send(wire, time, bits, { skew, speed }, low = 0) {
  bits.forEach((bit, i) => wire.set(time + i * speed + (bit ? skew : 0), bit ? 1 : low));
  return time + bits.length * speed;
}

function inverse({ steps }) {
  return { steps: steps.map(([time, level]) => [time, 1 - level]) };
}

/** The sender's clock error and its stretching of bits, which share what margin the samples leave. */
function timingOf(roll, perBit, mild) {
  const room = perBit >= 12 ? 1 : perBit >= 6 ? 0.3 : 0;
  if (roll.chance(0.3)) {
    return { speed: 1, skew: room * roll.between(-1, 1) * (mild ? 0.12 : 0.33) };
  }
  return { speed: 1 + room * roll.between(-1, 1) * (mild ? 0.01 : 0.02), skew: 0 };
}

function uartTraffic(roll, perBit, mild) {
  const format = {
    bits: roll.pick(8, 8, 8, 7, roll.whole(5, 9)),
    parity: roll.pick("none", "none", "even", "odd"),
    stopBits: roll.pick(1, 1, 2),
  };
  const timing = timingOf(roll, perBit, mild);
  // An RS-485 pair that nobody drives rests just above the middle.
  const rest = roll.chance(0.2) ? roll.between(0.53, 0.62) : 1;
  const wire = new Wire(rest);
  const truth = [];
  let time = 0;
  for (let bursts = roll.whole(1, 3); bursts > 0; bursts--) {
    const gap = roll.pick(() => 0, () => 0, () => roll.between(0, 3), () => roll.scaled(0.1, 30));
    wire.set(time - 1, 1);
    for (const word of bytesOf(roll, roll.whole(mild ? 10 : 1, 20), format.bits)) {
      const start = time;
      time = send(wire, time, uart([word], format).slice(3, -3), timing);
      truth.push({ start, end: time, data: [word] });
      time += gap();
    }
    wire.set(time + 0.5, rest);
    time += roll.between(13, 40);
  }
  const inverted = roll.chance(0.3);
  return {
    wires: { A: inverted ? inverse(wire) : wire },
    options: { rx: "A", ...format, inverted },
    logicLevel: inverted ? 0.7 : 0.3,
    isStrained: rest < 1 || Math.abs(timing.skew) > 0.2,
    truth,
  };
}

/** A wire that characters are sent on, one after another. */
class Sender {
  time = 0;

  constructor(roll, perBit, mild, format, mayFloat) {
    this.format = format;
    this.timing = timingOf(roll, perBit, mild);
    this.rest = mayFloat && roll.chance(0.2) ? roll.between(0.53, 0.62) : 1;
    this.wire = new Wire(this.rest);
    this.inverted = roll.chance(0.3);
  }

  /** Sends a break and the mark after it. */
  break(bits, markBits) {
    this.wire.set(this.time, 0);
    this.wire.set(this.time + bits + this.timing.skew, 1);
    this.time += bits + markBits;
  }

  /** Sends bytes, with `gap()` bits between them. */
  bytes(bytes, gap, wire = this.wire) {
    bytes.forEach((byte, i) => {
      if (i > 0) this.time += gap();
      this.time = send(wire, this.time, uart([byte], this.format).slice(3, -3), this.timing);
    });
  }

  /** Pauses, and lets go of the pair if there is time. */
  pause(bits, wire = this.wire) {
    if (bits > 3) {
      wire.set(this.time + 0.5, this.rest);
      wire.set(this.time + bits - 1, 1);
    }
    this.time += bits;
  }

  traffic(truth, options = {}, wires = { A: this.wire }) {
    const { inverted } = this;
    const entries = Object.entries(wires).map(([name, w]) => [name, inverted ? inverse(w) : w]);
    return {
      wires: Object.fromEntries(entries),
      options: { rx: "A", inverted, ...options },
      logicLevel: inverted ? 0.7 : 0.3,
      isStrained: this.rest < 1 || Math.abs(this.timing.skew) > 0.2,
      tail: this.time - truth.at(-1).end,
      truth,
    };
  }
}

function linTraffic(roll, perBit, mild) {
  const sender = new Sender(roll, perBit, mild, {}, false);
  const truth = [];
  for (let count = roll.whole(2, 5); count > 0; count--) {
    const id = roll.whole(0, 61);
    const data = bytesOf(roll, roll.chance(0.15) ? 0 : roll.whole(1, 8));
    const kind = id >= 60 ? "classic" : roll.pick("classic", "enhanced");
    const frame = { id, data, checksumKind: data.length > 0 ? kind : null };
    const gap = roll.pick(() => 0, () => 2, () => roll.between(0, 4));
    const start = sender.time;
    const bytes = linBytes(frame);
    sender.break(roll.pick(13, roll.between(13, 26)), roll.pick(1, roll.between(1, 4)));
    sender.bytes(bytes.slice(0, 2), gap);
    sender.pause(roll.between(0, 12));
    sender.bytes(bytes.slice(2), gap);
    truth.push({ start, end: sender.time, ...frame });
    sender.pause(count === 1 ? 52 : roll.pick(0, roll.scaled(1, 300)));
  }
  return sender.traffic(truth);
}

function dmxTraffic(roll, perBit, mild) {
  const sender = new Sender(roll, perBit, mild, { stopBits: 2 }, true);
  const slots = roll.chance(0.03) ? 512 : roll.whole(1, 30);
  const gap = roll.pick(() => 0, () => 0, () => roll.between(0, 3), () => roll.scaled(0.1, 30));
  const truth = [];
  sender.wire.set(-1, 1);
  for (let count = roll.whole(2, 3); count > 0; count--) {
    const isOther = truth.length === 1 && count > 1 && roll.chance(0.5);
    const startCode = isOther ? roll.pick(0x17, 0xcc, 0xcf) : 0;
    const data = bytesOf(roll, isOther ? roll.whole(1, 30) : slots);
    const start = sender.time;
    sender.break(roll.pick(23, roll.between(13, 80)), roll.pick(3, roll.scaled(1, 30)));
    sender.bytes([startCode, ...data], gap);
    truth.push({ start, end: sender.time, startCode, data });
    sender.pause(roll.pick(0, roll.scaled(1, 100)));
  }
  return { ...sender.traffic(truth), hasFixedRate: true };
}

/** A request and its reply, each as the function's code and the data. */
function modbusExchange(roll) {
  const words = () => bytesOf(roll, 4);
  const counted = () => {
    const count = 2 * roll.whole(1, 6);
    return [count, ...bytesOf(roll, count)];
  };
  const echo = words();
  const [code, request, reply] = roll.pick(
    [roll.pick(1, 3, 4), words(), counted()],
    [roll.pick(5, 6), echo, echo],
    [16, [...echo, ...counted()], echo],
    [roll.whole(65, 72), bytesOf(roll, roll.whole(0, 6)), bytesOf(roll, roll.whole(0, 6))],
  );
  const exception = roll.chance(0.15) ? roll.whole(1, 4) : null;
  return [
    { function: code, data: request, exception: null },
    { function: code, data: exception ? [exception] : reply, exception },
  ];
}

function modbusTraffic(roll, perBit, mild) {
  const parity = roll.pick("even", "even", "none", "odd");
  const stopBits = parity === "none" ? roll.pick(1, 2) : 1;
  const isDuplex = roll.chance(0.3);
  const sender = new Sender(roll, perBit, mild, { parity, stopBits }, !isDuplex);
  const wires = { A: sender.wire, ...isDuplex && { B: new Wire(1) } };
  const truth = [];
  for (let count = roll.whole(1, 3); count > 0; count--) {
    const address = roll.whole(1, 247);
    modbusExchange(roll).forEach((frame, isReply) => {
      // Only a standard function tells its length, and so may pause for long, or be followed at once.
      const isStandard = frame.function < 65;
      const stall = () => isStandard && roll.chance(0.1) ? roll.between(16, 100) : 0;
      const gap = roll.pick(() => 0, () => roll.between(0, 3), stall);
      const wire = isReply && wires.B || wires.A;
      const start = sender.time;
      const code = frame.function + (frame.exception ? 0x80 : 0);
      wire.set(start - 1, 1);
      sender.bytes(withCrc([address, code, ...frame.data]), gap, wire);
      truth.push({
        start,
        end: sender.time,
        address,
        line: wire === wires.A ? "rx" : "tx",
        ...frame,
      });
      const isClose = isStandard && !isReply && roll.chance(0.4);
      sender.pause(isClose ? roll.pick(0, roll.between(0, 38)) : roll.between(39, 120), wire);
    });
  }
  const options = { ...wires.B && { tx: "B" }, ...roll.chance(0.3) && { parity } };
  return sender.traffic(truth, options, wires);
}

function canTraffic(roll, perBit, mild) {
  const timing = timingOf(roll, perBit, mild);
  timing.speed = 1 + (timing.speed - 1) / 2;
  const weak = roll.chance(0.3) ? roll.between(0.2, 0.45) : 0;
  const wire = new Wire(1);
  const truth = [];
  let time = 0;
  for (let count = roll.whole(2, 4); count > 0; count--) {
    const extended = roll.chance(0.3), remote = roll.chance(0.1), dlc = roll.whole(0, 8);
    const frame = {
      id: roll.whole(0, 2 ** (extended ? 29 : 11) - 1),
      extended,
      remote,
      dlc,
      data: remote ? [] : bytesOf(roll, dlc),
      ack: roll.chance(0.9),
    };
    const bits = can(frame).slice(3);
    const start = time;
    // Another node, of another strength, acknowledges.
    time = send(wire, time, bits.slice(0, -9), timing, roll.pick(0, weak));
    time = send(wire, time, bits.slice(-9), timing, roll.pick(0, weak));
    truth.push({ start, end: time, ...frame });
    time += roll.pick(3, 3, roll.between(3, 60));
  }
  const inverted = roll.chance(0.5);
  return {
    wires: { A: inverted ? inverse(wire) : wire },
    options: { rx: "A", inverted },
    logicLevel: inverted ? 0.3 : 0.7,
    isStrained: weak > 0 || Math.abs(timing.skew) > 0.2,
    truth,
  };
}

function i2cTraffic(roll, perBit) {
  const A = new Wire(1), B = new Wire(1);
  const high = roll.between(0.35, 0.5);
  // Data moves at any time from just before the clock falls. A start is held for a clock's high.
  const hold = perBit >= 24 && roll.chance(0.4) ? -0.04 : roll.between(0.06, 0.2);
  const truth = [];
  let time = 0;
  const pulse = (level) => {
    A.set(time, 0);
    B.set(time + hold, level);
    time += 1 - high + (roll.chance(0.03) ? roll.between(0, 5) : 0);
    A.set(time, 1);
    time += high;
  };
  for (let count = roll.whole(2, 4); count > 0; count--) {
    const address = roll.whole(8, 0x77), read = roll.chance(0.5);
    const data = bytesOf(roll, roll.whole(0, 5));
    const acks = data.map(() => roll.chance(0.8));
    const start = time;
    B.set(time, 0);
    time += high + Math.max(0, -hold);
    [address << 1 | read, ...data].forEach((byte, i) => {
      for (let bit = 7; bit >= 0; bit--) pulse(byte >> bit & 1);
      pulse(Number(i > 0 && !acks[i - 1]));
    });
    const repeats = count > 1 && roll.chance(0.4);
    pulse(Number(repeats));
    truth.push({ start, end: time, address, read, data, acks, addressAck: true });
    if (repeats) continue;
    B.set(time, 1);
    time += roll.scaled(0.6, 30);
  }
  return { wires: { A, B }, options: { scl: "A", sda: "B" }, truth };
}

function spiTraffic(roll) {
  const format = {
    mode: roll.whole(0, 3),
    bits: roll.pick(8, 8, 8, 16, roll.whole(7, 24)),
    bitOrder: roll.pick("msb", "lsb"),
  };
  const hasSelect = roll.chance(0.6);
  const idle = format.mode >> 1, late = format.mode & 1;
  const B = new Wire(idle), C = new Wire(0), D = new Wire(1), A = new Wire(1);
  const truth = [];
  let time = 0;
  for (let count = roll.whole(2, 4); count > 0; count--) {
    const data = bytesOf(roll, roll.whole(1, 4), format.bits);
    const miso = bytesOf(roll, data.length, format.bits);
    const gap = roll.pick(0, 0, roll.between(0, 1), roll.between(3, 8));
    const edge = time;
    // Between words that are apart, a pulse on the chip select is a true release, however short.
    if (gap > 0) A.hasNoGlitches = true;
    A.set(time, 0);
    const words = data.map((word, i) => {
      time += i > 0 ? gap : 0.5;
      const start = time + 0.5;
      for (let n = 0; n < format.bits; n++) {
        const bit = format.bitOrder === "msb" ? format.bits - 1 - n : n;
        C.set(time + 0.03, word >> bit & 1);
        D.set(time + 0.03, miso[i] >> bit & 1);
        B.set(time + (late ? 0 : 0.5), 1 - idle);
        B.set(time + (late ? 0.5 : 1), idle);
        time++;
      }
      return { start, end: time, data: [word], miso: [miso[i]] };
    });
    time += 0.5;
    A.set(time, 1);
    if (hasSelect) truth.push({ start: words[0].start, end: time, data, miso, edge });
    else truth.push(...words);
    time += roll.scaled(hasSelect ? 1 : 15, 40);
  }
  const lines = { clk: "B", mosi: "C", miso: "D" };
  return hasSelect
    ? { wires: { A, B, C, D }, options: { ...format, ...lines, cs: "A" }, truth }
    : { wires: { B, C, D }, options: { ...format, ...lines }, truth, hasNoStartEdge: true };
}

/** For each bus: its traffic, its shortest pulse in bits, and its least samples a bit. */
const BUSES = {
  uart: { traffic: uartTraffic, unit: 1, least: 3, hasRate: true },
  can: { traffic: canTraffic, unit: 1, least: 2.5, hasRate: true },
  lin: { traffic: linTraffic, unit: 1, least: 3, hasRate: true },
  modbus: { traffic: modbusTraffic, unit: 1, least: 3, hasRate: true },
  dmx: { traffic: dmxTraffic, unit: 1, least: 3, hasRate: true },
  i2c: { traffic: i2cTraffic, unit: 0.35, least: 6 },
  spi: { traffic: spiTraffic, unit: 0.5, least: 4 },
};

/**
 * The signal of a seed: a capture, the options to decode it with, and the frames that were sent, in
 * seconds. A `mild` one has small faults, and holds all of its traffic. A harsh one has faults up to
 * the documented limits, and may begin and end anywhere.
 */
export function busSignal(protocol, seed, mild) {
  const roll = dice(seed);
  const { traffic, unit, least, hasRate } = BUSES[protocol];
  const perBit = roll.scaled(mild ? 2 * least : least, 16 * least);
  const baud = roll.pick(9600, 115_200, 125_000, 500_000, 1e6, roll.scaled(1e3, 1e6));
  const { wires, options, truth, ...about } = traffic(roll, perBit, mild);
  // A third level or stretched bits leave half the room, and few samples none for moving edges.
  const faults = faultsOf(roll, (mild ? 0.5 : 1) * (about.isStrained ? 0.5 : 1), unit, perBit);
  if (perBit < 2 * least) faults.jitter = faults.lag = 0;

  const last = truth.at(-1).end + (about.tail ?? 0);
  const beginning = roll.pick(
    "idle",
    about.hasNoStartEdge ? "idle" : "edge",
    mild ? "idle" : "any",
  );
  const from = {
    idle: -roll.between(14, 30),
    edge: (truth[0].edge ?? 0) + faults.jitter + roll.between(0, 1 / perBit),
    any: roll.between(0, 0.7 * last),
  }[beginning];
  const to = mild || roll.chance(0.6) ? last + roll.between(5, 20) : roll.between(from + 9, last);
  const startTime = beginning === "edge" ? 0 : from / baud;
  const capture = record(roll, wires, faults, {
    from,
    length: Math.max(2, Math.floor((to - from) * perBit)),
    perBit,
    baud,
    startTime,
    logicLevel: about.logicLevel,
    firstGlitch: Number(mild),
    settings: beginning === "edge" ? { trigger: { source: options.sda ?? "A" } } : {},
  });
  const secondsOf = (time) => startTime + (time - from) / baud;
  return {
    capture,
    options: about.hasFixedRate || hasRate && roll.chance(0.6) ? { ...options, baud } : options,
    sent: truth.map(({ start, end: _end, edge: _edge, ...rest }) => ({
      start: secondsOf(start),
      ...rest,
    })),
    bit: 1 / baud,
    chunkSize: Math.ceil(roll.scaled(capture.length / 100, capture.length)),
    about: { perBit, baud, beginning, from, faults },
  };
}
