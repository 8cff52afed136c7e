/** Divides a piece of kernel memory into named regions. */

import type { Address, Kernels } from "../kernels.ts";

/** Regions start on a cache line, so that two threads never write to the same line. */
export const CACHE_LINE_BYTES = 64;

/** Kernels load and store whole vectors, and so touch up to this many bytes past a region. */
const OVERRUN_BYTES = 64;

/** The size in bytes of each region that an operation needs. */
export type RegionSizes<Name extends string> = Readonly<Record<Name, number>>;

/** Regions of a WebAssembly memory, and the kernels that work on that memory. */
export interface Workspace<Name extends string> {
  readonly kernels: Kernels;
  /** The whole memory. That of the arena is a SharedArrayBuffer, which views accept equally. */
  readonly buffer: ArrayBuffer;
  /** The address of each region. */
  readonly at: Readonly<Record<Name, Address>>;
}

/** Returns the distance from a region of `bytes` to the next region. */
export function padRegion(bytes: number): number {
  return Math.ceil(bytes / CACHE_LINE_BYTES) * CACHE_LINE_BYTES + OVERRUN_BYTES;
}

/** Returns the bytes that the regions need together. */
export function sumRegions<Name extends string>(sizes: RegionSizes<Name>): number {
  let total = 0;
  for (const name in sizes) total += padRegion(sizes[name]);
  return total;
}

/** Places the regions one after another from `start`, and returns their addresses. */
export function placeRegions<Name extends string>(
  sizes: RegionSizes<Name>,
  start: Address,
): Record<Name, Address> {
  const addresses = {} as Record<Name, Address>;
  let next = start;
  for (const name in sizes) {
    addresses[name] = next;
    next += padRegion(sizes[name]);
  }
  return addresses;
}
