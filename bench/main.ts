/** `deno task bench [part...]`: prints the tables of docs/performance.md. */

import { cpus } from "node:os";
import { decoders } from "./decoders.ts";
import { device } from "./device.ts";
import { kernels } from "./kernels.ts";
import { memory } from "./memory.ts";
import { viewer } from "./viewer.ts";

const PARTS = { kernels, memory, device, decoders, viewer };
const unknown = Deno.args.find((name) => !Object.hasOwn(PARTS, name));
if (unknown) {
  console.error(`There is no part "${unknown}". The parts are ${Object.keys(PARTS).join(", ")}.`);
  Deno.exit(2);
}
console.log(
  `${cpus().length} cores of ${
    cpus()[0].model
  }, Deno ${Deno.version.deno}. "2×" is twice as fast as the rival; targets are in brackets.`,
);
for (const name of Deno.args.length > 0 ? Deno.args : Object.keys(PARTS)) await PARTS[name]();
