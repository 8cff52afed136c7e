/** The table of measurements, and their statistics over many captures. */

import { measureAll } from "../../signal/measure/measure.ts";
import {
  FIGURES,
  figureText,
  quantityText,
  reasonLines,
  resolutionOf,
} from "../../signal/measure/text.ts";
import type { Figure, Measurements } from "../../signal/measure/types.ts";
import type { Waveform } from "../../signal/waveform.ts";
import { formatSi } from "../../internal/units.ts";
import type { FiguresView, FigureView } from "../protocol.ts";
import { chosenFigures, headingOf } from "../state/figures.ts";
import { lookOf, type Span, type State } from "../state/state.ts";
import { attempt } from "../wording.ts";
import { partBy } from "./parts.ts";
import { samplesIn } from "./points.ts";
import type { Scene } from "./scene.ts";

const IS_REFERENCE = "The other channels are measured against this one.";
/** The figures that compare a channel with the first. */
const COMPARED: readonly Figure[] = ["delay", "phase"];

interface Measured {
  readonly name: string;
  /** The channel that its delay and phase are against. */
  readonly reference: string;
  readonly unit: string;
  /** Where the samples are even enough to limit what can be resolved. */
  readonly sampleInterval?: number;
  readonly measurements: Measurements;
}

/** The times that are measured, if not all. */
export function gateOf({ measurements, cursors }: State): Span | undefined {
  if (!measurements.gated || !cursors.time) return undefined;
  return [Math.min(cursors.time1, cursors.time2), Math.max(cursors.time1, cursors.time2)];
}

function measureParts(waveforms: Waveform[], isCompared: boolean): Measured[] {
  return measureAll(waveforms, isCompared ? waveforms[0] : undefined).map((own, i) => {
    const { name, unit, even, gaps, sampleInterval } = waveforms[i];
    const reasons = { ...own.reasons, ...i === 0 && { delay: IS_REFERENCE, phase: IS_REFERENCE } };
    const isEven = even || gaps.length > 0;
    const measurements = { ...own, reasons };
    return {
      name,
      reference: waveforms[0].name,
      unit,
      ...isEven && { sampleInterval },
      measurements,
    };
  });
}

/** The shown channels' measurements, or why there are none. */
function measured(scene: Scene, state: State): Measured[] | string {
  const { capture } = scene;
  const figures = chosenFigures(state);
  const lines = state.measurements.lines ? scene.shownLines(state) : [];
  const waveforms = [
    ...scene.shown(state),
    ...lines.map(({ name }) => capture.digital!.waveform(name)),
  ];
  if (figures.length === 0 || waveforms.length === 0) return [];
  const gate = gateOf(state);
  const [start, end] = gate ? samplesIn(capture, gate) : [0, capture.length];
  if (start >= end) return "There are no samples between the cursors.";
  const isCompared = figures.some((figure) => COMPARED.includes(figure));
  const key = [waveforms.map(({ name }) => name), start, end, isCompared];
  const work = () => measureParts(waveforms.map((own) => partBy(own, start, end)), isCompared);
  return scene.keep("measurements", key, () => attempt(work));
}

/** The step after which a figure means the same again, if there is one. */
function turnOf(figure: Figure, { phase, period }: Measurements): number | undefined {
  if (phase === null) return undefined;
  if (figure === "phase") return 360;
  return figure === "delay" ? period ?? undefined : undefined;
}

/** The mean and the spread of one figure, by Welford's method. */
class Tally {
  /** The captures that were looked at, and those in which the figure had a number. */
  #seen = 0;
  #count = 0;
  #mean = 0;
  #squares = 0;
  #min = Infinity;
  #max = -Infinity;

  /** A reading moves by whole turns to lie near the others: 179° and -179° do not average to 0. */
  add(reading: number | undefined, turn?: number): void {
    this.#seen++;
    if (reading === undefined) return;
    const value = turn && this.#count > 0
      ? reading + turn * Math.round((this.#mean - reading) / turn)
      : reading;
    this.#count++;
    const distance = value - this.#mean;
    this.#mean += distance / this.#count;
    this.#squares += distance * (value - this.#mean);
    this.#min = Math.min(this.#min, value);
    this.#max = Math.max(this.#max, value);
  }

  view(format: (value: number) => string): FigureView["statistics"] {
    const count = this.#count;
    const text = (value: number, least = 1) => count >= least ? format(value) : "–";
    return {
      mean: text(this.#mean),
      min: text(this.#min),
      max: text(this.#max),
      deviation: text(Math.sqrt(this.#squares / (count - 1)), 2),
      count: count === this.#seen ? `${count}` : `${count} of ${this.#seen}`,
    };
  }
}

/** The statistics of every figure of every shown channel. */
export class Statistics {
  readonly #tallies = new Map<string, Tally>();

  clear(): void {
    this.#tallies.clear();
  }

  add(scene: Scene, state: State): void {
    const channels = measured(scene, state);
    if (typeof channels === "string") return;
    for (const channel of channels) {
      const { sampleInterval, measurements } = channel;
      for (const figure of chosenFigures(state)) {
        const value = measurements[figure] ?? NaN;
        // A figure that is clipped, or only known to be small, has no number to average.
        const isKnown = Number.isFinite(value) && !(value < resolutionOf(figure, sampleInterval));
        this.#tallyOf(channel, figure).add(
          isKnown ? value : undefined,
          turnOf(figure, measurements),
        );
      }
    }
  }

  of(channel: Measured, figure: Figure): FigureView["statistics"] {
    const own = FIGURES[figure].unit;
    return this.#tallyOf(channel, figure)
      .view((value) => own ? quantityText(value, own) : formatSi(value, channel.unit, 4));
  }

  #tallyOf({ name, reference }: Measured, figure: Figure): Tally {
    const key = JSON.stringify([figure, name, COMPARED.includes(figure) && reference]);
    if (!this.#tallies.has(key)) this.#tallies.set(key, new Tally());
    return this.#tallies.get(key)!;
  }
}

/** Why figures are missing. Channels that have the same reason share its sentence. */
function reasonsOf(channels: Measured[], state: State): string[] {
  const labels = new Map<string, string[]>();
  for (const { name, measurements } of channels) {
    for (const line of reasonLines(measurements, chosenFigures(state))) {
      labels.set(line, [...labels.get(line) ?? [], lookOf(state, name).label ?? name]);
    }
  }
  return [...labels].map(([line, names]) => `${names.join(", ")}: ${line}`);
}

/** The table under the screen. */
export function figuresOf(scene: Scene, state: State, statistics?: Statistics): FiguresView {
  const figures = chosenFigures(state);
  const headings = figures.map(headingOf);
  const channels = measured(scene, state);
  if (typeof channels === "string") return { headings, rows: [], note: channels };
  const rows = channels.map((channel) => ({
    name: channel.name,
    figures: figures.map((figure) => {
      const text = figureText(channel.measurements, figure, channel);
      const reason = text ? undefined : channel.measurements.reasons[figure] ?? "";
      return { text, reason, statistics: statistics?.of(channel, figure) };
    }),
  }));
  const reasons = reasonsOf(channels, state);
  const gate = gateOf(state) ? ["Measured between the cursors."] : [];
  return { headings, rows, note: [...gate, ...reasons].join(" ") };
}
