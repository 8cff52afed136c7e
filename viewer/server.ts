/**
 * Serves the page. It can drive real voltages, so it listens on loopback only, and answers only
 * requests that have its token and come from its own origin.
 */

import { Buffer } from "node:buffer";
import { createHash, randomBytes, timingSafeEqual } from "node:crypto";
import { createServer, type IncomingMessage, type ServerResponse } from "node:http";
import type { AddressInfo } from "node:net";
import { finite, flag, integer, lookUp, object } from "../check.ts";
import { invalid, messageOf, PicoError } from "../errors.ts";
import { WRITERS } from "../formats/write.ts";
import { loadBus } from "../signal/decode/buses.ts";
import { busSetup } from "./buses.ts";
import { LiveSource } from "./live.ts";
import { HTML, SCRIPT, STYLE } from "./page.generated.ts";
import type { Command, FrameReply, FrameRequest, Setup } from "./protocol.ts";
import type { Source } from "./source.ts";

/** A running server. */
export interface Viewer {
  /** The page's address, with the token. */
  readonly url: string;
  close(): Promise<void>;
}

const MAX_BODY = 2 ** 16;
const LONG_POLL_MS = 1000;

const digest = (text: string) => createHash("sha256").update(text).digest();

const HEADERS = {
  "Cache-Control": "no-store",
  "X-Content-Type-Options": "nosniff",
  // "no-referrer" would make the browser send "null" as the origin.
  "Referrer-Policy": "same-origin",
  "Content-Security-Policy":
    `default-src 'none'; script-src 'sha256-${digest(SCRIPT).toString("base64")}'; ` +
    `style-src 'sha256-${
      digest(STYLE).toString("base64")
    }'; connect-src 'self'; img-src data:; frame-ancestors 'none'`,
};

function send(response: ServerResponse, status: number, type: string, body: string): void {
  response.writeHead(status, {
    ...HEADERS,
    "Content-Type": `${type}; charset=utf-8`,
    "Content-Length": Buffer.byteLength(body),
  }).end(body);
}

async function bodyOf(request: IncomingMessage): Promise<unknown> {
  const chunks: Buffer[] = [];
  let size = 0;
  for await (const chunk of request) {
    if ((size += chunk.length) <= MAX_BODY) chunks.push(chunk);
  }
  try {
    if (size <= MAX_BODY) return JSON.parse(Buffer.concat(chunks).toString());
  } catch {
    // The same message serves both.
  }
  throw invalid("The request must be JSON of at most 64 KiB.");
}

async function setupOf(source: Source, title: string): Promise<Setup> {
  const formats = Object.keys(WRITERS);
  if (!(source instanceof LiveSource)) {
    return { title, formats, ...await busSetup(source.scene!.capture) };
  }
  const { ranges, digitalPorts, memorySamples: memory } = source.scope.info;
  return {
    title,
    formats,
    ...await busSetup(),
    live: { ranges, memory, digital: digitalPorts > 0, controls: source.controls },
  };
}

async function frameOf(source: Source, request: FrameRequest): Promise<FrameReply> {
  object("the request", request, ["after", "span", "columns", "spectrum", "decoding"]);
  integer("columns", request.columns, 1, 8192);
  flag("spectrum", request.spectrum);
  if (request.decoding !== undefined) object("decoding", request.decoding);
  const bus = request.decoding && await loadBus(request.decoding.protocol);
  const { span } = request;
  if (span !== undefined && !(finite("span", span?.[0]) < finite("span", span[1]))) {
    throw invalid("span must be two times in order.");
  }
  if (request.after === source.revision) await source.changed(LONG_POLL_MS);
  const { revision, status, problem, scene } = source;
  return {
    revision,
    status,
    problem,
    view: request.after === revision ? undefined : scene?.view(request, bus),
  };
}

async function save(
  source: Source,
  format: string | null,
  response: ServerResponse,
): Promise<void> {
  const write = lookUp("format", format, WRITERS);
  if (!source.scene) throw invalid("There is no capture yet. Run first.");
  const closed = new Promise((resolve) => response.once("close", resolve));
  for (const piece of write(source.scene.capture)) {
    // Only now is it known that the format can hold the capture.
    if (!response.headersSent) {
      response.writeHead(200, {
        ...HEADERS,
        "Content-Type": "application/octet-stream",
        "Content-Disposition": `attachment; filename="capture${format}"`,
      });
    }
    if (response.destroyed) return;
    await Promise.race([closed, new Promise((resolve) => response.write(piece, resolve))]);
  }
  response.end();
}

async function answer(
  source: Source,
  title: string,
  url: URL,
  request: IncomingMessage,
  response: ServerResponse,
) {
  const json = (value: unknown) => send(response, 200, "application/json", JSON.stringify(value));
  switch (`${request.method} ${url.pathname}`) {
    case "GET /":
      return send(
        response,
        200,
        "text/html",
        `${HTML}<style>${STYLE}</style><script type="module">${SCRIPT}</script>`,
      );
    case "GET /setup":
      return json(await setupOf(source, title));
    case "GET /save":
      return await save(source, url.searchParams.get("format"), response);
    case "POST /frame":
      return json(await frameOf(source, await bodyOf(request) as FrameRequest));
    case "POST /command":
      if (!(source instanceof LiveSource)) throw invalid("A file has no controls.");
      await source.command(await bodyOf(request) as Command);
      return json({});
    default:
      return send(response, 404, "text/plain", "There is no such page.");
  }
}

/** Starts serving a source. Port 0 takes any that is free. */
export async function serve(source: Source, title: string, port: number): Promise<Viewer> {
  const token = randomBytes(24).toString("hex");
  const server = createServer((request, response) => {
    const { host = "", origin } = request.headers;
    const url = URL.canParse(request.url!, "http://viewer")
      ? new URL(request.url!, "http://viewer")
      : undefined;
    // A foreign Host is a DNS name that was pointed here, and a foreign Origin another site's page.
    const own = ["127.0.0.1", "localhost"].some((name) =>
      host === `${name}:${port}` || (port === 80 && host === name)
    );
    if (!own || (origin !== undefined && origin !== `http://${host}`)) {
      return send(
        response,
        403,
        "text/plain",
        "This viewer answers only its own page, on this computer.",
      );
    }
    if (!url || !timingSafeEqual(digest(url.searchParams.get("token") ?? ""), digest(token))) {
      return send(
        response,
        403,
        "text/plain",
        "Open the whole address that `ps2000a view` printed, with its token.",
      );
    }
    answer(source, title, url, request, response).catch((error) => {
      if (response.headersSent) response.destroy();
      else send(response, error instanceof PicoError ? 400 : 500, "text/plain", messageOf(error));
    });
  });
  await new Promise<void>((resolve, reject) =>
    server.once("error", reject).listen(port, "127.0.0.1", resolve)
  );
  port = (server.address() as AddressInfo).port;
  return {
    url: `http://127.0.0.1:${port}/?token=${token}`,
    close: () =>
      new Promise((resolve) => {
        server.close(() => resolve());
        source.update(source.status, source.problem);
        server.closeAllConnections();
      }),
  };
}
