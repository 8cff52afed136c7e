/**
 * Serves the page. It can drive real voltages, so it listens on loopback only, and answers only
 * requests that have its token and come from its own origin.
 */

import { randomBytes, timingSafeEqual } from "node:crypto";
import { createServer, type IncomingMessage } from "node:http";
import type { AddressInfo } from "node:net";
import { PicoError } from "../../internal/errors.ts";
import type { Session } from "../session.ts";
import { explainError } from "../wording.ts";
import { digest, send } from "./replies.ts";
import { answer } from "./routes.ts";
import { Uploads } from "./uploads.ts";

/** A running server. */
export interface Viewer {
  /** The page's address, with the token. */
  readonly url: string;
  close(): Promise<void>;
}

const FOREIGN = "This viewer answers only its own page, on this computer.";
const NO_TOKEN = "Open the whole address that `ps2000a view` printed, with its token.";

/** A foreign Host is a DNS name that was pointed here, and a foreign Origin another site's page. */
function isOwn({ headers: { host = "", origin } }: IncomingMessage, port: number): boolean {
  const isLocal = ["127.0.0.1", "localhost"].some((name) =>
    host === `${name}:${port}` || (port === 80 && host === name)
  );
  return isLocal && (origin === undefined || origin === `http://${host}`);
}

/** Starts serving a session. Port 0 takes any that is free. */
export async function serve(session: Session, port: number): Promise<Viewer> {
  const token = randomBytes(24).toString("hex");
  const uploads = new Uploads(session);
  const server = createServer((request, response) => {
    if (!isOwn(request, port)) return send(response, 403, "text/plain", FOREIGN);
    const base = "http://viewer";
    const url = URL.canParse(request.url!, base) ? new URL(request.url!, base) : undefined;
    if (!url || !timingSafeEqual(digest(url.searchParams.get("token") ?? ""), digest(token))) {
      return send(response, 403, "text/plain", NO_TOKEN);
    }
    answer(session, uploads, url, request, response).catch((error) => {
      if (response.headersSent) response.destroy();
      else {send(
          response,
          error instanceof PicoError ? 400 : 500,
          "text/plain",
          explainError(error),
        );}
    });
  });
  await new Promise<void>((resolve, reject) =>
    server.once("error", reject).listen(port, "127.0.0.1", resolve)
  );
  port = (server.address() as AddressInfo).port;
  return {
    url: `http://127.0.0.1:${port}/?token=${token}`,
    async close() {
      const closed = new Promise((resolve) => server.close(resolve));
      session.revisions.advance();
      server.closeAllConnections();
      await closed;
      await uploads.close();
    },
  };
}
