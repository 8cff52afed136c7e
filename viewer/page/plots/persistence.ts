/** Draws a persistence image. A rare cell is faint, and a frequent one is bright and whitish. */

import type { PersistenceImage } from "../../protocol.ts";
import type { Context } from "./draw.ts";
import type { Plot } from "./trace.ts";

const MAX_SHADE = 255;

/** At a shade s from 0 to 1, opacity is s^0.7, and the colour is mixed with 0.55 s^3 of white. */
const OPACITY_EXPONENT = 0.7;
const MAX_WHITE_FRACTION = 0.55;

const palettes = new Map<string, Uint32Array>();

/** An off-screen canvas and its pixels, which all channels reuse. */
const scratch = document.createElement("canvas").getContext("2d")!;
let scratchPixels = new ImageData(1, 1);

/** Returns the RGBA pixel of each shade of a "#rrggbb" colour. */
function createPalette(colour: string): Uint32Array {
  const rgb = [1, 3, 5].map((start) => parseInt(colour.slice(start, start + 2), 16));
  const bytes = new Uint8Array(4 * (MAX_SHADE + 1));
  for (let shade = 1; shade <= MAX_SHADE; shade++) {
    const intensity = shade / MAX_SHADE;
    const white = MAX_WHITE_FRACTION * intensity ** 3;
    const mixed = rgb.map((component) => component + (255 - component) * white);
    bytes.set([...mixed, 255 * intensity ** OPACITY_EXPONENT], 4 * shade);
  }
  return new Uint32Array(bytes.buffer);
}

function fillScratch({ shades, columns, rows }: PersistenceImage, colour: string): void {
  if (scratchPixels.width !== columns || scratchPixels.height < rows) {
    scratchPixels = new ImageData(columns, rows);
    scratch.canvas.width = columns;
    scratch.canvas.height = rows;
  }
  if (!palettes.has(colour)) palettes.set(colour, createPalette(colour));
  const palette = palettes.get(colour)!;
  const pixels = new Uint32Array(scratchPixels.data.buffer, 0, columns * rows).fill(0);
  for (let column = 0; column < columns; column++) {
    for (let row = 0; row < rows; row++) {
      const shade = shades[column * rows + row];
      if (shade > 0) pixels[(rows - 1 - row) * columns + column] = palette[shade];
    }
  }
  // Smoothing would otherwise blend in the rows that a taller image left behind.
  scratch.clearRect(0, rows, columns, scratchPixels.height);
  scratch.putImageData(scratchPixels, 0, 0, 0, 0, columns, rows);
}

/** Draws the image across a plot, at the levels that it covers. */
export function drawPersistence(
  context: Context,
  image: PersistenceImage,
  { box, y }: Plot,
  colour: string,
): void {
  const { columns, rows } = image;
  fillScratch(image, colour);
  // Shrinking without smoothing could drop the one column that holds a glitch.
  context.imageSmoothingEnabled = true;
  context.imageSmoothingQuality = 2 * box.width * devicePixelRatio < columns ? "medium" : "low";
  const [bottom, top] = image.limits.map((level) => y.toPixel(level));
  context.drawImage(scratch.canvas, 0, 0, columns, rows, box.left, top, box.width, bottom - top);
}
