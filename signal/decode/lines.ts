/** The lines of a bus, digital or analog, as one list of edges. */

import { finite, nonNegative, show } from "../../check.ts";
import { invalid } from "../../errors.ts";
import { findChanges, sliceLine } from "../../wasm/digital.ts";
import { type Capture, namesOf } from "../capture.ts";
import { wordReader } from "../digital.ts";
import { levelsOf } from "../levels.ts";
import { spansOf } from "../timing.ts";
import { hasCounts, rawSamples, rawStatistics, type Waveform } from "../waveform.ts";

/** What follows the lines. Bit n of `levels` is the n-th of them. */
export interface EdgeSink {
  /** The first sample, or the first after a gap. */
  reset(levels: number, time: number): void;
  /** A sample in which one or more of the lines changed. */
  edge(levels: number, time: number): void;
  /** Nothing more has changed up to this time. */
  idle(time: number): void;
}

/** The volts between which an analog line keeps its level. */
interface Band {
  readonly low: number;
  readonly high: number;
}

/** How each line is read: from a digital bit, through a band, or not at all. */
export type Taps = readonly (
  | { readonly bit: number }
  | { readonly channel: number; readonly band: Band }
  | undefined
)[];

function locate(
  capture: Capture<unknown>,
  role: string,
  name: unknown,
): { bit: number } | { channel: number } {
  const line = capture.digital?.lines.find((line) => line.name === name);
  const named = (capture.channels as Record<string, Waveform>)[name as string];
  const channel = capture.waveforms.indexOf(named);
  if (line || channel >= 0) return line ? { bit: line.bit } : { channel };
  const names = namesOf(capture).map(show);
  throw invalid(`${role} is ${show(name)}, but the capture has only ${names.join(", ")}.`);
}

/** The two levels of a channel in volts. It swings only if it dwells at one of them, or if `sure` at both. */
function swingOf(waveform: Waveform, sure: boolean) {
  const { scale, offset } = rawSamples(waveform);
  const statistics = rawStatistics(waveform, true);
  const whole = levelsOf(waveform, statistics);
  // A spike must not draw the threshold away from the signal.
  const trimmed = whole?.trimmed && levelsOf(waveform, whole.trimmed);
  const levels = trimmed?.flatBase && trimmed.flatTop &&
      trimmed.top - trimmed.base > (whole!.top - whole!.base) / 5
    ? trimmed
    : whole;
  const [base, top] = [levels?.base ?? statistics.min, levels?.top ?? statistics.max].map((raw) =>
    raw * scale - offset
  );
  return {
    base,
    top,
    swing: levels && Number(levels.flatBase) + Number(levels.flatTop) > Number(sure)
      ? top - base
      : 0,
  };
}

/**
 * Works out how to read the named lines. It gives nothing if a threshold must be found and no line
 * has been seen to swing.
 */
export function tapsOf(
  capture: Capture<unknown>,
  names: Readonly<Record<string, string | undefined>>,
  { threshold, hysteresis }: { readonly threshold?: number; readonly hysteresis?: number },
  sure = false,
): Taps | undefined {
  if (threshold !== undefined) finite("threshold", threshold);
  if (hysteresis !== undefined) nonNegative("hysteresis", hysteresis);
  const places = Object.entries(names).map(([role, name]) =>
    name === undefined ? undefined : locate(capture, role, name)
  );
  const swings = places.map((place) =>
    place && "channel" in place ? swingOf(capture.waveforms[place.channel], sure) : undefined
  );
  const widest = swings.reduce((a, b) => (b?.swing ?? -1) > (a?.swing ?? -1) ? b : a);
  if (widest?.swing === 0 && threshold === undefined) return undefined;
  return places.map((place, i) => {
    if (!place || "bit" in place) return place;
    // A line that stays idle shows only its noise, so it borrows the levels of a busy one.
    const { base, top, swing } = swings[i]!.swing > widest!.swing / 4 ? swings[i]! : widest!;
    const middle = threshold ?? (base + top) / 2;
    const waveform = capture.waveforms[place.channel];
    const steps = hasCounts(waveform) ? 2 * waveform.range / 127 : 0;
    const half = hysteresis === undefined
      ? Math.max(0, swing ? Math.min(swing / 10, (top - middle) / 2, (middle - base) / 2) : steps)
      : hysteresis / 2;
    return { ...place, band: { low: middle - half, high: middle + half } };
  });
}

/** Feeds the edges of capture after capture to a sink. */
export class EdgeReader {
  readonly #taps: Taps;
  readonly #sink: EdgeSink;
  /** The levels of the last sample, or nothing at the start and after a gap. */
  #levels: number | undefined;

  constructor(taps: Taps, sink: EdgeSink) {
    this.#taps = taps;
    this.#sink = sink;
  }

  /** Reads a capture or a chunk, and pauses after each piece of it. */
  *read(capture: Capture<unknown> & { readonly gap?: unknown }): Generator<void> {
    const gaps = new Set(capture.gap ? [0, ...capture.gaps] : capture.gaps);
    const sink = this.#sink;
    for (const [start, end] of spansOf(capture)) {
      if (gaps.has(start)) this.#levels = undefined;
      const { words, bits } = this.#wordsOf(capture, start, end);
      const levelsAt = (index: number) => {
        let levels = 0;
        for (let n = 0; n < bits.length; n++) levels |= (words[index] >> bits[n] & 1) << n;
        return levels;
      };
      if (this.#levels === undefined) sink.reset(levelsAt(0), capture.timeAt(start));
      else if (levelsAt(0) !== this.#levels) sink.edge(levelsAt(0), capture.timeAt(start));
      const changes = findChanges(words, bits.reduce((mask, bit) => mask | 1 << bit, 0) & 0xffff);
      for (let i = 0; i < changes.length; i++) {
        sink.edge(levelsAt(changes[i]), capture.timeAt(start + changes[i]));
      }
      this.#levels = levelsAt(end - start - 1);
      sink.idle(capture.timeAt(end - 1));
      yield;
    }
  }

  /** Words that hold every line, with each line's bit. Analog lines take bits that are free. */
  #wordsOf(capture: Capture<unknown>, start: number, end: number) {
    const taps = this.#taps;
    const used = taps.reduce((mask, tap) => tap && "bit" in tap ? mask | 1 << tap.bit : mask, 0);
    let words = used ? wordReader(capture.digital!)(start, end) : new Uint16Array(end - start);
    if (used && taps.some((tap) => tap && "channel" in tap)) {
      words = words.map((word) => word & used);
    }
    let free = -1;
    const bits = taps.map((tap, n) => {
      // A word has no bit 16, so a line that is absent reads as 0.
      if (!tap || "bit" in tap) return tap?.bit ?? 16;
      do free++; while (used >> free & 1);
      const { read, scale, offset } = rawSamples(capture.waveforms[tap.channel]);
      const samples = read(start, end);
      const [low, high] = [tap.band.low, tap.band.high].map((volts) => (volts + offset) / scale);
      const level = this.#levels === undefined
        ? Number(samples[0] > (low + high) / 2)
        : this.#levels >> n & 1;
      sliceLine(samples, { low, high }, level, free, words);
      return free;
    });
    return { words, bits };
  }
}
