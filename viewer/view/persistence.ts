/** Persistence: for each channel, an image of how often its trace has passed through each cell. */

import { DensityImage } from "../../wasm/density.ts";
import type { PersistenceImage } from "../protocol.ts";
import type { Interval } from "../state/scale.ts";
import { decimate } from "./decimate.ts";
import type { DisplayedCapture } from "./displayed_capture.ts";

const COLUMNS = 1000;
const ROWS = 240;

/** With several points in a column, a trace is brighter where it moves slowly. */
const POINTS_PER_COLUMN = 4;

/** In the fading mode, the factor by which the image dims with each capture. */
const FADE_FACTOR = 0.97;

/** The times and levels that the images cover. */
export interface PersistenceLayout {
  readonly span: Interval;
  readonly traces: readonly { readonly name: string; readonly limits: Interval }[];
  readonly fades: boolean;
}

/** The lowest and the highest row that a trace has reached. They may lie outside the image. */
interface RowExtent {
  lowest: number;
  highest: number;
}

/** Keeps only the rows that were reached, since the page's drawing time grows with the area. */
function cropImage(
  allShades: Uint8Array,
  [bottom, top]: Interval,
  extent: RowExtent,
): PersistenceImage | undefined {
  const firstRow = Math.max(0, Math.floor(extent.lowest));
  const endRow = Math.min(ROWS, Math.floor(extent.highest) + 1);
  const rows = endRow - firstRow;
  if (rows <= 0) return undefined;
  const shades = new Uint8Array(COLUMNS * rows);
  for (let column = 0; column < COLUMNS; column++) {
    const columnStart = column * ROWS;
    shades.set(allShades.subarray(columnStart + firstRow, columnStart + endRow), column * rows);
  }
  const toValue = (row: number) => bottom + (top - bottom) * row / ROWS;
  return { shades, columns: COLUMNS, rows, limits: [toValue(firstRow), toValue(endRow)] };
}

/** Converts values to row numbers in place, and widens `extent` to include them. */
function convertToRows(values: Float32Array, [bottom, top]: Interval, extent: RowExtent): void {
  const rowsPerUnit = ROWS / (top - bottom);
  for (let i = 0; i < values.length; i++) {
    values[i] = (values[i] - bottom) * rowsPerUnit;
    if (values[i] < extent.lowest) extent.lowest = values[i];
    if (values[i] > extent.highest) extent.highest = values[i];
  }
}

/** The images of all visible channels under one layout. */
export class Persistence {
  /** How many captures have been added since the last reset. */
  count = 0;
  #layout: PersistenceLayout | undefined;
  /** In the order of the layout's traces. They are reused across resets. */
  readonly #images: DensityImage[] = [];
  #extents: RowExtent[] = [];

  /** The current layout, unless persistence is off. */
  get layout(): PersistenceLayout | undefined {
    return this.#layout;
  }

  /** Empties the images. Captures can be added only after a reset with a layout. */
  reset(layout?: PersistenceLayout): void {
    const traces = layout?.traces ?? [];
    this.#layout = layout;
    this.count = 0;
    this.#extents = traces.map(() => ({ lowest: Infinity, highest: -Infinity }));
    this.#images.splice(traces.length);
    for (const image of this.#images) image.fade(0);
  }

  /** Draws a capture into the images. */
  add(displayed: DisplayedCapture): void {
    const { span, traces, fades } = this.#layout!;
    const { times, breaks, reduce } = decimate(
      displayed.capture,
      span,
      POINTS_PER_COLUMN * COLUMNS,
    );
    const columnsPerSecond = COLUMNS / (span[1] - span[0]);
    const xs = new Float32Array(times.length);
    for (let i = 0; i < xs.length; i++) xs[i] = (times[i] - span[0]) * columnsPerSecond;

    for (const [i, { name, limits }] of traces.entries()) {
      this.#images[i] ??= new DensityImage(COLUMNS, ROWS);
      const image = this.#images[i];
      if (fades) image.fade(FADE_FACTOR);
      const waveform = displayed.findWaveform(name);
      // The image joins samples by straight lines, which would be wrong for a list of changes.
      if (!waveform || displayed.isHeld(waveform)) continue;
      const { min, max } = reduce(displayed.getIndex(waveform));
      convertToRows(min, limits, this.#extents[i]);
      convertToRows(max, limits, this.#extents[i]);
      let start = 0;
      for (const end of [...breaks, xs.length]) {
        image.add({
          xs: xs.subarray(start, end),
          lows: min.subarray(start, end),
          highs: max.subarray(start, end),
        });
        start = end;
      }
    }
    this.count++;
  }

  /** Renders a channel's image, unless it is empty. */
  render(name: string): PersistenceImage | undefined {
    const traces = this.#layout?.traces ?? [];
    const i = traces.findIndex((trace) => trace.name === name);
    if (i < 0 || this.count === 0) return undefined;
    return cropImage(this.#images[i].shades(), traces[i].limits, this.#extents[i]);
  }
}
