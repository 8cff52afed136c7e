/** The graticule and the traces, with the trigger level, the cursors, and zooming. */

import uPlot from "uplot";
import { digitsBeside, si } from "../../units.ts";
import type { ChannelView, View } from "../protocol.ts";
import { unpack } from "./api.ts";
import { colourOf, draggable, make, tinted } from "./dom.ts";

/** What the user does on the screen. */
export interface ScreenEvents {
  /** The visible seconds changed. Nothing means all. */
  zoomed(span: [number, number] | undefined): void;
  levelDragged(volts: number): void;
  cursorsMoved(): void;
}

/** What the axes of both plots share. */
export const AXIS = {
  stroke: "#8d98a7",
  font: "11px system-ui, sans-serif",
  grid: { stroke: "#232a33", width: 1 },
  ticks: { show: false },
};

/** A longer unit would not fit beside an axis. The channel's badge has it. */
const LONGEST_AXIS_UNIT = 4;

const divisions = (count: number) => (_plot: uPlot, _axis: number, min: number, max: number) =>
  Array.from({ length: count + 1 }, (_, i) => i === count ? max : min + (max - min) * i / count);

/** A label with enough digits to tell it from its neighbours. */
function labels(unit: string, limits: () => number[] = () => [-Infinity, Infinity]) {
  return (_plot: uPlot, values: number[]) => {
    const step = values[1] - values[0];
    const [bottom, top] = limits();
    return values.map((value) => {
      if (value < bottom - step / 1e3 || value > top + step / 1e3) return "";
      return si(Math.abs(value) < step / 1e3 ? 0 : value, unit, digitsBeside(value, step, 3));
    });
  };
}

/** The small marks along the two middle lines, five to a division. */
function drawCrosshair({ ctx, bbox: { left, top, width, height } }: uPlot): void {
  const mark = 3 * devicePixelRatio;
  ctx.save();
  ctx.fillStyle = "#46505e";
  for (let i = 1; i < 50; i++) {
    ctx.fillRect(Math.round(left + width * i / 50), top + height / 2 - mark, 1, 2 * mark);
  }
  for (let i = 1; i < 40; i++) {
    ctx.fillRect(left + width / 2 - mark, Math.round(top + height * i / 40), 2 * mark, 1);
  }
  ctx.restore();
}

/** Each block is two points, beginning at the end that is nearer to the last. */
function pointsOf({ min, max, limits: [bottom, top] }: ChannelView): (number | null)[] {
  const [lows, highs] = [min, max].map((text) => new Float32Array(unpack(text)));
  const points: (number | null)[] = [];
  lows.forEach((low, i) => {
    const ends = (points.at(-1) ?? low) > (low + highs[i]) / 2 ? [highs[i], low] : [low, highs[i]];
    for (const value of ends) {
      points.push(Number.isNaN(value) ? null : Math.max(bottom, Math.min(top, value)));
    }
  });
  return points;
}

