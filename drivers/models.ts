/** What is known of each model and cannot be asked of the driver, or is needed to simulate it. */

import type { PicoError } from "../internal/errors.ts";

/** One of the vendor's two libraries for the 2000 Series. Each model works with only one. */
export type Family = "ps2000a" | "ps2000";

/** A family whose library was looked for and did not load. */
export interface MissingLibrary {
  readonly family: Family;
  readonly error: PicoError;
}

/** One model's facts. `null` means that no source gives the figure. */
export interface Model {
  /** The string that the driver reports as `PICO_VARIANT_INFO`. */
  readonly variant: string;
  readonly family: Family;
  readonly analogChannels: number;
  readonly digitalPorts: number;
  readonly extInput: boolean;
  readonly timebaseFamily: "2205MSO" | "500MS/s" | "1GS/s" | "100MS/s" | "200MS/s";
  /** Nominal memory. The driver reports the usable size. */
  readonly bufferSamples: number;
  /** The lowest `PS2000A_RANGE`. The highest is 20 V on every model. */
  readonly minRange: number;
  readonly analogOffset: boolean;
  readonly etsCycles: number | null;
  readonly etsInterleave: number | null;
  readonly awgSamples: number;
  readonly ddsFrequency: number;
}

type Row = [
  variant: string,
  analogChannels: number,
  digitalPorts: number,
  extInput: boolean,
  timebaseFamily: Model["timebaseFamily"],
  bufferKiSamples: number,
  minRange: number,
  etsCycles: number | null,
  etsInterleave: number | null,
  awgSamples: number,
  ddsMegahertz: number,
];

const ROWS: Row[] = [
  ["2205MSO", 2, 2, false, "2205MSO", 48, 2, null, null, 8192, 48],
  ["2205AMSO", 2, 2, false, "500MS/s", 48, 1, null, null, 8192, 20],
  ["2206", 2, 0, true, "500MS/s", 24, 2, 250, 10, 8192, 20],
  ["2206A", 2, 0, false, "500MS/s", 32, 2, 250, 10, 8192, 20],
  ["2206B", 2, 0, false, "500MS/s", 32768, 1, 500, 40, 32768, 20],
  ["2206BMSO", 2, 2, false, "1GS/s", 32768, 1, 500, 40, 32768, 20],
  ["2207", 2, 0, true, "1GS/s", 32, 2, 500, 20, 8192, 20],
  ["2207A", 2, 0, false, "1GS/s", 40, 2, 500, 20, 8192, 20],
  ["2207B", 2, 0, false, "1GS/s", 65536, 1, 500, 40, 32768, 20],
  ["2207BMSO", 2, 2, false, "1GS/s", 65536, 1, 500, 40, 32768, 20],
  ["2208", 2, 0, true, "1GS/s", 40, 2, 500, 20, 8192, 20],
  ["2208A", 2, 0, false, "1GS/s", 48, 2, 500, 20, 8192, 20],
  ["2208B", 2, 0, false, "1GS/s", 131072, 1, 500, 40, 32768, 20],
  ["2208BMSO", 2, 2, false, "1GS/s", 131072, 1, 500, 40, 32768, 20],
  ["2405A", 4, 0, false, "500MS/s", 48, 1, 500, 40, 8192, 20],
  ["2406B", 4, 0, false, "1GS/s", 32768, 1, 500, 40, 32768, 20],
  ["2407B", 4, 0, false, "1GS/s", 65536, 1, 500, 40, 32768, 20],
  ["2408B", 4, 0, false, "1GS/s", 131072, 1, 500, 40, 32768, 20],
];

const PS2000_ROWS: Row[] = [
  ["2204A", 2, 0, false, "100MS/s", 8064 / 1024, 2, 250, 40, 4096, 48],
  ["2205A", 2, 0, false, "200MS/s", 16256 / 1024, 2, 250, 40, 4096, 48],
];

function modelsOf(family: Family, rows: readonly Row[]): Model[] {
  return rows.map((row) => ({
    variant: row[0],
    family,
    analogChannels: row[1],
    digitalPorts: row[2],
    extInput: row[3],
    timebaseFamily: row[4],
    bufferSamples: row[5] * 1024,
    minRange: row[6],
    analogOffset: family === "ps2000a" && row[0] !== "2205MSO",
    etsCycles: row[7],
    etsInterleave: row[8],
    awgSamples: row[9],
    ddsFrequency: row[10] * 1e6,
  }));
}

/** The 18 models that the ps2000a driver serves. */
export const MODELS: readonly Model[] = modelsOf("ps2000a", ROWS);

/** Those, after the two models of the ps2000 driver that are supported. */
export const ALL_MODELS: readonly Model[] = [...modelsOf("ps2000", PS2000_ROWS), ...MODELS];

/** Finds a model by its variant or its full name, such as "PicoScope 2206B MSO". */
export function findModel(name: string): Model | undefined {
  const variant = name.toUpperCase().replace(/PICOSCOPE|[\s_-]/g, "");
  return ALL_MODELS.find((model) => model.variant === variant);
}
