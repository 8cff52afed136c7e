/** The limits and masks from the flags, resolved against the channels of a capture. */

import { describeValue } from "../../internal/check.ts";
import { amendError, hasCode, invalidArgument } from "../../internal/errors.ts";
import { type Capture, listChannelAndLineNames, resolveName } from "../../signal/capture.ts";
import { checkLimits, validateLimits } from "../../signal/limits/check.ts";
import type { ChannelLimits, LimitResult } from "../../signal/limits/types.ts";
import { MEASUREMENT_LABELS } from "../../signal/measure/format.ts";
import { parseFlagValue } from "../quantities.ts";
import { type ChannelMask, loadMasks } from "./masks.ts";
import type { LimitFlags } from "./options.ts";
import { type LimitSpec, parseBounds, parseLimit, splitMaskSource } from "./syntax.ts";

/** The outcome of one limit or mask. */
export interface Check extends LimitResult {
  /** The limit as it was typed. */
  readonly name: string;
}

/** A scope's analog or digital input, in lower case. */
const LOWER_CASE_INPUT = /^([a-d]|d\d+)$/;

const toCheckKey = (channel: string, measurement: string) => `${channel}.${measurement}`;

/** The criteria for one set of channels, in the form that `checkLimits` takes. */
class ResolvedCriteria {
  /** The names of the channels and digital lines. */
  readonly #inputs: readonly string[];
  readonly #units: readonly { name: string; unit: string }[];
  readonly #limitsByChannel = new Map<string, ChannelLimits>();
  /** The name of each check, by `toCheckKey`. */
  readonly #checkNames = new Map<string, string>();

  constructor(capture: Capture<unknown>) {
    this.#inputs = listChannelAndLineNames(capture);
    this.#units = capture.waveforms.map(({ name, unit }) => ({ name, unit }));
  }

