/** A picture of how often traces pass each place. */

import { type Workspace, workspace } from "./instance.ts";

/** A trace in a picture's columns and rows. Each point spans the rows from its low to its high. */
export interface Strokes {
  readonly xs: Float32Array;
  readonly lows: Float32Array;
  readonly highs: Float32Array;
}

/** The most points of a trace. */
export const MOST_STROKES = 2 ** 16;
/** The shade of a single hit, however full the other cells are: a rare fault must stay visible. */
const FAINTEST = 120;
/** A cell that has faded to this share of one hit is cleared. */
const FADED = 0.05;

/** The cells, one column after the other, each from its lowest row up. */
export class Density {
  readonly columns: number;
  readonly rows: number;
  readonly #count: number;
  readonly #space: Workspace;
  readonly #at: Readonly<Record<keyof Strokes | "cells" | "shades", number>>;

  /** `rows` must be a multiple of 4. */
  constructor(columns: number, rows: number) {
    this.columns = columns;
    this.rows = rows;
    this.#count = columns * rows;
    const points = 4 * MOST_STROKES;
    this.#space = workspace([points, points, points, 4 * this.#count, this.#count]);
    const [xs, lows, highs, cells, shades] = this.#space.at;
    this.#at = { xs, lows, highs, cells, shades };
  }

  /** Adds a trace. Nothing is drawn at or across a point that is not finite. */
  add(strokes: Strokes): void {
    const { kernels, buffer } = this.#space;
    for (const part of ["xs", "lows", "highs"] as const) {
      new Float32Array(buffer, this.#at[part], MOST_STROKES).set(strokes[part]);
    }
    const { xs, lows, highs, cells } = this.#at;
    kernels.addDensity(xs, lows, highs, strokes.xs.length, cells, this.columns, this.rows);
  }

  /** Multiplies every cell by `factor`. 0 clears the picture. */
  fade(factor: number): void {
    this.#space.kernels.fadeDensity(this.#at.cells, this.#count, factor, FADED);
  }

  /** The brightness of each cell, which is 0 where no trace went. It is good until the next call. */
  shades(): Uint8Array {
    const { cells, shades } = this.#at;
    this.#space.kernels.shadeDensity(cells, this.#count, FAINTEST, shades);
    return new Uint8Array(this.#space.buffer, shades, this.#count);
  }
}
