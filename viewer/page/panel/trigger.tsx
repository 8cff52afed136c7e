/** The trigger's form. It shows only the fields that the chosen type of condition uses. */

import { isLineName } from "../../../scope/trigger/types.ts";
import type { Patch } from "../../state/patch.ts";
import {
  listDirections,
  listSources,
  listTypes,
  listWidthModes,
} from "../../state/trigger_choices.ts";
import {
  type ConditionForm,
  type ConditionKey,
  type ConditionType,
  hasTwoLevels,
  LINE_STATES,
  type TriggerForm,
} from "../../state/trigger_form.ts";
import { getLabel } from "../channels.ts";
import { change, setup, state } from "../client/store.ts";
import { QuantityField, Select, SelectField } from "../controls/fields.tsx";
import { Section } from "../controls/section.tsx";

const CHOICE_LABELS: Readonly<Record<string, string>> = {
  any: "Any time",
  shorterThan: "Shorter than",
  longerThan: "Longer than",
  notBetween: "Not between",
};
const DIRECTION_LABELS: Partial<Record<ConditionType, string>> = {
  pulse: "Polarity",
  runt: "Polarity",
  dropout: "Stays",
};

function labelChoices<T extends string>(values: readonly T[]): [T, string][] {
  const capitalize = (word: string) => word[0].toUpperCase() + word.slice(1);
  return values.map((value) => [value, CHOICE_LABELS[value] ?? capitalize(value)]);
}

interface Props {
  condition: ConditionForm;
  set: (patch: Patch<ConditionForm>) => void;
}

function listSourcesFor({ type }: ConditionForm): string[] {
  return listSources(type, state.value, setup.value.info!);
}

function getUnit({ source }: ConditionForm): string {
  return state.value.channels[source]?.unit ?? "V";
}

function PatternFields({ condition, set }: Props) {
  const choices = [[null, "–"] as const, ...labelChoices(LINE_STATES)];
  return (
    <div class="pattern wide">
      {listSourcesFor(condition).map((line) => (
        <SelectField<ConditionForm["pattern"][string] | null>
          key={line}
          label={getLabel(line)}
          choices={choices}
          value={condition.pattern[line] ?? null}
          onChange={(wanted) => set({ pattern: { [line]: wanted } })}
        />
      ))}
    </div>
  );
}

function LevelFields({ condition, set }: Props) {
  const field = (label: string, key: "level" | "lower" | "upper") => (
    <QuantityField
      label={label}
      unit={getUnit(condition)}
      value={condition[key]}
      onChange={(value) => set({ [key]: value })}
    />
  );
  if (isLineName(condition.source)) return null;
  if (!hasTwoLevels(condition.type)) return field("Level", "level");
  return <>{field("Lower level", "lower")}{field("Upper level", "upper")}</>;
}

function TimeFields({ condition, set }: Props) {
  const { type, width } = condition;
  const field = (label: string, key: "time" | "upperTime") => (
    <QuantityField
      label={label}
      unit="s"
      value={condition[key]}
      onChange={(value) => set({ [key]: value })}
    />
  );
  if (type === "dropout") return field("For", "time");
  const widths = listWidthModes(condition, setup.value.info!);
  if (widths.every((mode) => mode === "any")) return null;
  const isRange = width === "between" || width === "notBetween";
  return (
    <>
      <SelectField
        label="Lasting"
        choices={labelChoices(widths)}
        value={width}
        onChange={(width) => set({ width })}
      />
      {width !== "any" && field(isRange ? "From" : "Time", "time")}
      {isRange && field("To", "upperTime")}
    </>
  );
}

function ConditionFields({ conditionKey }: { conditionKey: ConditionKey }) {
  const condition = state.value.trigger[conditionKey];
  const { type, source, direction } = condition;
  const set: Props["set"] = (patch) => change({ trigger: { [conditionKey]: patch } });
  const info = setup.value.info!;
  return (
    <>
      <SelectField
        label="Kind"
        choices={labelChoices(listTypes(state.value, info))}
        value={type}
        onChange={(type) => set({ type })}
      />
      {type === "pattern" ? <PatternFields condition={condition} set={set} /> : (
        <>
          <SelectField
            label="Source"
            choices={listSourcesFor(condition).map((name) => [name, getLabel(name)])}
            value={source}
            onChange={(source) => set({ source })}
          />
          <SelectField<string>
            label={DIRECTION_LABELS[type] ?? "Direction"}
            choices={labelChoices(listDirections(type, info))}
            value={direction}
            onChange={(direction) => set({ direction })}
          />
          <LevelFields condition={condition} set={set} />
          <TimeFields condition={condition} set={set} />
        </>
      )}
    </>
  );
}

function AdvancedFields() {
  const { first, operator, hysteresis, delay } = state.value.trigger;
  const set = (trigger: Patch<TriggerForm>) => change({ trigger });
  return (
    <details class="wide" open={operator !== "none" || undefined}>
      <summary>More</summary>
      <div class="fields">
        <QuantityField
          label="Hysteresis"
          unit={getUnit(first)}
          value={hysteresis}
          placeholder="automatic"
          onChange={(hysteresis) => set({ hysteresis })}
          onClear={() => set({ hysteresis: null })}
        />
        <QuantityField label="Delay" unit="s" value={delay} onChange={(delay) => set({ delay })} />
        <SelectField<TriggerForm["operator"]>
          wide
          label="Second condition"
          choices={[["none", "None"], ["all", "Both must hold"], ["any", "Either is enough"]]}
          value={operator}
          onChange={(operator) => set({ operator })}
        />
      </div>
      {operator !== "none" && (
        <div class="fields" role="group" aria-label="Second condition">
          <ConditionFields conditionKey="second" />
        </div>
      )}
    </details>
  );
}

/** The trigger's section. */
export function Trigger() {
  const { mode } = state.value.trigger;
  return (
    <Section
      title="Trigger"
      startsOpen
      headingControl={
        <Select
          label="Mode"
          choices={labelChoices(["auto", "normal", "off"] as const)}
          value={mode}
          onChange={(mode) => change({ trigger: { mode } })}
        />
      }
    >
      {mode === "off" ? <p class="wide">The scope captures without waiting.</p> : (
        <>
          <ConditionFields conditionKey="first" />
          <AdvancedFields />
        </>
      )}
    </Section>
  );
}
