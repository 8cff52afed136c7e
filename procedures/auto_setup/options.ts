/** The options and the result of `autoSetup`. */

import type { CaptureSettings, ChannelName, ChannelSettings } from "../../scope/settings.ts";

/** Options of `autoSetup`. */
export interface AutoSetupOptions<C extends ChannelName = ChannelName> {
  /**
   * The channels to set up: a list, or each with its `probe` and `unit`. By default all are examined,
   * and those with no signal are left out.
   */
  readonly channels?:
    | readonly C[]
    | { readonly [Name in C]?: Pick<ChannelSettings, "probe" | "unit"> };
  /** Ends the search, which then rejects with the signal's reason. */
  readonly signal?: AbortSignal;
}

/** Settings for `capture`, which are certain to have the channels `C`. */
export interface FoundSettings<C extends ChannelName = never>
  extends Pick<CaptureSettings, "sampleInterval" | "samples" | "preTrigger" | "trigger"> {
  /** The range and coupling of each channel. */
  readonly channels:
    & { readonly [Name in C]: ChannelSettings }
    & { readonly [Name in ChannelName]?: ChannelSettings };
}
