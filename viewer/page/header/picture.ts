/** The screen as a PNG, with its scales and figures. */

import { outline, readings } from "../link/store.ts";
import { colourOf, labelOf } from "../names.ts";
import { INK, type Pen, shortened, widthOf, write } from "../plots/pen.ts";
import { badges, timing } from "../screen/legend.tsx";
import { download } from "./files.ts";

const LINE = 18, EDGE = 12;

type Words = readonly { readonly text: string; readonly colour?: string }[];

function linesAbove(): Words[] {
  const { title, history } = outline.peek();
  const scales = badges.peek().map(({ label, scale, colour, overRange }) => ({
    text: `${label} ${scale}${overRange ? ", over range" : ""}`,
    colour,
  }));
  const takenAt = history.takenAt ? [{ text: history.takenAt }] : [];
  return [[{ text: title, colour: INK.bright }, ...takenAt], [...scales, { text: timing.peek() }]];
}

function linesBelow(): Words[] {
  const { headings = [], rows = [], note = "" } = readings.peek()?.figures ?? {};
  const readouts = ["#spectrum .caption > span", "#cursors > span", "#mask > :not(button)"]
    .map((parts) =>
      [...document.querySelectorAll(parts)].map((part) => ({ text: part.textContent! }))
    );
  const figures = rows.map(({ name, figures }) => [
    { text: labelOf(name), colour: colourOf(name) },
    ...figures.map(({ text = "–" }, i) => ({ text: `${headings[i]} ${text}` })),
  ]);
  return [...readouts, ...figures, note ? [{ text: note }] : []];
}

/** Writes lines from `top` on, each broken where it is too long, and gives where they end. */
function writeLines(lines: Words[], top: number, width: number, pen?: Pen): number {
  let y = top;
  for (const words of lines.filter(({ length }) => length > 0)) {
    let x = EDGE;
    for (const { text, colour } of words) {
      if (x > EDGE && x + widthOf(text) > width - EDGE) [x, y] = [EDGE, y + LINE];
      if (pen) write(pen, shortened(text, width - 2 * EDGE), x, y + LINE / 2, "left", colour);
      x += widthOf(text) + LINE;
    }
    y += LINE;
  }
  return y;
}

export function savePicture(): void {
  const plots = [...document.querySelectorAll<HTMLCanvasElement>("#screen canvas, .pane canvas")]
    .map((canvas) => ({ canvas, box: canvas.getBoundingClientRect() }));
  const [{ box: { left, top, width } }] = plots;
  const start = writeLines(linesAbove(), EDGE, width);
  const end = start + Math.max(...plots.map(({ box }) => box.bottom)) - top;
  const height = writeLines(linesBelow(), end, width) + EDGE;

  const picture = document.createElement("canvas");
  Object.assign(picture, { width: width * devicePixelRatio, height: height * devicePixelRatio });
  const pen = picture.getContext("2d")!;
  pen.scale(devicePixelRatio, devicePixelRatio);
  pen.fillStyle = INK.ground;
  pen.fillRect(0, 0, width, height);
  for (const { canvas, box } of plots) {
    pen.drawImage(canvas, box.left - left, start + box.top - top, box.width, box.height);
  }
  writeLines(linesAbove(), EDGE, width, pen);
  writeLines(linesBelow(), end, width, pen);
  download(picture.toDataURL("image/png"), "screen.png");
}
