/** The temporary copies of opened files. The server runs in a process with its own TMPDIR. */

import { assert, assertEquals } from "@std/assert";
import { readdirSync } from "node:fs";
import { request } from "node:http";
import { setTimeout as sleep } from "node:timers/promises";
import { DENO, scratch, start } from "../support/process.ts";
import { ask } from "./support.ts";

/** Serves until the file `stop` exists, and then reports the folders that outlive `close`. */
const SERVER = `
  import { existsSync, readdirSync } from "node:fs";
  import { serve } from "${import.meta.resolve("../../viewer/http/server.ts")}";
  import { Session } from "${import.meta.resolve("../../viewer/session.ts")}";
  const folder = import.meta.dirname;
  for (const name of ["TMPDIR", "TEMP", "TMP"]) process.env[name] = folder;
  const viewer = await serve(await Session.create(), 0);
  console.log(viewer.url);
  while (!existsSync(folder + "/stop")) await new Promise((resolve) => setTimeout(resolve, 10));
  await viewer.close();
  console.log("Left:", readdirSync(folder).filter((name) => name.startsWith("ps2000a")).length);
`;

/** Sends the start of a file, and never the rest. */
function beginUpload(url) {
  const address = new URL(url);
  address.pathname = "/open";
  address.searchParams.set("name", "endless.csv");
  const upload = request(address, { method: "POST", agent: false });
  const closed = new Promise((resolve) => upload.on("error", () => {}).on("close", resolve));
  upload.write("Time (s),A (V)\n");
  return closed;
}

Deno.test("close removes a shown file, half a recording and an upload in progress", async () => {
  using files = scratch();
  const listCopies = () => readdirSync(files.folder).filter((name) => name.startsWith("ps2000a"));
  await using server = start(DENO, ["run", "-A", "--no-check", files.write("serve.ts", SERVER)]);
  const [url] = await server.until(/http:\S+(?=\n)/);

  const shown = await ask(url, "/open?name=a.csv", { body: "Time (s),A (V)\n0,1\n1,2\n" });
  assertEquals(shown.status, 200, shown.text);
  const uploadClosed = beginUpload(url);
  while (listCopies().length < 2) await sleep(10);
  await ask(url, "/open?name=a.sigmf-data&more", { body: "12345678" });
  assertEquals(listCopies().length, 3);

  files.write("stop", "");
  const { code, output } = await server.ended;
  await uploadClosed;
  assert(output.includes("Left: 0"), output);
  assertEquals([code, listCopies()], [0, []]);
});
