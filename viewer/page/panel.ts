/** The front panel of a live scope. */

import { si } from "../../units.ts";
import type { Controls, Setup } from "../protocol.ts";
import { choice, colourOf, group, plain, quantity, toggle } from "./dom.ts";

const SHAPES = Object.entries({
  ...{
    sine: "Sine",
    square: "Square",
    triangle: "Triangle",
    rampUp: "Ramp up",
    rampDown: "Ramp down",
    sinc: "Sinc",
  },
  ...{ gaussian: "Gaussian", halfSine: "Half sine", dc: "DC", whiteNoise: "Noise", prbs: "PRBS" },
});
const TIMEBASES = Array.from(
  { length: 27 },
  (_, i) => Number(`${[1, 2, 5][i % 3]}e${Math.floor(i / 3) - 8}`),
);

/** What can be triggered on with these controls. */
function sourcesOf({ channels, digital }: Controls): string[] {
  const lines = Array.from({ length: digital.on ? 16 : 0 }, (_, bit) => `D${bit}`);
  return [...Object.keys(channels).filter((name) => channels[name].on), ...lines];
}

/** Keeps the trigger on an input that is on, and within its range. */
function mendTrigger(controls: Controls): void {
  const { trigger, channels } = controls;
  const sources = sourcesOf(controls);
  if (!sources.includes(trigger.source)) trigger.source = sources[0] ?? trigger.source;
  const { range = Infinity, probe = 1 } = channels[trigger.source] ?? {};
  trigger.level = Math.max(-0.99 * range * probe, Math.min(0.99 * range * probe, trigger.level));
}

/** The groups of controls. They change `controls` in place, and then call `changed`. */
export function frontPanel(
  { controls, ranges, digital, memory }: NonNullable<Setup["live"]>,
  changed: () => void,
): HTMLElement[] {
  const set = <T, K extends keyof T>(target: T, key: K) => (value: T[K]) => {
    target[key] = value;
    mendTrigger(controls);
    changed();
  };
  const { trigger, generator } = controls;
  const channels = Object.entries(controls.channels).map(([name, channel], i) => {
    const card = group(
      toggle(`Channel ${name}`, channel.on, set(channel, "on"), "heading"),
      ...channel.on
        ? [
          choice(
            "Range",
            ranges.map((range) => [range, `±${si(range * channel.probe, "V")}`]),
            channel.range,
            set(channel, "range"),
          ),
          choice("Coupling", plain("DC", "AC"), channel.coupling, set(channel, "coupling")),
          choice(
            "Probe",
            [1, 10, 100].map((probe) => [probe, `×${probe}`]),
            channel.probe,
            set(channel, "probe"),
          ),
        ]
        : [],
    );
    card.className = "thirds";
    card.style.setProperty("--accent", colourOf(name, i));
    return card;
  });
  const lengths = [1e3, 5e3, 2e4, 1e5, 1e6, 1e7].filter((length) => length < memory).concat(memory);
  return [
    ...channels,
    ...digital
      ? [group(
        toggle("Digital D0–D15", controls.digital.on, set(controls.digital, "on"), "heading"),
        ...controls.digital.on
          ? [
            quantity(
              "Threshold",
              "V",
              controls.digital.threshold,
              set(controls.digital, "threshold"),
            ),
          ]
          : [],
      )]
      : [],
    group(
      "Horizontal",
      choice(
        "Timebase",
        TIMEBASES.map((time) => [time, `${si(time, "s")}/div`]),
        controls.secondsPerDivision,
        set(controls, "secondsPerDivision"),
      ),
      choice(
        "Samples",
        lengths.map((length) => [length, si(length, "S", 3)]),
        controls.samples,
        set(controls, "samples"),
      ),
    ),
    group(
      "Trigger",
      choice(
        "Mode",
        [["auto", "Auto"], ["normal", "Normal"], ["off", "Off"]],
        trigger.mode,
        set(trigger, "mode"),
      ),
      choice("Source", plain(...sourcesOf(controls)), trigger.source, set(trigger, "source")),
      choice(
        "Edge",
        [["rising", "Rising"], ["falling", "Falling"]],
        trigger.direction,
        set(trigger, "direction"),
      ),
      quantity("Level", "V", trigger.level, set(trigger, "level")),
    ),
    group(
      toggle("Generator", generator.on, set(generator, "on"), "heading"),
      choice("Shape", SHAPES, generator.shape, set(generator, "shape")),
      quantity("Frequency", "Hz", generator.frequency, set(generator, "frequency")),
      quantity("Peak to peak", "V", generator.peakToPeak, set(generator, "peakToPeak")),
      quantity("Offset", "V", generator.offset, set(generator, "offset")),
    ),
  ];
}
