/** One capture with its maths channels, and a cache of the results that are derived from it. */

import { createError, invalidArgument } from "../../internal/errors.ts";
import { type Capture, listChannelAndLineNames } from "../../signal/capture.ts";
import { holdsValues } from "../../signal/edges/trace.ts";
import { calculate } from "../../signal/math/calculate.ts";
import { captureOf } from "../../signal/constructors.ts";
import type { Waveform } from "../../signal/types.ts";
import type { InputView } from "../protocol.ts";
import { attempt } from "../result.ts";
import type { Interval } from "../state/scale.ts";
import { getAppearance, type MathsChannel, type State } from "../state/state.ts";
import { EnvelopeIndex } from "./envelope_index.ts";

/** A maths channel is held in memory, at 8 bytes a sample. */
const MAX_MATHS_SAMPLES = 2 ** 24;

/** A file's channels after this many are hidden until the user shows them. */
const DEFAULT_VISIBLE_CHANNELS = 8;

function addMathsChannel(
  capture: Capture<unknown>,
  name: string,
  { formula, unit }: MathsChannel,
): Capture<unknown> {
  if (
    listChannelAndLineNames(capture).includes(name) || Object.hasOwn(Object(capture.channels), name)
  ) {
    throw invalidArgument(`There is a channel ${name} already.`, {
      remedy: "Choose another name.",
    });
  }
  if (capture.length > MAX_MATHS_SAMPLES) {
    const limit = MAX_MATHS_SAMPLES.toLocaleString("en");
    throw createError("TOO_LARGE", `Maths takes up to ${limit} samples.`, {
      remedy: "Open a part of the file with --start and --samples.",
    });
  }
  return captureOf([capture, calculate(capture, formula, { name, unit })]);
}

/** A capture as it is displayed. Create another when the maths channels change. */
export class DisplayedCapture {
  /** The capture, with the maths channels that could be calculated. */
  readonly capture: Capture<unknown>;
  /** The times of the first and the last sample. A single sample is given a width. */
  readonly extent: Interval;
  /** The number of channels that are not maths channels. They come first. */
  readonly #analogCount: number;
  readonly #mathsProblems = new Map<string, string>();
  readonly #cache = new Map<string, { inputs: string; value: unknown }>();

  constructor(original: Capture<unknown>, maths: State["maths"] = {}) {
    let capture = original;
    for (const [name, definition] of Object.entries(maths)) {
      const result = attempt(() => addMathsChannel(capture, name, definition));
      if (result.ok) capture = result.value;
      else this.#mathsProblems.set(name, result.problem);
    }
    this.capture = capture;
    this.#analogCount = original.waveforms.length;
    const { startTime, length, sampleInterval } = capture;
    const lastTime = capture.timeAt(length - 1);
    this.extent = [startTime, lastTime > startTime ? lastTime : startTime + (sampleInterval || 1)];
  }

  /** Returns the result of `compute`, which runs again only if `inputs` have changed for `slot`. */
  memoize<T>(slot: string, inputs: readonly unknown[], compute: () => T): T {
    const json = JSON.stringify(inputs);
    let entry = this.#cache.get(slot);
    if (entry?.inputs !== json) {
      entry = { inputs: json, value: compute() };
      this.#cache.set(slot, entry);
    }
    return entry.value as T;
  }

  /** Returns the analog or maths channel of this name, if there is one. */
  findWaveform(name: string | undefined): Waveform | undefined {
    return this.capture.waveforms.find((waveform) => waveform.name === name);
  }

  /** Returns the envelope index of one of the capture's channels. */
  getIndex(waveform: Waveform): EnvelopeIndex<Float32Array> {
    return this.memoize(`index ${waveform.name}`, [], () => EnvelopeIndex.forWaveform(waveform));
  }

  /** Returns the envelope index of the digital lines, if there are any. */
  getDigitalIndex(): EnvelopeIndex<Uint16Array> | undefined {
    const { digital } = this.capture;
    return digital && this.memoize("digitalIndex", [], () => EnvelopeIndex.forDigital(digital));
  }

  /** Returns whether each of a channel's values holds until the next, as in a list of changes. */
  isHeld(waveform: Waveform): boolean {
    return this.memoize(`held ${waveform.name}`, [], () => holdsValues(waveform));
  }

  /** Lists the analog and maths channels that are not hidden. */
  listVisibleWaveforms(state: State): Waveform[] {
    return this.capture.waveforms.filter(({ name }, i) => {
      const isHiddenByDefault = i >= DEFAULT_VISIBLE_CHANNELS && i < this.#analogCount;
      return !(getAppearance(state, name).hidden ?? isHiddenByDefault);
    });
  }

  /** Lists the digital lines that are not hidden. */
  listVisibleLines(state: State): { name: string; bit: number }[] {
    const lines = this.capture.digital?.lines ?? [];
    return lines.filter(({ name }) => !getAppearance(state, name).hidden);
  }

  /** Lists every channel and line, including the maths channels that could not be calculated. */
  listInputs(state: State): InputView[] {
    const visibleInputs = [...this.listVisibleWaveforms(state), ...this.listVisibleLines(state)];
    const visibleNames = new Set(visibleInputs.map(({ name }) => name));
    const inputs: InputView[] = [];
    for (const [i, { name, unit }] of this.capture.waveforms.entries()) {
      const kind = i < this.#analogCount ? "analog" : "maths";
      inputs.push({ name, unit, kind, visible: visibleNames.has(name) });
    }
    for (const [name, problem] of this.#mathsProblems) {
      inputs.push({ name, unit: "", kind: "maths", visible: false, problem });
    }
    for (const { name } of this.capture.digital?.lines ?? []) {
      inputs.push({ name, unit: "", kind: "line", visible: visibleNames.has(name) });
    }
    return inputs;
  }
}
