/** Saves the plots as a PNG, with the scales above them and the readouts below. */

import { getColour, getLabel } from "../channels.ts";
import { readoutView, sessionSummary } from "../client/store.ts";
import { COLOURS, type Context, drawText, measureText, truncateText } from "../plots/draw.ts";
import { badges, timingText } from "../screen/legend.tsx";
import { download } from "./files.ts";

const LINE_HEIGHT_PX = 18;
const ITEM_GAP_PX = 18;
const MARGIN_PX = 12;

/** The elements whose text is copied into the picture. Each selector gives one paragraph. */
const READOUT_SELECTORS = ["#spectrum .caption > span", "#cursors > span", "#mask > :not(button)"];

interface TextItem {
  readonly text: string;
  readonly colour?: string;
}

/** Items that start on a new line, and wrap between one another. */
type Paragraph = readonly TextItem[];

interface TextBlock {
  readonly items: readonly (TextItem & { readonly x: number; readonly y: number })[];
  readonly height: number;
}

function listHeaderParagraphs(): Paragraph[] {
  const { title, history } = sessionSummary.peek();
  const heading: TextItem[] = [{ text: title, colour: COLOURS.bright }];
  if (history.acquiredAt) heading.push({ text: history.acquiredAt });
  const scales = badges.peek().map(({ label, scale, colour, overRange }) => ({
    text: `${label} ${scale}${overRange ? ", over range" : ""}`,
    colour,
  }));
  return [heading, [...scales, { text: timingText.peek() }]];
}

function listFooterParagraphs(): Paragraph[] {
  const { headings = [], rows = [], note = "" } = readoutView.peek()?.measurements ?? {};
  const readouts = READOUT_SELECTORS.map((selector) =>
    Array.from(document.querySelectorAll(selector), (element) => ({ text: element.textContent! }))
  );
  const measurements = rows.map(({ name, cells }) => [
    { text: getLabel(name), colour: getColour(name) },
    ...cells.map(({ text = "–" }, i) => ({ text: `${headings[i]} ${text}` })),
  ]);
  return [...readouts, ...measurements, note ? [{ text: note }] : []];
}

function layOutText(paragraphs: Paragraph[], width: number): TextBlock {
  const items = [];
  let lineTop = 0;
  for (const paragraph of paragraphs.filter(({ length }) => length > 0)) {
    let x = MARGIN_PX;
    for (const { text, colour } of paragraph) {
      const textWidth = measureText(text);
      if (x > MARGIN_PX && x + textWidth > width - MARGIN_PX) {
        x = MARGIN_PX;
        lineTop += LINE_HEIGHT_PX;
      }
      const y = lineTop + LINE_HEIGHT_PX / 2;
      items.push({ text: truncateText(text, width - 2 * MARGIN_PX), colour, x, y });
      x += textWidth + ITEM_GAP_PX;
    }
    lineTop += LINE_HEIGHT_PX;
  }
  return { items, height: lineTop };
}

function drawTextBlock(context: Context, { items }: TextBlock, top: number): void {
  for (const { text, colour, x, y } of items) drawText(context, text, x, top + y, "left", colour);
}

/** Composes the picture, and downloads it as screen.png. */
export function savePicture(): void {
  const canvases = document.querySelectorAll<HTMLCanvasElement>("#screen canvas, .pane canvas");
  const plots = Array.from(canvases, (canvas) => ({ canvas, box: canvas.getBoundingClientRect() }));
  const { left, top, width } = plots[0].box;
  const header = layOutText(listHeaderParagraphs(), width);
  const footer = layOutText(listFooterParagraphs(), width);
  const plotsTop = MARGIN_PX + header.height;
  const plotsBottom = plotsTop + Math.max(...plots.map(({ box }) => box.bottom)) - top;
  const height = plotsBottom + footer.height + MARGIN_PX;

  const picture = document.createElement("canvas");
  picture.width = width * devicePixelRatio;
  picture.height = height * devicePixelRatio;
  const context = picture.getContext("2d")!;
  context.scale(devicePixelRatio, devicePixelRatio);
  context.fillStyle = COLOURS.background;
  context.fillRect(0, 0, width, height);
  for (const { canvas, box } of plots) {
    context.drawImage(canvas, box.left - left, plotsTop + box.top - top, box.width, box.height);
  }
  drawTextBlock(context, header, MARGIN_PX);
  drawTextBlock(context, footer, plotsBottom);
  download(picture.toDataURL("image/png"), "screen.png");
}
