/** The identity and the limits of a scope. */

import type { Capabilities, Family } from "../drivers/mod.ts";
import type { ChannelName } from "./channel_name.ts";

/** A scope's identity and limits. `null` means that neither the driver nor a data sheet gives it. */
export interface ScopeInfo {
  /** The model as the driver names it, such as "2206BMSO". */
  readonly model: string;
  /** The batch and serial number, which `Scope.open` takes. */
  readonly serial: string;
  /** Which of the vendor's two libraries drives it. */
  readonly family: Family;
  /** The version of the vendor's library. */
  readonly driverVersion: string;
  /** The analog channels. */
  readonly channels: readonly ChannelName[];
  /** Each input range, as plus or minus this many volts, in ascending order. */
  readonly ranges: readonly number[];
  /** The number of digital ports, of eight lines each. */
  readonly digitalPorts: number;
  /** Whether there is an EXT trigger input. */
  readonly extInput: boolean;
  /** The memory depth in samples, shared among the enabled channels. */
  readonly memorySamples: number;
  /** The maximum number of captures in one rapid block. */
  readonly maxSegments: number;
  /** The maximum number of ETS cycles. */
  readonly maxEtsCycles: number | null;
  /** The maximum ETS interleave. */
  readonly maxEtsInterleave: number | null;
  /** The features that differ between models. */
  readonly capabilities: Capabilities;
  /** Every information string of the driver, such as `calDate` and `firmwareVersion1`. */
  readonly details: Readonly<Record<string, string>>;
}

/** The input range in volts for each value of `PS2000A_RANGE`. */
export const RANGE_VOLTS: readonly number[] = [
  0.01,
  0.02,
  0.05,
  0.1,
  0.2,
  0.5,
  1,
  2,
  5,
  10,
  20,
  50,
];

/** The range of the EXT input, and of a digital port's threshold: plus or minus this many volts. */
export const AUX_RANGE_VOLTS = 5;
