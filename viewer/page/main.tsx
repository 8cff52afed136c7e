/// <reference lib="dom" />
/// <reference lib="dom.iterable" />
/** The page. */

import { render } from "preact";
import { dialog } from "./header/dialog.tsx";
import { listenToDrops } from "./header/files.ts";
import { Header } from "./header/header.tsx";
import { Help } from "./header/help.tsx";
import { Script } from "./header/script.tsx";
import { listenToKeys } from "./keys.ts";
import { follow } from "./link/follow.ts";
import { ended, inputs, outline, refusal, state, status, steady } from "./link/store.ts";
import { Panel } from "./panel/panel.tsx";
import { SpectrumPlot } from "./plots/spectrum.tsx";
import { XyPlot } from "./plots/xy.tsx";
import { CursorReadings } from "./readouts/cursors.tsx";
import { Figures } from "./readouts/figures.tsx";
import { Frames } from "./readouts/frames.tsx";
import { MaskCount } from "./readouts/mask.tsx";
import { Legend } from "./screen/legend.tsx";
import { Overview } from "./screen/overview.tsx";
import { Screen } from "./screen/screen.tsx";

const problem = steady(() => {
  if (ended.value) {
    return "The viewer has ended. Start `ps2000a view` again, and open its new address.";
  }
  return refusal.value ?? outline.value.problem;
});
const isReady = steady(() => outline.value.title !== "");
const panes = steady(() => {
  const hasChannels = inputs.value.some(({ kind }) => kind !== "line");
  const { spectrum, xy } = state.value;
  return { spectrum: hasChannels && spectrum.on, xy: hasChannels && xy.on };
});

function Problem() {
  if (!problem.value) return null;
  return (
    <div id="problem" role="alert">
      <span>{problem.value}</span>
      {refusal.value && (
        <button
          type="button"
          class="link"
          onClick={() => refusal.value = undefined}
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
    <div id="display" class={ended.value || status.value === "lost" ? "stale" : ""}>
      <Legend />
      <Overview />
      <Screen />
      {(spectrum || xy) && <div id="panes">{spectrum && <SpectrumPlot />}{xy && <XyPlot />}</div>}
      <CursorReadings />
      <MaskCount />
      <Frames />
      <Figures />
    </div>
  );
}

function Page() {
  if (!isReady.value) return <Problem />;
  return (
    <>
      <Header />
      <Problem />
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
follow();
