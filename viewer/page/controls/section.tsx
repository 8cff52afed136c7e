/** A collapsible group of controls. Each tab remembers which of its sections are open. */

import { signal } from "@preact/signals";
import type { ComponentChildren } from "preact";
import { Checkbox } from "./fields.tsx";

const STORAGE_KEY = "sections";

function loadOpenSections(): Record<string, boolean> {
  try {
    return JSON.parse(sessionStorage.getItem(STORAGE_KEY) ?? "{}");
  } catch {
    return {};
  }
}

const openSections = signal(loadOpenSections());

/** Opens or closes a section. */
export function setOpen(title: string, isOpen: boolean): void {
  openSections.value = { ...openSections.peek(), [title]: isOpen };
  try {
    sessionStorage.setItem(STORAGE_KEY, JSON.stringify(openSections.peek()));
  } catch {
    // Without storage, a reload opens the default sections.
  }
}

interface Props {
  title: string;
  /** A few words on its settings, shown while it is closed. */
  summary?: string | false;
  startsOpen?: boolean;
  colour?: string;
  /** A checkbox in the heading. Checking it opens a section that has no `headingControl`. */
  toggle?: { on: boolean; set: (on: boolean) => void };
  /** A control that stays visible while the section is closed. */
  headingControl?: ComponentChildren;
  children: ComponentChildren;
}

/** A titled section of the panel. */
export function Section(
  { title, summary, startsOpen, colour, toggle, headingControl, children }: Props,
) {
  const isOpen = openSections.value[title] ?? startsOpen ?? false;
  const setToggle = (on: boolean) => {
    toggle!.set(on);
    if (on && !headingControl) setOpen(title, true);
  };
  return (
    <section role="group" aria-label={title} style={{ "--tint": colour }}>
      <div class="heading">
        <button type="button" aria-expanded={isOpen} onClick={() => setOpen(title, !isOpen)}>
          <strong>{title}</strong>
          {!isOpen && summary && <small aria-hidden="true">{summary}</small>}
        </button>
        {headingControl}
        {toggle && <Checkbox label={title} value={toggle.on} onChange={setToggle} />}
      </div>
      {isOpen && <div class="fields">{children}</div>}
    </section>
  );
}
