/** Reads a library's processor architecture from its ELF (Linux) or PE (Windows) header. */

import process from "node:process";

/** The machine number of each value of `process.arch`. */
type MachineNumbers = Readonly<Record<string, number>>;

/** "\x7fELF", read as a little-endian number. */
const ELF_MAGIC = 0x464c457f;
const ELF_MACHINE_OFFSET = 18;
const ELF_MACHINES: MachineNumbers = { ia32: 3, arm: 40, x64: 62, arm64: 183 };

/** The length of an ELF header up to the end of its machine field. */
export const ELF_HEADER_BYTES = 20;

/** "MZ". A DLL starts with a DOS header, which holds the offset of the PE header. */
const DOS_MAGIC = 0x5a4d;
const DOS_PE_POINTER_OFFSET = 0x3c;
/** "PE\0\0". */
const PE_MAGIC = 0x4550;
const PE_MACHINE_OFFSET = 4;
const PE_MACHINES: MachineNumbers = { ia32: 0x14c, x64: 0x8664, arm64: 0xaa64 };

/** Reads a little-endian field, or returns undefined if the header ends before it does. */
function readField(header: Uint8Array, offset: number, bytes: 2 | 4): number | undefined {
  if (offset + bytes > header.length) return undefined;
  const view = new DataView(header.buffer, header.byteOffset);
  return bytes === 2 ? view.getUint16(offset, true) : view.getUint32(offset, true);
}

function isForeignMachine(machine: number | undefined, machines: MachineNumbers): boolean {
  return machine !== undefined && process.arch in machines && machine !== machines[process.arch];
}

function readPeMachine(header: Uint8Array): number | undefined {
  if (readField(header, 0, 2) !== DOS_MAGIC) return undefined;
  const peOffset = readField(header, DOS_PE_POINTER_OFFSET, 4);
  if (peOffset === undefined || readField(header, peOffset, 4) !== PE_MAGIC) return undefined;
  return readField(header, peOffset + PE_MACHINE_OFFSET, 2);
}

/** Returns whether the header is that of a Linux library for another processor. */
export function isForeignElf(header: Uint8Array): boolean {
  if (readField(header, 0, 4) !== ELF_MAGIC) return false;
  return isForeignMachine(readField(header, ELF_MACHINE_OFFSET, 2), ELF_MACHINES);
}

/** Returns whether the header is that of a Windows library, for any processor. */
export function isDll(header: Uint8Array): boolean {
  return readPeMachine(header) !== undefined;
}

/** Returns whether the header is that of a Windows library for another processor. */
export function isForeignDll(header: Uint8Array): boolean {
  return isForeignMachine(readPeMachine(header), PE_MACHINES);
}
