/** Channels that are worked out from others. */

import { Text } from "../controls/fields.tsx";
import { Section } from "../controls/section.tsx";
import { change, inputs, state } from "../link/store.ts";
import { colourOf } from "../names.ts";

/** A new channel, with a formula that works and shows how to write one. */
function add(): void {
  const taken = [...inputs.peek().map(({ name }) => name), ...Object.keys(state.peek().maths)];
  let number = 1;
  while (taken.includes(`M${number}`)) number++;
  const [first = "0", second] = inputs.peek().filter(({ kind }) => kind !== "maths")
    .map(({ name }) => /^[A-Za-z_]\w*$/.test(name) ? name : JSON.stringify(name));
  change({ maths: { [`M${number}`]: { formula: second ? `${first} - ${second}` : `-${first}` } } });
}

function Formula({ name }: { name: string }) {
  const { formula, unit } = state.value.maths[name];
  const input = inputs.value.find((own) => own.name === name && own.kind === "maths");
  return (
    <div class="formula wide" role="group" aria-label={name} style={{ "--tint": colourOf(name) }}>
      <Text
        label={`${name} =`}
        value={formula}
        onChange={(formula) =>
          change({ maths: { [name]: { formula } } })}
      />
      <Text
        label="Unit"
        value={unit ?? ""}
        placeholder={input?.unit}
        onChange={(unit) =>
          change({ maths: { [name]: { unit: unit || null } } })}
      />
      <button
        type="button"
        aria-label={`Remove ${name}`}
        onClick={() =>
          change({ maths: { [name]: null } })}
      >
        ×
      </button>
      {input?.problem && <p class="bad wide">{input.problem}</p>}
    </div>
  );
}

export function Maths() {
  const names = Object.keys(state.value.maths);
  return (
    <Section title="Maths" summary={names.join(", ")}>
      {names.map((name) => <Formula key={name} name={name} />)}
      <button type="button" class="wide" onClick={add}>Add a maths channel</button>
      <p class="wide">
        Use + - * / ^, abs, sqrt, exp, log, derivative, integral, lowPass(A, 1e3) and highPass.
      </p>
    </Section>
  );
}
