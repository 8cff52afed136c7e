/** SigMF recordings: interleaved counts in one file, and their description in another. */

import { resolve } from "node:path";
import { finite, integer, positive } from "../check.ts";
import { PicoError } from "../errors.ts";
import { type Capture, CaptureData } from "../signal/capture.ts";
import { StoredLines, wordReader } from "../signal/digital.ts";
import { hasCounts, rawSamples, StoredWaveform } from "../signal/waveform.ts";
import { newArray } from "../wasm/memory/pages.ts";
import {
  described,
  linesOf,
  metadataOf,
  record,
  records,
  resumesOf,
  scaledChannel,
} from "./description.ts";
import { badFile, bytesOf, checkVersion, InputFile, utf8 } from "./files.ts";

const VERSION = 1;

/** The two files of a recording, from the name of either. */
export function sigmfPaths(path: string): { meta: string; data: string } | undefined {
  const base = /^(.*)\.sigmf-(meta|data)$/is.exec(path)?.[1];
  return base === undefined
    ? undefined
    : { meta: `${base}.sigmf-meta`, data: `${base}.sigmf-data` };
}

/** What a recording's description tells beyond its first chunk. */
export interface Events {
  /** Where samples go on after each gap. */
  readonly resumes: readonly { readonly index: number; readonly time: number }[];
  readonly overRange: ReadonlySet<string>;
  readonly triggers?: readonly number[];
  /** When the first sample arrived. */
  readonly began?: Date;
}

/** The description of a recording that begins with `first`. */
export function describeSigmf(first: Capture<unknown>, events: Events): Uint8Array {
  const { sampleInterval, startTime, waveforms, digital, metadata } = first;
  if (!waveforms.every(hasCounts) || !(first.even || first.gaps.length > 0)) {
    throw new PicoError(
      "UNSUPPORTED",
      "A SigMF recording holds evenly spaced ADC counts, and this capture has none. Write .npz.",
    );
  }
  const segments = [{ index: 0, time: startTime }, ...events.resumes].map(({ index, time }) => ({
    "core:sample_start": index,
    "core:global_index": Math.round((time - startTime) / sampleInterval),
    "core:datetime": events.began && new Date(events.began.getTime() + 1000 * (time - startTime)),
    "scopekit:time": time,
  }));
  const global = {
    "core:datatype": "ri16_le",
    "core:version": "1.2.0",
    "core:sample_rate": Number((1 / sampleInterval).toPrecision(15)),
    "core:num_channels": waveforms.length + (digital ? 1 : 0),
    "core:recorder": "@scopekit/ps2000a",
    "core:hw": metadata.device && `PicoScope ${metadata.device.model} ${metadata.device.serial}`,
    "core:extensions": [{ name: "scopekit", version: `${VERSION}.0.0`, optional: true }],
    "scopekit:version": VERSION,
    "scopekit:sample_interval": sampleInterval,
    "scopekit:channels": waveforms.map((waveform) => ({
      ...scaledChannel(waveform),
      overRange: events.overRange.has(waveform.name),
    })),
    "scopekit:lines": digital?.lines,
    "scopekit:metadata": metadata,
  };
  const annotations = (events.triggers ?? []).map((index) => ({
    "core:sample_start": index,
    "core:sample_count": 1,
    "core:label": "trigger",
  }));
  return utf8(`${JSON.stringify({ global, captures: segments, annotations }, null, 2)}\n`);
}

/** Some samples of every channel, then of the digital word, interleaved. */
export function interleave(capture: Capture<unknown>, start: number, end: number): Uint8Array {
  const lanes = [
    ...capture.waveforms.map((waveform) => rawSamples(waveform).read(start, end)),
    ...capture.digital ? [wordReader(capture.digital)(start, end)] : [],
  ];
  const count = lanes.length;
  if (count === 1) return bytesOf(lanes[0]);
  const frames = new Int16Array((end - start) * count);
  lanes.forEach((lane, first) => {
    for (let i = 0, at = first; i < lane.length; i++, at += count) frames[at] = lane[i];
  });
  return bytesOf(frames);
}

/** The frames that are taken apart at a time. */
const FRAMES = 2 ** 16;

/** Reads one lane of the data file. */
function laneReader(path: string, lane: number, count: number) {
  const file = InputFile.use(path, (open) => open.lasting());
  let frames: Int16Array | undefined;
  return (start: number, samples: Int16Array): void => {
    if (count === 1) {
      file.readInto(bytesOf(samples), 2 * start);
      return;
    }
    const some = frames ??= new Int16Array(count * FRAMES);
    for (let done = 0; done < samples.length;) {
      const length = Math.min(some.length, (samples.length - done) * count);
      file.readInto(bytesOf(some.subarray(0, length)), 2 * count * (start + done));
      for (let at = lane; at < length; at += count) samples[done++] = some[at];
    }
  };
}

/** Opens a recording. Its length is that of the data file, so one that was cut off opens too. */
export function readSigmf(path: string, json: string, dataPath: string): Capture {
  return described(path, json, (description) => {
    const global = record("global", description.global);
    if (global["scopekit:version"] === undefined || global["core:datatype"] !== "ri16_le") {
      throw badFile(
        path,
        "This SigMF recording was not made by `record`, so its scaling to volts is unknown.",
      );
    }
    checkVersion(path, global["scopekit:version"], VERSION);
    const channels = records("channels", global["scopekit:channels"]).map(scaledChannel);
    const lines = global["scopekit:lines"] === undefined
      ? undefined
      : linesOf(global["scopekit:lines"]);
    const count = channels.length + (lines ? 1 : 0);
    integer("core:num_channels", global["core:num_channels"], Math.max(1, count), count);
    const length = Math.floor(InputFile.use(dataPath, ({ size }) => size) / (2 * count));
    const [first, ...later] = records("captures", description.captures)
      .map((segment) => ({ index: segment["core:sample_start"], time: segment["scopekit:time"] }));
    const axis = {
      length,
      sampleInterval: positive("sample_interval", global["scopekit:sample_interval"]),
      startTime: finite("the first capture's time", first?.time),
      // A gap is described before the samples after it are written.
      resumes: resumesOf(later, Number.MAX_SAFE_INTEGER).filter(({ index }) => index < length),
    };
    const lane = (index: number) => laneReader(resolve(dataPath), index, count);
    const waveforms = channels.map((channel, i) =>
      new StoredWaveform(axis, channel.name, channel, lane(i), channel.overRange)
    );
    const fillWords = lane(channels.length);
    const readWords = (start: number, end: number) => {
      const words = newArray(Uint16Array, end - start);
      fillWords(start, new Int16Array(words.buffer));
      return words;
    };
    const digital = lines && new StoredLines(axis, readWords, lines);
    return new CaptureData(axis, waveforms, digital, metadataOf(global["scopekit:metadata"]));
  });
}
