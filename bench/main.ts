/**
 * `deno task bench [PART[:PATTERN]...]` prints the measurements behind docs/performance.md.
 *
 * `captures` and `decoders` take a regular expression that selects rows, as in `captures:spectrum`.
 */

import { cpus } from "node:os";
import { captures } from "./captures.ts";
import { decoders } from "./decoders.ts";
import { device } from "./device.ts";
import { imports } from "./imports.ts";
import { kernels } from "./kernels.ts";
import { memory } from "./memory.ts";
import { viewer } from "./viewer.ts";

const PARTS = { captures, kernels, memory, device, imports, decoders, viewer };
const PART_NAMES = Object.keys(PARTS);

function parseSelection(argument) {
  const [part, rowPattern] = argument.split(":");
  if (!PART_NAMES.includes(part)) {
    console.error(`There is no part "${part}". The parts are ${PART_NAMES.join(", ")}.`);
    Deno.exit(2);
  }
  return { part, rowPattern };
}

const selections = (Deno.args.length > 0 ? Deno.args : PART_NAMES).map(parseSelection);
console.log(`${cpus().length} cores of ${cpus()[0].model}, Deno ${Deno.version.deno}.`);
for (const { part, rowPattern } of selections) await PARTS[part](rowPattern);
