/**
 * Reads the samples of a SigMF dataset on demand. A dataset is a series of frames, each with one
 * sample of every channel.
 */

import { mustBe } from "../../internal/check.ts";
import { unsupported } from "../../internal/errors.ts";
import { msg } from "../../internal/message.ts";
import { bisect } from "../../internal/search.ts";
import type { ArrayType } from "../../wasm/memory/resident.ts";
import type { Json } from "../description.ts";
import { toBytes } from "../io/bytes.ts";
import type { FileRange, InputFile } from "../io/input_file.ts";
import { type NumberArray, viewAsNumbers } from "../samples.ts";

const ARRAY_TYPES: Readonly<Record<string, ArrayType<NumberArray>>> = {
  f32: Float32Array,
  f64: Float64Array,
  i32: Int32Array,
  i16: Int16Array,
  i8: Int8Array,
  u32: Uint32Array,
  u16: Uint16Array,
  u8: Uint8Array,
};

/** Frames are deinterleaved in blocks that fit the CPU's cache. */
const BLOCK_BYTES = 2 ** 19;

/** How a sample is stored. */
export interface Datatype {
  readonly type: ArrayType<NumberArray>;
  readonly isBigEndian: boolean;
}

/** What the metadata of every recording states, whoever wrote it, and where its dataset is. */
export interface Recording {
  readonly path: string;
  readonly global: Json;
  /** The entries of `captures`. */
  readonly segments: readonly Json[];
  readonly datatype: Datatype;
  readonly channelCount: number;
  readonly data: FileRange;
}

/** Parses `core:datatype`. */
export function parseDatatype(path: string, name: string): Datatype {
  const [, domain, element, order] = /^([rc])(f32|f64|[iu](?:32|16|8))(_le|_be)?$/.exec(name) ?? [];
  if (domain === "c") {
    throw unsupported(
      `${path} holds complex samples (${name}), as from a radio, and a waveform is real.`,
      {
        remedy: `To read I and Q as channels, describe it as r${name.slice(1)} with twice the ` +
          "core:num_channels.",
      },
    );
  }
  const type = ARRAY_TYPES[element];
  if (type && (order || type.BYTES_PER_ELEMENT === 1)) {
    return { type, isBigEndian: order === "_be" };
  }
  throw mustBe(msg`core:datatype`, 'one such as "ri16_le" or "rf32_be"', name);
}

/** Bytes that are not samples, and that precede the frame at `index`. */
export interface DatasetHeader {
  readonly index: number;
  readonly bytes: number;
}

/** Consecutive frames with no header between them. */
interface FrameRun {
  /** The index of the first frame. */
  readonly index: number;
  /** Its offset in the file. */
  readonly position: number;
}

/** Fills `target` with every `stride`-th element of `source`. */
function copyColumn(source: NumberArray, stride: number, target: NumberArray): void {
  const { length } = target;
  for (let i = 0, j = 0; i < length; i++, j += stride) target[i] = source[j];
}

/** The frames of a recording. */
export class Dataset {
  /** The number of whole frames. A partial frame at the end, as after a crash, is ignored. */
  readonly length: number;
  readonly #file: InputFile;
  readonly #datatype: Datatype;
  readonly #channelCount: number;
  readonly #frameBytes: number;
  readonly #runs: FrameRun[];
  #block: Uint8Array | undefined;

  constructor(
    { data, datatype, channelCount }: Pick<Recording, "data" | "datatype" | "channelCount">,
    headers: readonly DatasetHeader[] = [],
  ) {
    const frameBytes = channelCount * datatype.type.BYTES_PER_ELEMENT;
    this.#file = data.file;
    this.#datatype = datatype;
    this.#channelCount = channelCount;
    this.#frameBytes = frameBytes;

    const end = data.position + data.length;
    let run: FrameRun = { index: 0, position: data.position };
    this.#runs = [run];
    for (const { index, bytes } of headers) {
      const headerPosition = run.position + (index - run.index) * frameBytes;
      if (headerPosition >= end) break;
      run = { index, position: headerPosition + bytes };
      this.#runs.push(run);
    }
    this.length = run.index + Math.max(0, Math.floor((end - run.position) / frameBytes));
  }

  /** Fills `samples` with those of one channel from the index `start` on, and returns them. */
  fill<T extends NumberArray>(channel: number, start: number, samples: T): T {
    const runs = this.#runs;
    for (let done = 0; done < samples.length;) {
      const index = start + done;
      const nextRun = bisect(runs.length, (i) => runs[i].index > index);
      const run = runs[nextRun - 1];
      const runEnd = runs[nextRun]?.index ?? Infinity;
      const position = run.position + (index - run.index) * this.#frameBytes;
      const part = samples.subarray(done, runEnd - start);
      this.#readFrames(channel, position, part);
      done += part.length;
    }
    return samples;
  }

  /** Fills `samples` from consecutive frames at `position`. */
  #readFrames(channel: number, position: number, samples: NumberArray): void {
    const { type, isBigEndian } = this.#datatype;
    const stride = this.#channelCount;
    if (stride === 1 && samples.constructor === type && !isBigEndian) {
      this.#file.readInto(toBytes(samples), position);
      return;
    }
    this.#block ??= new Uint8Array(BLOCK_BYTES - BLOCK_BYTES % this.#frameBytes);
    const length = samples.length * this.#frameBytes;
    let done = 0;
    this.#file.readBlocks({ position, length }, this.#block, (block) => {
      const frames = viewAsNumbers(type, block, isBigEndian);
      const count = frames.length / stride;
      copyColumn(frames.subarray(channel), stride, samples.subarray(done, done + count));
      done += count;
    });
  }
}
