/** A viewer's session on the simulator, and requests to its server. */

import { Buffer } from "node:buffer";
import { request } from "node:http";
import { Scope, SimulatedDriver } from "../../mod.ts";
import { Session } from "../../viewer/session.ts";
import { unpack } from "../../viewer/wire.ts";

/** Makes a request, and returns the reply's status, its text and its unpacked value. */
export function ask(
  url,
  path,
  { body, headers, token = new URL(url).searchParams.get("token") } = {},
) {
  const address = new URL(path, url);
  address.searchParams.set("token", token);
  return new Promise((resolve, reject) => {
    const options = { method: body ? "POST" : "GET", headers, agent: false };
    request(address, options, async (response) => {
      const bytes = Buffer.concat(await Array.fromAsync(response));
      resolve({
        status: response.statusCode,
        text: bytes.toString(),
        get value() {
          return unpack(new Uint8Array(bytes).buffer);
        },
      });
    }).on("error", reject).end(body?.constructor === Object ? JSON.stringify(body) : body);
  });
}

function createControls(session) {
  const change = (change) => session.command({ change });
  const act = (action) => session.command({ action });
  const until = async (reached) => {
    for (
      const began = Date.now();
      Date.now() - began < 30_000;
      await session.revisions.waitForNext(100)
    ) {
      const frame = session.renderFrame(1000);
      if (reached(frame)) return frame;
    }
    throw new Error(`Never ${reached}. The status is ${session.renderFrame().status}.`);
  };
  const single = async () => {
    await act("single");
    return (await until(({ status }) => status === "stopped")).view;
  };
  const view = (columns = 1000) => session.renderFrame(columns).view;
  return {
    session,
    change,
    act,
    until,
    single,
    view,
    frame: (columns) => session.renderFrame(columns),
    capture: () => session.display.displayed.capture,
    [Symbol.asyncDispose]: () => session.close(),
  };
}

/** A stopped session with a simulated scope. `calls` collects the trace of its driver. */
export async function live(options = {}, connection = { flags: [], options: [] }) {
  const driver = new SimulatedDriver(options);
  const calls = [];
  const reopen = () => Scope.open({ driver, trace: (line) => calls.push(line) });
  const session = await Session.create({
    scope: await reopen(),
    title: "Test",
    connection,
    reopen,
  });
  return { ...createControls(session), driver, calls };
}

/** A session that shows these captures as a file's. */
export async function opened(...captures) {
  const session = await Session.create();
  await session.open({ title: "Test", origin: { path: "test.npz" }, captures });
  return createControls(session);
}

/** Returns one cell of the measurement table. */
export function findCell({ measurements: { headings, rows } }, name, heading) {
  return rows.find((row) => row.name === name).cells[headings.indexOf(heading)];
}
