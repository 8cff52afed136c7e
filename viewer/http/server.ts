/**
 * The viewer's HTTP server. The page can drive real voltages, so the server listens on loopback
 * only, and answers only requests that have its token and come from its own origin.
 */

import { randomBytes, timingSafeEqual } from "node:crypto";
import { createServer, type IncomingMessage, type ServerResponse } from "node:http";
import type { AddressInfo } from "node:net";
import { PicoError } from "../../internal/errors.ts";
import type { Session } from "../session.ts";
import { explainError } from "../wording.ts";
import { send, sha256 } from "./messages.ts";
import { route } from "./routes.ts";
import { UploadStore } from "./uploads.ts";

const TOKEN_BYTES = 24;
const DEFAULT_HTTP_PORT = 80;
const FOREIGN_ORIGIN = "This viewer answers only its own page, on this computer.";
const WRONG_TOKEN = "Open the whole address that `ps2000a view` printed, with its token.";

/** A running server. */
export interface Viewer {
  /** The page's address, with the token. */
  readonly url: string;
  /** Stops serving, and removes every uploaded file. It does not close the session. */
  close(): Promise<void>;
}

/** Checking Host stops DNS rebinding, and checking Origin stops requests from other sites. */
function isSameOrigin({ headers }: IncomingMessage, port: number): boolean {
  const { host = "", origin } = headers;
  const isLoopback = ["127.0.0.1", "localhost"].some((name) =>
    host === `${name}:${port}` || (port === DEFAULT_HTTP_PORT && host === name)
  );
  return isLoopback && (origin === undefined || origin === `http://${host}`);
}

function parseUrl({ url = "" }: IncomingMessage): URL | undefined {
  // Only the path and the query are used.
  const base = "http://viewer";
  return URL.canParse(url, base) ? new URL(url, base) : undefined;
}

/** Compares digests, since `timingSafeEqual` needs inputs of equal length. */
function hasToken(url: URL, token: string): boolean {
  return timingSafeEqual(sha256(url.searchParams.get("token") ?? ""), sha256(token));
}

function sendError(response: ServerResponse, error: unknown): void {
  // A download that fails midway must not look complete.
  if (response.headersSent) response.destroy();
  else send(response, error instanceof PicoError ? 400 : 500, "text/plain", explainError(error));
}

/** Starts serving a session. Port 0 takes any free port. */
export async function serve(session: Session, requestedPort: number): Promise<Viewer> {
  const token = randomBytes(TOKEN_BYTES).toString("hex");
  const uploads = new UploadStore(session);
  let port = requestedPort;
  const server = createServer((request, response) => {
    if (!isSameOrigin(request, port)) return send(response, 403, "text/plain", FOREIGN_ORIGIN);
    const url = parseUrl(request);
    if (!url || !hasToken(url, token)) return send(response, 403, "text/plain", WRONG_TOKEN);
    route(session, uploads, url, request, response).catch((error) => sendError(response, error));
  });
  await new Promise<void>((resolve, reject) => {
    server.once("error", reject);
    server.listen(requestedPort, "127.0.0.1", resolve);
  });
  port = (server.address() as AddressInfo).port;
  return {
    url: `http://127.0.0.1:${port}/?token=${token}`,
    async close() {
      const closed = new Promise((resolve) => server.close(resolve));
      // This ends the long polls.
      session.revisions.advance();
      server.closeAllConnections();
      await Promise.all([uploads.close(), closed]);
    },
  };
}
