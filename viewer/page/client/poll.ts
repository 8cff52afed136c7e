/** Long-polls the server for display frames, at most one for each paint, so that none queue up. */

import { batch, effect, signal } from "@preact/signals";
import type { FrameReply, Setup } from "../../protocol.ts";
import { differs } from "../../state/patch.ts";
import { request, ServerError, toUrl } from "./api.ts";
import {
  acceptState,
  errorMessage,
  hasServerEnded,
  isRunning,
  readoutView,
  sessionSummary,
  setup,
  view,
} from "./store.ts";

/** While the scope runs, text changes at most this often, so that it can be read. */
const READOUT_PERIOD_MS = 200;

/** How often a hidden tab polls, and how long to wait after a failure. */
const SLOW_POLL_MS = 1000;

/** The width of the screen in device pixels. */
export const columns = signal(1000);

let lastReadout = { timeMs: 0, version: -1 };
let readoutTimer: ReturnType<typeof setTimeout> | undefined;
let frameCount = 0;

/** Updates the readouts: at once after a change of the state, and otherwise at a limited rate. */
function scheduleReadouts(version: number): void {
  const update = () => {
    lastReadout = { timeMs: performance.now(), version };
    readoutView.value = view.peek();
  };
  clearTimeout(readoutTimer);
  const waitMs = lastReadout.timeMs + READOUT_PERIOD_MS - performance.now();
  if (waitMs <= 0 || version !== lastReadout.version || !isRunning.peek()) update();
  else readoutTimer = setTimeout(update, waitMs);
}

function acceptFrame(frame: FrameReply): void {
  const { version, state, title, status, problem, history, hasReference } = frame;
  const summary = { title, status, problem, history, hasReference };
  acceptState({ version, state });
  if (differs(sessionSummary.peek(), summary)) sessionSummary.value = summary;
  view.value = frame.view;
  scheduleReadouts(version);
  if (!frame.view) return;
  // The tests and the benchmark wait for these attributes.
  frameCount++;
  Object.assign(document.body.dataset, { frames: frameCount, version });
}

/** Resolves at the next paint, or after a while in a tab that is not painted. */
function waitForPaint(): Promise<void> {
  return new Promise((resolve) => {
    const timer = setTimeout(resolve, SLOW_POLL_MS);
    requestAnimationFrame(() => {
      clearTimeout(timer);
      resolve();
    });
  });
}

/** Fetches and shows one frame. Returns the revision that the page then has, if it is usable. */
async function pollOnce(
  revision: number | undefined,
  resized: AbortSignal,
): Promise<number | undefined> {
  // A hidden tab does not hold a long poll open, since a browser has few connections to one server.
  const body = { after: document.hidden ? undefined : revision, columns: columns.peek() };
  // The next frame is fetched while the previous one waits to be painted.
  const [reply] = await Promise.allSettled([
    request<FrameReply | null>(toUrl("/frame"), body, resized),
    waitForPaint(),
  ]);
  if (reply.status === "fulfilled") {
    const frame = reply.value;
    hasServerEnded.value = false;
    if (frame) batch(() => acceptFrame(frame));
    return resized.aborted ? undefined : frame?.revision ?? revision;
  }
  if (resized.aborted) return undefined;
  if (reply.reason instanceof ServerError) errorMessage.value = reply.reason.message;
  else hasServerEnded.value = true;
  await new Promise((resolve) => setTimeout(resolve, SLOW_POLL_MS));
  return undefined;
}

/** Polls for as long as the page is open. */
export async function pollServer(): Promise<void> {
  setup.value = await request<Setup>(toUrl("/setup"));
  let resize = new AbortController();
  effect(() => {
    // Reading the signal subscribes to it. A new width needs a new frame at once.
    void columns.value;
    resize.abort();
  });
  let revision: number | undefined;
  while (true) {
    resize = new AbortController();
    revision = await pollOnce(revision, resize.signal);
  }
}
