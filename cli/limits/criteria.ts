/** The limits and masks from the flags, resolved against the channels of a capture. */

import { describeValue } from "../../internal/check.ts";
import { amendError, hasCode, invalidArgument } from "../../internal/errors.ts";
import {
  type Capture,
  getChannelLetter,
  listChannelAndLineNames,
  resolveName,
} from "../../signal/capture.ts";
import { checkLimits, validateLimits } from "../../signal/limits/check.ts";
import { maskOf } from "../../signal/limits/mask.ts";
import type { ChannelLimits, LimitResult, Mask } from "../../signal/limits/types.ts";
import { MEASUREMENT_LABELS } from "../../signal/measure/format.ts";
import type { Waveform } from "../../signal/waveform.ts";
import { readAuxiliaryFile } from "../input.ts";
import { parseAmount, parseFlagValue } from "../quantities.ts";
import { type LimitFlags, type LimitSpec, parseBounds, parseLimit, parseMask } from "./options.ts";

/** The outcome of one limit or mask. */
export interface Check extends LimitResult {
  /** The limit as it was typed. */
  readonly name: string;
}

/** The mask of one channel. */
export interface ChannelMask {
  /** The --mask that it comes from. */
  readonly text: string;
  readonly channel: string;
  readonly mask: Mask;
}

/** The criteria for one set of channels. */
interface ResolvedCriteria {
  readonly limits: Record<string, ChannelLimits>;
  /** The name of each check, by its channel and measurement. */
  readonly names: Map<string, string>;
}

const toCheckKey = (channel: string, measurement: string) => `${channel}.${measurement}`;

/** `A=golden.npz` names a channel. A path such as `runs/n=1.npz` does not, nor does `./n=1.npz`. */
function splitSource(source: string): { channel?: string; path: string } {
  const [, channel, path] = /^([^=\\/]+)=(.+)$/s.exec(source) ?? [];
  return channel === undefined ? { path: source } : { channel, path };
}

async function loadMasks(text: string, { timeUnit, interval }: LimitFlags): Promise<ChannelMask[]> {
  const { source, tolerance, seconds } = parseFlagValue("--mask", text, parseMask);
  const { channel, path } = splitSource(source);
  const [{ waveforms }, ...others] = await readAuxiliaryFile(path, { timeUnit, interval });
  return parseFlagValue("--mask", text, () => {
    if (others.length > 0) {
      throw invalidArgument("The file holds many captures.", {
        remedy: "Take one out with `ps2000a convert` and --capture 1.",
      });
    }
    if (waveforms.length === 0) throw invalidArgument("The file has no analog channel.");
    const names = waveforms.map(({ name }) => name);
    const isMeant = ({ name }: Waveform) =>
      channel === undefined || waveforms.length === 1 || name === resolveName(names, channel);
    const goldens = waveforms.filter(isMeant);
    if (new Set(goldens.map(({ unit }) => unit)).size > 1) {
      throw invalidArgument("Its channels differ in unit.", {
        remedy: `Give each its own, as in --mask ${describeValue(`${names[0]}=${text}`)}.`,
      });
    }
    return goldens.map((golden) => ({
      text,
      channel: channel ?? getChannelLetter(golden.name) ?? golden.name,
      mask: maskOf(golden, { volts: parseAmount(tolerance, golden.unit), seconds }),
    }));
  });
}

/** As in --channel and --trigger, a scope's input may be typed in lower case. */
function resolveInput(inputs: readonly string[], wanted: string): string {
  const isLowered = /^([a-d]|d\d+)$/.test(wanted) && !inputs.includes(wanted);
  return resolveName(inputs, isLowered ? wanted.toUpperCase() : wanted);
}

function resolveMaskChannel(inputs: readonly string[], wanted: string, text: string): string {
  try {
    return resolveInput(inputs, wanted);
  } catch (error) {
    if (splitSource(text).channel !== undefined) throw error;
    if (!hasCode(error, "INVALID_ARGUMENT")) throw error;
    const example = describeValue(`${inputs[0]}=${text}`);
    throw amendError(error, {
      remedy: `Its channels are ${inputs.join(", ")}. Say which to check, as in ${example}.`,
    });
  }
}

