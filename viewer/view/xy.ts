/** The samples of the XY plot, which shows one channel against another. */

import { createValueReader } from "../../signal/scan.ts";
import type { Waveform } from "../../signal/types.ts";
import type { XyView } from "../protocol.ts";
import type { Interval } from "../state/scale.ts";
import type { State } from "../state/state.ts";
import type { DisplayedCapture } from "./displayed_capture.ts";
import { findSamples } from "./samples.ts";

const MAX_XY_SAMPLES = 2 ** 16;

/** Reads the two chosen channels, or else the first two, within `span`. */
export function renderXy(
  displayed: DisplayedCapture,
  state: State,
  span: Interval,
): XyView | undefined {
  const visible = displayed.listVisibleWaveforms(state);
  const x = visible.find(({ name }) => name === state.xy.x) ?? visible[0];
  const y = visible.find(({ name }) => name === state.xy.y) ?? visible.find((each) => each !== x);
  if (!x || !y) return undefined;
  const { start, end: visibleEnd } = findSamples(x, span);
  const end = Math.min(visibleEnd, start + MAX_XY_SAMPLES);
  const read = (waveform: Waveform) => new Float32Array(createValueReader(waveform)(start, end));
  const note = visibleEnd > end ? `First ${MAX_XY_SAMPLES.toLocaleString("en")} samples` : "";
  return { x: x.name, y: y.name, xValues: read(x), yValues: read(y), note };
}
