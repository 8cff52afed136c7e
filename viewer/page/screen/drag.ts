/** Dragging with the pointer. */

/** Follows the pointer from a press until its release, with the pixels that it has moved. */
export function drag(press: PointerEvent, moved: (right: number, down: number) => void): void {
  if (press.button !== 0) return;
  press.stopPropagation();
  const released = new AbortController();
  const options = { signal: released.signal };
  (press.currentTarget as Element).setPointerCapture(press.pointerId);
  addEventListener("pointermove", ({ clientX, clientY }) => {
    moved(clientX - press.clientX, clientY - press.clientY);
  }, options);
  addEventListener("pointerup", () => released.abort(), options);
  addEventListener("pointercancel", () => released.abort(), options);
}

/** Where a pointer is within the element that listens to it. */
export function placeOf({ currentTarget, clientX, clientY }: MouseEvent): { x: number; y: number } {
  const { left, top } = (currentTarget as Element).getBoundingClientRect();
  return { x: clientX - left, y: clientY - top };
}
