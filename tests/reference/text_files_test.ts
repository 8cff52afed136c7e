/** The text files that once were misread or refused give their right results. */

import { assert, assertAlmostEquals, assertEquals, assertStringIncludes } from "@std/assert";
import { readdirSync, readFileSync } from "node:fs";
import { readCapture } from "../../mod.ts";
import { command } from "../cli/in_process.ts";
import { DENO, succeed } from "../support/process.ts";
import { fails } from "../support/scopes.ts";
import { tableOf } from "../support/text.ts";
import { shared } from "./shared.ts";

const pathOf = (name) => shared(`cases/files/${name}`);

const TABLES = {
  "comma_in_heading.csv": {
    time: [0, 0.001],
    "Channel A [V]": [1, 1],
    "LowPass(A,1000) [V]": [2, 2],
    "Channel B [V]": [0.003, 0.003],
  },
  "unit_words_keysight.csv": { time: [-1e-6, 0], "1 [V]": [0.001, 0.002] },
  "unit_words_rs.csv": { time: [0, 0.001], "C1 [V]": [1, 2] },
  "rigol_sequence.csv": { time: [-0.001, 0], "CH1 [V]": [1, 2] },
  "tek_side_header.csv": { time: [-0.001, 0, 0.001], "Column 5 []": [1, 2, 3] },
  "picolog_nul.txt": { time: [0, 3], "Kanal 1 [V]": [0.0015, 0.0016] },
  "upper_case_units.csv": { time: [0, 0.001], "CHANNEL A [V]": [1, 2] },
  "vcd_with_bus.vcd": { time: [0, 5e-9], clk: [0, 1], "q[0]": [0, 0], "q[1]": [0, 0] },
};

const REFUSALS = {
  "error_cell_row_dropped.csv": ["#DIV/0!", "Line 6"],
  "bode_read_as_time.csv": ["no waveform"],
  "psdata_named.csv": [".psdata", "save it as CSV"],
};

const OTHERS = {
  async "saleae_pwm10.csv"(path) {
    assertEquals((await readCapture(path)).digital.lines.map(({ name }) => name), ["PWM"]);
    const report = JSON.parse((await command("measure", [path], "--json")).stdout);
    const [{ frequency, dutyCycle }] = report.lines;
    assertAlmostEquals(frequency, 1000, 1e-6);
    assertAlmostEquals(dutyCycle, 0.1, 1e-9);
  },
  async "pico_binary.csv"(path) {
    const table = tableOf(await readCapture(path));
    const rows = readFileSync(path, "utf8").trim().split("\r\n").slice(3);
    const column = (place) => rows.map((row) => Number(row.split(",")[place]));
    assertEquals(Object.keys(table), ["time", "Channel A [V]", "D15", "D12"]);
    assertEquals([table.D15, table.D12], [column(2), column(3)]);
  },
  async "lecroy.txt"(path) {
    assertStringIncludes((await command("measure", [path])).stderr, "--time-unit");
    assertEquals((await command("measure", [path], "--time-unit s")).code, 0);
    const capture = await readCapture(path, { timeUnit: "s" });
    assertEquals(tableOf(capture), { time: [0, 1e-9], "Ampl []": [1, 2] });
  },
  "wires_not_counted.vcd"(path) {
    const script = `
      import { peakKibibytes } from "./tests/support/peak_memory.ts";
      import { readCapture } from "./mod.ts";
      const { length, digital } = await readCapture(Deno.args[0]);
      console.log(JSON.stringify([length, digital.lines.length, peakKibibytes()]));`;
    const [length, lines, kibibytes] = JSON.parse(succeed(DENO, ["eval", script, path]));
    assertEquals([length, lines], [2 ** 25, 16]);
    assert(kibibytes < 200 * 1024, `It took ${kibibytes} KiB.`);
  },
};

for (
  const name of readdirSync(shared("cases/files")).filter((name) => /\.(csv|txt|vcd)$/.test(name))
) {
  Deno.test(`${name} gives its right result`, async () => {
    const path = pathOf(name);
    if (name in TABLES) assertEquals(tableOf(await readCapture(path)), TABLES[name]);
    else if (name in REFUSALS) await fails(readCapture(path), "BAD_FILE", ...REFUSALS[name]);
    else await OTHERS[name](path);
  });
}
