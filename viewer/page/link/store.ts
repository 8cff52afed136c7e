/** This tab's copy of the server's state, and the commands that change it there. */

import { batch, computed, type ReadonlySignal, signal } from "@preact/signals";
import type { ACTIONS, Command, FrameReply, Setup, Versioned, View } from "../../protocol.ts";
import { initialState } from "../../state/initial.ts";
import { combined, differs, type Patch, patched } from "../../state/patch.ts";
import type { State } from "../../state/state.ts";
import { addressOf, Refused, request } from "./api.ts";

export const setup = signal<Setup>({ buses: [], formats: [] });
/** The latest view. It changes with every frame. */
export const view = signal<View | undefined>(undefined);
/** The view for text, which changes no faster than it can be read. */
export const readings = signal<View | undefined>(undefined);
/** The rest of the latest answer. */
export const outline = signal<Omit<FrameReply, "view" | "revision" | keyof Versioned>>({
  title: "",
  status: "stopped",
  history: { index: 0, count: 0, failures: [] },
  hasReference: false,
});
/** Why this tab's last command was refused. */
export const refusal = signal<string | undefined>(undefined);
/** The server no longer answers. */
export const ended = signal(false);

const confirmed = signal<Versioned>({ version: -1, state: initialState() });
/** The commands that the server has not yet answered. The first is under way. */
const unanswered = signal<readonly Command[]>([]);

/** The server's state, with this tab's changes for as long as they are on their way. */
export const state = computed(() =>
  unanswered.value.reduce(
    (sum, command) => "change" in command ? patched(sum, command.change) : sum,
    confirmed.value.state,
  )
);

/** A signal of plain data that wakes its readers only when that differs. */
export function steady<T>(read: () => T): ReadonlySignal<T> {
  let last: T;
  return computed(() => {
    const next = read();
    if (differs(last, next)) last = next;
    return last;
  });
}

export const status = computed(() => outline.value.status);
export const isRunning = computed(() => !["file", "stopped", "lost"].includes(status.value));
/** The screen shows the scope, and no file. */
export const isLive = computed(() => status.value !== "file");
export const inputs = steady(() => view.value?.inputs ?? []);

/** Takes the server's state, unless a newer one has come by another way. */
export function confirm({ version, state }: Versioned): void {
  if (version > confirmed.peek().version) confirmed.value = { version, state };
}

/** Does something that the server may refuse, and shows the reason if it does. */
export async function attempt<T>(work: () => Promise<T>): Promise<T | undefined> {
  try {
    return await work();
  } catch (error) {
    refusal.value = error instanceof Refused ? error.message : "The viewer did not answer.";
  }
}

const post = (command: Command) =>
  attempt(() => request<Versioned>(addressOf("/command"), command));

async function drain(): Promise<void> {
  while (unanswered.peek().length > 0) {
    const [command] = unanswered.peek();
    const answer = post(command);
    // A search takes seconds, and the commands after it must be able to end it.
    const isSearch = "action" in command && command.action === "autoSetup";
    const reply = isSearch ? undefined : await answer;
    batch(() => {
      if (reply) confirm(reply);
      unanswered.value = unanswered.peek().slice(1);
    });
  }
}

function send(command: Command): void {
  const queue = unanswered.peek();
  refusal.value = undefined;
  unanswered.value = [...queue, command];
  if (queue.length === 0) drain();
}

/** Sends a change, and nothing else of the state. */
export function change(patch: Patch<State>): void {
  send({ change: patch });
}

/** The same for one of a stream of changes, as of a drag, of which only the latest need be sent. */
export function glide(patch: Patch<State>): void {
  const queue = unanswered.peek();
  const last = queue.length > 1 ? queue.at(-1)! : undefined;
  if (!last || !("change" in last) || differs(Object.keys(last.change), Object.keys(patch))) {
    return change(patch);
  }
  unanswered.value = [...queue.slice(0, -1), { change: combined<State>(last.change, patch) }];
}

export function act(action: (typeof ACTIONS)[number]): void {
  send({ action });
}

/** Stops, and shows the capture at this place of the history. */
export function showCapture(index: number): void {
  send({ show: index });
}

/** The place in the history that is shown, or soon will be. */
export const historyIndex = computed(() =>
  unanswered.value.findLast((command) => "show" in command)?.show ?? outline.value.history.index
);
