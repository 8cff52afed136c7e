/** The tables of ffi/ps2000/ against the vendor's header, and the models against what is known. */

import { assertEquals } from "@std/assert";
import { readFileSync } from "node:fs";
import * as enums from "../../ffi/ps2000/enums.ts";
import { STRUCTS } from "../../ffi/ps2000/structs.ts";
import { CALLBACK, FUNCTIONS, getResultType } from "../../ffi/ps2000/symbols.ts";
import { BASIC, simulated } from "../support/scopes.ts";
import { shared, sharedJson } from "./shared.ts";

const abi = sharedJson("reference/ps2000/abi.json");
const FLOATS = { float: "f32", double: "f64" };

function typeOf(type) {
  if (type in abi.callbacks) return "callback";
  if (type === "int16_t **") return "address";
  const [base, star = ""] = type.split(" ");
  if (base in abi.structs) return `struct${star}`;
  if (base in abi.enums) return `i32${star}`;
  const integer = base === "int8_t" ? "char" : base.replace(/^(u)int|^(i)nt/, "$1$2").slice(0, -2);
  return (FLOATS[base] ?? integer) + star;
}

const rowOf = ({ params }) => params.map(({ type, name }) => `${typeOf(type)} ${name}`);
const mapped = (table, change) =>
  Object.fromEntries(Object.entries(table).map(([name, entry]) => [name, change(entry, name)]));

Deno.test("the ps2000 functions, their results and the callback are those of the header", () => {
  assertEquals(FUNCTIONS, mapped(abi.functions, rowOf));
  assertEquals(
    mapped(FUNCTIONS, (_, name) => getResultType(name)),
    mapped(abi.functions, ({ returns }) => typeOf(returns)),
  );
  assertEquals([CALLBACK], Object.values(abi.callbacks).map(rowOf));
});

Deno.test("the ps2000 enums, constants and structs are those of the header", () => {
  assertEquals({ ...enums }, { ...abi.enums, PS2000_CONSTANTS: abi.constants });
  const fieldsOf = (fields) =>
    Object.fromEntries(fields.map(({ name, type, offset }) => [name, [typeOf(type), offset]]));
  assertEquals(
    STRUCTS,
    mapped(abi.structs, ({ size, fields }) => ({ size, fields: fieldsOf(fields) })),
  );
});

Deno.test("the simulated 2204A and 2205A have the specifications of the reference's table", async () => {
  const table = readFileSync(shared("reference/ps2000/behaviour.md"), "utf8");
  for (const model of ["2204A", "2205A"]) {
    const row = new RegExp(`^\\| ${model} (.*)`, "m").exec(table)[1];
    const [inputs, millivolts, one, two, nanoseconds, last, cycles, interleave] = row.match(/\d+/g)
      .map(Number);
    await using scope = await simulated({ model });
    const { channels, ranges, memorySamples, maxEtsCycles, maxEtsInterleave } = scope.info;
    assertEquals(
      [channels.length, ranges[0] * 1000, memorySamples, maxEtsCycles, maxEtsInterleave],
      [inputs, millivolts, one, cycles, interleave],
    );
    const both = { channels: { A: { range: 2 }, B: { range: 2 } }, sampleInterval: 1e-7 };
    const fits = (samples) => scope.capture({ ...both, samples }).then(() => true, () => false);
    assertEquals([await fits(two), await fits(two + 1)], [true, false]);
    const slowest = await scope.capture({ ...BASIC, sampleInterval: 10 });
    assertEquals(slowest.sampleInterval, nanoseconds * 2 ** last / 1e9);
  }
});
