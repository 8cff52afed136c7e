/** The mask test. */

import { formatSi } from "../../../internal/units.ts";
import { Choice, Quantity, Switch } from "../controls/fields.tsx";
import { Section } from "../controls/section.tsx";
import { act, change, isLive, state, steady, view } from "../link/store.ts";
import { channelChoices } from "../names.ts";

const made = steady(() => {
  const mask = view.value?.mask;
  return mask &&
    { channel: mask.channel, unit: mask.unit, volts: mask.volts, seconds: mask.seconds };
});

export function Mask() {
  const { mask } = state.value;
  const choices = channelChoices();
  const tolerance = (label: string, key: "volts" | "seconds", unit: string) => (
    <Quantity
      label={label}
      unit={unit}
      value={mask[key]}
      placeholder={made.value ? formatSi(made.value[key], unit) : "automatic"}
      onChange={(value) => change({ mask: { [key]: value } })}
      onClear={() => change({ mask: { [key]: null } })}
    />
  );
  return (
    <Section
      title="Mask"
      power={{ on: mask.on, set: (on) => change({ mask: { on } }) }}
    >
      <Choice
        label="Around"
        choices={choices}
        value={made.value?.channel ?? mask.channel ?? choices[0]?.[0]}
        onChange={(channel) => change({ mask: { channel } })}
      />
      <button
        type="button"
        title="Of the capture on the screen"
        disabled={!mask.on}
        onClick={() => act("remakeMask")}
      >
        Make again
      </button>
      {tolerance("Level tolerance", "volts", made.value?.unit ?? "V")}
      {tolerance("Time tolerance", "seconds", "s")}
      {isLive.value && (
        <Switch
          wide
          label="Stop on failure"
          value={mask.stop}
          onChange={(stop) => change({ mask: { stop } })}
        />
      )}
    </Section>
  );
}
