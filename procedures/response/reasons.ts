/** The reasons why a point of a frequency response has no gain and phase. */

import type { ChannelName } from "../../scope/settings.ts";
import { Reason } from "../../signal/measure/reasons.ts";

/** The ratio did not settle. */
export const UNSETTLED: Reason = new Reason(
  "NOT_STATIONARY",
  "The readings keep changing. Raise the settle time if the circuit is slow, or look for " +
    "interference near this frequency.",
);

/** Mains hum is indistinguishable from the tone. */
export const HUM: Reason = new Reason(
  "MULTIPLE_FREQUENCIES",
  "Mains hum lies at this frequency. Raise the peak-to-peak voltage, or sweep a little beside it.",
);

/** Another signal is indistinguishable from the tone. */
export const INTERFERENCE: Reason = new Reason(
  "MULTIPLE_FREQUENCIES",
  "The output does not halve when the generator's signal does. Another signal may lie at this " +
    "frequency, so sweep a little beside it. If the circuit limits, lower the peak-to-peak voltage.",
);

/** The circuit's output has harmonics, and is not proportional to its input. */
export function explainDistortion(channel: ChannelName): Reason {
  return new Reason(
    "DISTORTED",
    `The signal on ${channel} is distorted, and does not halve when the generator's does. If the ` +
      "circuit clips, lower the peak-to-peak voltage.",
  );
}

/** The scope's input clips. */
export function explainClipping(channel: ChannelName): Reason {
  return new Reason(
    "OVER_RANGE",
    `The signal on ${channel} is clipped even in the largest range. Lower the peak-to-peak ` +
      "voltage, or use a probe that attenuates more.",
  );
}

/** The circuit's input has no tone. */
export function explainMissingInput(channel: ChannelName): Reason {
  return new Reason(
    "NO_SIGNAL",
    `The generator's signal is missing on ${channel}, or too small. Check the wiring, or raise ` +
      "the peak-to-peak voltage.",
  );
}

/** The circuit's output is too small for the ADC's resolution, or for the noise. */
export function explainSmallOutput(
  channel: ChannelName,
  limit: "quantization" | "noise",
  hasLargeDc: boolean,
): Reason {
  const problem = limit === "noise" ? "lost in noise" : "too small for the resolution of its range";
  const remedy = hasLargeDc
    ? "Its DC level needs a large range, so use AC coupling."
    : "Raise the peak-to-peak voltage, or check the wiring.";
  return new Reason("TOO_NOISY", `The signal on ${channel} is ${problem}. ${remedy}`);
}
