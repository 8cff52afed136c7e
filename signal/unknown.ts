/** Deprecated: use `hasUnknownSamples` of source.ts. */

export { hasUnknownSamples as hasUnknowns } from "./source.ts";
