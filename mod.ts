export { PicoError, type PicoErrorCode } from "./errors.ts";
export { reassembleEts } from "./signal/ets.ts";
export { deltaPhaseToFrequency, frequencyToDeltaPhase } from "./wasm/dds.ts";
export { aggregate, average, decimate } from "./wasm/downsample.ts";
export { countsToVolts } from "./wasm/volts.ts";
