/** A set of channels that were sampled together. */

import type { DigitalWaveform } from "./digital.ts";
import { type Axis, Timed, type Timing } from "./timing.ts";
import type { Waveform } from "./waveform.ts";

/**
 * Channels that were sampled together, from a scope or a file.
 *
 * @typeParam Channels The analog channels by name. A capture has exactly those of its settings.
 * @typeParam Digital The digital lines, which are certain where the settings ask for them.
 */
export interface Capture<
  Channels = Readonly<Record<string, Waveform>>,
  Digital = DigitalWaveform | undefined,
> extends Timing {
  /** The analog channels by name. */
  readonly channels: Channels;
  /** The same channels as a list, in the scope's or the file's order. */
  readonly waveforms: readonly Waveform[];
  /** The digital lines, if any were recorded. */
  readonly digital: Digital;
  /** Where it came from, as far as that is known. */
  readonly metadata: CaptureMetadata;
}

/** The origin of a capture, as plain data. */
export interface CaptureMetadata {
  /** The scope that took it. */
  readonly device?: {
    readonly model: string;
    readonly serial: string;
    readonly driverVersion: string;
  };
  /** The settings that were asked for, as JSON holds them. */
  readonly settings?: Readonly<Record<string, unknown>>;
}

/** How the PicoScope application heads a channel's column, in each of its known languages. */
const CHANNEL_HEADING = /^(?:Channel|Kanal|Canal|Canale|Kanaal|通道)\s*([A-H])$/;

/** The letter of a channel that is named "A" or "Channel A". */
export function channelLetter(name: string): string | undefined {
  return /^[A-H]$/.test(name) ? name : CHANNEL_HEADING.exec(name)?.[1];
}

/** The one implementation of {@linkcode Capture}. Names must be distinct. */
export class CaptureData extends Timed implements Capture {
  readonly channels: Readonly<Record<string, Waveform>>;
  readonly waveforms: readonly Waveform[];
  readonly digital: DigitalWaveform | undefined;
  readonly metadata: CaptureMetadata;

  constructor(
    axis: Axis,
    waveforms: readonly Waveform[],
    digital?: DigitalWaveform,
    metadata: CaptureMetadata = {},
  ) {
    super(axis);
    this.channels = Object.fromEntries(waveforms.map((waveform) => [waveform.name, waveform]));
    // A hidden alias lets `channels.A` work on a capture that was saved and read back.
    for (const waveform of waveforms) {
      const letter = channelLetter(waveform.name);
      if (letter && !(letter in this.channels)) {
        Object.defineProperty(this.channels, letter, { value: waveform });
      }
    }
    this.waveforms = waveforms;
    this.digital = digital;
    this.metadata = metadata;
  }
}
