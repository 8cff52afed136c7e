/** The table of measurements under the screen, as text. */

import { figureText, reasonLines } from "../signal/measure/text.ts";
import type { Figure, Measurements } from "../signal/measure/types.ts";
import type { Waveform } from "../signal/waveform.ts";
import type { ChannelView } from "./protocol.ts";

const COLUMNS: [heading: string, figure: Figure][] = [
  ["Frequency", "frequency"],
  ["Peak to peak", "peakToPeak"],
  ["Min", "min"],
  ["Max", "max"],
  ["Mean", "mean"],
  ["RMS", "rms"],
  ["Duty", "dutyCycle"],
  ["Rise", "riseTime"],
];

/** One channel's row. */
export function figuresOf(
  { unit, even, gaps, sampleInterval }: Waveform,
  measurements: Measurements,
): Pick<ChannelView, "figures" | "reasons"> {
  const channel = { unit, sampleInterval: even || gaps.length > 0 ? sampleInterval : undefined };
  const withoutSdk = (text: string) => text.replace(/ cycles\(\)[^.]*\./, "");
  return {
    figures: COLUMNS.map(([heading, figure]) => ({
      heading,
      text: figureText(measurements, figure, channel),
      reason: measurements.reasons[figure] && withoutSdk(measurements.reasons[figure]),
    })),
    reasons: reasonLines(measurements, COLUMNS.map(([, figure]) => figure))
      .map((line) => withoutSdk(line).replace(/^n/, "N")).join(" "),
  };
}
