/** Reads the real-valued SigMF recordings of other programs. */

import { describeValue, requireInteger, requirePositive } from "../../internal/check.ts";
import { unsupported } from "../../internal/errors.ts";
import { type Capture, CaptureData } from "../../signal/capture.ts";
import type { Axis } from "../../signal/timing.ts";
import { ReadWaveform } from "../../signal/waveform.ts";
import { newArray } from "../../wasm/memory/pages.ts";
import { dated, type Json, records } from "../description.ts";
import { badFile } from "../files.ts";
import { givenInterval } from "../given.ts";
import type { ReadOptions } from "../options.ts";
import { type Floats, storedValues } from "../samples.ts";
import { Dataset, type Datatype, type Extent } from "./dataset.ts";

/** A description, as far as it is the same for every writer. */
export interface Recording {
  readonly path: string;
  readonly global: Json;
  readonly segments: readonly Json[];
  readonly datatype: Datatype;
  readonly lanes: number;
  readonly data: Extent;
}

/** A computer's clock strays from the samples' by this many seconds without a sample being lost. */
const CLOCK_JITTER = 0.002;

/** SigMF's own extensions, which describe a recording and leave its samples as they are. */
const DESCRIPTIVE = ["antenna", "capture_details", "signal", "spatial", "traceability"];

/** An extension that is required may make the samples something else, such as a spectrum. */
function checkExtensions({ path, global }: Recording): void {
  const listed = global["core:extensions"];
  const unknown = records("core:extensions", Array.isArray(listed) ? listed : [])
    .find(({ name, optional }) => optional === false && !DESCRIPTIVE.some((each) => each === name));
  if (!unknown) return;
  throw unsupported(
    `${path} requires the SigMF extension ${
      describeValue(unknown.name)
    }, which is not known. If its ` +
      'samples are a plain waveform, set that extension\'s "optional" to true.',
  );
}

interface Segment {
  readonly index: number;
  readonly headerBytes: number;
  /** Its index in the stream that was recorded, lost samples included. */
  readonly globalIndex: number | undefined;
  readonly datetime: string | undefined;
}

function segmentsOf({ global, segments }: Recording): Segment[] {
  // A recording that is one of a series may count its samples from the start of the series.
  const offset = requireInteger("core:offset", global["core:offset"] ?? 0, 0);
  const origin = Number(segments[0]?.["core:sample_start"]) >= offset ? offset : 0;
  let least = origin;
  return segments.map((segment) => {
    least = requireInteger("core:sample_start", segment["core:sample_start"] ?? 0, least);
    const counted = segment["core:global_index"];
    return {
      index: least - origin,
      headerBytes: requireInteger("core:header_bytes", segment["core:header_bytes"] ?? 0, 0),
      globalIndex: counted === undefined
        ? undefined
        : requireInteger("core:global_index", counted, 0),
      datetime: dated(segment["core:datetime"]).acquiredAt,
    };
  });
}

/** The seconds that are missing between two segments. */
function lostBetween(before: Segment, after: Segment, interval: number): number {
  const kept = after.index - before.index;
  if (after.globalIndex !== undefined) {
    return (after.globalIndex - (before.globalIndex ?? before.index) - kept) * interval;
  }
  if (!before.datetime || !after.datetime) return 0;
  const late = (Date.parse(after.datetime) - Date.parse(before.datetime)) / 1000 - kept * interval;
  const lastDigit = (datetime: string) => 10 ** -(/\.(\d+)/.exec(datetime)?.[1].length ?? 0);
  const doubt = Math.max(lastDigit(before.datetime), lastDigit(after.datetime), CLOCK_JITTER);
  return late > Math.max(doubt, interval / 2) ? late : 0;
}

function axisOf(path: string, segments: Segment[], length: number, sampleInterval: number): Axis {
  const resumes = new Map<number, { index: number; time: number }>();
  let lost = 0;
  segments.forEach((segment, i) => {
    const { index } = segment;
    if (i === 0 || index === 0 || index >= length) return;
    const missing = lostBetween(segments[i - 1], segment, sampleInterval);
    if (missing < 0) {
      throw badFile(path, `Its core:global_index goes back at sample ${index}. Split it there.`);
    }
    lost += missing;
    if (missing > 0) resumes.set(index, { index, time: index * sampleInterval + lost });
  });
  return { length, sampleInterval, startTime: 0, resumes: [...resumes.values()] };
}

/** SigMF has no scaling and no names, so the channels are "1", "2" and so on, as they are stored. */
export function readForeign(recording: Recording, options: ReadOptions): Capture {
  const { path, global, datatype, lanes, data } = recording;
  checkExtensions(recording);
  const rate = global["core:sample_rate"];
  // Writers that know no rate leave it out, or write null or 0.
  const interval = (rate ?? 0) === 0
    ? givenInterval(path, options, "It has no core:sample_rate")
    : requirePositive(
      "the interval of core:sample_rate",
      1 / requirePositive("core:sample_rate", rate),
    );
  const segments = segmentsOf(recording);
  const headers = segments.filter(({ headerBytes }) => headerBytes > 0)
    .map(({ index, headerBytes }) => ({ index, bytes: headerBytes }));
  const trailing = requireInteger(
    "core:trailing_bytes",
    global["core:trailing_bytes"] ?? 0,
    0,
    data.size,
  );
  const dataset = new Dataset({ ...data, size: data.size - trailing }, datatype, lanes, headers);
  const { length } = dataset;
  if (length === 0) throw badFile(path, "Its data has no samples. Record or copy it again.");
  const axis = axisOf(path, segments, length, interval);

  const { type } = datatype;
  const isFloat = type === Float32Array || type === Float64Array;
  const fitsSingle = type === Float32Array || type.BYTES_PER_ELEMENT <= 2;
  const waveforms = Array.from({ length: lanes }, (_, lane) => {
    const name = String(lane + 1);
    const read = (start: number, end: number) => {
      const count = Math.min(end, length) - start;
      return dataset.fill(
        lane,
        start,
        newArray<Floats>(fitsSingle ? Float32Array : Float64Array, count),
      );
    };
    return isFloat
      ? storedValues(axis, name, "", read)
      : new ReadWaveform(axis, name, "", read, false);
  });
  return new CaptureData(axis, waveforms, undefined, dated(segments[0]?.datetime));
}
