/** The spectrum plot under the screen. */

import { signal } from "@preact/signals";
import { formatSi } from "../../../internal/units.ts";
import type { SpectrumView } from "../../protocol.ts";
import { DIVISIONS, roundUpTo125 } from "../../state/scale.ts";
import { getColour, getLabel } from "../channels.ts";
import { readoutView, state, view } from "../client/store.ts";
import { Axis, type Tick } from "./axis.ts";
import { Canvas } from "./canvas.tsx";
import {
  type Box,
  COLOURS,
  type Context,
  drawBorder,
  drawClipped,
  drawHorizontalLine,
  drawVerticalLine,
  measureText,
  type Size,
} from "./draw.ts";
import { drawXLabels, drawYLabels } from "./labels.ts";
import { drawTrace } from "./trace.ts";

const RANGE_DB = 120;
const GRID_STEP_DB = 20;
const MARGINS_PX = { left: 72, right: 30, top: 8, bottom: 24 };
const LABEL_GAP_PX = 12;
const DECADE_TOLERANCE = 1e-9;

/** A sine that fills the screen has an RMS value of 5 / √2 divisions, which is less than this. */
const FULL_SCREEN_RMS_DIVISIONS = 4;

const size = signal<Size>({ width: 0, height: 0 });

/** Lists a tick at each digit of each decade. Labels go on 1, and then on 2 and 5, if they fit. */
function listLogTicks(logAxis: Axis): Tick[] {
  const ticks = [];
  for (let decade = Math.floor(logAxis.from); decade <= logAxis.to; decade++) {
    for (let digit = 1; digit < 10; digit++) {
      const log = decade + Math.log10(digit);
      if (log < logAxis.from - DECADE_TOLERANCE || log > logAxis.to + DECADE_TOLERANCE) continue;
      ticks.push({ digit, value: digit * 10 ** decade, pixel: logAxis.toPixel(log) });
    }
  }
  const minSpacing = measureText("500 kHz") + LABEL_GAP_PX;
  const labelled: Tick[] = [];
  for (const digits of [[1], [2, 5]]) {
    for (const tick of ticks.filter(({ digit }) => digits.includes(digit))) {
      const fits = labelled.every(({ pixel }) => Math.abs(pixel - tick.pixel) > minSpacing);
      if (fits) labelled.push(tick);
    }
  }
  return ticks.map((tick) =>
    labelled.includes(tick) ? { ...tick, label: formatSi(tick.value, "Hz") } : tick
  );
}

/** Returns the axis, its ticks, and each point's position on it: its frequency or the log of that. */
function createFrequencyAxis({ band, frequencies }: SpectrumView, box: Box) {
  const [low, high] = band;
  const linear = new Axis(band, box.left, box.width);
  const linearTicks = linear.listTicks(roundUpTo125((high - low) / DIVISIONS), "Hz");
  const isLogarithmic = state.value.spectrum.logarithmic && low > 0;
  if (!isLogarithmic) return { x: linear, positions: frequencies, ticks: linearTicks };
  const x = new Axis([Math.log10(low), Math.log10(high)], box.left, box.width);
  // An octave or less would have too few logarithmic ticks.
  const ticks = high > 2 * low
    ? listLogTicks(x)
    : linearTicks.map((tick) => ({ ...tick, pixel: x.toPixel(Math.log10(tick.value)) }));
  return { x, positions: frequencies.map(Math.log10), ticks };
}

/** Puts the top above a full-screen sine, so that the axis stays still as the signal changes. */
function chooseTopDecibels({ traces }: SpectrumView): number {
  const fullScreenLevels = view.value!.traces.map(({ baseScale }) =>
    20 * Math.log10(FULL_SCREEN_RMS_DIVISIONS * baseScale.perDivision)
  );
  const peaks = traces.map(({ levels }) =>
    levels?.reduce((a, b) => Math.max(a, b), -Infinity) ?? NaN
  );
  const top = Math.max(...[...fullScreenLevels, ...peaks].filter(Number.isFinite));
  return Number.isFinite(top) ? GRID_STEP_DB * Math.ceil(top / GRID_STEP_DB) : 0;
}

function paint(context: Context, { width, height }: Size): void {
  const spectrum = view.value?.spectrum;
  if (!spectrum) return;
  const { left, right, top, bottom } = MARGINS_PX;
  const box = { left, top, width: width - left - right, height: height - top - bottom };
  const { x, positions, ticks } = createFrequencyAxis(spectrum, box);
  const topDb = chooseTopDecibels(spectrum);
  const y = new Axis([topDb - RANGE_DB, topDb], top + box.height, -box.height);
  const levelTicks = y.listTicks(GRID_STEP_DB, spectrum.unit);
  for (const { pixel } of ticks) drawVerticalLine(context, box, pixel, COLOURS.grid);
  for (const { pixel } of levelTicks) drawHorizontalLine(context, box, pixel, COLOURS.grid);
  drawXLabels(context, ticks, box);
  drawYLabels(context, levelTicks, box);
  drawBorder(context, box);
  drawClipped(context, box, () => {
    for (const { name, levels } of spectrum.traces.toReversed()) {
      if (!levels) continue;
      // An empty bin is -Infinity dB, which would be marked as over range.
      const finite = levels.map((level) => Math.max(level, y.from - RANGE_DB));
      const curve = { times: positions, breaks: [], min: finite, max: finite };
      drawTrace(context, curve, { box, x, y }, getColour(name));
    }
  });
}

function Caption() {
  const { traces = [], note } = readoutView.value?.spectrum ?? {};
  return (
    <p class="caption" title={traces.map(({ name, note }) => `${name}: ${note}`).join("\n")}>
      {traces.map(({ name, note }) => (
        <span key={name}>
          <strong style={{ color: getColour(name) }}>{getLabel(name)}</strong> {note}
        </span>
      ))}
      {note && <span>{note}</span>}
    </p>
  );
}

/** The plot, with each channel's peak in its caption. */
export function SpectrumPlot() {
  return (
    <div id="spectrum" class="pane">
      <Caption />
      <div class="plot">
        <Canvas label="The spectrum" size={size} paint={paint} />
      </div>
    </div>
  );
}
