/**
 * The copy window: a workspace with a fixed layout, through which arrays pass a chunk at a time.
 */

import type { ElementType, KernelSamples, Samples } from "../samples.ts";
import type { Address, Kernels } from "../kernels.ts";
import { placeRegions, sumRegions } from "./layout.ts";
import { type KernelMemory, withMemory } from "./workspace.ts";

/**
 * 65,536 int16 samples: the most whose sum fits in 32 bits, and few enough to stay in the cache.
 */
const INPUT_BYTES = 128 * 1024;
const SIZES = { input: INPUT_BYTES, output: 2 * INPUT_BYTES, auxiliary: INPUT_BYTES, state: 256 };
const TOTAL_BYTES = sumRegions(SIZES);

/** One region of the window, with a view of it for each element type. */
class Region {
  readonly at: Address;
  readonly u8: Uint8Array;
  readonly i16: Int16Array;
  readonly u16: Uint16Array;
  readonly u32: Uint32Array;
  readonly f32: Float32Array;
  readonly f64: Float64Array;

  constructor(buffer: ArrayBuffer, at: Address, bytes: number) {
    this.at = at;
    this.u8 = new Uint8Array(buffer, at, bytes);
    this.i16 = new Int16Array(buffer, at, bytes / 2);
    this.u16 = new Uint16Array(buffer, at, bytes / 2);
    this.u32 = new Uint32Array(buffer, at, bytes / 4);
    this.f32 = new Float32Array(buffer, at, bytes / 4);
    this.f64 = new Float64Array(buffer, at, bytes / 8);
  }

  /** Returns the view for a kernel's element type. */
  view(type: ElementType): KernelSamples {
    if (type === "I16") return this.i16;
    return type === "F32" ? this.f32 : this.f64;
  }
}

/** The regions of a copy window, and the kernels that work on them. */
export interface CopyWindow {
  readonly kernels: Kernels;
  readonly input: Region;
  /** Twice the size of the input, for results that are wider than the samples. */
  readonly output: Region;
  /** A second input or a second output, of the input's size. */
  readonly auxiliary: Region;
  /** A few values that a kernel reports, or carries from one chunk to the next. */
  readonly state: Region;
}

/** Creating the views costs more than a short kernel call, so they are kept with their memory. */
const windows = new WeakMap<KernelMemory, CopyWindow>();

function createWindow(memory: KernelMemory): CopyWindow {
  const { kernels, buffer, start } = memory;
  const at = placeRegions(SIZES, start);
  const window = {
    kernels,
    input: new Region(buffer, at.input, SIZES.input),
    output: new Region(buffer, at.output, SIZES.output),
    auxiliary: new Region(buffer, at.auxiliary, SIZES.auxiliary),
    state: new Region(buffer, at.state, SIZES.state),
  };
  windows.set(memory, window);
  return window;
}

/** Lends a copy window to `work` until it returns. A nested call gets another window. */
export function withWindow<T>(work: (window: CopyWindow) => T): T {
  return withMemory(TOTAL_BYTES, (memory) => work(windows.get(memory) ?? createWindow(memory)));
}

/** Copies each chunk of `samples` to the start of `destination`, and calls `work` after each. */
export function copyInChunks(
  samples: Samples,
  destination: Samples,
  work: (length: number, start: number) => void,
  chunkLength = destination.length,
): void {
  for (let start = 0; start < samples.length; start += chunkLength) {
    const length = Math.min(chunkLength, samples.length - start);
    destination.set(length === samples.length ? samples : samples.subarray(start, start + length));
    work(length, start);
  }
}
