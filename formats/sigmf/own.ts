/** Reads the SigMF recordings that we wrote. docs/scopekit.sigmf-ext.md defines their keys. */

import {
  requireBoolean,
  requireFinite,
  requireInteger,
  requireOneOf,
  requirePositive,
} from "../../internal/check.ts";
import { msg } from "../../internal/message.ts";
import { type Capture, CaptureData } from "../../signal/capture.ts";
import { FileLines } from "../../signal/digital.ts";
import type { Axis } from "../../signal/timing.ts";
import { FileCountsWaveform, FileValuesWaveform, type Waveform } from "../../signal/waveform.ts";
import { allocateArray } from "../../wasm/memory/pages.ts";
import {
  type Json,
  parseAcquiredAt,
  parseGaps,
  parseLines,
  parseMetadata,
  requireObjectList,
  requireOptionalString,
  requireString,
  toCountsChannel,
} from "../description.ts";
import { requireVersion } from "../io/errors.ts";
import { setListedTriggers } from "../triggers.ts";
import { restoreValidity } from "../validity.ts";
import { VERSIONS } from "../versions.ts";
import { Dataset, type Recording } from "./dataset.ts";

function holdsCounts(channel: Json): boolean {
  return channel.range !== undefined;
}

function parseAxis({ global, segments }: Recording, length: number): Axis {
  const [first, ...later] = segments.map((segment) => ({
    index: segment["core:sample_start"],
    time: segment["scopekit:time"],
  }));
  return {
    length,
    sampleInterval: requirePositive("sample_interval", global["scopekit:sample_interval"]),
    startTime: requireFinite(msg`the first capture's time`, first?.time),
    // A recorder describes a gap before it writes the samples after it, so those may be missing.
    gaps: parseGaps(later, Number.MAX_SAFE_INTEGER).filter(({ index }) => index < length),
  };
}

function createWaveform(axis: Axis, channel: Json, dataset: Dataset, index: number): Waveform {
  if (holdsCounts(channel)) {
    const scaling = toCountsChannel(channel);
    const load = (start: number, counts: Int16Array) => dataset.fill(index, start, counts);
    return new FileCountsWaveform(axis, scaling.name, scaling, load, scaling.overRange);
  }
  const read = (start: number, end: number) =>
    dataset.fill(index, start, allocateArray(Float32Array, Math.min(end, axis.length) - start));
  const name = requireString("name", channel.name);
  const unit = requireString("unit", channel.unit);
  return new FileValuesWaveform(
    axis,
    name,
    unit,
    read,
    requireBoolean("overRange", channel.overRange),
  );
}

function parseTriggerIndices(annotations: readonly Json[]): number[] {
  return annotations
    .filter((annotation) => annotation["core:label"] === "trigger")
    .map((trigger) => requireInteger(msg`a trigger's index`, trigger["core:sample_start"], 0));
}

/** Opens a recording that has the keys of our extension. */
export function readOwnRecording(recording: Recording, annotations: readonly Json[]): Capture {
  const { path, global, segments, channelCount } = recording;
  const version = requireVersion(path, global["scopekit:version"], VERSIONS.sigmf);
  const channels = requireObjectList("channels", global["scopekit:channels"]);
  const datatype = channels.every(holdsCounts) ? "ri16_le" : "rf32_le";
  requireOneOf("core:datatype", global["core:datatype"], [datatype]);
  const hasLines = global["scopekit:lines"] !== undefined;
  const lines = hasLines ? parseLines(global["scopekit:lines"]) : undefined;
  requireOneOf("core:num_channels", channelCount, [channels.length + Number(hasLines)]);

  const dataset = new Dataset(recording);
  const axis = parseAxis(recording, dataset.length);
  const waveforms = channels.map((channel, index) => {
    const waveform = createWaveform(axis, channel, dataset, index);
    if (holdsCounts(channel)) return waveform;
    const unknown = requireOptionalString("unknown", channel.unknown);
    return restoreValidity(waveform, { path, version, unknown });
  });
  const readWords = (start: number, end: number) => {
    const words = allocateArray(Uint16Array, end - start);
    // A view of the dataset's own type lets it read without a conversion.
    dataset.fill(channels.length, start, new Int16Array(words.buffer));
    return words;
  };
  const digital = lines && new FileLines(axis, readWords, lines);
  const metadata = {
    ...parseAcquiredAt(segments[0]["core:datetime"]),
    ...parseMetadata(global["scopekit:metadata"]),
  };
  const capture = new CaptureData(axis, waveforms, digital, metadata);
  const triggerTimes = parseTriggerIndices(annotations).map((index) => capture.timeAt(index));
  setListedTriggers(metadata, triggerTimes);
  return capture;
}
