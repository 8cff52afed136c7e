/** Draws lines, boxes and text on a canvas. All lengths are CSS pixels. */

/** A canvas's drawing context. */
export type Context = CanvasRenderingContext2D;

/** A width and a height. */
export interface Size {
  readonly width: number;
  readonly height: number;
}

/** A rectangle on a canvas. */
export interface Box extends Size {
  readonly left: number;
  readonly top: number;
}

/** The colours of everything but the traces. */
export const COLOURS = {
  background: "#0b0e13",
  grid: "#1b212b",
  zeroLine: "#333d4c",
  border: "#333d4c",
  text: "#93a0b2",
  bright: "#e4e9f0",
  warning: "#ffb547",
  error: "#ff5d5d",
} as const;

const FONT = "11px system-ui, sans-serif";
const MIN_CHARACTER_WIDTH_PX = 3;

let measuringContext: Context | undefined;

/** Returns the width of a text in the plots' font. */
export function measureText(text: string): number {
  if (!measuringContext) {
    measuringContext = document.createElement("canvas").getContext("2d")!;
    measuringContext.font = FONT;
  }
  return measuringContext.measureText(text).width;
}

/** Shortens a text to `maxWidth` with an ellipsis, if it is wider. */
export function truncateText(text: string, maxWidth: number): string {
  if (measureText(text) <= maxWidth) return text;
  let length = Math.min(text.length, Math.floor(maxWidth / MIN_CHARACTER_WIDTH_PX));
  while (length > 1 && measureText(`${text.slice(0, length)}…`) > maxWidth) length--;
  return `${text.slice(0, length)}…`;
}

/** Draws a text, centred vertically on `y`. */
export function drawText(
  context: Context,
  text: string,
  x: number,
  y: number,
  align: CanvasTextAlign,
  colour: string = COLOURS.text,
): void {
  context.font = FONT;
  context.textAlign = align;
  context.textBaseline = "middle";
  context.fillStyle = colour;
  context.fillText(text, x, y);
}

/** Draws a pixel-aligned line across a box. */
export function drawHorizontalLine(context: Context, box: Box, y: number, colour: string): void {
  context.fillStyle = colour;
  context.fillRect(box.left, Math.round(y - 0.5), box.width, 1);
}

/** Draws a pixel-aligned line down a box. */
export function drawVerticalLine(context: Context, box: Box, x: number, colour: string): void {
  context.fillStyle = colour;
  context.fillRect(Math.round(x - 0.5), box.top, 1, box.height);
}

/** Returns the colour of the grid line at a value. */
export function getGridColour(value: number): string {
  return value === 0 ? COLOURS.zeroLine : COLOURS.grid;
}

/** Draws a border just outside a box. */
export function drawBorder(context: Context, { left, top, width, height }: Box): void {
  context.strokeStyle = COLOURS.border;
  context.lineWidth = 1;
  context.strokeRect(left - 0.5, top - 0.5, width + 1, height + 1);
}

/** Runs `draw` clipped to a box, and then restores the context's state. */
export function drawClipped(context: Context, box: Box, draw: () => void): void {
  context.save();
  context.beginPath();
  context.rect(box.left, box.top, box.width, box.height);
  context.clip();
  draw();
  context.restore();
}
