/** The "Copy as script" dialog. */

import { signal, useSignal } from "@preact/signals";
import { MASK_FILE, type Scripts } from "../../protocol.ts";
import { request, toUrl } from "../client/api.ts";
import { reportErrors } from "../client/store.ts";
import { Dialog, dialog } from "./dialog.tsx";
import { save } from "./files.ts";

const scripts = signal<Scripts | undefined>(undefined);

/** Fetches the scripts for the displayed capture, and opens the dialog. */
export async function showScripts(): Promise<void> {
  scripts.value = await reportErrors(() => request<Scripts>(toUrl("/scripts")));
  if (scripts.value) dialog.value = "script";
}

function CopyableCode({ title, text }: { title: string; text: string }) {
  const outcome = useSignal("");
  const copy = async () => {
    try {
      await navigator.clipboard.writeText(text);
      outcome.value = "Copied";
    } catch {
      outcome.value = "The browser did not allow it. Select the text, and copy that.";
    }
  };
  return (
    <section aria-label={title}>
      <div class="bar">
        <h3>{title}</h3>
        <span class="note" role="status">{outcome.value}</span>
        <button type="button" onClick={copy}>Copy</button>
      </div>
      <pre>{text}</pre>
    </section>
  );
}

/** Shows the program and the command, each with a Copy button. */
export function Script() {
  const { typescript, command } = scripts.value!;
  return (
    <Dialog title="Copy as script">
      {typescript.includes(MASK_FILE) && (
        <div class="bar">
          <p>
            To use this same mask, save it as {MASK_FILE}{" "}
            in the folder where the script runs. Replace any older file of that name.
          </p>
          <button type="button" onClick={() => save("mask")}>Save the mask</button>
        </div>
      )}
      <CopyableCode title="TypeScript" text={typescript} />
      <CopyableCode title="Command" text={command} />
    </Dialog>
  );
}
