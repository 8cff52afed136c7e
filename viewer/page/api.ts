/** Talks to the server that sent the page. */

const token = new URLSearchParams(location.search).get("token") ?? "";

/** The server said no, and why. */
export class Refused extends Error {}

/** Makes a request. With a body it is a POST. */
export async function request(
  path: string,
  body?: unknown,
  signal?: AbortSignal,
): Promise<Response> {
  const url = new URL(path, location.href);
  url.searchParams.set("token", token);
  const response = await fetch(
    url,
    body === undefined ? {} : { method: "POST", body: JSON.stringify(body), signal },
  );
  if (!response.ok) throw new Refused(await response.text());
  return response;
}

/** The bytes of an array that came as base64. */
export function unpack(text: string): ArrayBuffer {
  const chars = atob(text);
  const bytes = new Uint8Array(chars.length);
  for (let i = 0; i < chars.length; i++) bytes[i] = chars.charCodeAt(i);
  return bytes.buffer;
}
