/**
 * What the probes of both libraries have in common. A probe calls a library directly, to observe a
 * behaviour that the vendor does not document. Its result is a description, and never a failure.
 */

import { getMessage } from "../../internal/errors.ts";
import { finishBeforeExit } from "../uninterrupted.ts";
import type { Finding } from "./finding.ts";

/** The generator's amplitude in every probe, which is ±1 V. */
export const PEAK_TO_PEAK_MICROVOLTS = 2e6;
/** For how long the rate of a stream is measured. */
export const RATE_MEASUREMENT_MS = 250;

// Argument values that have the same meaning in both libraries.
export const NO_OFFSET = 0;
export const NO_DELAY = 0;
export const NO_AUTO_TRIGGER = 0;
export const NO_INCREMENT = 0;
export const NO_DWELL = 0;
export const NO_SWEEPS = 0;
/** A downsampling ratio that keeps every sample. */
export const NO_DOWNSAMPLING = 1;

/** The settings of an ETS capture: the cycles that are stored, and the number interleaved. */
export interface EtsSettings {
  readonly cycles: number;
  readonly interleave: number;
}

/** Settings that every model accepts. */
export const BASIC_ETS: EtsSettings = { cycles: 8, interleave: 4 };

const OVERLAP_ATTEMPTS = 20;

/** Describes how often a pair of simultaneous calls is refused. `isRefused` makes one pair. */
export async function describeRefusals(isRefused: () => Promise<boolean>): Promise<string> {
  let refusals = 0;
  for (let attempt = 0; attempt < OVERLAP_ATTEMPTS; attempt++) {
    if (await isRefused()) refusals++;
  }
  return `${refusals} of ${OVERLAP_ATTEMPTS} refused`;
}

/** Describes whether sample times are in ascending order. */
export function describeOrder(times: Int32Array | BigInt64Array): string {
  for (let index = 1; index < times.length; index++) {
    if (times[index] < times[index - 1]) return "not sorted";
  }
  return "sorted";
}

/** Describes a probe that ended with an error. */
export function describeProbeError(error: unknown): string {
  return `not seen: ${getMessage(error)}`;
}

/** Yields a finding for each probe. An interrupt waits until the running probe has cleaned up. */
export async function* runProbes<Probe>(
  probes: Record<string, Probe>,
  run: (probe: Probe) => Promise<string>,
): AsyncGenerator<Finding> {
  for (const [name, probe] of Object.entries(probes)) {
    const detail = await finishBeforeExit(() => run(probe));
    yield { name, outcome: "seen", detail };
  }
}
