/** The samples of a SigMF recording, which stay in their file. */

import { describeValue } from "../../internal/check.ts";
import { invalidArgument, unsupported } from "../../internal/errors.ts";
import { bisect } from "../../internal/search.ts";
import type { ArrayType } from "../../wasm/memory/resident.ts";
import { bytesOf, type InputFile } from "../files.ts";
import { type Numbers, numbersOf } from "../samples.ts";

const TYPES: Readonly<Record<string, ArrayType<Numbers>>> = {
  f32: Float32Array,
  f64: Float64Array,
  i32: Int32Array,
  i16: Int16Array,
  i8: Int8Array,
  u32: Uint32Array,
  u16: Uint16Array,
  u8: Uint8Array,
};

/** The bytes that are taken apart at a time. */
const STEP = 2 ** 19;

/** How a sample is stored. */
export interface Datatype {
  readonly type: ArrayType<Numbers>;
  readonly isBigEndian: boolean;
}

/** Parses `core:datatype`. */
export function datatypeOf(path: string, name: string): Datatype {
  const [, domain, type, order] = /^([rc])(f32|f64|[iu](?:32|16|8))(_le|_be)?$/.exec(name) ?? [];
  if (domain === "c") {
    throw unsupported(
      `${path} holds complex samples (${name}), as from a radio, and a waveform is real. To read ` +
        `I and Q as channels, describe it as r${name.slice(1)} with twice the core:num_channels.`,
    );
  }
  if (!type || (!order && TYPES[type].BYTES_PER_ELEMENT > 1)) {
    throw invalidArgument(
      `core:datatype must be one such as "ri16_le" or "rf32_be", but is ${describeValue(name)}.`,
    );
  }
  return { type: TYPES[type], isBigEndian: order === "_be" };
}

/** Where the data of a recording lies in a file. */
export interface Extent {
  readonly file: InputFile;
  readonly position: number;
  readonly size: number;
}

/** Bytes that are no samples, and lie before the frame at `index`. */
export interface Header {
  readonly index: number;
  readonly bytes: number;
}

/** Frames of one sample for each lane. */
export class Dataset {
  /** The whole frames that there are, so a recording that was cut off opens too. */
  readonly length: number;
  readonly #file: InputFile;
  readonly #datatype: Datatype;
  readonly #lanes: number;
  readonly #frameBytes: number;
  /** The runs of frames between headers. */
  readonly #runs: { index: number; position: number }[];
  #frames: Uint8Array | undefined;

  constructor(extent: Extent, datatype: Datatype, lanes: number, headers: readonly Header[] = []) {
    const frame = lanes * datatype.type.BYTES_PER_ELEMENT;
    const end = extent.position + extent.size;
    this.#file = extent.file;
    this.#datatype = datatype;
    this.#lanes = lanes;
    this.#frameBytes = frame;
    let last = { index: 0, position: extent.position };
    this.#runs = [last];
    for (const { index, bytes } of headers) {
      const position = last.position + (index - last.index) * frame;
      if (position >= end) break;
      last = { index, position: position + bytes };
      this.#runs.push(last);
    }
    this.length = last.index + Math.max(0, Math.floor((end - last.position) / frame));
  }

  /** Fills `samples` with those of one lane from `start` on. */
  fill<T extends Numbers>(lane: number, start: number, samples: T): T {
    const runs = this.#runs;
    for (let done = 0; done < samples.length;) {
      const first = start + done;
      const after = bisect(runs.length, (i) => runs[i].index > first);
      const { index, position } = runs[after - 1];
      const part = samples.subarray(done, (runs[after]?.index ?? Infinity) - start);
      done += this.#fillSome(lane, position + (first - index) * this.#frameBytes, part);
    }
    return samples;
  }

  /** Fills the start of `samples` from the frames at `position`, and tells how many it filled. */
  #fillSome(lane: number, position: number, samples: Numbers): number {
    const { type, isBigEndian } = this.#datatype;
    const lanes = this.#lanes;
    if (lanes === 1 && samples.constructor === type && !isBigEndian) {
      this.#file.readInto(bytesOf(samples), position);
      return samples.length;
    }
    this.#frames ??= new Uint8Array(STEP);
    const count = Math.min(samples.length, Math.floor(STEP / this.#frameBytes));
    const bytes = this.#file.readInto(this.#frames.subarray(0, count * this.#frameBytes), position);
    const frames = numbersOf(type, bytes, isBigEndian);
    for (let i = 0, at = lane; i < count; i++, at += lanes) samples[i] = frames[at];
    return count;
  }
}
