/** The spectrum of the visible samples. */

import uPlot from "uplot";
import { si } from "../../units.ts";
import type { View } from "../protocol.ts";
import { unpack } from "./api.ts";
import { colourOf } from "./dom.ts";
import { AXIS } from "./screen.ts";

const DECIBELS = 120;

let shown: { plot: uPlot; layout: string } | undefined;

/** Draws it on a logarithmic frequency axis, or hides its pane. */
export function drawSpectrum(host: HTMLElement, { spectrum, channels }: View): void {
  host.hidden = !spectrum?.levels.some(Boolean);
  if (!spectrum || host.hidden) return;
  const size = { width: host.clientWidth, height: host.clientHeight };
  const layout = JSON.stringify([size, spectrum.unit, channels.map(({ name }) => name)]);
  if (shown?.layout !== layout) {
    shown?.plot.destroy();
    const given = (_plot: uPlot, min: number, max: number): uPlot.Range.MinMax => [min, max];
    const plot = new uPlot(
      {
        ...{ ...size, legend: { show: false }, cursor: { show: false }, pxAlign: false },
        padding: [10, channels.length > 1 ? 66 : 36, 0, 0],
        scales: { x: { time: false, distr: 3, range: given }, y: { auto: false, range: given } },
        series: [
          {},
          ...channels.map(({ name }, i) => ({
            stroke: colourOf(name, i),
            width: 1,
            points: { show: false },
          })),
        ],
        axes: [
          {
            ...AXIS,
            size: 28,
            values: (_, values) => values.map((value) => value === null ? "" : si(value, "Hz", 3)),
          },
          {
            ...AXIS,
            size: 66,
            space: 22,
            incrs: [20, 40],
            values: (_, values) => values.map((value) => `${value} ${spectrum.unit}`),
          },
        ],
      },
      [[], ...channels.map(() => [])],
      host,
    );
    shown = { plot, layout };
  }
  const { plot } = shown;
  const max = 20 *
    Math.ceil(Math.log10(Math.max(...channels.flatMap(({ limits }) => limits.map(Math.abs)))));
  const levels = spectrum.levels.map((text) =>
    Array.from(new Float32Array(unpack(text ?? "")), (level) => Math.max(max - DECIBELS, level))
  );
  const hertz = Array.from(new Float32Array(unpack(spectrum.hertz)));
  plot.batch(() => {
    plot.setData([hertz, ...levels.map((own) => hertz.map((_, i) => own[i] ?? null))], false);
    plot.setScale("x", { min: hertz[0], max: Math.max(2 * hertz[0], hertz.at(-1)!) });
    plot.setScale("y", { min: max - DECIBELS, max });
  });
}
