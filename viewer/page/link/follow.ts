/** Asks for frame after frame, each once the last has been drawn. */

import { batch, effect, signal } from "@preact/signals";
import type { FrameReply, Setup } from "../../protocol.ts";
import { differs } from "../../state/patch.ts";
import { addressOf, Refused, request } from "./api.ts";
import { confirm, ended, isRunning, outline, readings, refusal, setup, view } from "./store.ts";

/** While the scope runs, text changes at most this often. */
const READING_MS = 200;
/** A hidden tab asks this seldom, and does not wait: a browser has few connections for a server. */
const HIDDEN_MS = 1000;

/** The width of the screen in the display's own pixels. */
export const columns = signal(1000);

let read = { at: 0, version: -1 };
let lateReading: ReturnType<typeof setTimeout> | undefined;
let frames = 0;

function take({ view: shown, revision: _, version, state, ...rest }: FrameReply): void {
  confirm({ version, state });
  if (differs(outline.peek(), rest)) outline.value = rest;
  view.value = shown;
  const takeReading = () => {
    read = { at: performance.now(), version };
    readings.value = view.peek();
  };
  clearTimeout(lateReading);
  const wait = read.at + READING_MS - performance.now();
  if (wait <= 0 || version !== read.version || !isRunning.peek()) takeReading();
  else lateReading = setTimeout(takeReading, wait);
  // Tests and the benchmark wait for these.
  if (shown) Object.assign(document.body.dataset, { frames: ++frames, version });
}

/** Resolves at the next paint, or after a while in a tab that is not painted. */
function painted(): Promise<void> {
  return new Promise((resolve) => {
    const timer = setTimeout(resolve, HIDDEN_MS);
    requestAnimationFrame(() => {
      clearTimeout(timer);
      resolve();
    });
  });
}

/** Follows the server until it ends. */
export async function follow(): Promise<void> {
  setup.value = await request<Setup>(addressOf("/setup"));
  let resized = new AbortController();
  effect(() => {
    void columns.value;
    resized.abort();
  });
  let after: number | undefined;
  while (true) {
    const { signal } = resized = new AbortController();
    const asked = { after: document.hidden ? undefined : after, columns: columns.peek() };
    // The next frame is fetched while this one waits to be painted.
    const [reply] = await Promise.allSettled([
      request<FrameReply | null>(addressOf("/frame"), asked, signal),
      painted(),
    ]);
    if (reply.status === "fulfilled") {
      ended.value = false;
      const frame = reply.value;
      if (frame) batch(() => take(frame));
      after = signal.aborted ? undefined : frame?.revision ?? after;
      continue;
    }
    after = undefined;
    if (signal.aborted) continue;
    if (reply.reason instanceof Refused) refusal.value = reply.reason.message;
    else ended.value = true;
    await new Promise((resolve) => setTimeout(resolve, HIDDEN_MS));
  }
}
