/** `deno task bench [part...]`: prints the tables of docs/performance.md. */

import { cpus } from "node:os";
import { captures } from "./captures.ts";
import { decoders } from "./decoders.ts";
import { device } from "./device.ts";
import { kernels } from "./kernels.ts";
import { memory } from "./memory.ts";
import { viewer } from "./viewer.ts";

const PARTS = { captures, kernels, memory, device, decoders, viewer };
/** A part's name, and for `captures` and `decoders` perhaps a pattern for its rows, as in `captures:spectrum`. */
const chosen = (Deno.args.length > 0 ? Deno.args : Object.keys(PARTS)).map((arg) => arg.split(":"));
const [unknown] = chosen.find(([name]) => !Object.hasOwn(PARTS, name)) ?? [];
if (unknown) {
  console.error(`There is no part "${unknown}". The parts are ${Object.keys(PARTS).join(", ")}.`);
  Deno.exit(2);
}
console.log(`${cpus().length} cores of ${cpus()[0].model}, Deno ${Deno.version.deno}.`);
for (const [name, only] of chosen) await PARTS[name](only);
