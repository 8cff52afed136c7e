/**
 * Seeded traffic on each bus, as an imperfect recording that knows its own truth. Times are in bits
 * until they are recorded.
 */

import { can, linBytes, uart, withCrc } from "./buses.ts";
import { createRandom, drawFaults, record, Wire } from "./wires.ts";

const bytesOf = (rng, count, bits = 8) => {
  const draw = rng.pick(
    () => rng.whole(0, 2 ** bits - 1),
    () => rng.whole(32, 126) % 2 ** bits,
    () => rng.pick(0, 2 ** bits - 1, rng.whole(0, 2 ** bits - 1), rng.whole(0, 2 ** bits - 1)),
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

/** The sender's clock error and its stretching of bits, which divide the margin that the samples leave. */
function timingOf(rng, perBit, mild) {
  const room = perBit >= 12 ? 1 : perBit >= 6 ? 0.3 : 0;
  if (rng.chance(0.3)) {
    return { speed: 1, skew: room * rng.between(-1, 1) * (mild ? 0.12 : 0.33) };
  }
  return { speed: 1 + room * rng.between(-1, 1) * (mild ? 0.01 : 0.02), skew: 0 };
}

function uartTraffic(rng, perBit, mild) {
  const format = {
    bits: rng.pick(8, 8, 8, 7, rng.whole(5, 9)),
    parity: rng.pick("none", "none", "even", "odd"),
    stopBits: rng.pick(1, 1, 2),
  };
  const timing = timingOf(rng, perBit, mild);
  // An RS-485 pair that nobody drives idles just above the middle.
  const rest = rng.chance(0.2) ? rng.between(0.53, 0.62) : 1;
  const wire = new Wire(rest);
  const truth = [];
  let time = 0;
  for (let bursts = rng.whole(1, 3); bursts > 0; bursts--) {
    const gap = rng.pick(() => 0, () => 0, () => rng.between(0, 3), () => rng.scaled(0.1, 30));
    wire.set(time - 1, 1);
    for (const word of bytesOf(rng, rng.whole(mild ? 10 : 1, 20), format.bits)) {
      const start = time;
      time = send(wire, time, uart([word], format).slice(3, -3), timing);
      truth.push({ start, end: time, data: [word] });
      time += gap();
    }
    wire.set(time + 0.5, rest);
    time += rng.between(13, 40);
  }
  const inverted = rng.chance(0.3);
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

  constructor(rng, perBit, mild, format, mayFloat) {
    this.format = format;
    this.timing = timingOf(rng, perBit, mild);
    this.rest = mayFloat && rng.chance(0.2) ? rng.between(0.53, 0.62) : 1;
    this.wire = new Wire(this.rest);
    this.inverted = rng.chance(0.3);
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

function linTraffic(rng, perBit, mild) {
  const sender = new Sender(rng, perBit, mild, {}, false);
  const truth = [];
  for (let count = rng.whole(2, 5); count > 0; count--) {
    const id = rng.whole(0, 61);
    const data = bytesOf(rng, rng.chance(0.15) ? 0 : rng.whole(1, 8));
    const kind = id >= 60 ? "classic" : rng.pick("classic", "enhanced");
    const frame = { id, data, checksumKind: data.length > 0 ? kind : null };
    const gap = rng.pick(() => 0, () => 2, () => rng.between(0, 4));
    const start = sender.time;
    const bytes = linBytes(frame);
    sender.break(rng.pick(13, rng.between(13, 26)), rng.pick(1, rng.between(1, 4)));
    sender.bytes(bytes.slice(0, 2), gap);
    sender.pause(rng.between(0, 12));
    sender.bytes(bytes.slice(2), gap);
    truth.push({ start, end: sender.time, ...frame });
    sender.pause(count === 1 ? 52 : rng.pick(0, rng.scaled(1, 300)));
  }
  return sender.traffic(truth);
}

function dmxTraffic(rng, perBit, mild) {
  const sender = new Sender(rng, perBit, mild, { stopBits: 2 }, true);
  const slots = rng.chance(0.03) ? 512 : rng.whole(1, 30);
  const gap = rng.pick(() => 0, () => 0, () => rng.between(0, 3), () => rng.scaled(0.1, 30));
  const truth = [];
  sender.wire.set(-1, 1);
  for (let count = rng.whole(2, 3); count > 0; count--) {
    const isOther = truth.length === 1 && count > 1 && rng.chance(0.5);
    const startCode = isOther ? rng.pick(0x17, 0xcc, 0xcf) : 0;
    const data = bytesOf(rng, isOther ? rng.whole(1, 30) : slots);
    // After 0xCC, a 1 would make random bytes an RDM message with a wrong checksum.
    if (startCode === 0xcc && data[0] === 1) data[0] = 0;
    const start = sender.time;
    sender.break(rng.pick(23, rng.between(13, 80)), rng.pick(3, rng.scaled(1, 30)));
    sender.bytes([startCode, ...data], gap);
    truth.push({ start, end: sender.time, startCode, data });
    sender.pause(rng.pick(0, rng.scaled(1, 100)));
  }
  return { ...sender.traffic(truth), hasFixedRate: true };
}

/** A request and its reply, each as the function's code and the data. */
function modbusExchange(rng) {
  const words = () => bytesOf(rng, 4);
  const counted = () => {
    const count = 2 * rng.whole(1, 6);
    return [count, ...bytesOf(rng, count)];
  };
  const echo = words();
  const [code, request, reply] = rng.pick(
    [rng.pick(1, 3, 4), words(), counted()],
    [rng.pick(5, 6), echo, echo],
    [16, [...echo, ...counted()], echo],
    [rng.whole(65, 72), bytesOf(rng, rng.whole(0, 6)), bytesOf(rng, rng.whole(0, 6))],
  );
  const exception = rng.chance(0.15) ? rng.whole(1, 4) : null;
  return [
    { function: code, data: request, exception: null },
    { function: code, data: exception ? [exception] : reply, exception },
  ];
}

function modbusTraffic(rng, perBit, mild) {
  const parity = rng.pick("even", "even", "none", "odd");
  const stopBits = parity === "none" ? rng.pick(1, 2) : 1;
  const isDuplex = rng.chance(0.3);
  const sender = new Sender(rng, perBit, mild, { parity, stopBits }, !isDuplex);
  const wires = { A: sender.wire, ...isDuplex && { B: new Wire(1) } };
  const truth = [];
  for (let count = rng.whole(1, 3); count > 0; count--) {
    const address = rng.whole(1, 247);
    modbusExchange(rng).forEach((frame, isReply) => {
      // Only a standard function has a known length, and so may pause for long, or be followed at once.
      const isStandard = frame.function < 65;
      const stall = () => isStandard && rng.chance(0.1) ? rng.between(16, 100) : 0;
      const gap = rng.pick(() => 0, () => rng.between(0, 3), stall);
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
      const isClose = isStandard && !isReply && rng.chance(0.4);
      sender.pause(isClose ? rng.pick(0, rng.between(0, 38)) : rng.between(39, 120), wire);
    });
  }
  const options = { ...wires.B && { tx: "B" }, ...rng.chance(0.3) && { parity } };
  return sender.traffic(truth, options, wires);
}

function canTraffic(rng, perBit, mild) {
  const timing = timingOf(rng, perBit, mild);
  timing.speed = 1 + (timing.speed - 1) / 2;
  const weak = rng.chance(0.3) ? rng.between(0.2, 0.45) : 0;
  const wire = new Wire(1);
  const truth = [];
  let time = 0;
  for (let count = rng.whole(2, 4); count > 0; count--) {
    const extended = rng.chance(0.3), remote = rng.chance(0.1), dlc = rng.whole(0, 8);
    const frame = {
      id: rng.whole(0, 2 ** (extended ? 29 : 11) - 1),
      extended,
      remote,
      dlc,
      data: remote ? [] : bytesOf(rng, dlc),
      ack: rng.chance(0.9),
    };
    const bits = can(frame).slice(3);
    const start = time;
    // Another node, of another strength, acknowledges.
    time = send(wire, time, bits.slice(0, -9), timing, rng.pick(0, weak));
    time = send(wire, time, bits.slice(-9), timing, rng.pick(0, weak));
    truth.push({ start, end: time, ...frame });
    time += rng.pick(3, 3, rng.between(3, 60));
  }
  const inverted = rng.chance(0.5);
  return {
    wires: { A: inverted ? inverse(wire) : wire },
    options: { rx: "A", inverted },
    logicLevel: inverted ? 0.3 : 0.7,
    isStrained: weak > 0 || Math.abs(timing.skew) > 0.2,
    truth,
  };
}

function i2cTraffic(rng, perBit) {
  const A = new Wire(1), B = new Wire(1);
  const high = rng.between(0.35, 0.5);
  // Data moves at any time from just before the clock falls. A start is held for a clock's high.
  const hold = perBit >= 24 && rng.chance(0.4) ? -0.04 : rng.between(0.06, 0.2);
  const truth = [];
  let time = 0;
  const pulse = (level) => {
    A.set(time, 0);
    B.set(time + hold, level);
    time += 1 - high + (rng.chance(0.03) ? rng.between(0, 5) : 0);
    A.set(time, 1);
    time += high;
  };
  for (let count = rng.whole(2, 4); count > 0; count--) {
    const address = rng.whole(8, 0x77), read = rng.chance(0.5);
    const data = bytesOf(rng, rng.whole(0, 5));
    const acks = data.map(() => rng.chance(0.8));
    const start = time;
    B.set(time, 0);
    time += high + Math.max(0, -hold);
    [address << 1 | read, ...data].forEach((byte, i) => {
      for (let bit = 7; bit >= 0; bit--) pulse(byte >> bit & 1);
      pulse(Number(i > 0 && !acks[i - 1]));
    });
    const repeats = count > 1 && rng.chance(0.4);
    pulse(Number(repeats));
    truth.push({ start, end: time, address, read, data, acks, addressAck: true });
    if (repeats) continue;
    B.set(time, 1);
    time += rng.scaled(0.6, 30);
  }
  return { wires: { A, B }, options: { scl: "A", sda: "B" }, truth };
}

function spiTraffic(rng) {
  const format = {
    mode: rng.whole(0, 3),
    bits: rng.pick(8, 8, 8, 16, rng.whole(7, 24)),
    bitOrder: rng.pick("msb", "lsb"),
  };
  const hasSelect = rng.chance(0.6);
  const idle = format.mode >> 1, late = format.mode & 1;
  const B = new Wire(idle), C = new Wire(0), D = new Wire(1), A = new Wire(1);
  const truth = [];
  let time = 0;
  for (let count = rng.whole(2, 4); count > 0; count--) {
    const data = bytesOf(rng, rng.whole(1, 4), format.bits);
    const miso = bytesOf(rng, data.length, format.bits);
    const gap = rng.pick(0, 0, rng.between(0, 1), rng.between(3, 8));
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
    time += rng.scaled(hasSelect ? 1 : 15, 40);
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
  const rng = createRandom(seed);
  const { traffic, unit, least, hasRate } = BUSES[protocol];
  const perBit = rng.scaled(mild ? 2 * least : least, 16 * least);
  const baud = rng.pick(9600, 115_200, 125_000, 500_000, 1e6, rng.scaled(1e3, 1e6));
  const { wires, options, truth, ...about } = traffic(rng, perBit, mild);
  // A third level or stretched bits leave half the room, and few samples none for moving edges.
  const faults = drawFaults(rng, (mild ? 0.5 : 1) * (about.isStrained ? 0.5 : 1), unit, perBit);
  if (perBit < 2 * least) faults.jitter = faults.lag = 0;

  const last = truth.at(-1).end + (about.tail ?? 0);
  const beginning = rng.pick(
    "idle",
    about.hasNoStartEdge ? "idle" : "edge",
    mild ? "idle" : "any",
  );
  const from = {
    idle: -rng.between(14, 30),
    edge: (truth[0].edge ?? 0) + faults.jitter + rng.between(0, 1 / perBit),
    any: rng.between(0, 0.7 * last),
  }[beginning];
  const to = mild || rng.chance(0.6) ? last + rng.between(5, 20) : rng.between(from + 9, last);
  const startTime = beginning === "edge" ? 0 : from / baud;
  const capture = record(rng, wires, faults, {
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
    options: about.hasFixedRate || hasRate && rng.chance(0.6) ? { ...options, baud } : options,
    sent: truth.map(({ start, end: _end, edge: _edge, ...rest }) => ({
      start: secondsOf(start),
      ...rest,
    })),
    bit: 1 / baud,
    chunkSize: Math.ceil(rng.scaled(capture.length / 100, capture.length)),
    about: { perBit, baud, beginning, from, faults },
  };
}
