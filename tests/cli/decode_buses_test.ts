/** `decode` for each bus: its flags, the names of its lines, and its text. */

import { assert, assertEquals, assertMatch, assertStringIncludes } from "@std/assert";
import { writeCapture } from "../../mod.ts";
import { BUS_NAMES, loadBus } from "../../decode/buses.ts";
import { findLines, suggestBus } from "../../decode/core/names.ts";
import { GENERATED } from "../decode/generated.ts";
import { characters, linesAt, repeated } from "../decode/support.ts";
import { linBytes, withCrc } from "../support/buses.ts";
import { scratch } from "../support/process.ts";
import { command } from "./in_process.ts";

const framesOf = (stdout) => stdout.trim().split("\n").map((line) => JSON.parse(line));

function flagsOf(options) {
  return Object.entries(options).flatMap(([key, value]) => {
    const flag = `--${key.replace(/[A-Z]/g, (letter) => `-${letter.toLowerCase()}`)}`;
    return value === false ? [] : value === true ? [flag] : [flag, String(value)];
  });
}

Deno.test("the table has the buses that the tests generate", () => {
  assertEquals(BUS_NAMES, [...new Set(GENERATED.map(({ word }) => word))]);
});

for (const { name, word, signalOf } of GENERATED) {
  Deno.test(`decode gives the ${name} frames of a file, from analog and digital lines`, async () => {
    using files = scratch();
    for (const isDigital of [true, false]) {
      let seed = 0;
      while (Boolean(signalOf(seed, true).capture.digital) !== isDigital) seed++;
      const { capture, options, sent } = signalOf(seed, true);
      const path = files.path(`${seed}.npz`);
      await writeCapture(path, capture);
      const { stdout, stderr } = await command(["decode", word, path, "--json"], flagsOf(options));
      assert(stdout, stderr);
      assertEquals(
        framesOf(stdout).map(({ data, error }) => error ?? data),
        sent.map(({ data }) => data),
      );
    }
  });
}

Deno.test("lines are found by their usual names in any letter case, and suggest their bus", async () => {
  const buses = await Promise.all(BUS_NAMES.map(loadBus));
  for (
    const [word, expected, others = []] of [
      ["uart", { rx: "UART_TX" }, ["LED"]],
      ["i2c", { scl: "SCL", sda: "SDA" }, ["INT"]],
      ["spi", { clk: "SCK", mosi: "MOSI", miso: "MISO", cs: "CS#" }],
      ["can", { rx: "CAN_L" }, ["CAN_H"]],
      ["lin", { rx: "LIN-Bus" }, ["LINE"]],
      ["modbus", { rx: "Modbus_RX", tx: "Modbus_TX" }],
      ["dmx", { rx: "DMX+" }, ["DMX-"]],
      ["onewire", { line: "DQ" }, ["VDD"]],
      ["parallel", { clk: "E", data: ["DB2", "DB9", "DB10"] }, ["RS"]],
    ]
  ) {
    for (const spell of [String, (name) => name.toLowerCase(), (name) => name.toUpperCase()]) {
      const lines = Object.fromEntries(
        Object.entries(expected).map(([key, name]) => [key, name.map?.(spell) ?? spell(name)]),
      );
      const names = [...others.map(spell), ...Object.values(lines).flat().reverse()];
      assertEquals(findLines(await loadBus(word), names), lines);
      assertEquals(suggestBus(buses, names).name, word);
    }
  }
});

Deno.test("decode says which lines it took, and lists the file's when no name fits", async () => {
  using files = scratch();
  const bits = [1, 1, ...repeated(0, 13), 1, ...characters(linBytes({ id: 0x23, data: [1, 2] }))];
  const line = [...bits, ...bits.with(-3, 1 - bits.at(-3)), ...repeated(1, 60)];
  const path = files.path("bus.sr");
  await writeCapture(path, linesAt(20_000, { Wake: line.map(() => 1), lin_bus: line }));

  const found = await command("decode lin", [path]);
  assertEquals(found.stderr, "Using --rx lin_bus.\nFound 20000 baud.\n");
  assertMatch(found.stdout, /0x23 \[2\] 01 02 enhanced\n.*0x23 \[2\] 01 02 \(checksum error\)\n$/);
  assertEquals((await command("decode lin", [path], "--rx LIN_BUS")).stdout, found.stdout);

  for (const words of [...BUS_NAMES.filter((word) => word !== "lin"), "lin --rx other"]) {
    const { code, stdout, stderr } = await command(`decode ${words}`, [path]);
    assertEquals([code > 0, stdout], [true, ""], words);
    assertStringIncludes(stderr, '"Wake", "lin_bus"');
  }
});

Deno.test("decode names a Modbus exception, and suggests --inverted for a line that is upside down", async () => {
  using files = scratch();
  const message = [...repeated(1, 50), ...characters(withCrc([10, 0x81, 2]), { parity: "even" })];
  const bits = [...message, ...message, ...message, ...repeated(1, 50)];
  const path = files.path("bus.sr");
  await writeCapture(path, linesAt(10_000, { RS232: bits.map((bit) => 1 - bit) }));
  assertStringIncludes((await command("decode modbus --baud 10k", [path])).stderr, "--inverted");
  assertStringIncludes(
    (await command("decode modbus --inverted", [path])).stdout,
    "0x0A reply 01 read coils: exception 02 illegal data address",
  );
});

Deno.test("decode reads the simulator's counter live as a parallel bus", async () => {
  const { stdout, stderr } = await command(
    "decode parallel --sim --digital 1.5V --interval 1us --duration 2ms --clk d0 --data d1,d2,d3 --json",
  );
  assert(stdout, stderr);
  const words = framesOf(stdout).filter(({ error }) => !error).flatMap(({ data }) => data);
  assert(words.length >= 98, `${words.length} words`);
  assertEquals(words, words.map((_, i) => (words[0] + i) % 8));
});
