/** A set of channels that were sampled together. */

import { describeValue, requireInteger } from "../internal/check.ts";
import { invalidArgument } from "../internal/errors.ts";
import { digitalPart, type DigitalWaveform } from "./digital.ts";
import { type Part, partBetween, partOf } from "./part.ts";
import { type Axis, Timed, type Timing } from "./timing.ts";
import { isNumbers, isWaveform, type Waveform, waveformPart } from "./waveform.ts";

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
  /** The samples from `start` up to `end`, with their times. Arrays in memory are shared. */
  slice(start?: number, end?: number): Capture<Channels, Digital>;
  /** The same by time: the samples from `from` up to `to`, in seconds. */
  between(from: number, to: number): Capture<Channels, Digital>;
}

/** The origin of a capture, as plain data. */
export interface CaptureMetadata {
  /** The scope that took it. */
  readonly device?: {
    readonly model: string;
    readonly serial: string;
    readonly driverVersion: string;
  };
  /** When it was taken, by the computer's clock, in ISO 8601. For a recording, when it began. */
  readonly acquiredAt?: string;
  /** The settings that were asked for, as JSON holds them. */
  readonly settings?: Readonly<Record<string, unknown>>;
}

/** How the PicoScope application heads a channel's column, in each of its known languages. */
const CHANNEL_HEADING = /^(?:Channel|Kanal|Canal|Canale|Kanaal|通道)\s*([A-H])$/;

/** The letter of a channel that is named "A" or "Channel A". */
export function channelLetter(name: string): string | undefined {
  return /^[A-H]$/.test(name) ? name : CHANNEL_HEADING.exec(name)?.[1];
}

/** The names of a capture's analog channels, then of its digital lines. */
export function namesOf({ waveforms, digital }: Capture<unknown>): string[] {
  return [...waveforms, ...digital?.lines ?? []].map(({ name }) => name);
}

/** The one of `names` that `wanted` means. "A" and "Channel A" stand for each other. */
export function resolveName(names: readonly string[], wanted: string): string {
  if (names.includes(wanted)) return wanted;
  const letter = channelLetter(wanted);
  const found = letter && names.find((name) => channelLetter(name) === letter);
  if (found) return found;
  throw invalidArgument(
    `There is no channel ${describeValue(wanted)}. The channels are ${
      names.map(describeValue).join(", ")
    }.`,
  );
}

/** An analog channel, or a digital line as 0 and 1, by any name that it answers to. */
export function channelOf(capture: Capture<unknown>, wanted: string): Waveform {
  const name = resolveName(namesOf(capture), wanted);
  return capture.waveforms.find((each) => each.name === name) ?? capture.digital!.waveform(name);
}

/** Whether something is a capture. */
export function isCapture(value: unknown): value is Capture<unknown> {
  return typeof value === "object" && value !== null && "timeAt" in value &&
    "waveforms" in value && Array.isArray(value.waveforms);
}

function adviceFor(value: unknown): string {
  if (typeof value !== "object" || value === null) return "";
  if (isNumbers(value)) {
    return " Make one with captureOf([waveformOf(values, { sampleInterval })]).";
  }
  if (Array.isArray(value)) {
    return isWaveform(value[0]) ? " Make one with captureOf." : " Pass one of them at a time.";
  }
  if (isWaveform(value)) return " Make one of a waveform with captureOf([waveform]).";
  return "sampleInterval" in value && "ratio" in value
    ? " Pass its min, max, average or decimate."
    : "";
}

/** Requires a capture, where users are apt to pass a list of them or a downsampled result. */
export function checkCapture(capture: Capture<unknown>): void {
  if (isCapture(capture)) return;
  throw invalidArgument(
    `A capture is needed, but got ${describeValue(capture)}.${adviceFor(capture)}`,
  );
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

  slice(start = 0, end: number = this.length): Capture {
    end = Math.min(requireInteger("end", end, 0), this.length);
    requireInteger("start", start, 0, end);
    return this.#part(partOf(this, start, end));
  }

  between(from: number, to: number): Capture {
    return this.#part(partBetween(this, from, to));
  }

  #part(part: Part): Capture {
    const waveforms = this.waveforms.map((waveform) => waveformPart(waveform, part));
    const digital = this.digital && digitalPart(this.digital, part);
    return new CaptureData(part.axis, waveforms, digital, this.metadata);
  }
}
