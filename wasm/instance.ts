/**
 * The kernels, and the window for ordinary arrays. WASM cannot read those where they are, so they
 * pass through a fixed, cache-sized piece of its memory. Large captures skip that: see memory/.
 */

import { describeValue } from "../internal/check.ts";
import { invalidArgument, PicoError } from "../internal/errors.ts";
import { BINARY, MEMORY_FLAGS_AT } from "./binary.generated.ts";
import { preferHugePages } from "./memory/pages.ts";

type N = number;
type ScanEdges = (src: N, length: N, origin: N, state: N, lists: N, capacity: N) => N;

/** The exports of wasm/assembly, which documents them. */
export interface Kernels {
  aggregateI16(src: N, blocks: N, ratio: N, min: N, max: N): void;
  aggregateF32(src: N, blocks: N, ratio: N, min: N, max: N): void;
  aggregateF64(src: N, blocks: N, ratio: N, min: N, max: N): void;
  averageI16(src: N, blocks: N, ratio: N, dst: N): void;
  averageF32(src: N, blocks: N, ratio: N, dst: N): void;
  averageF64(src: N, blocks: N, ratio: N, dst: N, round: boolean): void;
  sumI16(src: N, length: N): N;
  sumF32(src: N, length: N): N;
  sumF64(src: N, length: N): N;
  decimateI16(src: N, blocks: N, ratio: N, dst: N): void;
  decimateF32(src: N, blocks: N, ratio: N, dst: N): void;
  decimateF64(src: N, blocks: N, ratio: N, dst: N): void;
  scaleI16(src: N, length: N, scale: N, offset: N, dst: N): void;
  scaleF32(src: N, length: N, scale: N, offset: N, dst: N): void;
  scaleF64(src: N, length: N, scale: N, offset: N, dst: N): void;
  fillEvenly(dst: N, length: N, start: N, first: N, step: N): void;
  statisticsI16(src: N, length: N, rail: N, out: N): void;
  statisticsF32(src: N, length: N, pivot: N, out: N): void;
  statisticsF64(src: N, length: N, pivot: N, out: N): void;
  frequencyToDeltaPhase(frequency: N, period: N, ddsFrequency: N, bufferSize: N): N;
  deltaPhaseToFrequency(deltaPhase: N, period: N, ddsFrequency: N, bufferSize: N): N;
  combinePorts(port0: N, port1: N, length: N, dst: N): void;
  extractLine(src: N, length: N, bit: N, dst: N): void;
  findChanges(src: N, length: N, mask: N, base: N, dst: N): N;
  aggregateWords(src: N, blocks: N, ratio: N, all: N, any: N): void;
  scanEdgesI16: ScanEdges;
  scanEdgesF32: ScanEdges;
  scanEdgesF64: ScanEdges;
  fft(x: N, y: N, n: N, turns: N): N;
  multiplyConjugate(x: N, by: N, n: N): void;
  loadWeighted(src: N, weights: N, n: N, paired: boolean, dst: N): void;
  magnitudes(z: N, n: N, scale: N, dst: N): void;
  unpairMagnitudes(z: N, n: N, turns: N, scale: N, dst: N): void;
  firstStepI16(job: N, first: N, area: N): void;
  firstStepF32(job: N, first: N, area: N): void;
  firstStepF64(job: N, first: N, area: N): void;
  secondStep(job: N, first: N, area: N): void;
  thirdStep(job: N, from: N, to: N, scale: N, dst: N, area: N): void;
  fillTimes(dst: N, length: N, start: bigint, step: bigint): void;
  sortTimes(side: N, spare: N, orderAt: N, length: N): N;
  mergeSpan(job: N, span: N, area: N): N;
  gatherI16(src: N, order: N, length: N, dst: N): void;
  resampleI16(times: N, src: N, length: N, start: bigint, step: bigint, points: N, dst: N): void;
  widenI16(src: N, length: N, scale: N, offset: N, rail: N, dst: N): void;
  maskEdge(
    times: N,
    values: N,
    length: N,
    held: boolean,
    wanted: N,
    count: N,
    seconds: N,
    margin: N,
    sign: N,
    queue: N,
    dst: N,
  ): void;
  maskTest(src: N, lower: N, upper: N, length: N, out: N): N;
  addDensity(xs: N, lows: N, highs: N, length: N, cells: N, columns: N, rows: N): void;
  fadeDensity(cells: N, count: N, factor: N, least: N): void;
  shadeDensity(cells: N, count: N, faintest: N, dst: N): void;
  evaluate(program: N, count: N, first: N, length: N, dst: N, area: N): N;
  centralSlopes(src: N, length: N, factor: N, dst: N): void;
  trapezoids(src: N, length: N, factor: N, base: N, dst: N): N;
  butterworth(at: N, length: N, stride: N, g: N, high: N, writes: N, state: N): void;
}

/** A typed array of numbers. */
export type Samples =
  | Int8Array
  | Uint8Array
  | Uint8ClampedArray
  | Int16Array
  | Uint16Array
  | Int32Array
  | Uint32Array
  | Float32Array
  | Float64Array;

/** Room after each region for the kernels' reads and writes of whole vectors. */
const SLACK = 64;
/** Keeps every address positive as a 32-bit result. */
const MAX_BYTES = 2 ** 31;

