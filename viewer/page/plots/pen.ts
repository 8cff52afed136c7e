/** Lines, boxes and text on a canvas, in CSS pixels. */

export type Pen = CanvasRenderingContext2D;

export interface Size {
  readonly width: number;
  readonly height: number;
}

export interface Box extends Size {
  readonly left: number;
  readonly top: number;
}

export const INK = {
  ground: "#0b0e13",
  grid: "#1b212b",
  zero: "#333d4c",
  frame: "#333d4c",
  text: "#93a0b2",
  bright: "#e4e9f0",
  warning: "#ffb547",
  bad: "#ff5d5d",
} as const;

export const FONT = "11px system-ui, sans-serif";

let ruler: Pen | undefined;

export function widthOf(text: string): number {
  ruler ??= Object.assign(document.createElement("canvas").getContext("2d")!, { font: FONT });
  return ruler.measureText(text).width;
}

/** As much of a text as fits. */
export function shortened(text: string, room: number): string {
  if (widthOf(text) <= room) return text;
  let length = Math.min(text.length, Math.floor(room / 3));
  while (length > 1 && widthOf(`${text.slice(0, length)}…`) > room) length--;
  return `${text.slice(0, length)}…`;
}

export function write(
  pen: Pen,
  text: string,
  x: number,
  y: number,
  align: CanvasTextAlign,
  colour: string = INK.text,
): void {
  Object.assign(pen, { font: FONT, textAlign: align, textBaseline: "middle", fillStyle: colour });
  pen.fillText(text, x, y);
}

/** A sharp line across a box. */
export function across(pen: Pen, box: Box, y: number, colour: string): void {
  pen.fillStyle = colour;
  pen.fillRect(box.left, Math.round(y - 0.5), box.width, 1);
}

/** A sharp line down a box. */
export function down(pen: Pen, box: Box, x: number, colour: string): void {
  pen.fillStyle = colour;
  pen.fillRect(Math.round(x - 0.5), box.top, 1, box.height);
}

export function frame(pen: Pen, { left, top, width, height }: Box): void {
  Object.assign(pen, { strokeStyle: INK.frame, lineWidth: 1 });
  pen.strokeRect(left - 0.5, top - 0.5, width + 1, height + 1);
}

/** Draws within a box only. */
export function within(pen: Pen, { left, top, width, height }: Box, draw: () => void): void {
  pen.save();
  pen.beginPath();
  pen.rect(left, top, width, height);
  pen.clip();
  draw();
  pen.restore();
}

export function clamp(value: number, least: number, most: number): number {
  return Math.max(least, Math.min(most, value));
}
