/** The manual's table of models against what each one says and does. */

import { assertEquals } from "@std/assert";
import { readFileSync } from "node:fs";
import { ALL_MODELS } from "../../drivers/models.ts";
import { formatSi } from "../../internal/units.ts";
import { BASIC, simulated } from "../support/scopes.ts";

const works = (action, yes = "yes", no = "no") =>
  action.then(() => yes, (error) => error.code === "UNSUPPORTED" ? no : error.message);

function memoryText(samples) {
  if (samples % 1024 !== 0) return String(samples);
  return samples >= 2 ** 20 ? `${samples / 2 ** 20} Mi` : `${samples / 1024} Ki`;
}

async function rowOf(model) {
  await using scope = await simulated({ model });
  const { info, generator } = scope;
  const inputs = [info.channels.length, info.extInput && "EXT", info.digitalPorts && "16 digital"];
  const fastest = await scope.capture({ channels: BASIC.channels, duration: 1e-12, samples: 1 });
  const trigger = { type: "interval", source: "A", width: { shorterThan: 2e-3 } };
  const tone = { shape: "sine", frequency: 1, peakToPeak: 1 };
  return [
    info.model,
    info.family,
    inputs.filter(Boolean).join(", "),
    memoryText(info.memorySamples),
    formatSi(fastest.sampleInterval, "s"),
    formatSi(info.ranges[0], "V"),
    await works(scope.capture({ ...BASIC, channels: { A: { range: 2, offset: 0.1 } } })),
    await works(scope.captureRapid({ ...BASIC, count: 2 })),
    await works(scope.capture({ ...BASIC, trigger }), "all", "some"),
    String(info.maxEtsInterleave ?? "unknown"),
    formatSi(info.capabilities.generator.maxFrequency, "Hz"),
    String((await generator.start({ ...tone, shape: [0, 1] })).waveformLength),
    await works(generator.start({ ...tone, cycles: 2 })),
  ];
}

Deno.test("docs/models.md has a true row for each model", async () => {
  const rows = readFileSync("docs/models.md", "utf8").match(/^\| 2\d{3}.*/gm)
    .map((line) => line.split("|").slice(1, -1).map((cell) => cell.trim()));
  assertEquals(rows, await Promise.all(ALL_MODELS.map(({ variant }) => rowOf(variant))));
});
