/** The protocols by name, for the command line and the viewer. */

import { lookUp } from "../../check.ts";
import type { Bus } from "./bus.ts";
import { canBus, type CanFrame } from "./can.ts";
import { i2cBus, type I2cFrame } from "./i2c.ts";
import { spiBus, type SpiFrame } from "./spi.ts";
import { uartBus, type UartFrame } from "./uart.ts";

/** A frame of any protocol. */
export type AnyFrame = UartFrame | I2cFrame | SpiFrame | CanFrame;

/** Checks a protocol's name and its options. */
export function busOf(protocol: unknown, options: object): Bus<AnyFrame> {
  const make = lookUp("protocol", protocol, {
    uart: uartBus,
    i2c: i2cBus,
    spi: spiBus,
    can: canBus,
  });
  return (make as (options: object) => Bus<AnyFrame>)(options);
}

/** The flags that are no fault of the sender's, as they are shown. */
const REMARKS: Readonly<Record<string, string>> = {
  break: "break",
  incomplete: "incomplete",
  uncertain: "uncertain",
  fd: "CAN FD, not decoded",
};

function hex(value: number, digits = 2): string {
  return value.toString(16).toUpperCase().padStart(digits, "0");
}

/** Long captures have millions of bytes to show. */
const BYTES = Array.from({ length: 256 }, (_, byte) => hex(byte));

function bytes(data: readonly number[]): string {
  return data.map((value) => BYTES[value] ?? hex(value)).join(" ");
}

/** A frame as one line for people. */
export function describeFrame(frame: AnyFrame): string {
  const parts: (string | false)[] = [];
  if ("baud" in frame) {
    const [code] = frame.data;
    parts.push(bytes(frame.data), code >= 32 && code < 127 && `'${String.fromCharCode(code)}'`);
  } else if ("address" in frame && frame.address === null && !frame.tenBit) parts.push("?");
  else if ("address" in frame) {
    parts.push(
      frame.address === null ? "?" : `0x${hex(frame.address, frame.tenBit ? 3 : 2)}`,
      `${frame.read ? "read" : "write"}${frame.addressAck ? "" : " NACK"}:`,
      ...frame.data.map((byte, i) => BYTES[byte] + (frame.acks[i] ? "" : " NACK")),
    );
  } else if ("miso" in frame) {
    parts.push(
      frame.data.length > 0 && `MOSI ${bytes(frame.data)}`,
      frame.miso.length > 0 && `MISO ${bytes(frame.miso)}`,
    );
  } else {
    parts.push(
      frame.id === null ? "?" : `0x${hex(frame.id, frame.extended ? 8 : 3)}`,
      frame.dlc !== null && `[${frame.dlc}]`,
      frame.remote ? "remote" : bytes(frame.data),
      frame.crc !== null && !frame.ack && "no ACK",
    );
  }
  const { error } = frame;
  if (error) parts.push(`(${REMARKS[error] ?? `${error} error`})`);
  return parts.filter(Boolean).join(" ");
}
