/** The spectrum, under the screen. */

import { signal } from "@preact/signals";
import { formatSi } from "../../../internal/units.ts";
import type { SpectrumView } from "../../protocol.ts";
import { roundStep } from "../../state/scale.ts";
import { readings, state, view } from "../link/store.ts";
import { colourOf, labelOf } from "../names.ts";
import { Axis, type Tick } from "./axis.ts";
import { Canvas } from "./canvas.tsx";
import { labelAcross, labelDown } from "./labels.ts";
import { across, type Box, down, frame, INK, type Pen, type Size, widthOf, within } from "./pen.ts";
import { drawTrace } from "./trace.ts";

const DECIBELS = { shown: 120, step: 20 };
const MARGIN = { left: 72, right: 30, top: 8, bottom: 24 };

const size = signal<Size>({ width: 0, height: 0 });

/** A line at each digit of each decade, and a label on 1, then on 2 and 5, where there is room. */
function decadeTicks(axis: Axis): Tick[] {
  const all = [];
  for (let power = Math.floor(axis.from); power <= axis.to; power++) {
    for (let digit = 1; digit < 10; digit++) {
      const place = power + Math.log10(digit);
      if (place < axis.from - 1e-9 || place > axis.to + 1e-9) continue;
      all.push({ digit, value: digit * 10 ** power, pixel: axis.pixelOf(place) });
    }
  }
  const room = widthOf("500 kHz") + 12;
  const labelled: Tick[] = [];
  for (const digits of [[1], [2, 5]]) {
    for (const tick of all.filter(({ digit }) => digits.includes(digit))) {
      if (labelled.every(({ pixel }) => Math.abs(pixel - tick.pixel) > room)) labelled.push(tick);
    }
  }
  return all.map((tick) =>
    labelled.includes(tick) ? { ...tick, label: formatSi(tick.value, "Hz") } : tick
  );
}

function frequencyAxis({ band, hertz }: SpectrumView, box: Box) {
  const isLogarithmic = state.value.spectrum.logarithmic && band[0] > 0;
  const linear = new Axis(band, box.left, box.width);
  const linearTicks = linear.ticks(roundStep((band[1] - band[0]) / 10), "Hz");
  if (!isLogarithmic) return { x: linear, places: hertz, ticks: linearTicks };
  const x = new Axis([Math.log10(band[0]), Math.log10(band[1])], box.left, box.width);
  // Within an octave, the digits of a decade are too few.
  const ticks = band[1] > 2 * band[0]
    ? decadeTicks(x)
    : linearTicks.map((tick) => ({ ...tick, pixel: x.pixelOf(Math.log10(tick.value)) }));
  return { x, places: hertz.map(Math.log10), ticks };
}

/** The top is above a sine that fills the screen, so that it stays still as the signal changes. */
function topDecibels({ traces }: SpectrumView): number {
  const scales = view.value!.traces.map(({ base }) => 20 * Math.log10(4 * base.perDivision));
  const peaks = traces.map(({ levels }) => levels?.reduce((a, b) => Math.max(a, b), -Infinity));
  const top = Math.max(
    ...[...scales, ...peaks].filter((own): own is number => Number.isFinite(own)),
  );
  return Number.isFinite(top) ? DECIBELS.step * Math.ceil(top / DECIBELS.step) : 0;
}

function paint(pen: Pen, { width, height }: Size): void {
  const spectrum = view.value?.spectrum;
  if (!spectrum) return;
  const { left, right, top, bottom } = MARGIN;
  const box = { left, top, width: width - left - right, height: height - top - bottom };
  const { x, places, ticks } = frequencyAxis(spectrum, box);
  const loudest = topDecibels(spectrum);
  const y = new Axis([loudest - DECIBELS.shown, loudest], top + box.height, -box.height);
  const levelTicks = y.ticks(DECIBELS.step, spectrum.unit);
  for (const { pixel } of ticks) down(pen, box, pixel, INK.grid);
  for (const { pixel } of levelTicks) across(pen, box, pixel, INK.grid);
  labelAcross(pen, ticks, box);
  labelDown(pen, levelTicks, box, left - 8);
  frame(pen, box);
  within(pen, box, () => {
    for (const { name, levels } of spectrum.traces.toReversed()) {
      // A bin with nothing in it lies below the plot, and is not over range.
      const floored = levels?.map((level) => Math.max(level, y.from - DECIBELS.shown));
      if (!floored) continue;
      const curve = { times: places, breaks: [], min: floored, max: floored };
      drawTrace(pen, curve, { box, x, y }, colourOf(name));
    }
  });
}

function Peaks() {
  const { traces = [], note } = readings.value?.spectrum ?? {};
  return (
    <p class="caption" title={traces.map(({ name, note }) => `${name}: ${note}`).join("\n")}>
      {traces.map(({ name, note }) => (
        <span key={name}>
          <strong style={{ color: colourOf(name) }}>{labelOf(name)}</strong> {note}
        </span>
      ))}
      {note && <span>{note}</span>}
    </p>
  );
}

export function SpectrumPlot() {
  return (
    <div id="spectrum" class="pane">
      <Peaks />
      <div class="plot">
        <Canvas label="The spectrum" size={size} paint={paint} />
      </div>
    </div>
  );
}
