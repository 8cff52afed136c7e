/** Pointer helpers. */

/** Follows a press of the main button until its release, reporting the pixels moved since it. */
export function trackDrag(press: PointerEvent, onMove: (dx: number, dy: number) => void): void {
  if (press.button !== 0) return;
  press.stopPropagation();
  const release = new AbortController();
  const options = { signal: release.signal };
  (press.currentTarget as Element).setPointerCapture(press.pointerId);
  addEventListener("pointermove", ({ clientX, clientY }) => {
    onMove(clientX - press.clientX, clientY - press.clientY);
  }, options);
  addEventListener("pointerup", () => release.abort(), options);
  addEventListener("pointercancel", () => release.abort(), options);
}

/** Returns the pointer's position within the element that handles the event. */
export function getLocalPosition(event: MouseEvent): { x: number; y: number } {
  const { left, top } = (event.currentTarget as Element).getBoundingClientRect();
  return { x: event.clientX - left, y: event.clientY - top };
}
