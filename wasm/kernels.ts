/**
 * Compiles the kernels: the SIMD loops of wasm/assembly, which binary.generated.ts embeds.
 *
 * A kernel works on addresses in a WebAssembly memory, and allocates nothing. The other files of
 * this folder are typed wrappers, which bring samples to a kernel in one of two ways:
 *
 * - An ordinary array is copied, a chunk at a time, into a cache-sized workspace
 *   (memory/workspace.ts and memory/window.ts), and is processed on the calling thread.
 * - A resident array (memory/resident.ts) is already in the arena, the memory that all threads
 *   share. It is processed in place, as a job of independent tasks (threads/job.ts).
 *
 * The first way is always available, and is the fallback for the second.
 */

import { BINARY, MEMORY_FLAGS_AT } from "./binary.generated.ts";

/** A byte offset in the kernels' memory. */
export type Address = number;

type Aggregate = (src: Address, blocks: number, ratio: number, min: Address, max: Address) => void;
type Downsample = (src: Address, blocks: number, ratio: number, dst: Address) => void;
type Sum = (src: Address, length: number) => number;
type Scale = (src: Address, length: number, scale: number, offset: number, dst: Address) => void;
type StatisticsKernel = (src: Address, length: number, railOrPivot: number, out: Address) => void;
type Dds = (value: number, period: number, ddsFrequency: number, bufferSize: number) => number;
type FftStep = (job: Address, firstColumn: number, scratch: Address) => void;
type ScanEdges = (
  src: Address,
  length: number,
  origin: number,
  state: Address,
  lists: Address,
  capacity: number,
) => number;

/** The exports of wasm/assembly, where each is documented. */
export interface Kernels {
  // Downsampling
  aggregateI16: Aggregate;
  aggregateF32: Aggregate;
  aggregateF64: Aggregate;
  averageI16: Downsample;
  averageF32: Downsample;
  averageF64(src: Address, blocks: number, ratio: number, dst: Address, round: boolean): void;
  sumI16: Sum;
  sumF32: Sum;
  sumF64: Sum;
  decimateI16: Downsample;
  decimateF32: Downsample;
  decimateF64: Downsample;

  // Conversion
  scaleI16: Scale;
  scaleF32: Scale;
  scaleF64: Scale;
  widenI16(
    src: Address,
    length: number,
    scale: number,
    offset: number,
    rail: number,
    dst: Address,
  ): void;
  fillEvenly(dst: Address, length: number, firstIndex: number, origin: number, step: number): void;
  frequencyToDeltaPhase: Dds;
  deltaPhaseToFrequency: Dds;

  // Statistics and edges
  statisticsI16: StatisticsKernel;
  statisticsF32: StatisticsKernel;
  statisticsF64: StatisticsKernel;
  scanEdgesI16: ScanEdges;
  scanEdgesF32: ScanEdges;
  scanEdgesF64: ScanEdges;

  // Digital lines
  combinePorts(port0: Address, port1: Address, length: number, dst: Address): void;
  extractLine(src: Address, length: number, bit: number, dst: Address): void;
  findChanges(src: Address, length: number, mask: number, base: number, dst: Address): number;
  aggregateWords(src: Address, blocks: number, ratio: number, all: Address, any: Address): void;

  // FFT
  fft(x: Address, y: Address, n: number, twiddles: Address): Address;
  multiplyConjugate(x: Address, factors: Address, n: number): void;
  loadWeighted(src: Address, weights: Address, n: number, paired: boolean, dst: Address): void;
  magnitudes(z: Address, n: number, scale: number, dst: Address): void;
  unpairMagnitudes(z: Address, n: number, twiddles: Address, scale: number, dst: Address): void;
  firstStepI16: FftStep;
  firstStepF32: FftStep;
  firstStepF64: FftStep;
  secondStep: FftStep;
  thirdStep(
    job: Address,
    firstBin: number,
    endBin: number,
    scale: number,
    dst: Address,
    scratch: Address,
  ): void;

  // Equivalent-time sampling
  fillTimes(dst: Address, length: number, start: bigint, step: bigint): void;
  sortTimes(buffer: Address, spare: Address, orderOffset: number, length: number): Address;
  mergeSpan(job: Address, span: number, scratch: Address): number;
  gatherI16(src: Address, order: Address, length: number, dst: Address): void;
  resampleI16(
    times: Address,
    src: Address,
    length: number,
    start: bigint,
    step: bigint,
    points: number,
    dst: Address,
  ): void;

  // Masks
  maskEdge(
    times: Address,
    values: Address,
    length: number,
    held: boolean,
    queryTimes: Address,
    count: number,
    seconds: number,
    margin: number,
    sign: number,
    queue: Address,
    dst: Address,
  ): void;
  maskTest(src: Address, lower: Address, upper: Address, length: number, out: Address): number;

  // Persistence display
  addDensity(
    xs: Address,
    lows: Address,
    highs: Address,
    length: number,
    cells: Address,
    columns: number,
    rows: number,
  ): void;
  fadeDensity(cells: Address, count: number, factor: number, minHits: number): void;
  shadeDensity(cells: Address, count: number, minShade: number, dst: Address): void;

  // Waveform maths
  evaluate(
    program: Address,
    count: number,
    first: number,
    length: number,
    dst: Address,
    stack: Address,
  ): number;
  centralSlopes(src: Address, length: number, factor: number, dst: Address): void;
  trapezoids(src: Address, length: number, factor: number, base: number, dst: Address): number;
  butterworth(
    address: Address,
    length: number,
    stride: number,
    g: number,
    isHighPass: number,
    writesOutput: number,
    state: Address,
  ): void;
}

/** The size of a page of WebAssembly memory. */
export const PAGE_BYTES = 2 ** 16;

/** The bit that marks an imported memory as shared, in the flags of its limits. */
const SHARED_MEMORY_FLAG = 2;

/** Compiles the kernels. A module accepts either a private memory or a shared one, never both. */
export function compileKernels(memoryKind: "private" | "shared"): WebAssembly.Module {
  const text = atob(BINARY);
  const bytes = new Uint8Array(text.length);
  for (let i = 0; i < bytes.length; i++) bytes[i] = text.charCodeAt(i);
  if (memoryKind === "shared") bytes[MEMORY_FLAGS_AT] |= SHARED_MEMORY_FLAG;
  return new WebAssembly.Module(bytes);
}

/** Binds compiled kernels to a memory. */
export function instantiateKernels(
  module: WebAssembly.Module,
  memory: WebAssembly.Memory,
): Kernels {
  return new WebAssembly.Instance(module, { env: { memory } }).exports as unknown as Kernels;
}
