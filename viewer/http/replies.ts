/** The bodies of requests, and the headers of every answer. */

import { Buffer } from "node:buffer";
import { createHash } from "node:crypto";
import type { IncomingMessage, ServerResponse } from "node:http";
import { invalidArgument } from "../../internal/errors.ts";
import { SCRIPT, STYLE } from "../page.generated.ts";

const MAX_BODY = 2 ** 16;

/** The SHA-256 of a text. */
export const digest = (text: string): Buffer => createHash("sha256").update(text).digest();

const allowed = (text: string) => `'sha256-${digest(text).toString("base64")}'`;

const HEADERS = {
  "Cache-Control": "no-store",
  "X-Content-Type-Options": "nosniff",
  // "no-referrer" would make the browser send "null" as the origin.
  "Referrer-Policy": "same-origin",
  "Content-Security-Policy": `default-src 'none'; script-src ${allowed(SCRIPT)}; ` +
    `style-src ${allowed(STYLE)}; connect-src 'self'; img-src data:; frame-ancestors 'none'`,
};

/** Answers with text of a type such as "text/html", or with bytes. */
export function send(
  response: ServerResponse,
  status: number,
  type: string,
  body: string | Uint8Array,
): void {
  response.writeHead(status, {
    ...HEADERS,
    "Content-Type": typeof body === "string" ? `${type}; charset=utf-8` : type,
    "Content-Length": Buffer.byteLength(body),
  }).end(body);
}

/** Answers with a file to save, a piece at a time. */
export async function sendFile(
  response: ServerResponse,
  name: string,
  pieces: Iterable<Uint8Array>,
): Promise<void> {
  let wake = () => {};
  response.once("close", () => wake());
  for (const piece of pieces) {
    // Only now is it known that the format can hold the capture.
    if (!response.headersSent) {
      response.writeHead(200, {
        ...HEADERS,
        "Content-Type": "application/octet-stream",
        "Content-Disposition": `attachment; filename="${name}"`,
      });
    }
    if (response.destroyed) return;
    await new Promise<void>((resolve) => {
      wake = resolve;
      response.write(piece, () => resolve());
    });
  }
  response.end();
}

/** The JSON of a request. */
export async function bodyOf(request: IncomingMessage): Promise<unknown> {
  const chunks: Buffer[] = [];
  let size = 0;
  for await (const chunk of request) {
    size += chunk.length;
    if (size <= MAX_BODY) chunks.push(chunk);
  }
  try {
    if (size <= MAX_BODY) return JSON.parse(Buffer.concat(chunks).toString());
  } catch {
    // The same message serves both.
  }
  throw invalidArgument("The request must be JSON of at most 64 KiB.");
}
