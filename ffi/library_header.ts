/** Reads from a library's first bytes whether this process could load it. */

import process from "node:process";

const ELF = { magic: 0x464c457f, machineAt: 18 };
const ELF_MACHINES: Record<string, number> = { ia32: 3, arm: 40, x64: 62, arm64: 183 };

/** A DLL starts with a DOS header, which points at the PE header. */
const DOS = { magic: 0x5a4d, pointerAt: 0x3c };
const PE = { magic: 0x4550, machineAt: 4 };
const PE_MACHINES: Record<string, number> = { ia32: 0x14c, x64: 0x8664, arm64: 0xaa64 };

/** A little-endian field, or `undefined` if the header ends before it. */
function field(header: Uint8Array, at: number, bytes: 2 | 4): number | undefined {
  if (at + bytes > header.length) return undefined;
  const view = new DataView(header.buffer, header.byteOffset);
  return bytes === 2 ? view.getUint16(at, true) : view.getUint32(at, true);
}

function isForeign(machine: number | undefined, machines: Record<string, number>): boolean {
  return machine !== undefined && process.arch in machines && machine !== machines[process.arch];
}

function peMachine(header: Uint8Array): number | undefined {
  const start = field(header, DOS.pointerAt, 4);
  if (field(header, 0, 2) !== DOS.magic || start === undefined) return undefined;
  if (field(header, start, 4) !== PE.magic) return undefined;
  return field(header, start + PE.machineAt, 2);
}

/** Whether this is a Linux library for another processor. */
export function isForeignElf(header: Uint8Array): boolean {
  return field(header, 0, 4) === ELF.magic &&
    isForeign(field(header, ELF.machineAt, 2), ELF_MACHINES);
}

/** Whether this is a Windows library, for any processor. */
export function isDll(header: Uint8Array): boolean {
  return peMachine(header) !== undefined;
}

/** Whether this is a Windows library for another processor. */
export function isForeignDll(header: Uint8Array): boolean {
  return isForeign(peMachine(header), PE_MACHINES);
}