/** What the captures of a command must meet. */
export class Criteria {
  readonly masks: readonly ChannelMask[];
  readonly #limits: readonly LimitSpec[];
  readonly #reference: string | undefined;
  /** A series has the same channels throughout. */
  #last: { readonly key: string; readonly fitted: ResolvedCriteria } | undefined;

  private constructor(limits: LimitSpec[], masks: ChannelMask[], reference: string | undefined) {
    this.#limits = limits;
    this.masks = masks;
    this.#reference = reference;
  }

  /** Reads the flags and the masks' files, and refuses what is wrong whatever the channels. */
  static async load(flags: LimitFlags): Promise<Criteria> {
    const limits = (flags.limit ?? []).map((text) =>
      parseFlagValue("--limit", text, () => {
        const limit = parseLimit(text);
        if (MEASUREMENT_LABELS[limit.measurement].unit !== undefined) parseBounds(limit, "");
        return limit;
      })
    );
    const masks: ChannelMask[] = [];
    for (const text of flags.mask ?? []) masks.push(...await loadMasks(text, flags));
    return new Criteria(limits, masks, flags.reference);
  }

  /** Throws if the criteria do not suit a capture of these channels. */
  validate(capture: Capture<unknown>): void {
    this.#fittedTo(capture);
  }

  /** Checks a capture against every limit and mask. */
  check(capture: Capture<unknown>): Check[] {
    const { limits, names } = this.#fittedTo(capture);
    return checkLimits(capture, limits).results.map((result) => ({
      name: names.get(toCheckKey(result.channel, result.figure))!,
      ...result,
    }));
  }

  #fittedTo(capture: Capture<unknown>): ResolvedCriteria {
    const key = JSON.stringify([
      listChannelAndLineNames(capture),
      capture.waveforms.map(({ unit }) => unit),
    ]);
    if (this.#last?.key !== key) this.#last = { key, fitted: this.#fit(capture) };
    return this.#last.fitted;
  }

  #fit(capture: Capture<unknown>): ResolvedCriteria {
    const inputs = listChannelAndLineNames(capture);
    const getUnit = (channel: string) =>
      capture.waveforms.find(({ name }) => name === channel)?.unit ?? "";
    const limits = new Map<string, ChannelLimits>();
    const names = new Map<string, string>();
    const add = (channel: string, measurement: string, name: string, more: ChannelLimits) => {
      const earlier = names.get(toCheckKey(channel, measurement));
      if (earlier) {
        throw invalidArgument(`${describeValue(earlier)} is given too.`, {
          remedy: "Join them, or keep one.",
        });
      }
      names.set(toCheckKey(channel, measurement), name);
      limits.set(channel, { ...limits.get(channel), ...more });
      validateLimits({ [channel]: more }, inputs);
    };
    for (const limit of this.#limits) {
      parseFlagValue("--limit", limit.text, (text) => {
        const { measurement } = limit;
        const channel = resolveInput(inputs, limit.channel);
        const isRelative = measurement === "delay" || measurement === "phase";
        add(channel, measurement, text, {
          [measurement]: parseBounds(limit, getUnit(channel)),
          ...isRelative && { reference: this.#referenceFor(channel, inputs) },
        });
      });
    }
    for (const { text, channel: wanted, mask } of this.masks) {
      parseFlagValue("--mask", text, () => {
        const channel = resolveMaskChannel(inputs, wanted, text);
        const unit = getUnit(channel);
        if (unit && mask.unit && unit !== mask.unit) {
          throw invalidArgument(
            `The mask is in ${mask.unit}, but ${describeValue(channel)} is in ${unit}.`,
          );
        }
        add(channel, "mask", `${wanted} within ${text}`, { mask });
      });
    }
    return { limits: Object.fromEntries(limits), names };
  }

  #referenceFor(channel: string, inputs: readonly string[]): string {
    const reference = resolveName(inputs, this.#reference ?? inputs[0]);
    if (reference !== channel) return reference;
    throw invalidArgument(`It is measured against ${describeValue(reference)} itself.`, {
      remedy: "Name another channel with --reference.",
    });
  }
}
