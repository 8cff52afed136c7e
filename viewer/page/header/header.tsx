/** The bar at the top: the status, the history, the run buttons and the File menu. */

import type { Status } from "../../protocol.ts";
import { stepHistory, toggleRun } from "../actions.ts";
import {
  computedByValue,
  historyIndex,
  isRunning,
  perform,
  sessionSummary,
  setup,
  status,
} from "../client/store.ts";
import { dialog } from "./dialog.tsx";
import { chooseFile, save, uploadingName } from "./files.ts";
import { savePicture } from "./picture.ts";
import { showScripts } from "./script.tsx";

const STATUS_LABELS: Readonly<Record<Status, string>> = {
  file: "File",
  running: "Running",
  untriggered: "Not triggered",
  rolling: "Rolling",
  acquiring: "Capturing",
  waiting: "Waiting for trigger",
  searching: "Searching",
  stopped: "Stopped",
  disconnected: "Unplugged",
};

const title = computedByValue(() => sessionSummary.value.title);
/** Hidden while the scope runs, so that the header is not rendered again for each capture. */
const history = computedByValue(() => isRunning.value ? undefined : sessionSummary.value.history);

function HistoryStepper() {
  const { count = 0, failures = [], acquiredAt } = history.value ?? {};
  if (count < 2) return null;
  const index = historyIndex.value;
  return (
    <span id="history" role="group" aria-label="History">
      <button
        type="button"
        aria-label="Earlier capture"
        disabled={index === 0}
        onClick={() => stepHistory(-1)}
      >
        ‹
      </button>
      <span
        class={failures.includes(index) ? "bad" : ""}
        title={acquiredAt && `Taken at ${acquiredAt}`}
      >
        {index + 1} / {count}
      </span>
      <button
        type="button"
        aria-label="Later capture"
        disabled={index >= count - 1}
        onClick={() => stepHistory(1)}
      >
        ›
      </button>
    </span>
  );
}

function FileMenu() {
  return (
    <>
      <button type="button" popovertarget="files">File</button>
      <div id="files" popover="auto" onClick={(event) => event.currentTarget.hidePopover()}>
        <button type="button" onClick={chooseFile}>Open a file…</button>
        <button type="button" onClick={showScripts}>Copy as script…</button>
        <button type="button" onClick={savePicture}>Save a picture</button>
        <p>Save the capture as</p>
        <div>
          {setup.value.formats.map((format) => (
            <button
              key={format}
              type="button"
              onClick={() => save(format)}
            >
              {format}
            </button>
          ))}
        </div>
      </div>
    </>
  );
}

/** The top bar. */
export function Header() {
  document.title = title.value || "ps2000a";
  return (
    <header>
      <h1 title={title.value}>{title.value}</h1>
      <span id="status" role="status" class={status.value}>
        {uploadingName.value ? "Opening…" : STATUS_LABELS[status.value]}
      </span>
      <HistoryStepper />
      {setup.value.info && (
        <>
          <button type="button" title="Find the signal (A)" onClick={() => perform("autoSetup")}>
            Auto set-up
          </button>
          <button
            type="button"
            id="run"
            class={isRunning.value ? "" : "go"}
            title="Space"
            onClick={toggleRun}
          >
            {isRunning.value ? "Stop" : "Run"}
          </button>
          <button type="button" title="One capture (S)" onClick={() => perform("single")}>
            Single
          </button>
        </>
      )}
      <FileMenu />
      <button type="button" aria-label="Help" onClick={() => dialog.value = "help"}>?</button>
    </header>
  );
}
