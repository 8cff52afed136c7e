// The kernels: SIMD loops in AssemblyScript. `deno task build:wasm` compiles them into
// ../binary.generated.ts, and ../kernels.ts declares their types.
//
// A kernel works on addresses that its caller chooses. It allocates nothing and uses no static
// data, because it owns none of the memory, and several threads may run it at once. It may load,
// but must not use, up to 32 bytes past an input, and may write up to 64 bytes past an output. It
// does not write to an input unless its comment says so. A suffix such as I16 is the element type
// of the input.

export * from "./aggregate";
export * from "./average";
export * from "./convert";
export * from "./dds";
export * from "./decimate";
export * from "./density";
export * from "./digital";
export * from "./edges";
export { fillTimes, gatherI16, resampleI16, sortTimes } from "./ets";
export * from "./ets_spans";
export * from "./fft";
export * from "./statistics";
export * from "./long_fft";
export * from "./mask";
export * from "./widen";
export * from "./expression";
export * from "./calculus";
