/** The traffic on which the decoders are timed. */

import {
  decodeCan,
  decodeDmx,
  decodeI2c,
  decodeLin,
  decodeModbus,
  decodeOneWire,
  decodeParallel,
  decodeSpi,
  decodeUart,
} from "../mod.ts";
import { can, i2c, linBytes, spi, uart, withCrc } from "../tests/support/buses.ts";
import { sendFd } from "../tests/support/can_fd.ts";
import { Master, USUAL } from "../tests/support/one_wire.ts";
import { Wire } from "../tests/support/wires.ts";

const BYTES = [0x5a, 0x00, 0xff, 0x31, 0xc4, 0x7e, 0x18, 0xa3];
const SERIAL = { rx: "RX", baud: 31250 };
const SIGROK_UART = "uart:rx=RX:baudrate=31250";
const DATA_LINES = BYTES.map((_, bit) => `D${bit}`);

const repeated = (level, count) => new Array(count).fill(level);
const manyBytes = (length) => Array.from({ length }, (_, i) => BYTES[i % BYTES.length]);
/** Takes the bytes from sigrok's text, by a pattern whose group is a number. */
const matching = (pattern, radix = 16) => (text) =>
  Array.from(text.matchAll(pattern), ([, digits]) => parseInt(digits, radix));

/** sigrok gives a reply's count in decimal, and its registers as words. */
function modbusBytes(text) {
  return [...text.matchAll(/count: (\d+)|0x(\w\w)(\w\w)/g)].flatMap(([, count, high, low]) =>
    count ? [Number(count)] : [parseInt(high, 16), parseInt(low, 16)]
  );
}

/** A wire's level in each `step` of its time, up to `end`. */
function levelsOf({ steps }, end, step) {
  return Array.from(
    { length: Math.round(end / step) },
    (_, i) => steps.findLast(([time]) => time <= (i + 0.5) * step)[1],
  );
}

function canFd() {
  const wire = new Wire(1);
  const frame = { id: 0x123, brs: true, data: manyBytes(64) };
  const end = sendFd(wire, 3, frame, { ratio: 2, point: 0.75, dataPoint: 0.75 });
  return levelsOf(wire, end, 1 / 8);
}

function oneWire() {
  const master = new Master({ ...USUAL, standard: { ...USUAL.standard, resetHigh: 500 } });
  master.time = 100;
  master.send({ command: 0xcc, data: BYTES });
  return levelsOf(master.wire, master.time, 2);
}

function parallel() {
  const lineOf = (bit) => BYTES.flatMap((byte) => repeated(byte >> bit & 1, 4));
  const data = DATA_LINES.map((name, bit) => [name, lineOf(bit)]);
  return { CLK: BYTES.flatMap(() => [0, 1, 1, 0]), ...Object.fromEntries(data) };
}

/** For each bus: one burst, its samples per level, and how each program is told to decode it. */
export const BUSES = {
  "UART": {
    burst: { RX: uart(BYTES) },
    stretch: 32,
    command: "uart",
    decode: decodeUart,
    options: SERIAL,
    stack: SIGROK_UART,
    annotation: "uart=rx-data",
  },
  "I2C": {
    burst: i2c(["start", [0xa0, true], ...BYTES.map((byte) => [byte, true]), "stop"]),
    stretch: 8,
    command: "i2c",
    decode: decodeI2c,
    options: { scl: "SCL", sda: "SDA" },
    stack: "i2c:scl=SCL:sda=SDA",
    annotation: "i2c=data-write",
  },
  "SPI": {
    burst: spi([BYTES.map((byte) => [byte, 0])]),
    stretch: 8,
    command: "spi",
    decode: decodeSpi,
    options: { clk: "CLK", mosi: "MOSI", cs: "CS" },
    stack: "spi:clk=CLK:mosi=MOSI:cs=CS",
    annotation: "spi=mosi-data",
  },
  "CAN": {
    burst: { RX: can({ id: 0x123, data: BYTES }) },
    stretch: 32,
    command: "can",
    decode: decodeCan,
    options: SERIAL,
    stack: "can:can_rx=RX:nominal_bitrate=31250",
    annotation: "can=data",
  },
  "CAN FD": {
    burst: { RX: canFd() },
    stretch: 8,
    command: "can",
    decode: decodeCan,
    options: { rx: "RX", baud: 15625, dataBaud: 31250 },
    stack: "can:can_rx=RX:nominal_bitrate=15625:fast_bitrate=31250",
    annotation: "can=data",
  },
  "LIN": {
    burst: { RX: [1, ...repeated(0, 13), ...uart(linBytes({ id: 0x21, data: BYTES }))] },
    stretch: 32,
    command: "lin",
    decode: decodeLin,
    options: SERIAL,
    stack: `${SIGROK_UART},lin`,
    annotation: "lin=data",
    bytesOf: matching(/Data: 0x(\w\w)/g),
  },
  "Modbus RTU": {
    burst: { RX: [...repeated(1, 60), ...uart(withCrc([1, 3, BYTES.length, ...BYTES]))] },
    stretch: 32,
    command: "modbus",
    decode: decodeModbus,
    options: SERIAL,
    stack: `${SIGROK_UART},modbus:scchannel=RX`,
    annotation: "modbus=sc-length:sc-data",
    bytesOf: modbusBytes,
  },
  "DMX512": {
    burst: { RX: [1, ...repeated(0, 25), ...uart([0, ...manyBytes(512)], { stopBits: 3 })] },
    stretch: 32,
    rate: 8e6,
    command: "dmx",
    decode: decodeDmx,
    options: { rx: "RX" },
    stack: "dmx512:dmx=RX",
    annotation: "dmx512=channel:data",
    bytesOf: matching(/Channel \d+\n.*?: (\d+)/g, 10),
  },
  "1-Wire": {
    burst: { DQ: oneWire() },
    stretch: 1,
    rate: 5e5,
    command: "onewire",
    decode: decodeOneWire,
    options: { line: "DQ" },
    stack: "onewire_link:owr=DQ,onewire_network",
    annotation: "onewire_network",
    bytesOf: matching(/Data: 0x(\w\w)/g),
  },
  "Parallel": {
    burst: parallel(),
    stretch: 8,
    command: "parallel",
    decode: decodeParallel,
    options: { clk: "CLK", data: DATA_LINES },
    stack: `parallel:clk=CLK:${
      DATA_LINES.map((name) => `${name.toLowerCase()}=${name}`).join(":")
    }`,
    annotation: "parallel=items",
    // sigrok prints a word only once the next has come, and its Python may abort after all is printed.
    bytesOf: (text) => [...matching(/(\w\w)$/gm)(text), BYTES.at(-1)],
    mayAbort: true,
  },
};
