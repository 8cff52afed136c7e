/** The trigger's settings, in the form in which the driver's functions receive them. */

import { PS2000A_THRESHOLD_DIRECTION, type Struct } from "../../drivers/mod.ts";

/** The field of a conditions struct for each `PS2000A_CHANNEL`. */
export const ANALOG_FIELDS = ["channelA", "channelB", "channelC", "channelD", "external"] as const;

/** The level or edge that is required of each listed digital line. */
export type DigitalDirections = readonly Struct<"PS2000A_DIGITAL_CHANNEL_DIRECTIONS">[];

/** The pulse-width qualifier: a counter of the samples since its conditions last became true. */
export interface PulseWidthQualifier {
  readonly conditions: readonly Struct<"PS2000A_PWQ_CONDITIONS">[];
  /** The `PS2000A_THRESHOLD_DIRECTION` for every analog input in the conditions. */
  readonly direction: number;
  /** The limits of the counter, in samples. */
  readonly lower: number;
  readonly upper: number;
  /** A `PS2000A_PULSE_WIDTH_TYPE`. */
  readonly type: number;
}

/** Everything that the trigger functions have set. A run checks that the parts are consistent. */
export interface TriggerSetup {
  /** Each struct is an AND of inputs, and the list is their OR. */
  conditions: readonly Struct<"PS2000A_TRIGGER_CONDITIONS">[];
  properties: readonly Struct<"PS2000A_TRIGGER_CHANNEL_PROPERTIES">[];
  /** A `PS2000A_THRESHOLD_DIRECTION` for each of A to D and EXT. */
  directions: readonly number[];
  digitalDirections: DigitalDirections;
  qualifier?: PulseWidthQualifier;
  qualifierDigitalDirections: DigitalDirections;
  delaySamples: number;
  /** The wait before the scope triggers by itself, or 0 to wait for ever. */
  autoTriggerMs: number;
  /** Whether a level condition triggers only when it becomes true. */
  edgeDetect: boolean;
  /** Whether the qualifier may use the same threshold and direction as the trigger. */
  canShareThresholds?: boolean;
}

/** Returns the settings after opening: no trigger. */
export function createTriggerSetup(): TriggerSetup {
  return {
    conditions: [],
    properties: [],
    directions: ANALOG_FIELDS.map(() => PS2000A_THRESHOLD_DIRECTION.PS2000A_NONE),
    digitalDirections: [],
    qualifierDigitalDirections: [],
    delaySamples: 0,
    autoTriggerMs: 0,
    edgeDetect: true,
  };
}

/** Returns whether a run waits for a trigger. Empty properties disable only the analog trigger. */
export function isTriggerEnabled(setup: TriggerSetup): boolean {
  return setup.conditions.some((term) => {
    const usesAnalog = setup.properties.length > 0 && ANALOG_FIELDS.some((field) => term[field]);
    const usesDigital = setup.digitalDirections.length > 0 && term.digital !== 0;
    return usesAnalog || usesDigital;
  });
}

/** Returns the number of samples after which the scope triggers by itself, or Infinity. */
export function countAutoTriggerSamples(
  { autoTriggerMs, properties, qualifier }: TriggerSetup,
  quirk: "plainAnalog" | "always",
  intervalNs: number,
): number {
  if (autoTriggerMs === 0) return Infinity;
  let microseconds = autoTriggerMs * 1000;
  if (quirk === "plainAnalog") {
    if (properties.length === 0 || qualifier) return Infinity;
    // The driver counts microseconds in 32 bits.
    microseconds %= 2 ** 32;
  }
  return Math.ceil(microseconds * 1000 / intervalNs);
}

/** Completes a conditions struct. Each input that is left out is `PS2000A_CONDITION_DONT_CARE`. */
export function createCondition(
  states: Partial<Struct<"PS2000A_TRIGGER_CONDITIONS">>,
): Struct<"PS2000A_TRIGGER_CONDITIONS"> {
  const analog = { channelA: 0, channelB: 0, channelC: 0, channelD: 0, external: 0 };
  return { ...analog, aux: 0, pulseWidthQualifier: 0, digital: 0, ...states };
}
