/** The controls of the scope's time axis. */

import { formatSi } from "../../../internal/units.ts";
import { clamp, roundUpTo125 } from "../../state/scale.ts";
import { MAX_SCREEN_SAMPLES } from "../../state/state.ts";
import { MAX_SECONDS_PER_DIVISION, MIN_SECONDS_PER_DIVISION } from "../actions.ts";
import { change, setup, state } from "../client/store.ts";
import { CheckboxField, QuantityField, Select, SelectField } from "../controls/fields.tsx";
import { Section } from "../controls/section.tsx";

const MIN_SCREEN_SAMPLES = 500;

function list125Steps(from: number, to: number): number[] {
  const values = [];
  for (let value = from; value <= to; value = roundUpTo125(value, 1)) values.push(value);
  return values;
}

/** The timebase's section. */
export function Timebase() {
  const { perDivision, samples, position, roll } = state.value.timebase;
  const maxSamples = Math.max(
    samples,
    Math.min(MAX_SCREEN_SAMPLES, roundUpTo125(setup.value.info!.memorySamples)),
  );
  return (
    <Section
      title="Timebase"
      headingControl={
        <Select
          label="Timebase"
          choices={list125Steps(MIN_SECONDS_PER_DIVISION, MAX_SECONDS_PER_DIVISION).map((
            seconds,
          ) => [seconds, `${formatSi(seconds, "s")}/div`])}
          value={perDivision}
          onChange={(perDivision) => change({ timebase: { perDivision } })}
        />
      }
    >
      <SelectField
        label="Samples, at most"
        choices={list125Steps(MIN_SCREEN_SAMPLES, maxSamples).map((
          count,
        ) => [count, formatSi(count, "S")])}
        value={samples}
        onChange={(samples) => change({ timebase: { samples } })}
      />
      <QuantityField
        label="Before trigger"
        unit="%"
        value={100 * position}
        onChange={(percent) => change({ timebase: { position: clamp(percent / 100, 0, 1) } })}
      />
      <CheckboxField
        wide
        label="Roll at slow timebases"
        value={roll}
        onChange={(roll) => change({ timebase: { roll } })}
      />
    </Section>
  );
}