/** The main plot. */
export class Screen {
  /** The cursors' places across the screen, from 0 to 1. */
  readonly cursors: number[] = [0.3, 0.7];
  plot: uPlot | undefined;
  readonly #host: HTMLElement;
  /** It shares the time axis, and so zooms and pans too. */
  readonly #below: HTMLElement;
  readonly #events: ScreenEvents;
  readonly #badges = make("div", { className: "badges" });
  readonly #level = make("div", {
    className: "level",
    id: "level",
    hidden: true,
    title: "Trigger level",
  });
  readonly #cursors = ["1", "2"].map(() => make("div", { className: "cursor", hidden: true }));
  #layout = "";
  #view: View | undefined;
  /** The span that was last asked for, which the view may not show yet. */
  #span: [number, number] | undefined;
  #limits: [number, number] = [0, 1];
  /** Each channel has a band of the screen to itself. */
  stacked = false;

  constructor(host: HTMLElement, below: HTMLElement, events: ScreenEvents) {
    this.#below = below;
    this.#host = host;
    this.#events = events;
  }

  draw(view: View): void {
    this.#view = view;
    this.#host.classList.toggle("bare", view.channels.length === 0);
    const layout = JSON.stringify(view.channels.map(({ name, unit }) => [name, unit]));
    if (layout !== this.#layout) this.#build(view.channels);
    this.#layout = layout;
    const plot = this.plot!;
    const [width, height] = [this.#host.clientWidth, this.#host.clientHeight];
    const times = Array.from(new Float64Array(unpack(view.times))).flatMap((time) => [time, time]);
    plot.batch(() => {
      if (plot.width !== width || plot.height !== height) plot.setSize({ width, height });
      plot.setData([times, ...view.channels.map(pointsOf)], false);
      plot.setScale("x", { min: view.span[0], max: view.span[1] });
      view.channels.forEach((_, i) => {
        const [min, max] = this.#limitsOf(i);
        plot.setScale(`y${i}`, { min, max });
      });
    });
    const badges = JSON.stringify([
      layout,
      this.stacked,
      view.channels.map(({ limits, overRange }) => [limits, overRange]),
    ]);
    if (badges === this.#badges.dataset.key) return;
    this.#badges.dataset.key = badges;
    this.#badges.replaceChildren(...view.channels.map(({ name, unit, overRange }, i) => {
      const limits = this.#limitsOf(i);
      const scale = `${si((limits[1] - limits[0]) / 8, unit, 3)}/div`;
      const text = `${name}  ${overRange ? "OVER RANGE" : scale}`;
      return tinted(make("span", { className: overRange ? "alarm" : "" }, text), colourOf(name, i));
    }));
  }

  /** Shows the trigger level on a channel that is on the screen, or hides it. */
  showLevel(source: string | undefined, volts: number): void {
    const index = this.#view?.channels.findIndex(({ name }) => name === source) ?? -1;
    this.#level.hidden = index < 0;
    if (index < 0) return;
    const [bottom, top] = this.#limits = this.#limitsOf(index);
    this.#level.style.top = `${100 * Math.max(0, Math.min(1, (top - volts) / (top - bottom)))}%`;
    this.#level.dataset.label = `T ${si(volts, "V", 3)}`;
    tinted(this.#level, colourOf(source!, index));
  }

  showCursors(on: boolean): void {
    this.#cursors.forEach((cursor, i) => {
      cursor.hidden = !on;
      cursor.dataset.label = String(i + 1);
      cursor.style.left = `${100 * this.cursors[i]}%`;
    });
  }

  /** Shows these seconds, within the capture and no fewer than a few samples. */
  zoomTo(span: [number, number] | undefined): void {
    if (span && this.#view) {
      const { whole: [first, last], sampleInterval } = this.#view;
      const width = Math.max(span[1] - span[0], 4 * sampleInterval);
      const start = Math.max(first, Math.min(last - width, (span[0] + span[1] - width) / 2));
      span = width < last - first ? [start, start + width] : undefined;
    }
    this.#events.zoomed(this.#span = span);
  }

  /** A channel's values at the bottom and the top of the screen. */
  #limitsOf(index: number): [number, number] {
    const { channels } = this.#view!;
    const [bottom, top] = channels[index].limits;
    const [below, above] = this.stacked ? [channels.length - 1 - index, index] : [0, 0];
    return [bottom - below * (top - bottom), top + above * (top - bottom)];
  }

  #build(channels: readonly ChannelView[]): void {
    this.plot?.destroy();
    const given = (_plot: uPlot, min: number, max: number): uPlot.Range.MinMax => [min, max];
    const plot = this.plot = new uPlot(
      {
        ...{ width: this.#host.clientWidth, height: this.#host.clientHeight, pxAlign: false },
        ...{
          legend: { show: false },
          cursor: { show: false },
          select: { show: false, left: 0, top: 0, width: 0, height: 0 },
        },
        padding: [12, channels.length > 1 ? 0 : 36, 0, channels.length > 0 ? 0 : 72],
        scales: {
          x: { time: false, range: given },
          ...Object.fromEntries(channels.map((_, i) => [`y${i}`, { auto: false, range: given }])),
        },
        series: [
          {},
          ...channels.map(({ name }, i) => ({
            scale: `y${i}`,
            stroke: colourOf(name, i),
            width: 1,
            points: { show: false },
          })),
        ],
        axes: [
          { ...AXIS, size: 28, splits: divisions(10), values: labels("s") },
          // Beyond four, the badges alone tell each channel's scale.
          ...channels.slice(0, 4).map(({ name, unit }, i) => ({
            ...{
              ...AXIS,
              scale: `y${i}`,
              side: i % 2 ? 1 : 3,
              size: 66,
              stroke: colourOf(name, i),
            },
            ...{
              splits: divisions(8),
              values: labels(
                unit.length <= LONGEST_AXIS_UNIT ? unit : "",
                () => this.#view!.channels[i].limits,
              ),
              grid: { ...AXIS.grid, show: i === 0 },
            },
          })),
        ],
        hooks: { drawAxes: channels.length > 0 ? [drawCrosshair] : [] },
      },
      [[], ...channels.map(() => [])],
      this.#host,
    );
    plot.over.append(this.#badges, this.#level, ...this.#cursors);
    this.#listen(plot.over);
  }

  #listen(over: HTMLElement): void {
    const span = () => this.#span ?? this.#view!.whole;
    const within = (part: number) => Math.max(0, Math.min(1, part));
    over.onwheel = this.#below.onwheel = (event) => {
      event.preventDefault();
      const [start, end] = span();
      const { left, width } = over.getBoundingClientRect();
      const at = start + (end - start) * (event.clientX - left) / width;
      const factor = 2 ** Math.max(-2, Math.min(2, event.deltaY / 200));
      this.zoomTo([at + (start - at) * factor, at + (end - at) * factor]);
    };
    over.ondblclick = this.#below.ondblclick = () => this.zoomTo(undefined);
    let grabbed = 0;
    for (const handle of [over, this.#below]) {
      draggable(handle, over, (x, _y, first) => {
        const [start, end] = span();
        if (first) grabbed = start + (end - start) * x;
        else this.zoomTo([grabbed - (end - start) * x, grabbed + (end - start) * (1 - x)]);
      });
    }
    draggable(this.#level, over, (_x, y, first) => {
      const [bottom, top] = this.#limits;
      // Two hundred steps to the screen, and never quite at its edge.
      const steps = Math.max(1, Math.min(199, Math.round(200 * y)));
      if (!first) {
        this.#events.levelDragged(Number((top - (top - bottom) * steps / 200).toFixed(9)));
      }
    });
    this.#cursors.forEach((cursor, i) =>
      draggable(cursor, over, (x) => {
        this.cursors[i] = within(x);
        this.showCursors(true);
        this.#events.cursorsMoved();
      })
    );
  }
}
