/** Reads the real-valued SigMF recordings of other programs. */

import { describeValue, requireInteger, requirePositive } from "../../internal/check.ts";
import { unsupported } from "../../internal/errors.ts";
import { msg } from "../../internal/message.ts";
import { type Capture, CaptureData } from "../../signal/capture.ts";
import type { TimeGap } from "../../signal/gap.ts";
import type { Axis } from "../../signal/timing.ts";
import { FileValuesWaveform, type Waveform } from "../../signal/waveform.ts";
import { allocateArray } from "../../wasm/memory/pages.ts";
import { type Json, parseAcquiredAt, requireObjectList } from "../description.ts";
import { requireSampleInterval } from "../read_options.ts";
import { badFile } from "../io/errors.ts";
import type { ReadOptions } from "../options.ts";
import { createUnflaggedWaveform } from "../over_range.ts";
import type { FloatArray } from "../samples.ts";
import { Dataset, type Datatype, type Recording } from "./dataset.ts";

/** A segment's timestamp can be this late through jitter alone, with no sample lost. */
const MAX_TIMESTAMP_JITTER_SECONDS = 0.002;

/** SigMF's own extensions that only describe a recording, and do not redefine its samples. */
const DESCRIPTIVE_EXTENSIONS: readonly unknown[] = [
  "antenna",
  "capture_details",
  "signal",
  "spatial",
  "traceability",
];

/** One entry of `captures`. */
interface SigmfCaptureEntry {
  /** The index of its first sample in the dataset. */
  readonly index: number;
  readonly headerBytes: number;
  /** The index of that sample in the original stream, which counts lost samples too. */
  readonly globalIndex: number | undefined;
  readonly datetime: string | undefined;
}

/** A required extension may redefine the samples, for example as a spectrum. */
function checkExtensions({ path, global }: Recording): void {
  const listed = global["core:extensions"];
  const unknown = requireObjectList("core:extensions", Array.isArray(listed) ? listed : [])
    .find(({ name, optional }) => optional === false && !DESCRIPTIVE_EXTENSIONS.includes(name));
  if (!unknown) return;
  throw unsupported(
    `${path} requires the SigMF extension ${describeValue(unknown.name)}, which is not known.`,
    { remedy: 'If its samples are a plain waveform, set that extension\'s "optional" to true.' },
  );
}

function findSampleInterval({ path, global }: Recording, options: ReadOptions): number {
  // A writer that does not know the rate leaves it out, or writes null or 0.
  const rate = global["core:sample_rate"] ?? 0;
  if (rate === 0) return requireSampleInterval(path, options, "It has no core:sample_rate");
  const interval = 1 / requirePositive("core:sample_rate", rate);
  return requirePositive(msg`the interval of core:sample_rate`, interval);
}

/** Returns a key whose value is a count, and is 0 by default. */
function getCount(object: Json, key: string, min = 0, max?: number): number {
  return requireInteger(key, object[key] ?? 0, min, max);
}

function parseSegments({ global, segments }: Recording): SigmfCaptureEntry[] {
  // A recording that is one of a series may count its samples from the start of the series.
  const offset = getCount(global, "core:offset");
  const origin = Number(segments[0]?.["core:sample_start"]) >= offset ? offset : 0;
  let previousStart = origin;
  return segments.map((segment) => {
    const start = getCount(segment, "core:sample_start", previousStart);
    previousStart = start;
    const hasGlobalIndex = segment["core:global_index"] !== undefined;
    return {
      index: start - origin,
      headerBytes: getCount(segment, "core:header_bytes"),
      globalIndex: hasGlobalIndex
        ? requireInteger("core:global_index", segment["core:global_index"], 0)
        : undefined,
      datetime: parseAcquiredAt(segment["core:datetime"]).acquiredAt,
    };
  });
}

/** Returns the value of a timestamp's last digit, in seconds. */
function getResolution(datetime: string): number {
  const decimals = /\.(\d+)/.exec(datetime)?.[1].length ?? 0;
  return 10 ** -decimals;
}

