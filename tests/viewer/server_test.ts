/** The viewer's server and its envelopes, without a browser. */

import { assert, assertEquals } from "@std/assert";
import { Buffer } from "node:buffer";
import { request } from "node:http";
import fc from "fast-check";
import { Scope, SimulatedDriver } from "../../mod.ts";
import { CaptureData } from "../../signal/capture.ts";
import { PackedLines } from "../../signal/digital.ts";
import { CountsWaveform } from "../../signal/waveform.ts";
import { initialControls, LiveSource } from "../../viewer/live.ts";
import { Overview } from "../../viewer/overview.ts";
import { serve } from "../../viewer/server.ts";
import { forAll } from "../support/random.ts";

function ask(url, path, { body, headers, token = new URL(url).searchParams.get("token") } = {}) {
  return new Promise((resolve, reject) => {
    const options = { method: body ? "POST" : "GET", headers, agent: false };
    request(new URL(`${path}?token=${token}`, url), options, async (response) => {
      resolve({
        status: response.statusCode,
        text: Buffer.concat(await Array.fromAsync(response)).toString(),
      });
    }).on("error", reject).end(typeof body === "object" ? JSON.stringify(body) : body);
  });
}

async function live() {
  const driver = new SimulatedDriver({ inputs: { A: "generator" } });
  const scope = await Scope.open({ driver });
  const source = new LiveSource(scope, initialControls(scope, false), () => Scope.open({ driver }));
  const { url, close } = await serve(source, "Test", 0);
  const until = async (reached) => {
    for (let reply, tries = 0; tries < 50; tries++) {
      reply = JSON.parse(
        (await ask(url, "/frame", { body: { after: reply?.revision, columns: 100 } })).text,
      );
      if (reached(reply)) return reply;
    }
    assert(false, "The state was not reached");
  };
  return {
    driver,
    source,
    url,
    until,
    [Symbol.asyncDispose]: () => close().then(() => source.close()),
  };
}

Deno.test("requests without the token, or with a foreign Host or Origin, are refused", async () => {
  await using viewer = await live();
  const { url, source } = viewer;
  const { hostname, port, origin } = new URL(url);
  assertEquals(hostname, "127.0.0.1");
  const body = { action: "run" };
  for (
    const options of [
      { token: "" },
      { token: "0".repeat(48) },
      { headers: { Host: `example.com:${port}` } },
      { headers: { Origin: "http://example.com" } },
      { headers: { Origin: `http://127.0.0.1:${Number(port) + 1}` } },
      { headers: { Origin: "null" } },
    ]
  ) {
    for (const path of ["/", "/setup", "/save"]) {
      assertEquals((await ask(url, path, options)).status, 403);
    }
    assertEquals((await ask(url, "/command", { ...options, body })).status, 403);
  }
  assertEquals(source.status, "stopped");
  for (const bad of ["{", "[]", { action: "explode" }, { controls: {} }, "x".repeat(70_000)]) {
    assertEquals((await ask(url, "/command", { body: bad })).status, 400);
  }
  assertEquals((await ask(url, "/command", { body, headers: { Origin: origin } })).status, 200);
  assertEquals(source.status, "running");
});

Deno.test("a real scope's generator stays off, and a lost scope is shown and taken up again", async () => {
  await using viewer = await live();
  const { url, driver, source, until } = viewer;
  const command = (body) => ask(url, "/command", { body });
  await command({ action: "run" });
  assertEquals((await until(({ view }) => view)).view.channels[0].measurements.peakToPeak, 0);
  const clipping = await command({
    controls: {
      ...source.controls,
      generator: { ...source.controls.generator, on: true, offset: 2 },
    },
  });
  assertEquals([clipping.status, clipping.text.includes("clips"), source.controls.generator.on], [
    400,
    true,
    false,
  ]);

  for (const action of ["run", "stop"]) {
    await command({ action });
    driver.unplug();
    await until(({ status }) => status === "lost");
    assertEquals((await command({ action: "run" })).status, 400);
    driver.plugIn();
    await command({ action: "run" });
    await until(({ status, view }) => status === "running" && view);
  }
  await command({ action: "single" });
  await until(({ status }) => status === "waiting");
  await command({
    controls: { ...source.controls, generator: { ...source.controls.generator, on: true } },
  });
  assertEquals(
    Math.round(
      (await until(({ status }) => status === "stopped")).view.channels[0].measurements.frequency,
    ),
    1000,
  );
});

Deno.test("a glitch of one sample is in the envelope of every span that holds it", async () => {
  const axis = { length: 2 ** 23 + 77, sampleInterval: 1e-9, startTime: 0 };
  const [counts, words, at] = [
    new Int16Array(axis.length),
    new Uint16Array(axis.length).fill(2),
    5_000_001,
  ];
  [counts[at], words[at]] = [-32512, 1];
  const waveform = new CountsWaveform(
    axis,
    "A",
    { range: 2, offset: 0.5, probe: 1, coupling: "DC" },
    counts,
    false,
  );
  const overview = new Overview(
    new CaptureData(axis, [waveform], new PackedLines(axis, words, [])),
  );
  const reach = (most) =>
    fc.double({ min: 0, max: 1, noNaN: true }).map((power) => Math.floor(most ** power));
  await forAll(
    [reach(at), reach(axis.length - at), fc.integer({ min: 1, max: 2000 })],
    (before, after, columns) => {
      const { blocks, analog: [{ min }], words } = overview.of(at - before, at + after, columns);
      const column = Math.floor((at - blocks.start) / blocks.ratio);
      assertEquals([...min], Array.from(min, (_, i) => i === column ? -2.5 : -0.5));
      assertEquals([
        words.max[column] & 1,
        words.min[column] & 2,
        words.max.filter((word) => word & 1).length,
      ], [1, 0, 1]);
    },
  );
});
