/** The public part of the further decoders. */

export { decodeOneWire, type OneWireFrame, type OneWireOptions } from "./one_wire/one_wire.ts";
export { decodeParallel, type ParallelFrame, type ParallelOptions } from "./parallel.ts";
