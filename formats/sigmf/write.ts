/** Writes SigMF recordings: interleaved samples in one file, and their description in another. */

import { unsupported } from "../../internal/errors.ts";
import type { Capture } from "../../signal/capture.ts";
import { wordReader } from "../../signal/digital.ts";
import { spansOf, Timed } from "../../signal/timing.ts";
import { hasCounts, rawSamples, type Waveform } from "../../signal/waveform.ts";
import { bisect } from "../../internal/search.ts";
import { scaledChannel } from "../description.ts";
import { bytesOf, utf8 } from "../files.ts";
import { triggerTimes } from "../triggers.ts";
import { VERSIONS } from "../versions.ts";

/** The rates that SigMF's schema allows. Any other is given by our own interval alone. */
const LOWEST_RATE = 1, HIGHEST_RATE = 1e12;

/** What a recording's description tells beyond its first chunk. */
export interface Events {
  /** Where samples go on after each gap. */
  readonly resumes: readonly { readonly index: number; readonly time: number }[];
  readonly overRange: ReadonlySet<string>;
  /** The index of each trigger. */
  readonly triggers: readonly number[];
  /** The clock at time 0, in ISO 8601. */
  readonly acquiredAt: string | undefined;
}

/** The events of a capture that is whole. */
export function eventsOf(capture: Capture<unknown>): Events {
  const { length, sampleInterval, waveforms } = capture;
  const triggers = triggerTimes(capture).flatMap((time) => {
    const index = bisect(length, (i) => capture.timeAt(i) > time - sampleInterval / 2);
    return index < length && capture.timeAt(index) <= time + sampleInterval / 2 ? [index] : [];
  });
  return {
    resumes: Timed.axisOf(capture).resumes ?? [],
    overRange: new Set(waveforms.filter(({ overRange }) => overRange).map(({ name }) => name)),
    triggers: triggers.sort((a, b) => a - b),
    acquiredAt: capture.metadata.acquiredAt,
  };
}

/** What is said of a channel. It must hold for every chunk of a recording. */
export function describeChannel(waveform: Waveform, overRange: boolean): object {
  const { name, unit } = waveform;
  return hasCounts(waveform)
    ? { ...scaledChannel(waveform), overRange }
    : { name, unit, overRange };
}

function segmentsOf({ startTime, sampleInterval }: Capture<unknown>, events: Events): object[] {
  const origin = Date.parse(events.acquiredAt ?? "");
  return [{ index: 0, time: startTime }, ...events.resumes].map(({ index, time }) => ({
    "core:sample_start": index,
    "core:global_index": Math.round((time - startTime) / sampleInterval),
    "core:datetime": new Date(Math.round(origin + 1000 * time)).toJSON() ?? undefined,
    "scopekit:time": time,
  }));
}

/** The description of a recording that begins with `first`. */
export function describeSigmf(first: Capture<unknown>, events: Events): Uint8Array {
  const { sampleInterval, waveforms, digital, metadata } = first;
  if (!(first.even || first.gaps.length > 0) || !(sampleInterval > 0)) {
    throw unsupported(
      "SigMF cannot hold this capture: its samples are not evenly spaced. Write .npz, .csv, .mat " +
        "or .vcd, which keep its times.",
    );
  }
  const isCounts = waveforms.every(hasCounts);
  const version = VERSIONS.sigmf;
  const rate = Number((1 / sampleInterval).toPrecision(15));
  const global = {
    "core:datatype": isCounts ? "ri16_le" : "rf32_le",
    "core:version": "1.2.0",
    "core:sample_rate": rate >= LOWEST_RATE && rate <= HIGHEST_RATE ? rate : undefined,
    "core:num_channels": waveforms.length + (digital ? 1 : 0),
    "core:recorder": "@scopekit/ps2000a",
    "core:hw": metadata.device && `PicoScope ${metadata.device.model} ${metadata.device.serial}`,
    "core:extensions": [{ name: "scopekit", version: `${version}.0.0`, optional: true }],
    "scopekit:version": version,
    "scopekit:sample_interval": sampleInterval,
    "scopekit:channels": waveforms.map((waveform) =>
      describeChannel(waveform, events.overRange.has(waveform.name))
    ),
    "scopekit:lines": digital?.lines,
    "scopekit:metadata": { ...metadata, acquiredAt: events.acquiredAt },
  };
  const annotations = events.triggers.map((index) => ({
    "core:sample_start": index,
    "core:sample_count": 1,
    "core:label": "trigger",
  }));
  const captures = segmentsOf(first, events);
  return utf8(`${JSON.stringify({ global, captures, annotations }, null, 2)}\n`);
}

/** Some samples of every channel, then of the digital word, interleaved. */
export function interleave(capture: Capture<unknown>, start: number, end: number): Uint8Array {
  const lanes = [
    ...capture.waveforms.map((waveform) => rawSamples(waveform).read(start, end)),
    ...capture.digital ? [wordReader(capture.digital)(start, end)] : [],
  ];
  const count = lanes.length;
  const isCounts = capture.waveforms.every(hasCounts);
  if (count === 1 && isCounts) return bytesOf(lanes[0]);
  const frames = new (isCounts ? Int16Array : Float32Array)((end - start) * count);
  lanes.forEach((lane, first) => {
    for (let i = 0, at = first; i < lane.length; i++, at += count) frames[at] = lane[i];
  });
  return bytesOf(frames);
}

/** Encodes the data file. */
export function* write(capture: Capture<unknown>): Generator<Uint8Array> {
  for (const span of spansOf(capture)) yield interleave(capture, ...span);
}

/** Encodes the metadata file. */
export function writeMetadata(capture: Capture<unknown>): Uint8Array[] {
  return [describeSigmf(capture, eventsOf(capture))];
}
