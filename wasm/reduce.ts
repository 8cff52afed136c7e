/** Downsampling of a channel's samples: in place and on all cores, where they are resident. */

import { aggregate, average, decimate, KERNELS } from "./downsample.ts";
import { laneOf } from "./instance.ts";
import { withBlock } from "./memory/arena.ts";
import { newArray } from "./memory/pages.ts";
import { isResident, residentArray, typeOf } from "./memory/resident.ts";
import { runTasks, type Task } from "./threads/pool.ts";

/** The ways to make one value of a block. */
export type Mode = "aggregate" | "average" | "decimate";
type Column = Int16Array | Float32Array | Float64Array;

/** The bytes that one task reads. */
const TASK_BYTES = 2 ** 19;
/** Kernels write whole vectors, so only the last task's results may end within so many. */
const VECTOR = 16;
/** The longest block that a kernel takes at once. */
const LONGEST = 2 ** 16;
/** Results that cannot stay in the arena leave it in parts of so many, which stay in the cache. */
const PART = 2 ** 20;

/** Reduces `samples` to the arrays at the addresses `outputs`. */
function reduceTo(samples: Column, ratio: number, mode: Mode, outputs: number[]): void {
  const kernel = KERNELS[mode][laneOf("samples", samples)];
  const size = samples.BYTES_PER_ELEMENT;
  const fitting = Math.floor(TASK_BYTES / size / ratio);
  const each = fitting < VECTOR ? Math.max(1, fitting) : fitting - fitting % VECTOR;
  // The average of doubles takes a flag to round, which is off.
  const flags = mode === "average" ? [0] : [];
  const task = (first: number, blocks: number, length: number): Task => [
    kernel,
    samples.byteOffset + first * ratio * size,
    blocks,
    length,
    ...outputs.map((at) => at + first * size),
    ...flags,
  ];
  const whole = Math.floor(samples.length / ratio);
  const tasks = [];
  for (let first = 0; first < whole; first += each) {
    tasks.push(task(first, Math.min(each, whole - first), ratio));
  }
  runTasks(tasks, samples.byteLength);
  // The short last block comes afterwards, since the task before it may write past its own end.
  const rest = samples.length - whole * ratio;
  if (rest > 0) runTasks([task(whole, 1, rest)], 0);
}

/** Blocks that are longer than a kernel takes are reduced piece by piece. */
function reduceLong<T extends Column>(samples: T, ratio: number, mode: Mode): T[] | undefined {
  const lane = laneOf("samples", samples);
  const type = typeOf(samples);
  const count = Math.ceil(samples.length / ratio);
  if (mode === "decimate") return [new type(count).map((_, n) => samples[n * ratio]) as T];
  const pieces: { block: number; src: number; length: number }[] = [];
  for (let block = 0; block < count; block++) {
    const end = Math.min(samples.length, (block + 1) * ratio);
    for (let start = block * ratio; start < end; start += LONGEST) {
      const src = samples.byteOffset + start * type.BYTES_PER_ELEMENT;
      pieces.push({ block, src, length: Math.min(LONGEST, end - start) });
    }
  }
  if (mode === "average") {
    const tasks = pieces.map(({ src, length }): Task => [KERNELS.sum[lane], src, length]);
    const totals = new Float64Array(count);
    runTasks(tasks, samples.byteLength).forEach((sum, n) => totals[pieces[n].block] += sum);
    const meanOf = (block: number) =>
      totals[block] / Math.min(ratio, samples.length - block * ratio);
    return [new type(count).map((_, n) => lane === "I16" ? Math.round(meanOf(n)) : meanOf(n)) as T];
  }
  // Each result has a cache line, of which its minimum has one half and its maximum the other.
  const [line, half] = [64, 32];
  return withBlock(line * pieces.length, (at, { buffer }) => {
    const tasks = pieces.map((
      { src, length },
      n,
    ): Task => [KERNELS.aggregate[lane], src, 1, length, at + line * n, at + line * n + half]);
    runTasks(tasks, samples.byteLength);
    const size = type.BYTES_PER_ELEMENT;
    const found = new type(buffer as unknown as ArrayBuffer, at, line * pieces.length / size);
    const [min, max] = [new type(count), new type(count)];
    pieces.forEach(({ block }, n) => {
      const [low, high] = [found[line * n / size], found[(line * n + half) / size]];
      const isFirst = pieces[n - 1]?.block !== block;
      min[block] = isFirst ? low : Math.min(min[block], low);
      max[block] = isFirst ? high : Math.max(max[block], high);
    });
    return [min, max];
  })?.result;
}

function reduceInPlace<T extends Column>(samples: T, ratio: number, mode: Mode): T[] | undefined {
  if (ratio > LONGEST) return reduceLong(samples, ratio, mode);
  const type = typeOf(samples);
  const count = Math.ceil(samples.length / ratio);
  const parts = mode === "aggregate" ? [0, 1] : [0];
  const resident = parts.map(() => residentArray(type, count)).filter((array) =>
    array !== undefined
  );
  if (resident.length === parts.length) {
    reduceTo(samples, ratio, mode, resident.map(({ byteOffset }) => byteOffset));
    return resident;
  }
  const results = parts.map(() => newArray(type, count));
  const room = (Math.ceil(Math.min(count, PART) / VECTOR) + 1) * VECTOR * type.BYTES_PER_ELEMENT;
  return withBlock(room * parts.length, (at, { buffer }) => {
    const outputs = parts.map((n) => at + n * room);
    for (let first = 0; first < count; first += PART) {
      reduceTo(samples.subarray(first * ratio, (first + PART) * ratio), ratio, mode, outputs);
      const length = Math.min(PART, count - first);
      for (const n of parts) {
        results[n].set(new type(buffer as unknown as ArrayBuffer, outputs[n], length), first);
      }
    }
    return results;
  })?.result;
}

/** The minima and the maxima, the means, or the first samples of each block. They may be resident. */
export function reduce<T extends Column>(samples: T, ratio: number, mode: Mode): T[] {
  const inPlace = isResident(samples) && reduceInPlace(samples, ratio, mode);
  if (inPlace) return inPlace;
  if (mode !== "aggregate") return [(mode === "average" ? average : decimate)(samples, ratio)];
  const { min, max } = aggregate(samples, ratio);
  return [min, max];
}
