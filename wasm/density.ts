/**
 * The image of a persistence display: a two-dimensional histogram of the cells that traces cross.
 */

import type { Workspace } from "./memory/layout.ts";
import { createWorkspace } from "./memory/workspace.ts";

/**
 * A trace in the image's coordinates. Point i is in column `xs[i]`, from `lows[i]` to `highs[i]`.
 */
export interface RasterTrace {
  readonly xs: Float32Array;
  readonly lows: Float32Array;
  readonly highs: Float32Array;
}

const MAX_TRACE_POINTS = 2 ** 16;
/** The brightness of a single hit, however full the other cells are, so that a rare fault shows. */
const MIN_SHADE = 120;
/** A cell that has faded below this fraction of one hit is cleared. */
const MIN_HITS = 0.05;

/** A grid of hit counts, stored column by column, each from its lowest row upwards. */
export class DensityImage {
  readonly columns: number;
  readonly rows: number;
  readonly #cellCount: number;
  readonly #workspace: Workspace<keyof RasterTrace | "cells" | "shades">;

  /** `rows` must be a multiple of 4, the number of cells in a vector. */
  constructor(columns: number, rows: number) {
    this.columns = columns;
    this.rows = rows;
    this.#cellCount = columns * rows;
    const traceBytes = MAX_TRACE_POINTS * Float32Array.BYTES_PER_ELEMENT;
    this.#workspace = createWorkspace({
      xs: traceBytes,
      lows: traceBytes,
      highs: traceBytes,
      cells: this.#cellCount * Float32Array.BYTES_PER_ELEMENT,
      shades: this.#cellCount,
    });
  }

  /** Adds a trace of at most 65,536 points. Nothing is drawn at or across a non-finite point. */
  add(trace: RasterTrace): void {
    const { kernels, buffer, at } = this.#workspace;
    for (const name of ["xs", "lows", "highs"] as const) {
      new Float32Array(buffer, at[name], MAX_TRACE_POINTS).set(trace[name]);
    }
    const { length } = trace.xs;
    kernels.addDensity(at.xs, at.lows, at.highs, length, at.cells, this.columns, this.rows);
  }

  /** Multiplies every cell by `factor`. A factor of 0 clears the image. */
  fade(factor: number): void {
    const { kernels, at } = this.#workspace;
    kernels.fadeDensity(at.cells, this.#cellCount, factor, MIN_HITS);
  }

  /** Returns a new array with the brightness of each cell, which is 0 where no trace passed. */
  shades(): Uint8Array {
    const { kernels, buffer, at } = this.#workspace;
    kernels.shadeDensity(at.cells, this.#cellCount, MIN_SHADE, at.shades);
    return new Uint8Array(buffer, at.shades, this.#cellCount).slice();
  }
}
