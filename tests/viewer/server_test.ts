/** The viewer's server, without a browser. */

import { assert, assertEquals, assertMatch } from "@std/assert";
import { readFileSync } from "node:fs";
import { captureOf, writeCapture } from "../../mod.ts";
import { serve } from "../../viewer/http/server.ts";
import { own } from "../support/own.ts";
import { scratch } from "../support/process.ts";
import { ask, live } from "./support.ts";

async function served() {
  const { session } = await live();
  const { url, close } = await serve(session, 0);
  return { session, url, [Symbol.asyncDispose]: () => close().then(() => session.close()) };
}

Deno.test("requests without the token, or with a foreign Host or Origin, are refused", async () => {
  await using viewer = await served();
  const { url, session } = viewer;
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
    for (const path of ["/", "/setup", "/save", "/scripts"]) {
      assertEquals((await ask(url, path, options)).status, 403);
    }
    for (const path of ["/command", "/frame", "/open"]) {
      assertEquals((await ask(url, path, { ...options, body })).status, 403);
    }
  }
  assertEquals(session.renderFrame().status, "stopped");
  assertEquals((await ask(url, "/command", { body, headers: { Origin: origin } })).status, 200);
  assertEquals(session.renderFrame().status, "running");
});

Deno.test("a malformed command is refused, and changes nothing", async () => {
  await using viewer = await served();
  const before = viewer.session.state;
  const changes = [
    null,
    { colour: 1 },
    { timebase: null },
    { timebase: { perDivision: "1" } },
    { channels: { A: { range: 3 } } },
    { channels: { Z: { on: true } } },
    { span: [2, 1] },
    { generator: { on: 1 } },
    { maths: { "a b": { formula: "A" } } },
    { spectrum: { from: 10, to: 5 } },
  ];
  const bodies = ["{", "[]", "x".repeat(70_000), {}, { action: "explode" }, { show: -1 }];
  for (const body of [...bodies, ...changes.map((change) => ({ change }))]) {
    assertEquals((await ask(viewer.url, "/command", { body })).status, 400, JSON.stringify(body));
  }
  assertEquals(viewer.session.state, before);
});

Deno.test("an opened file is read by the usual readers, and is known by its own name", async () => {
  await using viewer = await served();
  using files = scratch();
  const { url, session } = viewer;
  const open = (name, body, more = "") =>
    ask(url, `/open?name=${encodeURIComponent(name)}${more}`, { body });

  const bad = await open("my samples.npz", "PK\x03\x04 and no more");
  assertEquals(bad.status, 400);
  assertMatch(bad.text, /^my samples\.npz: .*damaged/);
  assertEquals(session.renderFrame().title, "Test");
  const untimed = await open("levels.csv", "1\n2\n3\n");
  assertMatch(untimed.text, /^levels\.csv.*`ps2000a view FILE --interval /);

  await writeCapture(files.path("a.sigmf-meta"), captureOf([own([1, 2, 3], { name: "x" })]));
  await open("a.sigmf-data", readFileSync(files.path("a.sigmf-data")), "&more");
  assertEquals(
    (await open("../a.sigmf-meta", readFileSync(files.path("a.sigmf-meta")))).status,
    200,
  );
  const { title, status, view } = session.renderFrame(100);
  assertEquals([title, status, [...view.traces[0].max]], ["../a.sigmf-meta", "file", [1, 2, 3]]);

  await ask(url, "/command", { body: { change: { maths: { y: { formula: "2 * x" } } } } });
  assert((await ask(url, "/save?what=.csv")).text.match(/3\.0*,6\.0*/));
  assertEquals((await ask(url, "/save?what=frames&check")).status, 400);
});
