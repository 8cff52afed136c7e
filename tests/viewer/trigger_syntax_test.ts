/** The trigger syntax that a copied command is written in, and that the command then parses. */

import { assertEquals } from "@std/assert";
import fc from "fast-check";
import { formatConditions, parseCondition } from "../../scope/trigger/syntax.ts";
import { forAll } from "../support/random.ts";

/** JavaScript's shortest form of a number is exact, so any difference comes from the syntax. */
const NUMBERS = { formatLevel: String, formatTime: String, parseLevel: Number, parseTime: Number };

/** The values that docs/triggers.md gives for absent fields. */
const DEFAULTS = {
  edge: { direction: "rising" },
  pulse: { polarity: "positive" },
  interval: { direction: "rising" },
  dropout: { stays: "low" },
  runt: { polarity: "positive" },
};

const oneOf = fc.constantFrom;
const level = fc.integer({ min: -20_000, max: 20_000 }).map((millivolts) => millivolts / 1000);
const time = fc.double({ min: 1e-9, max: 100, noNaN: true });
const width = fc.oneof(
  fc.record({ shorterThan: time }),
  fc.record({ longerThan: time }),
  fc.record({ between: fc.tuple(time, time) }),
  fc.record({ notBetween: fc.tuple(time, time) }),
).map((record) => ({ ...record }));
const line = fc.integer({ min: 0, max: 15 }).map((bit) => `D${bit}`);
const oneLevel = fc.oneof(
  fc.record({ source: oneOf("A", "B", "C", "D", "EXT"), level }),
  fc.record({ source: line }),
);
const twoLevels = fc.record({ source: oneOf("A", "B", "C", "D"), lower: level, upper: level });
const windowDirection = oneOf("enter", "exit", "either", "inside", "outside");

function conditionOf(type, input, fields) {
  return fc.tuple(input, fc.record(fields)).map(([first, second]) => ({
    type,
    ...first,
    ...second,
  }));
}

const CONDITIONS = [
  conditionOf("edge", oneLevel, { direction: oneOf("rising", "falling", "either") }),
  conditionOf("level", oneLevel, { direction: oneOf("above", "below") }),
  conditionOf("pulse", oneLevel, { polarity: oneOf("positive", "negative", "either"), width }),
  conditionOf("interval", oneLevel, { direction: oneOf("rising", "falling"), width }),
  conditionOf("dropout", oneLevel, { stays: oneOf("low", "high"), longerThan: time }),
  conditionOf("window", twoLevels, { direction: windowDirection }),
  conditionOf("window", twoLevels, { direction: windowDirection, width }),
  conditionOf("runt", twoLevels, { polarity: oneOf("positive", "negative") }),
];

/** Prints a condition, parses each text, and fills in the defaults. */
function roundTrip(condition) {
  return formatConditions(condition, NUMBERS).map((text) => {
    const { type = "edge", ...fields } = parseCondition(text, NUMBERS);
    return { type, ...DEFAULTS[type], ...fields };
  });
}

Deno.test("every type of condition is parsed back from its text", async () => {
  for (const arbitrary of CONDITIONS) {
    await forAll([arbitrary], (condition) => assertEquals(roundTrip(condition), [condition]));
  }
});

Deno.test("the operands of all and any are parsed back in order", async () => {
  const operands = fc.array(fc.oneof(...CONDITIONS), { minLength: 1, maxLength: 4 });
  await forAll([oneOf("all", "any"), operands], (operator, conditions) => {
    assertEquals(roundTrip({ [operator]: conditions }), conditions);
  });
});

Deno.test("a pattern is parsed back as one condition for each of its lines", () => {
  const pattern = { D0: "high", D3: "low", D7: "rising", D8: "falling", D15: "either" };
  assertEquals(roundTrip({ type: "pattern", pattern }), [
    { type: "level", source: "D0", direction: "above" },
    { type: "level", source: "D3", direction: "below" },
    { type: "edge", source: "D7", direction: "rising" },
    { type: "edge", source: "D8", direction: "falling" },
    { type: "edge", source: "D15", direction: "either" },
  ]);
});
