/**
 * This tab's copy of the server's state and view, and the queue of commands to the server. Changes
 * are optimistic: a patch shows at once, and disappears again if the server refuses it.
 */

import { batch, computed, type ReadonlySignal, signal } from "@preact/signals";
import type {
  Action,
  Command,
  SessionSummary,
  Setup,
  VersionedState,
  View,
} from "../../protocol.ts";
import { createInitialState } from "../../state/initial.ts";
import { applyPatch, combinePatches, differs, type Patch } from "../../state/patch.ts";
import type { State } from "../../state/state.ts";
import { request, ServerError, toUrl } from "./api.ts";

/** The scope's capabilities, the buses and the file formats. */
export const setup = signal<Setup>({ buses: [], formats: [] });

/** The latest view, for canvases. It changes with every frame. */
export const view = signal<View | undefined>(undefined);

/** The view for text, which changes no faster than it can be read. */
export const readoutView = signal<View | undefined>(undefined);

/** The title, status and history of the latest frame. */
export const sessionSummary = signal<SessionSummary>({
  title: "",
  status: "stopped",
  history: { index: 0, count: 0, failures: [] },
  hasReference: false,
});

/** Why this tab's last input or command was refused. */
export const errorMessage = signal<string | undefined>(undefined);

/** Whether the server has stopped answering. */
export const hasServerEnded = signal(false);

const serverState = signal<VersionedState>({ version: -1, state: createInitialState() });

/** The commands that the server has not yet answered. Only the first has been sent. */
const pendingCommands = signal<readonly Command[]>([]);

/** The server's state, with this tab's pending changes applied. */
export const state = computed(() => {
  let result = serverState.value.state;
  for (const command of pendingCommands.value) {
    if ("change" in command) result = applyPatch(result, command.change);
  }
  return result;
});

/** Like `computed`, but notifies its readers only when the JSON of its value changes. */
export function computedByValue<T>(compute: () => T): ReadonlySignal<T> {
  let current: T;
  return computed(() => {
    const next = compute();
    if (differs(current, next)) current = next;
    return current;
  });
}

/** What the viewer is doing. */
export const status = computed(() => sessionSummary.value.status);

/** Whether the scope is capturing, or waiting to. */
export const isRunning = computed(() =>
  !["file", "stopped", "disconnected"].includes(status.value)
);

/** Whether the screen shows the scope rather than a file. */
export const showsScope = computed(() => status.value !== "file");

/** The channels and lines of the displayed capture. */
export const inputs = computedByValue(() => view.value?.inputs ?? []);

/** The index of the capture that is shown, or soon will be. */
export const historyIndex = computed(() => {
  const pending = pendingCommands.value.findLast((command) => "show" in command);
  return pending?.show ?? sessionSummary.value.history.index;
});

/** Takes a state from the server. Frames and replies race, so an older one is ignored. */
export function acceptState({ version, state }: VersionedState): void {
  if (version > serverState.peek().version) serverState.value = { version, state };
}

/** Runs requests. If one fails, it shows the reason and returns undefined. */
export async function reportErrors<T>(work: () => Promise<T>): Promise<T | undefined> {
  try {
    return await work();
  } catch (error) {
    errorMessage.value = error instanceof ServerError
      ? error.message
      : "The viewer did not answer.";
    return undefined;
  }
}

async function sendPendingCommands(): Promise<void> {
  while (pendingCommands.peek().length > 0) {
    const [command] = pendingCommands.peek();
    const sent = reportErrors(() => request<VersionedState>(toUrl("/command"), command));
    // Auto set-up takes seconds, and the commands after it must be able to abort it.
    const isAutoSetup = "action" in command && command.action === "autoSetup";
    const reply = isAutoSetup ? undefined : await sent;
    batch(() => {
      if (reply) acceptState(reply);
      pendingCommands.value = pendingCommands.peek().slice(1);
    });
  }
}

function enqueue(command: Command): void {
  const queue = pendingCommands.peek();
  errorMessage.value = undefined;
  pendingCommands.value = [...queue, command];
  if (queue.length === 0) sendPendingCommands();
}

/** Changes the state. */
export function change(patch: Patch<State>): void {
  enqueue({ change: patch });
}

/** Like {@linkcode change}, but merges with an unsent change of the same sections, as in a drag. */
export function changeCoalesced(patch: Patch<State>): void {
  const queue = pendingCommands.peek();
  const unsent = queue.length > 1 ? queue.at(-1) : undefined;
  const canMerge = unsent && "change" in unsent &&
    !differs(Object.keys(unsent.change), Object.keys(patch));
  if (!canMerge) return change(patch);
  const merged = { change: combinePatches<State>(unsent.change, patch) };
  pendingCommands.value = [...queue.slice(0, -1), merged];
}

/** Has the server perform a button's action. */
export function perform(action: Action): void {
  enqueue({ action });
}

/** Stops the scope, and shows the capture at an index of the history. */
export function showCapture(index: number): void {
  enqueue({ show: index });
}
