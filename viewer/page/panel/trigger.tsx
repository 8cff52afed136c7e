/** The trigger, of any kind that the SDK has. */

import type { Patch } from "../../state/patch.ts";
import { directionsFor, kindsFor, sourcesFor, widthsFor } from "../../state/offers.ts";
import {
  type Condition,
  hasBand,
  isLine,
  LINE_STATES,
  type TriggerControls,
} from "../../state/state.ts";
import { Choice, Quantity, Select } from "../controls/fields.tsx";
import { Section } from "../controls/section.tsx";
import { change, setup, state } from "../link/store.ts";
import { labelOf } from "../names.ts";

const WORDS: Readonly<Record<string, string>> = {
  any: "Any time",
  shorterThan: "Shorter than",
  longerThan: "Longer than",
  notBetween: "Not between",
};
const DIRECTION_LABELS: Partial<Record<Condition["kind"], string>> = {
  pulse: "Polarity",
  runt: "Polarity",
  dropout: "Stays",
};

function worded<T extends string>(values: readonly T[]): [T, string][] {
  return values.map((own) => [own, WORDS[own] ?? own[0].toUpperCase() + own.slice(1)]);
}

interface Props {
  condition: Condition;
  set: (patch: Patch<Condition>) => void;
}

const sourcesOf = (condition: Pick<Condition, "kind">) =>
  sourcesFor(condition, state.value, setup.value.info!);

const unitOf = ({ source }: Condition) => state.value.channels[source]?.unit ?? "V";

function Pattern({ condition, set }: Props) {
  const choices = [[null, "–"] as const, ...worded(LINE_STATES)];
  return (
    <div class="pattern wide">
      {sourcesOf(condition).map((line) => (
        <Choice<Condition["pattern"][string] | null>
          key={line}
          label={labelOf(line)}
          choices={choices}
          value={condition.pattern[line] ?? null}
          onChange={(wanted) => set({ pattern: { [line]: wanted } })}
        />
      ))}
    </div>
  );
}

function Levels({ condition, set }: Props) {
  const field = (label: string, key: "level" | "lower" | "upper") => (
    <Quantity
      label={label}
      unit={unitOf(condition)}
      value={condition[key]}
      onChange={(value) => set({ [key]: value })}
    />
  );
  if (isLine(condition.source)) return null;
  if (!hasBand(condition)) return field("Level", "level");
  return <>{field("Lower level", "lower")}{field("Upper level", "upper")}</>;
}

function Times({ condition, set }: Props) {
  const { kind, width } = condition;
  const field = (label: string, key: "time" | "longer") => (
    <Quantity
      label={label}
      unit="s"
      value={condition[key]}
      onChange={(own) => set({ [key]: own })}
    />
  );
  if (kind === "dropout") return field("For", "time");
  const widths = widthsFor(condition, setup.value.info!);
  if (widths.length === 0) return null;
  const isRange = width === "between" || width === "notBetween";
  return (
    <>
      <Choice
        label="Lasting"
        choices={worded(widths)}
        value={width}
        onChange={(width) => set({ width })}
      />
      {width !== "any" && field(isRange ? "From" : "Time", "time")}
      {isRange && field("To", "longer")}
    </>
  );
}

function ConditionFields({ which }: { which: "first" | "second" }) {
  const condition = state.value.trigger[which];
  const { kind, source, direction } = condition;
  const set: Props["set"] = (patch) => change({ trigger: { [which]: patch } });
  const info = setup.value.info!;
  return (
    <>
      <Choice
        label="Kind"
        choices={worded(kindsFor(state.value, info))}
        value={kind}
        onChange={(kind) => set({ kind })}
      />
      {kind === "pattern" ? <Pattern condition={condition} set={set} /> : (
        <>
          <Choice
            label="Source"
            choices={sourcesOf(condition).map((name) => [name, labelOf(name)])}
            value={source}
            onChange={(source) => set({ source })}
          />
          <Choice<string>
            label={DIRECTION_LABELS[kind] ?? "Direction"}
            choices={worded(directionsFor(condition, info))}
            value={direction}
            onChange={(direction) => set({ direction })}
          />
          <Levels condition={condition} set={set} />
          <Times condition={condition} set={set} />
        </>
      )}
    </>
  );
}

function More() {
  const { first, join, hysteresis, delay } = state.value.trigger;
  const set = (trigger: Patch<TriggerControls>) => change({ trigger });
  return (
    <details class="wide" open={join !== "none" || undefined}>
      <summary>More</summary>
      <div class="fields">
        <Quantity
          label="Hysteresis"
          unit={unitOf(first)}
          value={hysteresis}
          placeholder="automatic"
          onChange={(hysteresis) => set({ hysteresis })}
          onClear={() => set({ hysteresis: null })}
        />
        <Quantity label="Delay" unit="s" value={delay} onChange={(delay) => set({ delay })} />
        <Choice<TriggerControls["join"]>
          wide
          label="Second condition"
          choices={[["none", "None"], ["all", "Both must hold"], ["any", "Either is enough"]]}
          value={join}
          onChange={(join) => set({ join })}
        />
      </div>
      {join !== "none" && (
        <div class="fields" role="group" aria-label="Second condition">
          <ConditionFields which="second" />
        </div>
      )}
    </details>
  );
}

export function Trigger() {
  const { mode } = state.value.trigger;
  return (
    <Section
      title="Trigger"
      startsOpen
      beside={
        <Select
          label="Mode"
          choices={worded(["auto", "normal", "off"] as const)}
          value={mode}
          onChange={(mode) => change({ trigger: { mode } })}
        />
      }
    >
      {mode === "off" ? <p class="wide">The scope captures without waiting.</p> : (
        <>
          <ConditionFields which="first" />
          <More />
        </>
      )}
    </Section>
  );
}
