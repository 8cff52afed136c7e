/** An encoder of CAN FD, written from ISO 11898-1, and seeded traffic of it. */

import { can } from "./buses.ts";
import { Wire } from "./wires.ts";

const LENGTHS = [0, 1, 2, 3, 4, 5, 6, 7, 8, 12, 16, 20, 24, 32, 48, 64];
/** The powers of x in each checksum's polynomial. */
export const CRC_17 = [17, 16, 14, 13, 11, 6, 4, 3, 1, 0], CRC_21 = [21, 20, 13, 11, 7, 4, 3, 0];

/** A number's bits, the highest first. */
export const bitsOf = (value, width) => [...value.toString(2).padStart(width, "0")].map(Number);

/** The remainder of a long division. A register that starts with its top bit set flips the first bit. */
export function remainder(bits, powers, startsSet = false) {
  const [degree] = powers;
  const rest = [...bits, ...new Array(degree).fill(0)];
  rest[0] ^= Number(startsSet);
  for (let i = 0; i < bits.length; i++) {
    if (rest[i]) powers.forEach((power) => rest[i + degree - power] ^= 1);
  }
  return rest.slice(-degree);
}

/**
 * A frame's bits on the wire from its start to its checksum's last, and the place of its rate switch.
 * `miscount` is added to the stuff count.
 */
export function fdBits(
  { id, extended = false, brs = false, esi = false, iso = true, data, miscount = 0 },
) {
  const name = bitsOf(id, extended ? 29 : 11);
  const arbitration = extended
    ? [...name.slice(0, 11), 1, 1, ...name.slice(11), 0]
    : [...name, 0, 0];
  const head = [0, ...arbitration, 1, 0, Number(brs)];
  const body = [Number(esi), ...bitsOf(LENGTHS.indexOf(data.length), 4)];
  const plain = [...head, ...body, ...data.flatMap((byte) => bitsOf(byte, 8))];
  const bits = [];
  let switchAt;
  plain.forEach((bit, i) => {
    if (/(00000|11111)$/.test(bits.slice(-5).join(""))) bits.push(1 - bits.at(-1));
    if (i === head.length - 1) switchAt = bits.length;
    bits.push(bit);
  });
  const count = (bits.length - plain.length + miscount) % 8;
  const gray = bitsOf(count ^ count >> 1, 3);
  const counted = iso ? [...gray, gray[0] ^ gray[1] ^ gray[2]] : [];
  const crc = remainder([...bits, ...counted], data.length > 16 ? CRC_21 : CRC_17, iso);
  [...counted, ...crc].forEach((bit, i) => {
    if (i % 4 === 0) bits.push(1 - bits.at(-1));
    bits.push(bit);
  });
  return { bits, switchAt, crc: parseInt(crc.join(""), 2) };
}

/**
 * Puts a frame on a wire at a time in nominal bits, and gives the time after it. The rate switches at
 * the sample points, `point` of a nominal bit and `dataPoint` of a fast one. Rises are late by `skew`.
 */
export function sendFd(wire, start, frame, timing = {}) {
  const { point = 0.8, dataPoint = 0.75, skew = 0, speed = 1, ackDelay = 0, ackBits = 1 } = timing;
  const { bits, switchAt } = fdBits(frame);
  timing.spoil?.(bits, switchAt);
  const fast = frame.brs ? 1 / timing.ratio : 1;
  const lengths = bits.map((_, i) => i > switchAt ? fast : 1);
  if (frame.brs) lengths[switchAt] = point + (1 - dataPoint) * fast;
  const delimiter = frame.brs ? dataPoint * fast + 1 - point : 1;
  lengths.push(delimiter + ackDelay, ackBits, 8);
  let time = start;
  [...bits, 1, Number(frame.ack === false), 1].forEach((bit, i) => {
    wire.set(time + (bit ? skew : 0), bit);
    time += lengths[i] * speed;
  });
  return time;
}

/** Puts a classic frame on a wire in the same way. */
export function sendClassic(wire, start, frame) {
  const bits = can(frame).slice(3);
  bits.forEach((bit, i) => wire.set(start + i, bit));
  return start + bits.length;
}

/** FD frames of every kind among classic ones. Times are in fast bits, the shortest pulses. */
export function fdTraffic(rng, perBit) {
  const ratio = rng.pick(2, 2, 4, 5, 8, rng.between(1, 10));
  const room = perBit >= 12 ? 1 : perBit >= 6 ? 0.3 : 0;
  const timing = {
    ratio,
    point: rng.between(0.6, 0.9),
    dataPoint: rng.between(0.55, 0.85),
    skew: room * rng.between(-0.15, 0.15) / ratio,
    speed: 1 + room * rng.between(-0.005, 0.005),
  };
  const iso = rng.chance(0.85);
  const wire = new Wire(1), truth = [];
  let time = 0;
  for (let count = rng.whole(1, 3); count > 0; count--) {
    const isFd = rng.chance(0.8), extended = rng.chance(0.3);
    const dlc = rng.whole(0, isFd ? 15 : 8);
    const draw = rng.pick(() => rng.whole(0, 255), () => rng.pick(0, 255, rng.whole(0, 255)));
    const frame = {
      id: rng.whole(0, 2 ** (extended ? 29 : 11) - 1),
      extended,
      dlc,
      data: Array.from({ length: LENGTHS[dlc] }, draw),
      ack: rng.chance(0.9),
      ...(isFd ? { fd: true, brs: rng.chance(0.75), esi: rng.chance(0.3), iso } : {}),
    };
    const answer = { ackDelay: rng.pick(0, rng.between(0, 0.9)), ackBits: rng.pick(1, 1, 2) };
    const start = time;
    time = isFd
      ? sendFd(wire, time, frame, { ...timing, ...answer })
      : sendClassic(wire, time, frame);
    truth.push({ start: start * ratio, end: time * ratio, ...frame });
    time += rng.pick(3, 3, rng.between(3, 40));
  }
  const inverted = rng.chance(0.5);
  const steps = wire.steps.map(([at, level]) => [at * ratio, inverted ? 1 - level : level]);
  const baud = rng.pick(125e3, 500e3, 1e6, rng.scaled(5e4, 1e6));
  // Several glitches in each nominal bit can hide a rate that is not a usual one.
  const mayOmit = ratio <= 4 || baud % 125e3 === 0;
  const rates = rng.pick(mayOmit ? {} : { baud }, { baud }, { baud, dataBaud: baud * ratio });
  return {
    wires: { A: { steps } },
    options: { rx: "A", inverted, ...rates },
    truth,
    rate: baud * ratio,
    bit: ratio,
  };
}
