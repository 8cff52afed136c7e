/**
 * The magnitude spectrum of a long real signal, on all cores, by the four-step FFT.
 *
 * Pairs of samples form the complex points of a matrix. Step 1 windows and transforms its columns,
 * multiplies them by twiddle factors and transposes them. Step 2 transforms the new columns. Step 3
 * unpairs the result into magnitudes. A task works on 16 columns, which fit the cache.
 */

import { getElementType, type KernelSamples } from "../samples.ts";
import type { Address } from "../kernels.ts";
import { allocateArray } from "../memory/pages.ts";
import { canProcessInPlace, getArrayType } from "../memory/resident.ts";
import { tryJob } from "../threads/job.ts";
import type { KernelTask } from "../threads/pool.ts";
import { GROUP_LENGTH, isKernelLength, setTwiddle } from "./twiddles.ts";

/** Fewer samples fit the cache whole, and plan.ts is quicker. */
const MIN_SAMPLES = 2 ** 18;
const TASK_COLUMNS = 16;
/** A thread's scratch memory holds two copies of a task's columns at this length. */
const MAX_COLUMN_LENGTH = 8192;
/** Any twiddle factor is the product of a coarse one and one of this many fine ones. */
const FINE_TWIDDLE_COUNT = 2 ** 12;
/** The bins that a task of step 3 computes at each end of the spectrum. */
const TASK_BINS = 2 ** 15;
/** Transforming one sample takes about as long as reading this many bytes. */
const WORK_BYTES_PER_SAMPLE = 16;
const FLOAT_BYTES = 4;

/** The job's descriptor has nine 32-bit fields, and then these. assembly/long_fft.ts reads it. */
const CENTRE_OFFSET = 40;
const WINDOW_OFFSET = 48;
const DESCRIPTOR_BYTES = 128;

const TABLE_NAMES = ["rowTwiddles", "columnTwiddles", "stepTwiddles", "coarse", "fine"] as const;

/** The shape of the matrix for one length, and its tables of twiddle factors. */
interface MatrixPlan {
  readonly length: number;
  readonly rows: number;
  readonly columns: number;
  readonly tables: Readonly<Record<typeof TABLE_NAMES[number], Float32Array>>;
}

/** How the samples are weighted, and their magnitudes scaled. */
export interface Weighting {
  /** Subtracted from each sample before the window is applied. */
  readonly centre: number;
  /** The window, as up to five coefficients a[k] of the sum of a[k] * cos(2 pi k n / length). */
  readonly cosines: readonly number[];
  /** Multiplies each magnitude. */
  readonly gain: number;
}

let cachedPlan: MatrixPlan | undefined;

function createTable(count: number, getCycles: (index: number) => number): Float32Array {
  const table = new Float32Array(2 * GROUP_LENGTH * Math.ceil(count / GROUP_LENGTH));
  for (let index = 0; index < count; index++) setTwiddle(table, index, getCycles(index));
  return table;
}

/** Plans the most nearly square matrix whose sides are whole groups, if the length has one. */
function planMatrix(length: number): MatrixPlan | undefined {
  if (cachedPlan?.length === length) return cachedPlan;
  const points = length / 2;
  if (length < MIN_SAMPLES || !isKernelLength(points)) return undefined;
  let rows = GROUP_LENGTH * Math.floor(Math.sqrt(points) / GROUP_LENGTH);
  while (points % (GROUP_LENGTH * rows) !== 0) rows -= GROUP_LENGTH;
  const columns = points / rows;
  if (columns > MAX_COLUMN_LENGTH) return undefined;
  const tables = {
    rowTwiddles: createTable(rows, (k) => k / rows),
    columnTwiddles: createTable(columns, (k) => k / columns),
    // The factors between steps 1 and 2, for every row of the first task's columns.
    stepTwiddles: createTable(
      rows * TASK_COLUMNS,
      (k) => Math.floor(k / TASK_COLUMNS) * (k % TASK_COLUMNS) / points,
    ),
    coarse: createTable(length / FINE_TWIDDLE_COUNT + 1, (k) => k * FINE_TWIDDLE_COUNT / length),
    fine: createTable(FINE_TWIDDLE_COUNT, (k) => k / length),
  };
  cachedPlan = { length, rows, columns, tables };
  return cachedPlan;
}

