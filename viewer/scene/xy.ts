/** One channel against another. */

import { valueReader, type Waveform } from "../../signal/waveform.ts";
import type { View } from "../protocol.ts";
import type { Span, State } from "../state/state.ts";
import { samplesIn } from "./points.ts";
import type { Scene } from "./scene.ts";

const MOST_SAMPLES = 2 ** 16;

/** The visible samples of the two chosen channels, or else of the first two. */
export function xyOf(scene: Scene, state: State, span: Span): View["xy"] {
  const shown = scene.shown(state);
  const x = shown.find(({ name }) => name === state.xy.x) ?? shown[0];
  const y = shown.find(({ name }) => name === state.xy.y) ?? shown.find((other) => other !== x);
  if (!x || !y) return undefined;
  const [start, visibleEnd] = samplesIn(x, span);
  const end = Math.min(visibleEnd, start + MOST_SAMPLES);
  const read = (waveform: Waveform) => new Float32Array(valueReader(waveform)(start, end));
  const note = visibleEnd > end ? `First ${MOST_SAMPLES.toLocaleString("en")} samples` : "";
  return { x: x.name, y: y.name, xs: read(x), ys: read(y), note };
}
