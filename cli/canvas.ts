/** A pane of Braille dots, with labels at its left. */

/** The characters to the left of a pane's frame. */
export const MARGIN = 10;
/** The bit of each dot in a Braille character, by column and row. */
const DOT_BITS = [[1, 2, 4, 64], [8, 16, 32, 128]];
const BLANK_BRAILLE = 0x2800;
/** The dots across one character. */
export const DOT_COLUMNS = 2;
/** The dots down one character. */
export const DOT_ROWS = 4;
const MIN_PANE_WIDTH = 20;
const MAX_PLOT_WIDTH = 120;
/** One character for the frame, and a spare one so that a full line does not wrap. */
const FRAME_WIDTH = 2;

/** Returns the width of a pane, in characters, for a terminal that has `columns`. */
export function computePaneWidth(columns: number): number {
  return Math.max(MIN_PANE_WIDTH, Math.min(columns, MAX_PLOT_WIDTH) - MARGIN - FRAME_WIDTH);
}

/** Each character has 2 dots across and 4 down. Dot 0, 0 is at the top left. */
export class Canvas {
  readonly #cells: Uint8Array[];

  constructor(width: number, rows: number) {
    this.#cells = Array.from({ length: rows }, () => new Uint8Array(width));
  }

  /** Sets the dots of a column from `top` down to `bottom`. */
  drawColumn(x: number, top: number, bottom: number): void {
    const column = Math.floor(x / DOT_COLUMNS);
    const bits = DOT_BITS[x % DOT_COLUMNS];
    for (let y = top; y <= bottom; y++) {
      this.#cells[Math.floor(y / DOT_ROWS)][column] |= bits[y % DOT_ROWS];
    }
  }

  /** Returns the lines of text. `getLabel` returns a row's label, which may be empty. */
  render(getLabel: (row: number) => string): string[] {
    return this.#cells.map((cells, row) => {
      const label = getLabel(row);
      const dots = Array.from(
        cells,
        (bits) => bits ? String.fromCharCode(BLANK_BRAILLE + bits) : " ",
      );
      return `${label.padStart(MARGIN - 1)} ${label ? "┤" : "│"}${dots.join("")}`.trimEnd();
    });
  }
}
