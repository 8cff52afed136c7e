/** HTTP requests to the server that sent the page. */

import { unpack } from "../../wire.ts";

const token = new URLSearchParams(location.search).get("token") ?? "";

/** An error response. Its message is the server's explanation, worded for the user. */
export class ServerError extends Error {}

/** Returns the URL of one of the server's routes, with the token. */
export function toUrl(path: string, query: Record<string, string> = {}): string {
  return `${path}?${new URLSearchParams({ ...query, token })}`;
}

/** Makes a request and decodes the reply. With a body it is a POST, and otherwise a GET. */
export async function request<T>(
  url: string,
  body?: Blob | object,
  signal?: AbortSignal,
): Promise<T> {
  const encoded = body instanceof Blob ? body : JSON.stringify(body);
  const response = await fetch(url, body ? { method: "POST", body: encoded, signal } : {});
  if (!response.ok) throw new ServerError(await response.text());
  return unpack<T>(await response.arrayBuffer());
}
