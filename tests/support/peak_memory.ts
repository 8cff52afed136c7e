/** The most memory that this process has held. */

import { readFileSync } from "node:fs";
import process from "node:process";

/** On Linux, `maxRSS` begins at the size of the process that started this one. */
export function peakKibibytes() {
  if (process.platform !== "linux") return process.resourceUsage().maxRSS;
  return Number(/VmHWM:\s*(\d+)/.exec(readFileSync("/proc/self/status", "utf8"))[1]);
}
