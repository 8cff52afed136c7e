/** The table of decoded frames. A click on one zooms to it. */

import type { DecodedView } from "../../protocol.ts";
import { showSpan } from "../actions.ts";
import {
  change,
  changeCoalesced,
  computedByValue,
  isRunning,
  readoutView,
  state,
} from "../client/store.ts";
import { save } from "../header/files.ts";
import { formatAtResolution } from "../plots/axis.ts";

/** The margin on each side of a frame that is zoomed to, as a fraction of its duration. */
const ZOOM_MARGIN = 0.1;

const table = computedByValue(() => {
  const decoded = readoutView.value?.decoded;
  return decoded && { ...decoded, lane: undefined };
});

function Row({ number, start, end, text, hasError }: DecodedView["rows"][number]) {
  const { span } = state.value;
  const duration = end - start || readoutView.peek()!.sampleInterval;
  const isShown = span && end >= span[0] && start <= span[1];
  return (
    <tr
      class={`${hasError ? "bad" : ""} ${isShown ? "shown" : ""}`}
      onPointerDown={() =>
        showSpan(start - ZOOM_MARGIN * duration, (1 + 2 * ZOOM_MARGIN) * duration)}
    >
      <td>{number}</td>
      <td>{formatAtResolution(start, "s", duration / 100)}</td>
      <td>{text}</td>
    </tr>
  );
}

/** The table, with its search box and its pager. */
export function FramesReadout() {
  if (!table.value) return null;
  const { rows, page, pageCount, note } = table.value;
  const pageButton = (label: string, symbol: string, target: number) => (
    <button
      type="button"
      aria-label={label}
      disabled={target < 0 || target >= pageCount}
      onClick={() => change({ decoding: { page: target } })}
    >
      {symbol}
    </button>
  );
  return (
    <div id="frames">
      <div class="bar">
        <input
          type="search"
          aria-label="Search frames"
          placeholder="Search frames"
          value={state.value.decoding.search}
          onInput={(event) => changeCoalesced({ decoding: { search: event.currentTarget.value } })}
        />
        <span class="note" title={note}>{note}</span>
        {pageCount > 1 && (
          <>
            {pageButton("Previous page", "‹", page - 1)}
            <span>{page + 1} / {pageCount}</span>
            {pageButton("Next page", "›", page + 1)}
          </>
        )}
        <button type="button" disabled={rows.length === 0} onClick={() => save("frames")}>
          Save CSV
        </button>
      </div>
      <div class="scroller" key={page} hidden={rows.length === 0 && !isRunning.value}>
        <table aria-label="Decoded frames">
          <tbody>{rows.map((row) => <Row key={row.number} {...row} />)}</tbody>
        </table>
      </div>
    </div>
  );
}
