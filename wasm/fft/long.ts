/** The magnitudes of many samples' Fourier transform, on all cores and with small tables. */

import { laneOf } from "../instance.ts";
import { withRegions } from "../memory/arena.ts";
import { newArray } from "../memory/pages.ts";
import { isResident, typeOf } from "../memory/resident.ts";
import { canRunTasks, runTasks, type Task } from "../threads/pool.ts";
import { isDirect, setTurn } from "./turns.ts";

/** Fewer samples fit the cache whole. */
const LEAST_LENGTH = 2 ** 18;
/** The columns of a task, and the longest of which two copies fit a thread's work area. */
const WIDTH = 16, LONGEST_COLUMN = 8192;
const FINE_TURNS = 2 ** 12;
/** The bins of a task of the last step. */
const BINS = 2 ** 15;
/** A transform is about as much work as reading this many bytes for each sample. */
const WORK_BYTES = 16;
/** A job's description has nine 32-bit fields, then the centre and the window's polynomial. */
const CENTRE_AT = 40, WINDOW_AT = 48, JOB_BYTES = 128;

/** The shape of the table of pairs, and the turns that it needs. */
interface Layout {
  readonly length: number;
  readonly rows: number;
  readonly columns: number;
  /** In the order of the job's fields. */
  readonly tables: readonly Float32Array[];
}

let latest: Layout | undefined;

function tableOf(count: number, turn: (k: number) => number): Float32Array {
  const table = new Float32Array(8 * Math.ceil(count / 4));
  for (let k = 0; k < count; k++) setTurn(table, k, turn(k));
  return table;
}

/** The squarest table whose sides are multiples of 4, if the length has one. */
function layoutOf(length: number): Layout | undefined {
  if (latest?.length === length) return latest;
  const pairs = length / 2;
  if (length < LEAST_LENGTH || !isDirect(pairs)) return undefined;
  let rows = 4 * Math.floor(Math.sqrt(pairs) / 4);
  while (pairs % (4 * rows) !== 0) rows -= 4;
  const columns = pairs / rows;
  if (columns > LONGEST_COLUMN) return undefined;
  const tables = [
    tableOf(rows, (k) => k / rows),
    tableOf(columns, (k) => k / columns),
    // The turns between the two steps, for each row, of the first columns.
    tableOf(rows * WIDTH, (k) => Math.floor(k / WIDTH) * (k % WIDTH) / pairs),
    tableOf(length / FINE_TURNS + 1, (k) => k * FINE_TURNS / length),
    tableOf(FINE_TURNS, (k) => k / length),
  ];
  latest = { length, rows, columns, tables };
  return latest;
}

/** A sum of up to five cosines of multiples of an angle, as a polynomial in its cosine. */
function polynomialOf([a = 0, b = 0, c = 0, d = 0, e = 0]: readonly number[]): number[] {
  return [a - c + e, b - 3 * d, 2 * c - 8 * e, 4 * d, 8 * e];
}

/** What is done to the samples, and to their magnitudes. */
export interface Weighting {
  /** It is taken off each sample. */
  readonly centre: number;
  /** The window, as the weights of the cosines of 0, 1, 2 and so on turns over the samples. */
  readonly cosines: readonly number[];
  readonly gain: number;
}

function runSteps(job: number, { length, rows, columns }: Layout, steps: {
  first: Task[0];
  gain: number;
  bins: number;
}): void {
  const batches = (count: number, kernel: Task[0]) =>
    Array.from({ length: Math.ceil(count / WIDTH) }, (_, n): Task => [kernel, job, n * WIDTH]);
  runTasks(batches(columns, steps.first), WORK_BYTES * length / 2);
  runTasks(batches(rows, "secondStep"), WORK_BYTES * length / 2);
  // The two ends meet in the middle, where one task has to write the last bins of both.
  const end = length / 4 + 1;
  const count = Math.floor(end / BINS);
  const tasks = Array.from(
    { length: count },
    (
      _,
      n,
    ): Task => [
      "thirdStep",
      job,
      n * BINS,
      n + 1 < count ? (n + 1) * BINS : end,
      steps.gain,
      steps.bins,
    ],
  );
  runTasks(tasks, 0);
}

/**
 * The magnitudes from 0 Hz to half the sample rate. Gives nothing if the samples are few, their
 * number has a large prime factor, or there is no room.
 */
export function longMagnitudes(
  samples: Int16Array | Float32Array | Float64Array,
  { centre, cosines, gain }: Weighting,
): Float32Array | undefined {
  const layout = layoutOf(samples.length);
  if (!layout || !canRunTasks()) return undefined;
  const { length, rows, columns, tables } = layout;
  const count = length / 2 + 1;
  const inPlace = isResident(samples);
  // The bins are written once the samples have been read, so a copy of those shares their room.
  const sizes = [
    JOB_BYTES,
    ...tables.map(({ byteLength }) => byteLength),
    4 * length,
    Math.max(4 * count, inPlace ? 0 : samples.byteLength),
  ];
  return withRegions(sizes, ([job, ...addresses], { buffer }) => {
    const tablesAt = addresses.slice(0, -2);
    const [pairs, bins] = addresses.slice(-2);
    tables.forEach((table, n) => new Float32Array(buffer, tablesAt[n], table.length).set(table));
    if (!inPlace) {
      new (typeOf(samples))(buffer as unknown as ArrayBuffer, bins, length).set(samples);
    }
    const fields = [inPlace ? samples.byteOffset : bins, rows, columns, pairs, ...tablesAt];
    new Uint32Array(buffer, job, fields.length).set(fields);
    new Float64Array(buffer, job + CENTRE_AT, 1)[0] = centre;
    new Float32Array(buffer, job + WINDOW_AT, 5).set(polynomialOf(cosines));
    runSteps(job, layout, { first: `firstStep${laneOf("samples", samples)}`, gain, bins });
    const magnitudes = newArray(Float32Array, count);
    magnitudes.set(new Float32Array(buffer, bins, count));
    return magnitudes;
  })?.result;
}
