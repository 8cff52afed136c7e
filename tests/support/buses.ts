/** Encoders for the serial buses, written from their specifications. Each gives levels per bit. */

const msbFirst = (value, width) =>
  Array.from({ length: width }, (_, i) => Math.floor(value / 2 ** (width - 1 - i)) % 2);
const ones = (count) => new Array(count).fill(1);

/** Levels per bit as levels per sample, where a bit may be a fraction of samples long. */
export function sampled(levels, perBit) {
  return Uint8Array.from(
    { length: Math.floor(levels.length * perBit) },
    (_, i) => levels[Math.floor(i / perBit)],
  );
}

export function uart(words, { bits = 8, parity = "none", stopBits = 1 } = {}) {
  const character = (word) => {
    const data = msbFirst(word, bits).reverse();
    const check = parity === "none"
      ? []
      : [(data.filter(Boolean).length + Number(parity === "odd")) % 2];
    return [0, ...data, ...check, ...ones(Math.ceil(stopBits))];
  };
  return [...ones(3), ...words.flatMap(character), ...ones(3)];
}

/** Each step is "start", "stop", [byte, acknowledged], or one bit. */
export function i2c(steps) {
  const bit = (level) => [[0, level], [1, level], [1, level], [0, level]];
  const pairs = steps.flatMap((step) => {
    if (step === "start") return [[undefined, 1], [1, 1], [1, 0], [0, 0]];
    if (step === "stop") return [[0, 0], [1, 0], [1, 1], [1, 1]];
    return Array.isArray(step)
      ? [...msbFirst(step[0], 8), Number(!step[1])].flatMap(bit)
      : bit(step);
  });
  let clock = 1;
  return {
    SCL: pairs.map(([level]) => clock = level ?? clock),
    SDA: pairs.map(([, level]) => level),
  };
}

/** Each transfer is a list of [MOSI, MISO] words. The data lines are wrong on the other clock edge. */
export function spi(transfers, { mode = 0, bits = 8, bitOrder = "msb", csActive = "low" } = {}) {
  const [idle, late, active] = [mode >> 1, mode & 1, Number(csActive === "high")];
  const order = (word) =>
    bitOrder === "msb" ? msbFirst(word, bits) : msbFirst(word, bits).reverse();
  const word = ([out, back]) =>
    order(out).flatMap((mosi, i) => {
      const [right, wrong] = [[mosi, order(back)[i]], [1 - mosi, 1 - order(back)[i]]];
      const [first, second] = late ? [wrong, right] : [right, wrong];
      return [[idle, ...first], [1 - idle, ...first], [1 - idle, ...second], [idle, ...second]];
    });
  const rest = [idle, 0, 0, 1 - active];
  const rows = transfers.flatMap((
    words,
  ) => [rest, ...words.flatMap(word).map((row) => [...row, active]), rest]);
  return Object.fromEntries(
    ["CLK", "MOSI", "MISO", "CS"].map((name, i) => [name, rows.map((row) => row[i])]),
  );
}

/** One frame with the pause before it. `spoil` may change the bits before they are stuffed. */
export function can(
  { id, extended = false, remote = false, data = [], dlc = data.length, ack = true },
  spoil = (bits) => bits,
) {
  const head = extended
    ? [...msbFirst(id >> 18, 11), 1, 1, ...msbFirst(id % 2 ** 18, 18)]
    : msbFirst(id, 11);
  const bits = [
    0,
    ...head,
    Number(remote),
    0,
    0,
    ...msbFirst(dlc, 4),
    ...data.flatMap((byte) => msbFirst(byte, 8)),
  ];
  // Long division by x^15 + x^14 + x^10 + x^8 + x^7 + x^4 + x^3 + 1.
  const rest = [...bits, ...new Array(15).fill(0)];
  bits.forEach((_, i) =>
    rest[i] && [15, 14, 10, 8, 7, 4, 3, 0].forEach((power) => rest[i + 15 - power] ^= 1)
  );
  const stuffed = [];
  for (const bit of spoil([...bits, ...rest.slice(-15)])) {
    stuffed.push(bit);
    if (stuffed.length >= 5 && stuffed.slice(-5).every((last) => last === bit)) {
      stuffed.push(1 - bit);
    }
  }
  return [...ones(3), ...stuffed, 1, Number(!ack), ...ones(8)];
}

/** The bytes of a LIN frame after its break. Without `data` it is a header alone. */
export function linBytes({ id, data = [], checksumKind = "enhanced" }) {
  const bit = msbFirst(id, 6).reverse();
  const p0 = (bit[0] + bit[1] + bit[2] + bit[4]) % 2;
  const p1 = (1 + bit[1] + bit[3] + bit[4] + bit[5]) % 2;
  const pid = id + 64 * p0 + 128 * p1;
  if (data.length === 0) return [0x55, pid];
  const total = data.reduce((sum, byte) => sum + byte, checksumKind === "enhanced" ? pid : 0);
  // Adding the carries back in leaves the remainder by 255, with 255 in place of 0.
  return [0x55, pid, ...data, 255 - (total === 0 ? 0 : total % 255 || 255)];
}

/** The bytes of a Modbus message with their CRC, by long division by x^16 + x^15 + x^2 + 1. */
export function withCrc(bytes) {
  const bits = bytes.flatMap((byte) => msbFirst(byte, 8).reverse());
  const rest = [...bits, ...new Array(16).fill(0)].map((bit, i) => i < 16 ? 1 - bit : bit);
  bits.forEach((_, i) => rest[i] && [16, 15, 2, 0].forEach((power) => rest[i + 16 - power] ^= 1));
  const byteOf = (lowFirst) => lowFirst.reduce((sum, bit, i) => sum + (bit << i), 0);
  return [...bytes, byteOf(rest.slice(-16, -8)), byteOf(rest.slice(-8))];
}
