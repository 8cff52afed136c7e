/** Value change dumps: digital lines as wires, analog channels as reals. */

export { isVcd } from "./vcd/definitions.ts";
export { readVcd } from "./vcd/read.ts";
export { writeVcd } from "./vcd/write.ts";