/** Returns the seconds lost between two segments, by their global indices or else their clocks. */
function findLostTime(
  before: SigmfCaptureEntry,
  after: SigmfCaptureEntry,
  sampleInterval: number,
): number {
  const storedSamples = after.index - before.index;
  if (after.globalIndex !== undefined) {
    const streamedSamples = after.globalIndex - (before.globalIndex ?? before.index);
    return (streamedSamples - storedSamples) * sampleInterval;
  }
  if (!before.datetime || !after.datetime) return 0;
  const elapsed = (Date.parse(after.datetime) - Date.parse(before.datetime)) / 1000;
  const delay = elapsed - storedSamples * sampleInterval;
  const uncertainty = Math.max(
    getResolution(before.datetime),
    getResolution(after.datetime),
    MAX_TIMESTAMP_JITTER_SECONDS,
    sampleInterval / 2,
  );
  return delay > uncertainty ? delay : 0;
}

function findGaps(path: string, segments: readonly SigmfCaptureEntry[], axis: Axis): TimeGap[] {
  const { length, sampleInterval } = axis;
  // Several segments may start at one sample, and then make one gap.
  const gaps = new Map<number, TimeGap>();
  let totalLostTime = 0;
  for (let i = 1; i < segments.length; i++) {
    const { index } = segments[i];
    if (index === 0 || index >= length) continue;
    const lostTime = findLostTime(segments[i - 1], segments[i], sampleInterval);
    if (lostTime < 0) {
      throw badFile(path, `Its core:global_index goes back at sample ${index}.`, "Split it there.");
    }
    totalLostTime += lostTime;
    if (lostTime > 0) gaps.set(index, { index, time: index * sampleInterval + totalLostTime });
  }
  return [...gaps.values()];
}

function openDataset(recording: Recording, segments: readonly SigmfCaptureEntry[]): Dataset {
  const { global, data } = recording;
  const headers = segments
    .filter(({ headerBytes }) => headerBytes > 0)
    .map(({ index, headerBytes }) => ({ index, bytes: headerBytes }));
  const length = data.length - getCount(global, "core:trailing_bytes", 0, data.length);
  return new Dataset({ ...recording, data: { ...data, length } }, headers);
}

/**
 * SigMF has no names and no scaling, so channels are "1", "2" and so on, with the stored numbers.
 */
function createWaveform(
  axis: Axis,
  dataset: Dataset,
  { type }: Datatype,
  channel: number,
): Waveform {
  const name = String(channel + 1);
  const fitsFloat32 = type === Float32Array || type.BYTES_PER_ELEMENT <= 2;
  const read = (start: number, end: number) => {
    const count = Math.min(end, axis.length) - start;
    const values = allocateArray<FloatArray>(fitsFloat32 ? Float32Array : Float64Array, count);
    return dataset.fill(channel, start, values);
  };
  const canBeInfinite = type === Float32Array || type === Float64Array;
  if (canBeInfinite) return createUnflaggedWaveform(axis, name, "", read);
  return new FileValuesWaveform(axis, name, "", read, false);
}

/** Opens a recording that lacks the keys of our extension. */
export function readForeignRecording(recording: Recording, options: ReadOptions): Capture {
  const { path, datatype, channelCount } = recording;
  checkExtensions(recording);
  const sampleInterval = findSampleInterval(recording, options);
  const segments = parseSegments(recording);
  const dataset = openDataset(recording, segments);
  if (dataset.length === 0) {
    throw badFile(path, "Its data has no samples.", "Record or copy it again.");
  }
  const evenAxis = { length: dataset.length, sampleInterval, startTime: 0 };
  const axis = { ...evenAxis, gaps: findGaps(path, segments, evenAxis) };
  const waveforms = Array.from(
    { length: channelCount },
    (_, channel) => createWaveform(axis, dataset, datatype, channel),
  );
  return new CaptureData(axis, waveforms, undefined, parseAcquiredAt(segments[0]?.datetime));
}
