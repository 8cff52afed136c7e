/** The mask test's readout under the screen. */

import { formatCoverage } from "../../../signal/limits/coverage.ts";
import { perform, readoutView, showsScope } from "../client/store.ts";

/** The failure count, the verdict on the displayed capture, and how much of it was tested. */
export function MaskReadout() {
  const mask = readoutView.value?.mask;
  if (!mask) return null;
  const { tested, failed, failure, coverage } = mask;
  const verdict = failure?.text ?? "This capture passes.";
  return (
    <p id="mask" class="readout">
      <strong>Mask</strong>
      {showsScope.value && <b class={failed > 0 ? "bad" : "good"}>{failed} of {tested} failed</b>}
      {coverage < 1 && <b class="coverage">Covers {formatCoverage(coverage)} of the capture</b>}
      <span class={failure ? "verdict bad" : "verdict"} title={verdict}>{verdict}</span>
      {showsScope.value && failed > 0 && (
        <>
          <button type="button" class="link" onClick={() => perform("showFailure")}>
            Earlier failure
          </button>
          <button type="button" class="link" onClick={() => perform("resetMaskCounts")}>
            Reset count
          </button>
        </>
      )}
    </p>
  );
}
