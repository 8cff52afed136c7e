/** What Modbus says about the bytes of a message: its CRC, and the length that each function has. */

/** The bytes of the shortest and the longest message, with the address, the function and the CRC. */
export const SHORTEST = 4, LONGEST = 256;
/** A reply sets this bit of the function to report an exception. */
export const EXCEPTION_BIT = 0x80;

/** The CRC before any byte. After a message and its own CRC, it is 0. */
export const CRC_START = 0xffff;
const CRC_POLYNOMIAL = 0xa001;

/** The CRC after one more byte. */
export function crcAfter(crc: number, byte: number): number {
  crc ^= byte;
  for (let bit = 0; bit < 8; bit++) crc = crc >> 1 ^ (crc & 1 ? CRC_POLYNOMIAL : 0);
  return crc;
}

/** A message has `fixed` bytes, and as many more as the byte at the index `countAt` says. */
interface Shape {
  readonly fixed: number;
  readonly countAt?: number;
  /** The count is of the bytes of registers, and so it is even. */
  readonly isEven?: boolean;
}

interface ModbusFunction {
  readonly name: string;
  readonly request?: Shape;
  readonly reply?: Shape;
}

const BARE = { fixed: SHORTEST }, ONE_BYTE = { fixed: 5 }, TWO_WORDS = { fixed: 8 };
const COUNTED = { fixed: 5, countAt: 2 }, WRITTEN = { fixed: 9, countAt: 6 };
const REGISTERS = { ...COUNTED, isEven: true };

const FUNCTIONS: Readonly<Record<number, ModbusFunction>> = {
  1: { name: "read coils", request: TWO_WORDS, reply: COUNTED },
  2: { name: "read discrete inputs", request: TWO_WORDS, reply: COUNTED },
  3: { name: "read holding registers", request: TWO_WORDS, reply: REGISTERS },
  4: { name: "read input registers", request: TWO_WORDS, reply: REGISTERS },
  5: { name: "write coil", request: TWO_WORDS, reply: TWO_WORDS },
  6: { name: "write register", request: TWO_WORDS, reply: TWO_WORDS },
  7: { name: "read exception status", request: BARE, reply: ONE_BYTE },
  8: { name: "diagnostics", request: TWO_WORDS, reply: TWO_WORDS },
  11: { name: "get event counter", request: BARE, reply: TWO_WORDS },
  12: { name: "get event log", request: BARE, reply: COUNTED },
  15: { name: "write coils", request: WRITTEN, reply: TWO_WORDS },
  16: { name: "write registers", request: WRITTEN, reply: TWO_WORDS },
  17: { name: "report server id", request: BARE, reply: COUNTED },
  20: { name: "read file record", request: COUNTED, reply: COUNTED },
  21: { name: "write file record", request: COUNTED, reply: COUNTED },
  22: { name: "mask write register", request: { fixed: 10 }, reply: { fixed: 10 } },
  23: { name: "read and write registers", request: { fixed: 13, countAt: 10 }, reply: REGISTERS },
  24: { name: "read FIFO queue", request: { fixed: 6 }, reply: { fixed: 6, countAt: 3 } },
  43: { name: "encapsulated interface" },
};

const EXCEPTIONS: Readonly<Record<number, string>> = {
  1: "illegal function",
  2: "illegal data address",
  3: "illegal data value",
  4: "server device failure",
  5: "acknowledge",
  6: "server device busy",
  8: "memory parity error",
  10: "gateway path unavailable",
  11: "gateway target did not respond",
};

/** The name of a function that the standard has. */
export const functionName = (code: number): string | undefined => FUNCTIONS[code]?.name;

/** The name of an exception that the standard has. */
export const exceptionName = (code: number): string | undefined => EXCEPTIONS[code];

/** The lengths that a message would have as a request and as a reply, or NaN where there is none. */
export interface Lengths {
  readonly request: number;
  readonly reply: number;
}

/** The lengths of the message that begins at the index `first`. */
export function lengthsOf(bytes: readonly number[], first = 0): Lengths {
  const code = bytes[first + 1];
  if (code > EXCEPTION_BIT) return { request: NaN, reply: ONE_BYTE.fixed };
  const lengthOf = ({ fixed, countAt, isEven }: Shape = { fixed: NaN }) => {
    const count = countAt === undefined ? 0 : bytes[first + countAt];
    return isEven && count % 2 !== 0 ? NaN : fixed + count;
  };
  return { request: lengthOf(FUNCTIONS[code]?.request), reply: lengthOf(FUNCTIONS[code]?.reply) };
}

/** FF FF clears the CRC, so any zeros after it would pass for a message. Registers often hold just that. */
export function clearsCrc(bytes: readonly number[], first = 0): boolean {
  return (bytes[first] << 8 | bytes[first + 1]) === CRC_START;
}

/** Whether a message begins at the index `first` that has its function's length and a right CRC. */
export function beginsMessage(bytes: readonly number[], first: number): boolean {
  if (clearsCrc(bytes, first)) return false;
  return Object.values(lengthsOf(bytes, first)).some((length) =>
    first + length <= bytes.length &&
    bytes.slice(first, first + length).reduce(crcAfter, CRC_START) === 0
  );
}
