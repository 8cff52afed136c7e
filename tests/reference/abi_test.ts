/** The tables of ffi/ against the vendor's headers and the models' specifications. */

import { assert, assertEquals } from "@std/assert";
import { readFileSync } from "node:fs";
import * as enums from "../../ffi/ps2000a/enums.ts";
import { MODELS } from "../../drivers/models.ts";
import { PICO_STATUS } from "../../ffi/ps2000a/status.ts";
import { STRUCTS } from "../../ffi/ps2000a/structs.ts";
import { CALLBACKS, FUNCTIONS, OPTIONAL_FUNCTIONS } from "../../ffi/ps2000a/symbols.ts";
import { BASIC, simulated } from "../support/scopes.ts";
import { sharedJson } from "./shared.ts";

const abi = sharedJson("reference/abi.json");
const SCALARS = {
  ...{
    int8_t: "char",
    int16_t: "i16",
    uint16_t: "u16",
    int32_t: "i32",
    uint32_t: "u32",
    int64_t: "i64",
  },
  ...{ uint64_t: "u64", float: "f32", double: "f64", PICO_INFO: "u32", PICO_STATUS: "u32" },
};

function typeOf({ type, name }) {
  if (type === "void *") return name === "lpDataReady" ? "DataReady" : "context";
  if (type.startsWith("ps2000a")) return type.slice(7);
  const [base, star = ""] = type.split(" ");
  return (SCALARS[base] ?? (base in abi.structs ? "struct" : base in abi.enums ? "i32" : base)) +
    star;
}

const rowsOf = (table, rename = (name) => name) =>
  Object.fromEntries(
    Object.entries(table).map(([name, { params }]) => [
      rename(name),
      params.map((param) => `${typeOf(param)} ${param.name}`),
    ]),
  );

Deno.test("functions, callbacks and optional symbols are those of the headers", () => {
  assertEquals(FUNCTIONS, rowsOf(abi.functions));
  assertEquals(CALLBACKS, rowsOf(abi.callbacks, (name) => name.slice(7)));
  assert(Object.values(abi.functions).every(({ returns }) => returns === "PICO_STATUS"));
  assertEquals([...OPTIONAL_FUNCTIONS].sort(), Object.keys(abi.optionalSymbols).sort());
});

Deno.test("enums, constants, structs and statuses are those of the headers", () => {
  assertEquals({ ...enums }, {
    ...abi.enums,
    PICO_INFO: abi.info,
    PS2000A_CONSTANTS: abi.constants,
  });
  assertEquals(PICO_STATUS, abi.status);
  const structs = Object.entries(abi.structs).map(([name, { size, fields }]) => [
    name,
    {
      size,
      fields: Object.fromEntries(
        fields.map((field) => [field.name, [typeOf(field), field.offset]]),
      ),
    },
  ]);
  assertEquals(STRUCTS, Object.fromEntries(structs));
});

Deno.test("the manual's table has each of the guide's 63 functions", () => {
  const guide = Object.keys(abi.functions).filter((name) => abi.functions[name].inGuide);
  const table = readFileSync("docs/driver-functions.md", "utf8");
  assertEquals([guide.length, guide.filter((name) => !table.includes(`| \`${name}\``))], [63, []]);
});

Deno.test("each simulated model has its documented specifications", async () => {
  const { models } = sharedJson("reference/models.json");
  assertEquals(MODELS.map(({ variant }) => variant), models.map(({ variant }) => variant));
  for (const model of models) {
    await using scope = await simulated({ model: model.model });
    const { info } = scope;
    const volts = (name) => parseInt(name.slice(8)) / (name.endsWith("MV") ? 1000 : 1);
    assertEquals(
      [
        info.channels.length,
        info.digitalPorts,
        info.extInput,
        info.memorySamples,
        info.ranges[0],
        info.ranges.at(-1),
        info.maxEtsCycles,
        info.maxEtsInterleave,
      ],
      [
        model.analogChannels,
        model.digitalPorts,
        model.extInput,
        model.bufferSamples,
        volts(model.minRange),
        volts(model.maxRange),
        model.ets.maxCycles,
        model.ets.maxInterleave,
      ],
    );
    const accepts = (change) =>
      scope.capture({ ...BASIC, ...change }).then(() => true, () => false);
    assertEquals([
      await accepts({ sampleInterval: 1 / model.maxSampleRate }),
      await accepts({ sampleInterval: 0.9 / model.maxSampleRate }),
    ], [true, false]);
    const limit = model.analogOffset.limitVolts["500mV-2V"];
    const offset = (offset) => accepts({ channels: { A: { range: 1, offset } } });
    assertEquals([await offset(limit), await offset(limit + 0.01)], [true, false]);
    const { frequency, waveformLength } = await scope.generator.start({
      shape: new Float32Array(40_000),
      frequency: 1,
      peakToPeak: 1,
    });
    assertEquals([waveformLength, frequency], [
      model.awg.bufferSamples,
      Math.round(2 ** 32 / model.awg.ddsHz) * model.awg.ddsHz / 2 ** 32,
    ]);
  }
});
