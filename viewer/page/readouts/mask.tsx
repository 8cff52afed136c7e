/** How the captures have fared against the mask. */

import { act, isLive, readings } from "../link/store.ts";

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
          <button type="button" class="link" onClick={() => act("showFailure")}>
            Earlier failure
          </button>
          <button type="button" class="link" onClick={() => act("resetCount")}>Reset count</button>
        </>
      )}
    </p>
  );
}
