/** Shortcuts for the tests of the 2204A and the 2205A. */

import { QUIRK_CHOICES } from "../../sim/device.ts";
import { simulated } from "./scopes.ts";

/** A simulated 2204A that does not wait for real time. */
export const small = (options = {}) => simulated({ model: "2204A", ...options });

/** The default quirks, and then each other value of each named one. */
export function readings(...names) {
  return [
    {},
    ...names.flatMap((name) => QUIRK_CHOICES[name].slice(1).map((value) => ({ [name]: value }))),
  ];
}

/** The volts of the default input A. */
export const sine = (time) => Math.sin(2 * Math.PI * 1000 * time);

/** A driver's calls of the ps2000 library, from the lines of a trace. */
export function libraryCalls(lines) {
  return lines.filter((line) => line.startsWith("  ")).map((line) => line.trim());
}
