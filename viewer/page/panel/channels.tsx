/** The scope's inputs. */

import { formatSi } from "../../../internal/units.ts";
import type { Patch } from "../../state/patch.ts";
import type { ChannelControls } from "../../state/state.ts";
import { Choice, plain, Quantity, Select } from "../controls/fields.tsx";
import { Section } from "../controls/section.tsx";
import { change, setup, state } from "../link/store.ts";
import { colourOf } from "../names.ts";

const PROBES = [1, 10, 20, 100, 1000];

export function Channel({ name }: { name: string }) {
  const { on, range, auto, coupling, probe, unit, offset } = state.value.channels[name];
  const set = (patch: Patch<ChannelControls>) => change({ channels: { [name]: patch } });
  const rangeText = (volts: number) => `±${formatSi(volts * probe, unit)}`;
  const ranges = setup.value.info!.ranges.map((volts) => [volts, rangeText(volts)] as const);
  return (
    <Section
      title={`Channel ${name}`}
      colour={colourOf(name)}
      power={{ on, set: (on) => set({ on }) }}
      beside={
        <Select<number | "auto">
          label="Range"
          choices={[["auto", auto ? `Auto ${rangeText(range)}` : "Auto"], ...ranges]}
          value={auto ? "auto" : range}
          onChange={(range) => set(range === "auto" ? { auto: true } : { range, auto: false })}
        />
      }
    >
      <Choice
        label="Coupling"
        choices={plain(["DC", "AC"] as const)}
        value={coupling}
        onChange={(coupling) => set({ coupling })}
      />
      <Choice
        label="Probe"
        choices={PROBES.map((factor) => [factor, unit === "V" ? `×${factor}` : `${factor} A/V`])}
        value={probe}
        onChange={(factor) => set({ probe: factor, offset: offset / probe * factor })}
      />
      {setup.value.info!.capabilities.analogOffset && (
        <Quantity
          label="Input offset"
          unit={unit}
          value={offset}
          onChange={(offset) => set({ offset })}
        />
      )}
      <Choice
        label="Measures"
        choices={[["V", "Volts"], ["A", "Amperes"]]}
        value={unit}
        onChange={(unit) => set({ unit })}
      />
    </Section>
  );
}

export function Digital() {
  const { on, threshold } = state.value.digital;
  return (
    <Section
      title="Digital lines"
      summary={on && formatSi(threshold, "V")}
      power={{ on, set: (on) => change({ digital: { on } }) }}
    >
      <Quantity
        label="Threshold"
        unit="V"
        value={threshold}
        onChange={(threshold) => change({ digital: { threshold } })}
      />
    </Section>
  );
}
