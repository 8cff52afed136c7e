/** The help dialog. */

import { Dialog } from "./dialog.tsx";

const KEYS = [
  ["Space", "Run or stop"],
  ["S", "Take a single capture"],
  ["A", "Auto set-up"],
  ["← →", "Move the zoom. Without one, step through the captures"],
  ["PgUp PgDn", "Step through the captures"],
  ["↑ ↓", "Magnify the selected channel"],
  ["+ -", "Zoom in time"],
  ["0", "Show all"],
  ["[ ]", "A faster or a slower timebase"],
  ["C", "Cursors"],
  ["F", "Spectrum"],
  ["P", "Persistence"],
  ["?", "This help"],
];

const POINTER = [
  ["Scroll", "Zoom in time. On an axis, or with Shift, magnify a channel"],
  ["Drag", "Move the zoom, a cursor, a T of the trigger, or a channel by its letter"],
  ["Double-click", "Show all"],
  ["Drop a file", "Open it"],
];

/** Lists the keyboard shortcuts and the pointer gestures. */
export function Help() {
  return (
    <Dialog title="Keys and pointer">
      <dl>
        {KEYS.map(([keys, effect]) => (
          <div key={keys}>
            <dt>{keys.split(" ").map((key) => <kbd key={key}>{key}</kbd>)}</dt>
            <dd>{effect}</dd>
          </div>
        ))}
        {POINTER.map(([gesture, effect]) => (
          <div key={gesture}>
            <dt>{gesture}</dt>
            <dd>{effect}</dd>
          </div>
        ))}
      </dl>
    </Dialog>
  );
}
