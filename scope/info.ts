/** What a scope is and can do. */

import type { Capabilities } from "../drivers/capabilities.ts";
import type { Family } from "../drivers/models.ts";
import type { ChannelName } from "./settings.ts";

/** A scope's identity and limits. `null` means that neither the driver nor a document tells. */
export interface ScopeInfo {
  /** The model as the driver names it, such as "2206BMSO". */
  readonly model: string;
  /** The batch and serial number, which `Scope.open` takes. */
  readonly serial: string;
  /** Which of the vendor's two libraries serves it. */
  readonly family: Family;
  /** The version of the vendor's library. */
  readonly driverVersion: string;
  /** The analog channels. */
  readonly channels: readonly ChannelName[];
  /** Each input range, as the volts on either side of zero, in ascending order. */
  readonly ranges: readonly number[];
  /** How many ports of eight digital lines there are. */
  readonly digitalPorts: number;
  /** Whether there is an EXT trigger input. */
  readonly extInput: boolean;
  /** The samples that the memory holds, shared among the channels. */
  readonly memorySamples: number;
  /** The most captures in one rapid block. */
  readonly maxSegments: number;
  /** The most ETS cycles. */
  readonly maxEtsCycles: number | null;
  /** The highest ETS interleave. */
  readonly maxEtsInterleave: number | null;
  /** What else sets this model apart from others. */
  readonly capabilities: Capabilities;
  /** Every text that the driver has on the unit, such as `calDate` and `firmwareVersion1`. */
  readonly details: Readonly<Record<string, string>>;
}

/** The volts of each `PS2000A_RANGE`. */
export const RANGES: readonly number[] = [0.01, 0.02, 0.05, 0.1, 0.2, 0.5, 1, 2, 5, 10, 20, 50];
