/** The time axis of the scope. */

import { formatSi } from "../../../internal/units.ts";
import { roundStep } from "../../state/scale.ts";
import { FASTEST, SLOWEST } from "../actions.ts";
import { Choice, Quantity, Select, Switch } from "../controls/fields.tsx";
import { Section } from "../controls/section.tsx";
import { change, setup, state } from "../link/store.ts";

const FEWEST_SAMPLES = 500, MOST_SAMPLES = 1e7;

function roundValues(from: number, to: number): number[] {
  const values = [];
  for (let value = from; value <= to; value = roundStep(value, 1)) values.push(value);
  return values;
}

export function Timebase() {
  const { perDivision, samples, position, roll } = state.value.timebase;
  const most = Math.max(
    samples,
    Math.min(MOST_SAMPLES, roundStep(setup.value.info!.memorySamples)),
  );
  return (
    <Section
      title="Timebase"
      beside={
        <Select
          label="Timebase"
          choices={roundValues(FASTEST, SLOWEST).map((own) => [own, `${formatSi(own, "s")}/div`])}
          value={perDivision}
          onChange={(perDivision) => change({ timebase: { perDivision } })}
        />
      }
    >
      <Choice
        label="Samples, at most"
        choices={roundValues(FEWEST_SAMPLES, most).map((own) => [own, formatSi(own, "S")])}
        value={samples}
        onChange={(samples) => change({ timebase: { samples } })}
      />
      <Quantity
        label="Before trigger"
        unit="%"
        value={100 * position}
        onChange={(percent) =>
          change({ timebase: { position: Math.max(0, Math.min(1, percent / 100)) } })}
      />
      <Switch
        wide
        label="Roll at slow timebases"
        value={roll}
        onChange={(roll) => change({ timebase: { roll } })}
      />
    </Section>
  );
}
