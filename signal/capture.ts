/** A capture: channels that were sampled together, and the names by which they are found. */

import { describeValue } from "../internal/check.ts";
import { invalidArgument } from "../internal/errors.ts";
import type { PathLike } from "../internal/path.ts";
import { type DigitalWaveform, takeDigitalPart } from "./digital.ts";
import { suggestCapture } from "./guards.ts";
import { type SampleSelection, selectByIndex, selectByTime } from "./part.ts";
import { type Axis, BaseTiming, type Timing } from "./timing.ts";
import { takeWaveformPart, type Waveform } from "./waveform.ts";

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
  /** Where the capture came from, as far as that is known. */
  readonly metadata: CaptureMetadata;
  /**
   * Takes a part of every channel by index. The part shares arrays that are in memory.
   *
   * @param start The index of the first sample to keep. The default is 0.
   * @param end The index before which the part ends. The default and the maximum is the length.
   * @returns The part, whose samples keep their times.
   * @throws {PicoError} `INVALID_ARGUMENT` if an index is negative, fractional or out of order, and
   * `TOO_LARGE` for a part of more than 2^28 samples.
   *
   * @example
   * ```ts
   * import { captureOf, waveformOf } from "@scopekit/ps2000a";
   *
   * const capture = captureOf([waveformOf([1, 2, 3, 4], { sampleInterval: 0.5 })]);
   * console.log(capture.slice(1, 3).times()); // 0.5, 1
   * ```
   */
  slice(start?: number, end?: number): Capture<Channels, Digital>;
  /**
   * Takes a part of every channel by time. The part shares arrays that are in memory.
   *
   * @param from The time of the first sample to keep, in seconds.
   * @param to The time before which the part ends, in seconds.
   * @returns The part, whose samples keep their times.
   * @throws {PicoError} `INVALID_ARGUMENT` if the times are out of order or outside the capture, and
   * `TOO_LARGE` for a part of more than 2^28 samples.
   *
   * @example
   * ```ts
   * import { captureOf, waveformOf } from "@scopekit/ps2000a";
   *
   * const capture = captureOf([waveformOf([1, 2, 3, 4], { sampleInterval: 0.5 })]);
   * console.log(capture.between(0.5, 1.5).times()); // 0.5, 1
   * ```
   */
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

/** The heading of a channel's column in the PicoScope application, in each known language. */
const CHANNEL_HEADING = /^(?:Channel|Kanal|Canal|Canale|Kanaal|通道)\s*([A-H])$/;

/** Returns the letter of a channel that is named like "A" or "Channel A". */
export function getChannelLetter(name: string): string | undefined {
  return /^[A-H]$/.test(name) ? name : CHANNEL_HEADING.exec(name)?.[1];
}

/** Lists the names of a capture's analog channels, then those of its digital lines. */
export function listChannelAndLineNames({ waveforms, digital }: Capture<unknown>): string[] {
  return [...waveforms, ...digital?.lines ?? []].map(({ name }) => name);
}

/**
 * Returns the element of `names` that `wanted` refers to. "A" and "Channel A" are synonyms. `path`
 * is the argument to blame if there is none.
 */
export function resolveName(names: readonly string[], wanted: string, path?: PathLike): string {
  if (names.includes(wanted)) return wanted;
  const letter = getChannelLetter(wanted);
  const synonym = letter && names.find((name) => getChannelLetter(name) === letter);
  if (synonym) return synonym;
  throw invalidArgument(`There is no channel ${describeValue(wanted)}.`, {
    path,
    value: wanted,
    allowed: { choices: [...names] },
    remedy: `The channels are ${names.map(describeValue).join(", ")}.`,
  });
}

/** Finds an analog channel, or a digital line as a waveform, by its name or a synonym. */
export function findChannel(capture: Capture<unknown>, wanted: string): Waveform {
  const name = resolveName(listChannelAndLineNames(capture), wanted);
  const analog = capture.waveforms.find((waveform) => waveform.name === name);
  return analog ?? capture.digital!.waveform(name);
}

/** Returns whether a value is a capture. */
export function isCapture(value: unknown): value is Capture<unknown> {
  return typeof value === "object" && value !== null && "timeAt" in value &&
    "waveforms" in value && Array.isArray(value.waveforms);
}

/** Checks that an argument is a capture. */
export function checkCapture(capture: Capture<unknown>): void {
  if (isCapture(capture)) return;
  throw invalidArgument(`A capture is needed, but got ${describeValue(capture)}.`, {
    path: "capture",
    value: capture,
    remedy: suggestCapture(capture),
  });
}

/** The one implementation of {@linkcode Capture}. The names of its channels must be distinct. */
export class CaptureData extends BaseTiming implements Capture {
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
    // A non-enumerable alias makes `channels.A` work where a file calls the channel "Channel A".
    for (const waveform of waveforms) {
      const letter = getChannelLetter(waveform.name);
      if (letter && !(letter in this.channels)) {
        Object.defineProperty(this.channels, letter, { value: waveform });
      }
    }
    this.waveforms = waveforms;
    this.digital = digital;
    this.metadata = metadata;
  }

  slice(start?: number, end?: number): Capture {
    return this.#takePart(selectByIndex(this, start, end));
  }

  between(from: number, to: number): Capture {
    return this.#takePart(selectByTime(this, from, to));
  }

  #takePart(part: SampleSelection): Capture {
    const waveforms = this.waveforms.map((waveform) => takeWaveformPart(waveform, part));
    const digital = this.digital && takeDigitalPart(this.digital, part);
    return new CaptureData(part.axis, waveforms, digital, this.metadata);
  }
}
