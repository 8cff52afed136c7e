/** The table of decoded frames. A click on one zooms to it. */

import type { DecodedView } from "../../protocol.ts";
import { showSpan } from "../actions.ts";
import { save } from "../header/files.ts";
import { change, glide, isRunning, readings, state, steady } from "../link/store.ts";
import { textOf } from "../plots/axis.ts";

/** A frame that is zoomed to has this share of its length on each side. */
const MARGIN = 0.1;

const table = steady(() => {
  const decoded = readings.value?.decoded;
  return decoded && { ...decoded, lane: undefined };
});

function Row({ number, start, end, text, bad }: DecodedView["rows"][number]) {
  const { span } = state.value;
  const length = end - start || readings.peek()!.sampleInterval;
  const isShown = span && end >= span[0] && start <= span[1];
  return (
    <tr
      class={`${bad ? "bad" : ""} ${isShown ? "shown" : ""}`}
      onPointerDown={() => showSpan(start - MARGIN * length, (1 + 2 * MARGIN) * length)}
    >
      <td>{number}</td>
      <td>{textOf(start, "s", length / 100)}</td>
      <td>{text}</td>
    </tr>
  );
}

export function Frames() {
  if (!table.value) return null;
  const { rows, page, pages, note } = table.value;
  const turn = (label: string, sign: string, to: number) => (
    <button
      type="button"
      aria-label={label}
      disabled={to < 0 || to >= pages}
      onClick={() => change({ decoding: { page: to } })}
    >
      {sign}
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
          onInput={(event) => glide({ decoding: { search: event.currentTarget.value } })}
        />
        <span class="note" title={note}>{note}</span>
        {pages > 1 && (
          <>
            {turn("Previous page", "‹", page - 1)}
            <span>{page + 1} / {pages}</span>
            {turn("Next page", "›", page + 1)}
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
