/** One capture with its maths channels, and what is worked out once for it. */

import { invalidArgument } from "../../internal/errors.ts";
import { type Capture, namesOf } from "../../signal/capture.ts";
import { holdsValues } from "../../signal/edges/trace.ts";
import { calculate } from "../../signal/math/calculate.ts";
import { captureOf } from "../../signal/own.ts";
import type { Waveform } from "../../signal/waveform.ts";
import type { InputView } from "../protocol.ts";
import { lookOf, type Span, type State } from "../state/state.ts";
import { attempt } from "../wording.ts";
import { Overview } from "./overview.ts";

/** A maths channel takes 8 bytes a sample, so a longer capture has none. */
const MOST_CALCULATED = 2 ** 24;
/** Of a file with more channels than this, the others are hidden at first. */
const USUALLY_SHOWN = 8;

function withFormula(capture: Capture<unknown>, name: string, own: State["maths"][string]) {
  if (namesOf(capture).includes(name) || Object.hasOwn(Object(capture.channels), name)) {
    throw invalidArgument(`There is a channel ${name} already. Choose another name.`);
  }
  if (capture.length > MOST_CALCULATED) {
    throw invalidArgument(
      `Maths takes up to ${MOST_CALCULATED.toLocaleString("en")} samples. Open a part of the ` +
        "file with --start and --samples.",
    );
  }
  return captureOf([capture, calculate(capture, own.formula, { name, unit: own.unit })]);
}

/** A capture as it is shown. */
export class Scene {
  /** With the maths channels that could be worked out. */
  readonly capture: Capture<unknown>;
  /** The times of its first and last sample. */
  readonly extent: Span;
  readonly #original: Capture<unknown>;
  readonly #problems = new Map<string, string>();
  readonly #kept = new Map<string, { key: string; value: unknown }>();

  constructor(original: Capture<unknown>, maths: State["maths"] = {}) {
    let capture = original;
    for (const [name, own] of Object.entries(maths)) {
      const result = attempt(() => withFormula(capture, name, own));
      if (typeof result === "string") this.#problems.set(name, result);
      else capture = result;
    }
    this.#original = original;
    this.capture = capture;
    const { startTime, length, sampleInterval } = capture;
    const last = capture.timeAt(length - 1);
    this.extent = [startTime, last > startTime ? last : startTime + (sampleInterval || 1)];
  }

  /** The result of `work`, which is done again only when `key` is another than last time. */
  keep<T>(subject: string, key: unknown, work: () => T): T {
    const text = JSON.stringify(key);
    if (this.#kept.get(subject)?.key !== text) {
      this.#kept.set(subject, { key: text, value: work() });
    }
    return this.#kept.get(subject)!.value as T;
  }

  waveform(name: string | undefined): Waveform | undefined {
    return this.capture.waveforms.find((waveform) => waveform.name === name);
  }

  overviewOf(waveform: Waveform): Overview<Float32Array> {
    return this.keep(`overview of ${waveform.name}`, 0, () => Overview.ofWaveform(waveform));
  }

  /** The overview of the digital lines, if there are any. */
  get words(): Overview<Uint16Array> | undefined {
    const { digital } = this.capture;
    return digital && this.keep("words", 0, () => Overview.ofLines(digital));
  }

  /** Whether each of a channel's values holds until the next. */
  holds(waveform: Waveform): boolean {
    return this.keep(`holding of ${waveform.name}`, 0, () => holdsValues(waveform));
  }

  /** The analog and maths channels that are not hidden. */
  shown(state: Pick<State, "looks">): Waveform[] {
    const own = this.#original.waveforms.length;
    return this.capture.waveforms.filter(({ name }, place) =>
      !(lookOf(state, name).hidden ?? (place >= USUALLY_SHOWN && place < own))
    );
  }

  /** The digital lines that are not hidden. */
  shownLines(state: Pick<State, "looks">): { name: string; bit: number }[] {
    return this.capture.digital?.lines.filter(({ name }) => !lookOf(state, name).hidden) ?? [];
  }

  /** Every channel and line, and the maths channels that have no values. */
  inputs(state: Pick<State, "looks">): InputView[] {
    const shown = new Set([...this.shown(state), ...this.shownLines(state)].map((own) => own.name));
    const input = (name: string, unit: string, kind: InputView["kind"]) => ({
      name,
      unit,
      kind,
      shown: shown.has(name),
    });
    const own = this.#original.waveforms.length;
    return [
      ...this.capture.waveforms.map(({ name, unit }, i) =>
        input(name, unit, i < own ? "analog" : "maths")
      ),
      ...[...this.#problems].map(([name, problem]) => ({
        ...input(name, "", "maths"),
        shown: false,
        problem,
      })),
      ...this.capture.digital?.lines.map(({ name }) => input(name, "", "line")) ?? [],
    ];
  }
}
