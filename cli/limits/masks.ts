/** Builds the masks of a --mask flag from its reference capture. */

import { describeValue } from "../../internal/check.ts";
import { invalidArgument } from "../../internal/errors.ts";
import { type Capture, getChannelLetter, resolveName } from "../../signal/capture.ts";
import { maskOf } from "../../signal/limits/mask.ts";
import type { Mask } from "../../signal/limits/types.ts";
import type { Waveform } from "../../signal/waveform.ts";
import { readAuxiliaryFile } from "../input.ts";
import { parseAmount, parseFlagValue } from "../quantities.ts";
import type { LimitFlags } from "./options.ts";
import { parseMask } from "./syntax.ts";

/** The mask of one channel. */
export interface ChannelMask {
  /** The --mask that it comes from. */
  readonly text: string;
  readonly channel: string;
  readonly mask: Mask;
}

/**
 * Selects the reference waveforms of a file: the named channel, or else all. A file's only
 * waveform serves for a channel of any name.
 */
function selectReferences(
  captures: readonly Capture<unknown>[],
  channel: string | undefined,
): readonly Waveform[] {
  if (captures.length > 1) {
    throw invalidArgument("The file holds many captures.", {
      remedy: "Take one out with `ps2000a convert` and --capture 1.",
    });
  }
  const { waveforms } = captures[0];
  if (waveforms.length === 0) throw invalidArgument("The file has no analog channel.");
  if (channel === undefined || waveforms.length === 1) return waveforms;
  const selectedName = resolveName(waveforms.map(({ name }) => name), channel);
  return waveforms.filter(({ name }) => name === selectedName);
}

/** Reads the file of a --mask, and returns a mask for each channel that it applies to. */
export async function loadMasks(text: string, flags: LimitFlags): Promise<ChannelMask[]> {
  const { channel, path, tolerance, seconds } = parseFlagValue("--mask", text, parseMask);
  const { timeUnit, interval } = flags;
  const captures = await readAuxiliaryFile(path, { timeUnit, interval });
  return parseFlagValue("--mask", text, () => {
    const references = selectReferences(captures, channel);
    const units = new Set(references.map(({ unit }) => unit));
    if (units.size > 1) {
      const example = describeValue(`${captures[0].waveforms[0].name}=${text}`);
      throw invalidArgument("Its channels differ in unit.", {
        remedy: `Give each its own, as in --mask ${example}.`,
      });
    }
    return references.map((reference) => ({
      text,
      channel: channel ?? getChannelLetter(reference.name) ?? reference.name,
      mask: maskOf(reference, { volts: parseAmount(tolerance, reference.unit), seconds }),
    }));
  });
}