/** Rewrites the sum of a[k] * cos(k x) as a polynomial in cos(x), by the Chebyshev polynomials. */
function toPolynomial([a0 = 0, a1 = 0, a2 = 0, a3 = 0, a4 = 0]: readonly number[]): number[] {
  return [a0 - a2 + a4, a1 - 3 * a3, 2 * a2 - 8 * a4, 4 * a3, 8 * a4];
}

function createColumnTasks(
  kernel: KernelTask["kernel"],
  descriptor: Address,
  columns: number,
): KernelTask[] {
  return Array.from(
    { length: Math.ceil(columns / TASK_COLUMNS) },
    (_, index) => ({ kernel, args: [descriptor, index * TASK_COLUMNS] }),
  );
}

function createBinTasks(
  descriptor: Address,
  length: number,
  gain: number,
  dst: Address,
): KernelTask[] {
  // Tasks work inwards from both ends. The last takes the remainder, and the bins where they meet.
  const middle = length / 4 + 1;
  const taskCount = Math.floor(middle / TASK_BINS);
  return Array.from({ length: taskCount }, (_, index) => {
    const endBin = index + 1 < taskCount ? (index + 1) * TASK_BINS : middle;
    return { kernel: "thirdStep", args: [descriptor, index * TASK_BINS, endBin, gain, dst] };
  });
}

/**
 * Returns the magnitudes from 0 Hz to half the sample rate. Returns undefined if there are too few
 * samples, their number has a large prime factor, or the job cannot run. plan.ts handles those.
 */
export function tryParallelFft(
  samples: KernelSamples,
  { centre, cosines, gain }: Weighting,
): Float32Array | undefined {
  const plan = planMatrix(samples.length);
  if (!plan) return undefined;
  const { length, rows, columns, tables } = plan;
  const binCount = length / 2 + 1;
  const isInPlace = canProcessInPlace(samples);
  const sizes = {
    descriptor: DESCRIPTOR_BYTES,
    rowTwiddles: tables.rowTwiddles.byteLength,
    columnTwiddles: tables.columnTwiddles.byteLength,
    stepTwiddles: tables.stepTwiddles.byteLength,
    coarse: tables.coarse.byteLength,
    fine: tables.fine.byteLength,
    matrix: length * FLOAT_BYTES,
    // Only step 1 reads the samples, so a copy of them can share the region of the bins.
    bins: Math.max(binCount * FLOAT_BYTES, isInPlace ? 0 : samples.byteLength),
  };
  return tryJob(sizes, ({ buffer, at, runTasks }) => {
    for (const name of TABLE_NAMES) {
      new Float32Array(buffer, at[name], tables[name].length).set(tables[name]);
    }
    if (!isInPlace) new (getArrayType(samples))(buffer, at.bins, length).set(samples);
    const src = isInPlace ? samples.byteOffset : at.bins;
    const fields = [src, rows, columns, at.matrix, ...TABLE_NAMES.map((name) => at[name])];
    const polynomial = toPolynomial(cosines);
    new Uint32Array(buffer, at.descriptor, fields.length).set(fields);
    new Float64Array(buffer, at.descriptor + CENTRE_OFFSET, 1)[0] = centre;
    new Float32Array(buffer, at.descriptor + WINDOW_OFFSET, polynomial.length).set(polynomial);

    const firstStep = `firstStep${getElementType("samples", samples)}` as const;
    const stepBytes = WORK_BYTES_PER_SAMPLE * length / 2;
    runTasks(createColumnTasks(firstStep, at.descriptor, columns), stepBytes);
    runTasks(createColumnTasks("secondStep", at.descriptor, rows), stepBytes);
    runTasks(createBinTasks(at.descriptor, length, gain, at.bins), 0);
    const magnitudes = allocateArray(Float32Array, binCount);
    magnitudes.set(new Float32Array(buffer, at.bins, binCount));
    return magnitudes;
  });
}
