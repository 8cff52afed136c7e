/** The bar at the top: what the viewer is doing, and the buttons that are always needed. */

import type { Status } from "../../protocol.ts";
import { runOrStop, stepHistory } from "../actions.ts";
import { act, historyIndex, isRunning, outline, setup, status, steady } from "../link/store.ts";
import { dialog } from "./dialog.tsx";
import { chooseFile, opening, save } from "./files.ts";
import { savePicture } from "./picture.ts";
import { showScripts } from "./script.tsx";

const STATUS: Readonly<Record<Status, string>> = {
  file: "File",
  running: "Running",
  untriggered: "Not triggered",
  rolling: "Rolling",
  acquiring: "Capturing",
  waiting: "Waiting for trigger",
  searching: "Searching",
  stopped: "Stopped",
  lost: "Unplugged",
};

const title = steady(() => outline.value.title);
/** While the scope runs there is nothing to count, and the page is left alone. */
const history = steady(() => isRunning.value ? undefined : outline.value.history);

function History() {
  const { count = 0, failures = [], takenAt } = history.value ?? {};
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
      <span class={failures.includes(index) ? "bad" : ""} title={takenAt && `Taken at ${takenAt}`}>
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

export function Header() {
  document.title = title.value || "ps2000a";
  return (
    <header>
      <h1 title={title.value}>{title.value}</h1>
      <span id="status" role="status" class={status.value}>
        {opening.value ? "Opening…" : STATUS[status.value]}
      </span>
      <History />
      {setup.value.info && (
        <>
          <button type="button" title="Find the signal (A)" onClick={() => act("autoSetup")}>
            Auto set-up
          </button>
          <button
            type="button"
            id="run"
            class={isRunning.value ? "" : "go"}
            title="Space"
            onClick={runOrStop}
          >
            {isRunning.value ? "Stop" : "Run"}
          </button>
          <button type="button" title="One capture (S)" onClick={() => act("single")}>
            Single
          </button>
        </>
      )}
      <FileMenu />
      <button type="button" aria-label="Help" onClick={() => dialog.value = "help"}>?</button>
    </header>
  );
}
