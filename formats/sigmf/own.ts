/** Reads the SigMF recordings that we wrote. docs/scopekit.sigmf-ext.md has their keys. */

import {
  requireBoolean,
  requireFinite,
  requireInteger,
  requireOneOf,
  requirePositive,
} from "../../internal/check.ts";
import { type Capture, CaptureData } from "../../signal/capture.ts";
import { StoredLines } from "../../signal/digital.ts";
import type { Axis } from "../../signal/timing.ts";
import { ReadWaveform, StoredWaveform, type Waveform } from "../../signal/waveform.ts";
import { newArray } from "../../wasm/memory/pages.ts";
import {
  dated,
  type Json,
  linesOf,
  metadataOf,
  records,
  resumesOf,
  scaledChannel,
  text,
} from "../description.ts";
import { checkVersion } from "../files.ts";
import { rememberTriggers } from "../triggers.ts";
import { VERSIONS } from "../versions.ts";
import { Dataset } from "./dataset.ts";
import type { Recording } from "./foreign.ts";

function waveformOf(axis: Axis, channel: Json, dataset: Dataset, lane: number): Waveform {
  if (channel.range !== undefined) {
    const scaling = scaledChannel(channel);
    const fill = (start: number, counts: Int16Array) => dataset.fill(lane, start, counts);
    return new StoredWaveform(axis, scaling.name, scaling, fill, scaling.overRange);
  }
  const read = (start: number, end: number) =>
    dataset.fill(lane, start, newArray(Float32Array, Math.min(end, axis.length) - start));
  const overRange = requireBoolean("overRange", channel.overRange);
  return new ReadWaveform(
    axis,
    text("name", channel.name),
    text("unit", channel.unit),
    read,
    overRange,
  );
}

/** Opens a recording that has the keys of our extension. */
export function readOwn(recording: Recording, annotations: readonly Json[]): Capture {
  const { path, global, segments, datatype, lanes, data } = recording;
  checkVersion(path, global["scopekit:version"], VERSIONS.sigmf);
  const channels = records("channels", global["scopekit:channels"]);
  const isCounts = channels.every(({ range }) => range !== undefined);
  requireOneOf("core:datatype", global["core:datatype"], [isCounts ? "ri16_le" : "rf32_le"]);
  const lines = global["scopekit:lines"] === undefined
    ? undefined
    : linesOf(global["scopekit:lines"]);
  requireOneOf("core:num_channels", lanes, [channels.length + (lines ? 1 : 0)]);
  const dataset = new Dataset(data, datatype, lanes);
  const { length } = dataset;
  const [first, ...later] = segments
    .map((segment) => ({ index: segment["core:sample_start"], time: segment["scopekit:time"] }));
  const axis = {
    length,
    sampleInterval: requirePositive("sample_interval", global["scopekit:sample_interval"]),
    startTime: requireFinite("the first capture's time", first?.time),
    // A gap is described before the samples after it are written.
    resumes: resumesOf(later, Number.MAX_SAFE_INTEGER).filter(({ index }) => index < length),
  };
  const waveforms = channels.map((channel, lane) => waveformOf(axis, channel, dataset, lane));
  const readWords = (start: number, end: number) => {
    const words = newArray(Uint16Array, end - start);
    dataset.fill(channels.length, start, new Int16Array(words.buffer));
    return words;
  };
  const digital = lines && new StoredLines(axis, readWords, lines);
  const metadata = {
    ...dated(segments[0]["core:datetime"]),
    ...metadataOf(global["scopekit:metadata"]),
  };
  const capture = new CaptureData(axis, waveforms, digital, metadata);
  const triggers = annotations.filter((annotation) => annotation["core:label"] === "trigger")
    .map((annotation) => requireInteger("a trigger's index", annotation["core:sample_start"], 0));
  rememberTriggers(metadata, triggers.map((index) => capture.timeAt(index)));
  return capture;
}
