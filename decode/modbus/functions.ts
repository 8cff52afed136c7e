/**
 * The byte format of a Modbus RTU message, and the length that each function gives it.
 *
 *     address | function | data | CRC (low byte first)
 */

/** The bytes of a message without data. */
export const MIN_MESSAGE_BYTES = 4;
/** The standard's limit, with the address and the CRC. */
export const MAX_MESSAGE_BYTES = 256;
/** A reply sets this bit of the function code to report an exception. */
export const EXCEPTION_BIT = 0x80;

/** The CRC before any byte. After a message and its own CRC, it is 0. */
export const INITIAL_CRC = 0xffff;
/** x^16 + x^15 + x^2 + 1, lowest bit first. */
const CRC_POLYNOMIAL = 0xa001;

/** Returns the CRC after one more byte. */
export function updateCrc(crc: number, byte: number): number {
  let register = crc ^ byte;
  for (let bit = 0; bit < 8; bit++) {
    register = (register >> 1) ^ (register & 1 ? CRC_POLYNOMIAL : 0);
  }
  return register;
}

/**
 * Returns whether there are `length` bytes from the index `first` on, and they end with their CRC.
 */
export function hasValidCrc(bytes: readonly number[], first: number, length: number): boolean {
  return first + length <= bytes.length &&
    bytes.slice(first, first + length).reduce(updateCrc, INITIAL_CRC) === 0;
}

/** A message has `fixedBytes` bytes, plus the byte count at `countIndex` if it has one. */
interface MessageLayout {
  readonly fixedBytes: number;
  readonly countIndex?: number;
  /** Whether the count covers 16-bit registers, and so must be even. */
  readonly isCountEven?: boolean;
}

interface ModbusFunction {
  readonly name: string;
  readonly request?: MessageLayout;
  readonly reply?: MessageLayout;
}

const NO_DATA = { fixedBytes: MIN_MESSAGE_BYTES };
const ONE_BYTE = { fixedBytes: 5 };
const TWO_WORDS = { fixedBytes: 8 };
const COUNTED = { fixedBytes: 5, countIndex: 2 };
const REGISTERS = { ...COUNTED, isCountEven: true };
const WRITE_MULTIPLE = { fixedBytes: 9, countIndex: 6 };

const FUNCTIONS: Readonly<Record<number, ModbusFunction>> = {
  1: { name: "read coils", request: TWO_WORDS, reply: COUNTED },
  2: { name: "read discrete inputs", request: TWO_WORDS, reply: COUNTED },
  3: { name: "read holding registers", request: TWO_WORDS, reply: REGISTERS },
  4: { name: "read input registers", request: TWO_WORDS, reply: REGISTERS },
  5: { name: "write coil", request: TWO_WORDS, reply: TWO_WORDS },
  6: { name: "write register", request: TWO_WORDS, reply: TWO_WORDS },
  7: { name: "read exception status", request: NO_DATA, reply: ONE_BYTE },
  8: { name: "diagnostics", request: TWO_WORDS, reply: TWO_WORDS },
  11: { name: "get event counter", request: NO_DATA, reply: TWO_WORDS },
  12: { name: "get event log", request: NO_DATA, reply: COUNTED },
  15: { name: "write coils", request: WRITE_MULTIPLE, reply: TWO_WORDS },
  16: { name: "write registers", request: WRITE_MULTIPLE, reply: TWO_WORDS },
  17: { name: "report server id", request: NO_DATA, reply: COUNTED },
  20: { name: "read file record", request: COUNTED, reply: COUNTED },
  21: { name: "write file record", request: COUNTED, reply: COUNTED },
  22: { name: "mask write register", request: { fixedBytes: 10 }, reply: { fixedBytes: 10 } },
  23: {
    name: "read and write registers",
    request: { fixedBytes: 13, countIndex: 10 },
    reply: REGISTERS,
  },
  24: {
    name: "read FIFO queue",
    request: { fixedBytes: 6 },
    reply: { fixedBytes: 6, countIndex: 3 },
  },
  43: { name: "encapsulated interface" },
};

const EXCEPTION_NAMES: Readonly<Record<number, string>> = {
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

/** Returns the name of a standard function. */
export function getFunctionName(code: number): string | undefined {
  return FUNCTIONS[code]?.name;
}

/** Returns the name of a standard exception. */
export function getExceptionName(code: number): string | undefined {
  return EXCEPTION_NAMES[code];
}

/**
 * The bytes that a message would have as a request and as a reply. NaN means that none is known.
 */
export interface ExpectedLengths {
  readonly request: number;
  readonly reply: number;
}

/** Returns the lengths that its function gives to the message at the index `first`. */
export function getExpectedLengths(bytes: readonly number[], first = 0): ExpectedLengths {
  const code = bytes[first + 1];
  if (code > EXCEPTION_BIT) return { request: NaN, reply: ONE_BYTE.fixedBytes };
  const getLength = (layout: MessageLayout | undefined) => {
    if (!layout) return NaN;
    const count = layout.countIndex === undefined ? 0 : bytes[first + layout.countIndex];
    return layout.isCountEven && count % 2 !== 0 ? NaN : layout.fixedBytes + count;
  };
  return { request: getLength(FUNCTIONS[code]?.request), reply: getLength(FUNCTIONS[code]?.reply) };
}

/**
 * FF FF makes the CRC 0, so any zeros after it would pass for a message. Registers often hold that.
 */
export function cancelsInitialCrc(bytes: readonly number[], first = 0): boolean {
  return ((bytes[first] << 8) | bytes[first + 1]) === INITIAL_CRC;
}

/**
 * Returns whether a message with its function's length and a valid CRC begins at the index `first`.
 */
export function beginsStandardMessage(bytes: readonly number[], first: number): boolean {
  if (cancelsInitialCrc(bytes, first)) return false;
  const { request, reply } = getExpectedLengths(bytes, first);
  return hasValidCrc(bytes, first, request) || hasValidCrc(bytes, first, reply);
}