/** The size of a page of WASM memory. */
export const PAGE_BYTES = 2 ** 16;
const SHARED_FLAG = 2;

/** Compiles the kernels for an ordinary memory, or for one that threads share. */
export function compile(shared: boolean): WebAssembly.Module {
  const text = atob(BINARY);
  const bytes = new Uint8Array(text.length);
  for (let i = 0; i < bytes.length; i++) bytes[i] = text.charCodeAt(i);
  if (shared) bytes[MEMORY_FLAGS_AT] |= SHARED_FLAG;
  return new WebAssembly.Module(bytes);
}

/** The kernels of a compiled module, over a memory. */
export function kernelsOf(module: WebAssembly.Module, memory: WebAssembly.Memory): Kernels {
  return new WebAssembly.Instance(module, { env: { memory } }).exports as unknown as Kernels;
}

let compiled: WebAssembly.Module | undefined;

/** An instance, its memory, and the addresses of the regions in it. */
export interface Workspace {
  readonly kernels: Kernels;
  readonly buffer: ArrayBuffer;
  readonly at: readonly number[];
}

/** Lays out regions of the given sizes, in `used` if that is large enough or else in a new instance. */
export function workspace(sizes: readonly number[], used?: Workspace): Workspace {
  let end = 0;
  const at = sizes.map((size) => {
    const address = end;
    end += Math.ceil(size / SLACK) * SLACK + SLACK;
    return address;
  });
  if (end > MAX_BYTES) {
    throw new PicoError(
      "TOO_LARGE",
      `This needs ${
        Math.ceil(end / 2 ** 20)
      } MiB of working memory, and the limit is 2048 MiB. Use fewer samples.`,
    );
  }
  if (used && used.buffer.byteLength >= end) return Object.assign(used, { at });
  compiled ??= compile(false);
  const pages = Math.ceil(end / PAGE_BYTES);
  const memory = new WebAssembly.Memory({ initial: pages, maximum: pages });
  const buffer = memory.buffer as ArrayBuffer;
  preferHugePages(new Uint8Array(buffer));
  return { kernels: kernelsOf(compiled, memory), buffer, at };
}

/** One region of the shared window, seen as each element type. */
export class Region {
  readonly at: number;
  readonly u8: Uint8Array;
  readonly i16: Int16Array;
  readonly u16: Uint16Array;
  readonly u32: Uint32Array;
  readonly f32: Float32Array;
  readonly f64: Float64Array;

  constructor(buffer: ArrayBuffer, at: number, bytes: number) {
    this.at = at;
    this.u8 = new Uint8Array(buffer, at, bytes);
    this.i16 = new Int16Array(buffer, at, bytes / 2);
    this.u16 = new Uint16Array(buffer, at, bytes / 2);
    this.u32 = new Uint32Array(buffer, at, bytes / 4);
    this.f32 = new Float32Array(buffer, at, bytes / 4);
    this.f64 = new Float64Array(buffer, at, bytes / 8);
  }

  /** The region as samples of a lane. */
  of(lane: Lane): Int16Array | Float32Array | Float64Array {
    return lane === "I16" ? this.i16 : lane === "F32" ? this.f32 : this.f64;
  }
}

/** The shared instance and its regions. */
export interface Window {
  readonly kernels: Kernels;
  readonly input: Region;
  /** Twice the input's size, for results that are wider than their samples. */
  readonly output: Region;
  readonly second: Region;
  readonly scratch: Region;
}

/** 65,536 int16 samples: the most whose sum fits 32 bits, and small enough to stay in cache. */
const WINDOW_BYTES = 128 * 1024;

let shared: Window | undefined;

/** The shared window, made on first use so that importing the package costs nothing. */
export function sharedWindow(): Window {
  if (shared) return shared;
  const sizes = [WINDOW_BYTES, 2 * WINDOW_BYTES, WINDOW_BYTES, 256];
  const { kernels, buffer, at } = workspace(sizes);
  const [input, output, second, scratch] = sizes.map((size, i) => new Region(buffer, at[i], size));
  return shared = { kernels, input, output, second, scratch };
}

/** The types of sample that have kernels of their own, as the ends of the kernels' names. */
export type Lane = "I16" | "F32" | "F64";

/** The lane that holds an array's values exactly. Throws if it is no array of numbers. */
export function laneOf(name: string, samples: Samples): Lane {
  const kind = ArrayBuffer.isView(samples) ? samples[Symbol.toStringTag] as string : undefined;
  if (!kind || kind.startsWith("Big")) {
    throw invalidArgument(
      `${name} must be a typed array of numbers, such as an Int16Array, but is ${
        describeValue(samples)
      }.`,
    );
  }
  if (kind === "Float32Array") return "F32";
  return kind === "Int16Array" || samples.BYTES_PER_ELEMENT === 1 ? "I16" : "F64";
}

/** Copies `samples` into `view` a piece at a time, and calls `work` on each piece. */
export function eachPiece(
  samples: Samples,
  view: Samples,
  work: (length: number, start: number) => void,
  piece = view.length,
): void {
  for (let start = 0; start < samples.length; start += piece) {
    const length = Math.min(piece, samples.length - start);
    view.set(length === samples.length ? samples : samples.subarray(start, start + length));
    work(length, start);
  }
}
