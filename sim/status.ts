/** How a simulated driver function fails with a status. */

import { PICO_STATUS } from "../drivers/mod.ts";

/** The name of a `PICO_STATUS`. */
export type Status = keyof typeof PICO_STATUS;

/**
 * Ends a simulated call. The dispatcher catches it and returns the status, so users never see it.
 */
export class StatusError extends Error {
  readonly status: number;

  constructor(name: Status) {
    super(name);
    this.status = PICO_STATUS[name];
  }
}

/** Ends the simulated call with `status` unless `condition` is truthy. */
export function ensure(condition: unknown, status: Status): asserts condition {
  if (!condition) throw new StatusError(status);
}

/** Returns whether `min <= value <= max`. */
export function isBetween(value: number, min: number, max: number): boolean {
  return value >= min && value <= max;
}

/** Returns whether `value` is a member of an enum that has no `MAX` marker. */
export function isMember(value: number, members: Readonly<Record<string, number>>): boolean {
  return Object.values(members).includes(value);
}
