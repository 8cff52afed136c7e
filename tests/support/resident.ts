/** Captures whose samples are in WASM memory, as those of a scope or a file are when large. */

import { assert } from "@std/assert";
import { CaptureData } from "../../signal/capture.ts";
import { CountsWaveform, ValuesWaveform } from "../../signal/waveform.ts";
import { tryAllocateResident } from "../../wasm/memory/resident.ts";
import { delay } from "./scopes.ts";

/** A capture of one channel with a copy of `samples`. */
export async function residentCapture(samples, overRange = false) {
  await delay(0);
  const own = tryAllocateResident(samples.constructor, samples.length);
  assert(own, "The samples are too few to be resident.");
  own.set(samples);
  return captureOver(own, overRange);
}

/** A capture of one channel over these very samples. */
export function captureOver(samples, overRange = false) {
  const axis = { length: samples.length, sampleInterval: 1e-6, startTime: 0 };
  const scaling = { range: 2, offset: 0, probe: 1, coupling: "DC" };
  const waveform = samples instanceof Int16Array
    ? new CountsWaveform(axis, "A", scaling, samples, overRange)
    : new ValuesWaveform(axis, "A", "V", samples);
  return new CaptureData(axis, [waveform]);
}
