/** Draws a picture of persistence: rare in the channel's colour, and frequent towards white. */

import type { DensityView } from "../../protocol.ts";
import type { Pen } from "./pen.ts";
import type { Plot } from "./trace.ts";

/** How far the brightest shade goes towards white. */
const WHITEST = 0.55;

const palettes = new Map<string, Uint32Array>();
const sheet = document.createElement("canvas").getContext("2d")!;
let image = new ImageData(1, 1);

function paletteOf(colour: string): Uint32Array {
  if (!palettes.has(colour)) {
    const own = [1, 3, 5].map((at) => parseInt(colour.slice(at, at + 2), 16));
    const bytes = new Uint8Array(4 * 256);
    for (let shade = 1; shade < 256; shade++) {
      const white = WHITEST * (shade / 255) ** 3;
      bytes.set(
        [...own.map((part) => part + (255 - part) * white), 255 * (shade / 255) ** 0.7],
        4 * shade,
      );
    }
    palettes.set(colour, new Uint32Array(bytes.buffer));
  }
  return palettes.get(colour)!;
}

export function drawDensity(
  pen: Pen,
  density: DensityView,
  { box, y }: Plot,
  colour: string,
): void {
  const { shades, columns, rows, limits: [bottom, top] } = density;
  if (image.width !== columns || image.height < rows) {
    image = new ImageData(columns, rows);
    Object.assign(sheet.canvas, { width: columns, height: rows });
  }
  const palette = paletteOf(colour);
  const pixels = new Uint32Array(image.data.buffer, 0, columns * rows).fill(0);
  for (let column = 0; column < columns; column++) {
    for (let row = 0; row < rows; row++) {
      const shade = shades[column * rows + row];
      if (shade > 0) pixels[(rows - 1 - row) * columns + column] = palette[shade];
    }
  }
  // The sheet serves every channel, and what a taller picture left on it must not show.
  sheet.clearRect(0, rows, columns, image.height);
  sheet.putImageData(image, 0, 0, 0, 0, columns, rows);
  // To shrink the picture without smoothing would drop the column that a glitch is in.
  pen.imageSmoothingEnabled = true;
  pen.imageSmoothingQuality = 2 * box.width * devicePixelRatio < columns ? "medium" : "low";
  const height = y.pixelOf(bottom) - y.pixelOf(top);
  pen.drawImage(sheet.canvas, 0, 0, columns, rows, box.left, y.pixelOf(top), box.width, height);
}
