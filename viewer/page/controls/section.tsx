/** A group of controls that folds away. Which are open is each tab's own affair. */

import { signal } from "@preact/signals";
import type { ComponentChildren } from "preact";
import { Check } from "./fields.tsx";

const KEY = "sections";

function stored(): Record<string, boolean> {
  try {
    return JSON.parse(sessionStorage.getItem(KEY) ?? "{}");
  } catch {
    return {};
  }
}

const opened = signal(stored());

/** Opens or closes a section. */
export function setOpen(title: string, isOpen: boolean): void {
  opened.value = { ...opened.peek(), [title]: isOpen };
  try {
    sessionStorage.setItem(KEY, JSON.stringify(opened.peek()));
  } catch {
    // A browser that stores nothing opens the usual sections after a reload.
  }
}

interface Props {
  title: string;
  /** What it is set to, in a few words, for while it is closed. */
  summary?: string | false;
  startsOpen?: boolean;
  colour?: string;
  /** A switch in its heading, which also opens it. */
  power?: { on: boolean; set: (on: boolean) => void };
  /** Controls that stay in its heading. */
  beside?: ComponentChildren;
  children: ComponentChildren;
}

export function Section({ title, summary, startsOpen, colour, power, beside, children }: Props) {
  const isOpen = opened.value[title] ?? startsOpen ?? false;
  const setPower = (on: boolean) => {
    power!.set(on);
    if (on && !beside) setOpen(title, true);
  };
  return (
    <section role="group" aria-label={title} style={{ "--tint": colour }}>
      <div class="heading">
        <button type="button" aria-expanded={isOpen} onClick={() => setOpen(title, !isOpen)}>
          <strong>{title}</strong>
          {!isOpen && summary && <small aria-hidden="true">{summary}</small>}
        </button>
        {beside}
        {power && <Check label={title} value={power.on} onChange={setPower} />}
      </div>
      {isOpen && <div class="fields">{children}</div>}
    </section>
  );
}
