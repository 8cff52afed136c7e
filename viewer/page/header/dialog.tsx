/** Modal dialogs. */

import { signal } from "@preact/signals";
import type { ComponentChildren } from "preact";
import { useEffect, useRef } from "preact/hooks";

/** Which dialog is open, if any. */
export const dialog = signal<"help" | "script" | undefined>(undefined);

/** A modal dialog, which closes on Escape or a click outside it. */
export function Dialog({ title, children }: { title: string; children: ComponentChildren }) {
  const element = useRef<HTMLDialogElement>(null);
  const close = () => dialog.value = undefined;
  useEffect(() => element.current!.showModal(), []);
  return (
    <dialog
      ref={element}
      aria-label={title}
      onClose={close}
      onPointerDown={({ target }) => target === element.current && close()}
    >
      <div>
        <div class="bar">
          <h2>{title}</h2>
          <button type="button" onClick={close}>Close</button>
        </div>
        {children}
      </div>
    </dialog>
  );
}
