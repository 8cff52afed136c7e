/** Reads the bodies of HTTP requests, and writes responses with the security headers. */

import { Buffer } from "node:buffer";
import { createHash } from "node:crypto";
import type { IncomingMessage, ServerResponse } from "node:http";
import { invalidArgument } from "../../internal/errors.ts";
import { SCRIPT, STYLE } from "../page.generated.ts";

const MAX_JSON_BYTES = 2 ** 16;

/** Returns the SHA-256 digest of a text. */
export function sha256(text: string): Buffer {
  return createHash("sha256").update(text).digest();
}

/** The page may run only its own inline script and style, and may connect only to its server. */
const CONTENT_SECURITY_POLICY = [
  "default-src 'none'",
  `script-src 'sha256-${sha256(SCRIPT).toString("base64")}'`,
  `style-src 'sha256-${sha256(STYLE).toString("base64")}'`,
  "connect-src 'self'",
  "img-src data:",
  "frame-ancestors 'none'",
].join("; ");

const SECURITY_HEADERS = {
  "Cache-Control": "no-store",
  "X-Content-Type-Options": "nosniff",
  // "no-referrer" would make the browser send "null" as the origin.
  "Referrer-Policy": "same-origin",
  "Content-Security-Policy": CONTENT_SECURITY_POLICY,
};

/** Sends a complete response. */
export function send(
  response: ServerResponse,
  status: number,
  mediaType: string,
  body: string | Uint8Array,
): void {
  response.writeHead(status, {
    ...SECURITY_HEADERS,
    "Content-Type": typeof body === "string" ? `${mediaType}; charset=utf-8` : mediaType,
    "Content-Length": Buffer.byteLength(body),
  });
  response.end(body);
}

/** Resolves when a piece has been written, or when the browser has closed the connection. */
function writePiece(response: ServerResponse, piece: Uint8Array): Promise<void> {
  return new Promise((resolve) => {
    response.once("close", resolve);
    response.write(piece, () => {
      response.off("close", resolve);
      resolve();
    });
  });
}

/** Sends a file to download, holding only one piece of it in memory. */
export async function sendDownload(
  response: ServerResponse,
  name: string,
  pieces: Iterable<Uint8Array>,
): Promise<void> {
  for (const piece of pieces) {
    // A writer may refuse the capture until its first piece, so the headers wait for that.
    if (!response.headersSent) {
      response.writeHead(200, {
        ...SECURITY_HEADERS,
        "Content-Type": "application/octet-stream",
        "Content-Disposition": `attachment; filename="${name}"`,
      });
    }
    if (response.destroyed) return;
    await writePiece(response, piece);
  }
  response.end();
}

/** Reads a request's body as JSON. Throws `INVALID_ARGUMENT` if it is too long or malformed. */
export async function readJson(request: IncomingMessage): Promise<unknown> {
  const chunks: Buffer[] = [];
  let byteCount = 0;
  // A body that is too long is still read to its end, so that the client receives the refusal.
  for await (const chunk of request) {
    byteCount += chunk.length;
    if (byteCount <= MAX_JSON_BYTES) chunks.push(chunk);
  }
  if (byteCount > MAX_JSON_BYTES) throw invalidArgument("The request is longer than 64 KiB.");
  try {
    return JSON.parse(Buffer.concat(chunks).toString());
  } catch (cause) {
    throw invalidArgument("The request is not JSON.", { cause });
  }
}
