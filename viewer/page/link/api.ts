/** Talks to the server that sent the page. */

import { unpack } from "../../wire.ts";

const token = new URLSearchParams(location.search).get("token") ?? "";

/** The server said no, and why. */
export class Refused extends Error {}

/** The address of one of the server's routes. */
export function addressOf(path: string, query: Record<string, string> = {}): string {
  return `${path}?${new URLSearchParams({ ...query, token })}`;
}

/** Makes a request. With a body it is a POST. */
export async function request<T>(
  address: string,
  body?: Blob | object,
  signal?: AbortSignal,
): Promise<T> {
  const sent = body instanceof Blob ? body : JSON.stringify(body);
  const response = await fetch(address, body ? { method: "POST", body: sent, signal } : {});
  if (!response.ok) throw new Refused(await response.text());
  return unpack<T>(await response.arrayBuffer());
}
