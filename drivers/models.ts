/** The model table: the specifications that the driver cannot report, or the simulator needs. */

import { PS2000A_RANGE } from "../ffi/ps2000a/enums.ts";
import type { PicoError } from "../internal/errors.ts";

/** One of the vendor's two libraries for the 2000 Series. Each model works with only one. */
export type Family = "ps2000a" | "ps2000";

/** A family whose library was looked for and did not load. */
export interface MissingLibrary {
  readonly family: Family;
  readonly error: PicoError;
}

/** The specifications of one model. `null` means that no source gives the value. */
export interface Model {
  /** The string that the driver reports as `PICO_VARIANT_INFO`. */
  readonly variant: string;
  readonly family: Family;
  readonly analogChannels: number;
  /** The number of 8-bit digital ports. */
  readonly digitalPorts: number;
  /** Whether there is an external trigger input. */
  readonly extInput: boolean;
  /** Selects the formula that converts a timebase to a sample interval. */
  readonly timebaseFamily: "2205MSO" | "500MS/s" | "1GS/s" | "100MS/s" | "200MS/s";
  /** The nominal memory in samples. The driver reports the usable size. */
  readonly bufferSamples: number;
  /** The lowest `PS2000A_RANGE`. The highest is 20 V on every model. */
  readonly minRange: number;
  readonly analogOffset: boolean;
  /** The maximum number of ETS cycles. */
  readonly etsCycles: number | null;
  /** The maximum ETS interleave. */
  readonly etsInterleave: number | null;
  /** The length of the arbitrary waveform buffer. */
  readonly awgSamples: number;
  /** The clock of the generator's phase accumulator, in hertz. */
  readonly ddsFrequency: number;
}

const KI = 2 ** 10;
const MI = 2 ** 20;

/** What a model has unless its entry says otherwise. */
const DEFAULTS = {
  family: "ps2000a",
  analogChannels: 2,
  digitalPorts: 0,
  extInput: false,
  timebaseFamily: "1GS/s",
  minRange: PS2000A_RANGE.PS2000A_20MV,
  analogOffset: true,
  etsCycles: 500,
  etsInterleave: 40,
  awgSamples: 8192,
  ddsFrequency: 20e6,
} as const;

const MSO = { digitalPorts: 2 };
const B_SERIES = { ...DEFAULTS, awgSamples: 32768 };
const MSO_2205 = { ...DEFAULTS, ...MSO, etsCycles: null, etsInterleave: null };

/** The 2206, 2207 and 2208, and their A versions. */
const EARLY = { ...DEFAULTS, minRange: PS2000A_RANGE.PS2000A_50MV, etsInterleave: 20 };
const EARLY_2206 = {
  ...EARLY,
  timebaseFamily: "500MS/s",
  etsCycles: 250,
  etsInterleave: 10,
} as const;

const PS2000_FAMILY = {
  ...DEFAULTS,
  family: "ps2000",
  minRange: PS2000A_RANGE.PS2000A_50MV,
  analogOffset: false,
  etsCycles: 250,
  awgSamples: 4096,
  ddsFrequency: 48e6,
} as const;

/** The 18 models of the ps2000a library. */
export const MODELS: readonly Model[] = [
  {
    variant: "2205MSO",
    ...MSO_2205,
    bufferSamples: 48 * KI,
    timebaseFamily: "2205MSO",
    minRange: PS2000A_RANGE.PS2000A_50MV,
    analogOffset: false,
    ddsFrequency: 48e6,
  },
  { variant: "2205AMSO", ...MSO_2205, bufferSamples: 48 * KI, timebaseFamily: "500MS/s" },
  { variant: "2206", ...EARLY_2206, bufferSamples: 24 * KI, extInput: true },
  { variant: "2206A", ...EARLY_2206, bufferSamples: 32 * KI },
  { variant: "2206B", ...B_SERIES, bufferSamples: 32 * MI, timebaseFamily: "500MS/s" },
  { variant: "2206BMSO", ...B_SERIES, ...MSO, bufferSamples: 32 * MI },
  { variant: "2207", ...EARLY, bufferSamples: 32 * KI, extInput: true },
  { variant: "2207A", ...EARLY, bufferSamples: 40 * KI },
  { variant: "2207B", ...B_SERIES, bufferSamples: 64 * MI },
  { variant: "2207BMSO", ...B_SERIES, ...MSO, bufferSamples: 64 * MI },
  { variant: "2208", ...EARLY, bufferSamples: 40 * KI, extInput: true },
  { variant: "2208A", ...EARLY, bufferSamples: 48 * KI },
  { variant: "2208B", ...B_SERIES, bufferSamples: 128 * MI },
  { variant: "2208BMSO", ...B_SERIES, ...MSO, bufferSamples: 128 * MI },
  {
    variant: "2405A",
    ...DEFAULTS,
    bufferSamples: 48 * KI,
    analogChannels: 4,
    timebaseFamily: "500MS/s",
  },
  { variant: "2406B", ...B_SERIES, bufferSamples: 32 * MI, analogChannels: 4 },
  { variant: "2407B", ...B_SERIES, bufferSamples: 64 * MI, analogChannels: 4 },
  { variant: "2408B", ...B_SERIES, bufferSamples: 128 * MI, analogChannels: 4 },
];

/** Every supported model: two of the ps2000 library, then those of the ps2000a library. */
export const ALL_MODELS: readonly Model[] = [
  { variant: "2204A", ...PS2000_FAMILY, bufferSamples: 8064, timebaseFamily: "100MS/s" },
  { variant: "2205A", ...PS2000_FAMILY, bufferSamples: 16256, timebaseFamily: "200MS/s" },
  ...MODELS,
];

/** Finds a model by its variant or its full name, such as "PicoScope 2206B MSO". */
export function findModel(name: string): Model | undefined {
  const variant = name.toUpperCase().replace(/PICOSCOPE|[\s_-]/g, "");
  return ALL_MODELS.find((model) => model.variant === variant);
}
