/// <reference lib="dom" />
/// <reference lib="dom.iterable" />
/**
 * The viewer's page, in Preact. client/ mirrors the server's state and view in signals. Components
 * and canvases read those signals, and so redraw when they change. A control never sets the state
 * itself: it sends a patch to the server.
 */

import { render } from "preact";
import { pollServer } from "./client/poll.ts";
import {
  computedByValue,
  errorMessage,
  hasServerEnded,
  inputs,
  sessionSummary,
  state,
  status,
} from "./client/store.ts";
import { dialog } from "./header/dialog.tsx";
import { listenToDrops } from "./header/files.ts";
import { Header } from "./header/header.tsx";
import { Help } from "./header/help.tsx";
import { Script } from "./header/script.tsx";
import { listenToKeys } from "./keys.ts";
import { Panel } from "./panel/panel.tsx";
import { SpectrumPlot } from "./plots/spectrum.tsx";
import { XyPlot } from "./plots/xy.tsx";
import { CursorsReadout } from "./readouts/cursors.tsx";
import { FramesReadout } from "./readouts/frames.tsx";
import { MaskReadout } from "./readouts/mask.tsx";
import { MeasurementsReadout } from "./readouts/measurements.tsx";
import { Legend } from "./screen/legend.tsx";
import { Overview } from "./screen/overview.tsx";
import { Screen } from "./screen/screen.tsx";

const problem = computedByValue(() => {
  if (hasServerEnded.value) {
    return "The viewer has ended. Start `ps2000a view` again, and open its new address.";
  }
  return errorMessage.value ?? sessionSummary.value.problem;
});
const isReady = computedByValue(() => sessionSummary.value.title !== "");
const panes = computedByValue(() => {
  const hasChannels = inputs.value.some(({ kind }) => kind !== "line");
  const { spectrum, xy } = state.value;
  return { spectrum: hasChannels && spectrum.on, xy: hasChannels && xy.on };
});

function ProblemBanner() {
  if (!problem.value) return null;
  return (
    <div id="problem" role="alert">
      <span>{problem.value}</span>
      {errorMessage.value && (
        <button
          type="button"
          class="link"
          onClick={() => errorMessage.value = undefined}
        >
          Dismiss
        </button>
      )}
    </div>
  );
}

function Display() {
  const { spectrum, xy } = panes.value;
  return (
    <div
      id="display"
      class={hasServerEnded.value || status.value === "disconnected" ? "stale" : ""}
    >
      <Legend />
      <Overview />
      <Screen />
      {(spectrum || xy) && <div id="panes">{spectrum && <SpectrumPlot />}{xy && <XyPlot />}</div>}
      <CursorsReadout />
      <MaskReadout />
      <FramesReadout />
      <MeasurementsReadout />
    </div>
  );
}

function Page() {
  if (!isReady.value) return <ProblemBanner />;
  return (
    <>
      <Header />
      <ProblemBanner />
      <main>
        <Display />
        <Panel />
      </main>
      {dialog.value === "help" && <Help />}
      {dialog.value === "script" && <Script />}
    </>
  );
}

render(<Page />, document.getElementById("app")!);
listenToKeys();
listenToDrops();
pollServer();