  /** Adds a limit. A delay or phase is measured against `reference`, or else the first channel. */
  addLimit(limit: LimitSpec, reference: string | undefined): void {
    const { text, measurement } = limit;
    const channel = this.#resolveChannel(limit.channel);
    let limits: ChannelLimits = { [measurement]: parseBounds(limit, this.#getUnit(channel)) };
    if (measurement === "delay" || measurement === "phase") {
      limits = { ...limits, reference: this.#resolveReference(reference, channel) };
    }
    this.#add(channel, measurement, text, limits);
  }

  addMask(channelMask: ChannelMask): void {
    const { text, mask } = channelMask;
    const channel = this.#resolveMaskChannel(channelMask);
    const unit = this.#getUnit(channel);
    if (unit && mask.unit && unit !== mask.unit) {
      throw invalidArgument(
        `The mask is in ${mask.unit}, but ${describeValue(channel)} is in ${unit}.`,
      );
    }
    this.#add(channel, "mask", `${channelMask.channel} within ${text}`, { mask });
  }

  check(capture: Capture<unknown>): Check[] {
    const { results } = checkLimits(capture, Object.fromEntries(this.#limitsByChannel));
    return results.map((result) => {
      const name = this.#checkNames.get(toCheckKey(result.channel, result.figure))!;
      return { name, ...result };
    });
  }

  #add(channel: string, measurement: string, checkName: string, limits: ChannelLimits): void {
    const key = toCheckKey(channel, measurement);
    const duplicate = this.#checkNames.get(key);
    if (duplicate) {
      throw invalidArgument(`${describeValue(duplicate)} is given too.`, {
        remedy: "Join them, or keep one.",
      });
    }
    validateLimits({ [channel]: limits }, this.#inputs);
    this.#checkNames.set(key, checkName);
    this.#limitsByChannel.set(channel, { ...this.#limitsByChannel.get(channel), ...limits });
  }

  /** Returns a channel's unit. A digital line has none. */
  #getUnit(channel: string): string {
    return this.#units.find(({ name }) => name === channel)?.unit ?? "";
  }

  /** As in --channel and --trigger, a scope's input may be typed in lower case. */
  #resolveChannel(typed: string): string {
    const needsUpperCase = LOWER_CASE_INPUT.test(typed) && !this.#inputs.includes(typed);
    return resolveName(this.#inputs, needsUpperCase ? typed.toUpperCase() : typed);
  }

  /** If the channel's name came from the mask's file, an error shows how to name another. */
  #resolveMaskChannel({ channel, text }: ChannelMask): string {
    try {
      return this.#resolveChannel(channel);
    } catch (error) {
      const wasTyped = splitMaskSource(text).channel !== undefined;
      if (wasTyped || !hasCode(error, "INVALID_ARGUMENT")) throw error;
      const channels = this.#inputs.join(", ");
      const example = describeValue(`${this.#inputs[0]}=${text}`);
      throw amendError(error, {
        remedy: `Its channels are ${channels}. Say which to check, as in ${example}.`,
      });
    }
  }

  #resolveReference(typed: string | undefined, channel: string): string {
    const reference = resolveName(this.#inputs, typed ?? this.#inputs[0]);
    if (reference !== channel) return reference;
    throw invalidArgument(`It is measured against ${describeValue(reference)} itself.`, {
      remedy: "Name another channel with --reference.",
    });
  }
}

/** Parses a limit, and also checks its bounds if their unit does not depend on the channel. */
function parseAndCheckLimit(text: string): LimitSpec {
  const limit = parseLimit(text);
  const hasFixedUnit = MEASUREMENT_LABELS[limit.measurement].unit !== undefined;
  if (hasFixedUnit) parseBounds(limit, "");
  return limit;
}

/** What the captures of a command must meet. */
export class Criteria {
  readonly masks: readonly ChannelMask[];
  readonly #limits: readonly LimitSpec[];
  readonly #reference: string | undefined;
  /** The latest resolution, which every capture of a series reuses. */
  #cache: { readonly channelsKey: string; readonly resolved: ResolvedCriteria } | undefined;

  private constructor(limits: LimitSpec[], masks: ChannelMask[], reference: string | undefined) {
    this.#limits = limits;
    this.masks = masks;
    this.#reference = reference;
  }

  /** Reads the flags and the masks' files. Throws for any fault that needs no capture to detect. */
  static async load(flags: LimitFlags): Promise<Criteria> {
    const limitTexts = flags.limit ?? [];
    const limits = limitTexts.map((text) => parseFlagValue("--limit", text, parseAndCheckLimit));
    const masks: ChannelMask[] = [];
    for (const text of flags.mask ?? []) masks.push(...await loadMasks(text, flags));
    return new Criteria(limits, masks, flags.reference);
  }

  /** Throws if the criteria do not suit the channels of a capture. */
  validate(capture: Capture<unknown>): void {
    this.#getResolved(capture);
  }

  /** Checks a capture against every limit and mask. */
  check(capture: Capture<unknown>): Check[] {
    return this.#getResolved(capture).check(capture);
  }

  #getResolved(capture: Capture<unknown>): ResolvedCriteria {
    const names = listChannelAndLineNames(capture);
    const units = capture.waveforms.map(({ unit }) => unit);
    const channelsKey = JSON.stringify({ names, units });
    if (this.#cache?.channelsKey !== channelsKey) {
      this.#cache = { channelsKey, resolved: this.#resolve(capture) };
    }
    return this.#cache.resolved;
  }

  #resolve(capture: Capture<unknown>): ResolvedCriteria {
    const resolved = new ResolvedCriteria(capture);
    // parseFlagValue adds the flag and its value to any error.
    for (const limit of this.#limits) {
      parseFlagValue("--limit", limit.text, () => resolved.addLimit(limit, this.#reference));
    }
    for (const mask of this.masks) {
      parseFlagValue("--mask", mask.text, () => resolved.addMask(mask));
    }
    return resolved;
  }
}
