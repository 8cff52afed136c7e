/** How the captures have fared against the mask. */

import { act, historyIndex, isLive, outline, readings, showCapture } from "../link/store.ts";

/** Shows the failure before the capture on the screen, and after the first the last. */
function showFailure(): void {
  const { failures } = outline.peek().history;
  const index = failures.findLast((own) => own < historyIndex.peek()) ?? failures.at(-1);
  if (index !== undefined) showCapture(index);
}

export function MaskCount() {
  const mask = readings.value?.mask;
  if (!mask) return null;
  const { tested, failed, failure } = mask;
  const verdict = failure?.text ?? "This capture passes.";
  return (
    <p id="mask" class="readout">
      <strong>Mask</strong>
      {isLive.value && <b class={failed > 0 ? "bad" : "good"}>{failed} of {tested} failed</b>}
      <span class={failure ? "verdict bad" : "verdict"} title={verdict}>{verdict}</span>
      {isLive.value && failed > 0 && (
        <>
          <button type="button" class="link" onClick={showFailure}>Earlier failure</button>
          <button type="button" class="link" onClick={() => act("reset")}>Reset count</button>
        </>
      )}
    </p>
  );
}
