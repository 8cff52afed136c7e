/** The public part of own data, maths and limits. */

export { checkLimits } from "../limits/check.ts";
export { maskOf } from "../limits/mask.ts";
export type * from "../limits/types.ts";
export type { Figure } from "../measure/types.ts";
export { captureOf, waveformOf, type WaveformOptions } from "../own.ts";
export { calculate, type CalculateOptions } from "./calculate.ts";
export { meanOf } from "./mean.ts";
