// The kernels work on addresses that the caller chooses, and allocate nothing. They may read, but
// never use, up to 32 bytes past an input, and may write up to 64 bytes past an output.

export * from "./aggregate";
export * from "./average";
export * from "./convert";
export * from "./dds";
export * from "./decimate";
export * from "./density";
export * from "./digital";
export * from "./edges";
export * from "./ets";
export * from "./fft";
export * from "./statistics";
export * from "./long_fft";
export * from "./mask";
export * from "./widen";
export * from "./expression";
export * from "./calculus";
