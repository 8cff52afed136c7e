/// <reference lib="dom" />
/// <reference lib="dom.iterable" />

/** The viewer's page: asks for a frame, draws it, and asks again. */

import { messageOf } from "../../errors.ts";
import { si } from "../../units.ts";
import type { Command, FrameReply, FrameRequest, Setup, View } from "../protocol.ts";
import { Refused, request } from "./api.ts";
import { decodingPanel, drawFrames, namesOf } from "./decoding.ts";
import { byId, group, make, toggle } from "./dom.ts";
import { drawLogic } from "./logic.ts";
import { frontPanel } from "./panel.ts";
import { describeCursors, drawMeasurements } from "./readouts.ts";
import { Screen } from "./screen.ts";
import { drawSpectrum } from "./spectrum.ts";

const STATUS = {
  file: "File",
  running: "Running",
  untriggered: "Auto, not triggered",
  acquiring: "Acquiring",
  waiting: "Waiting for trigger",
  stopped: "Stopped",
  lost: "Scope lost",
};

const setup: Setup = await (await request("/setup")).json();
const wanted: Omit<FrameRequest, "columns"> = { spectrum: false, decoding: setup.decoding };
const frames = make("ol", { id: "frames" });
let view: View | undefined;
let cursors = false;
/** What went wrong with the user's last action, and with the source. */
const problems: { own?: string; source?: string } = {};

/** Set while the server is holding a request until something changes. */
let waiting: AbortController | undefined;
let outdated = true;

/** Has the picture drawn anew. */
function refresh(): void {
  outdated = true;
  waiting?.abort();
}

function showProblems(change: typeof problems): void {
  const text = Object.values(Object.assign(problems, change)).filter(Boolean).join("\n");
  Object.assign(byId("problem"), { hidden: !text, textContent: text });
}

function attempt(action: Promise<unknown>): Promise<void> {
  return action.then(
    () => showProblems({ own: undefined }),
    (error) => showProblems({ own: messageOf(error) }),
  );
}

const send = (command: Command) => attempt(request("/command", command));

let [sending, unsent] = [false, false];

/** Sends the controls. Changes that are made meanwhile, as by dragging, go together afterwards. */
async function sendControls(): Promise<void> {
  unsent = true;
  if (sending) return;
  for (sending = true; unsent;) {
    unsent = false;
    await send({ controls: setup.live!.controls });
    if (!problems.own) continue;
    // The panel must not show what the scope has refused.
    const { live }: Setup = await request("/setup").then(
      (response) => response.json(),
      () => setup,
    );
    setup.live = live;
    drawPanel();
  }
  sending = false;
}

const screen = new Screen(byId("screen"), byId("logic"), {
  zoomed(span) {
    wanted.span = span;
    refresh();
  },
  levelDragged(volts) {
    setup.live!.controls.trigger.level = volts;
    controlsChanged();
  },
  cursorsMoved() {
    drawLogic(byId("logic"), view!, screen.plot!, screen.cursors);
    drawReadouts();
  },
});

// The lines of a bus have the same levels, and would hide each other.
screen.stacked = setup.decoding !== undefined;
let timebase = setup.live?.controls.secondsPerDivision;

function controlsChanged(): void {
  const { secondsPerDivision } = setup.live!.controls;
  if (secondsPerDivision !== timebase) screen.zoomTo(undefined);
  timebase = secondsPerDivision;
  sendControls();
  // After the event, so that the focus has moved on if a Tab caused it.
  setTimeout(drawPanel);
  drawReadouts();
}

function drawPanel(): void {
  const panel = byId("panel");
  const inputs = () => [...panel.querySelectorAll<HTMLElement>("input, select")];
  const focused = inputs().indexOf(document.activeElement as HTMLElement);
  const hint = "Scroll to zoom, drag to pan, double-click to see all.";
  panel.replaceChildren(
    ...setup.live ? frontPanel(setup.live, controlsChanged) : [],
    group(
      "Show",
      toggle("Cursors", cursors, (on) => (cursors = on, refresh())),
      ...view?.channels.length === 0 ? [] : [
        toggle("Spectrum", wanted.spectrum, (on) => (wanted.spectrum = on, refresh())),
        toggle("Stacked", screen.stacked, (on) => (screen.stacked = on, refresh())),
      ],
      make("div", { className: "wide hint" }, hint),
    ),
    decodingPanel(setup.buses, wanted.decoding, view, (decoding) => {
      wanted.decoding = decoding;
      setTimeout(drawPanel);
      refresh();
    }),
    frames,
  );
  inputs()[focused]?.focus();
}

function drawReadouts(): void {
  if (!view) return;
  const trigger = setup.live?.controls.trigger;
  screen.showLevel(trigger?.mode === "off" ? undefined : trigger?.source, trigger?.level ?? 0);
  screen.showCursors(cursors);
  const lines = [
    cursors && describeCursors(view, screen.cursors),
    view.spectrum?.note,
    view.decoded && `Bus: ${view.decoded.note}`,
  ];
  byId("readouts").textContent = lines.filter(Boolean).join("\n");
}

/** Figures that change with every frame cannot be read, and laying them out costs frames. */
const FIGURES_MS = 200;
let figures: ReturnType<typeof setTimeout> | undefined;

function drawFigures(): void {
  figures = undefined;
  drawMeasurements(byId("measurements"), view!);
  drawFrames(frames, view!, (span) => screen.zoomTo(span));
  drawReadouts();
}

function draw(next: View, running: boolean): void {
  const renamed = String(namesOf(next)) !== String(namesOf(view));
  view = next;
  if (renamed) drawPanel();
  drawSpectrum(byId("spectrum"), view);
  screen.draw(view);
  drawLogic(byId("logic"), view, screen.plot!, cursors ? screen.cursors : []);
  if (running && !renamed) figures ??= setTimeout(drawFigures, FIGURES_MS);
  else drawFigures();
  const division = si((view.span[1] - view.span[0]) / 10, "s", 3);
  const timing = `${division}/div  ·  ${si(view.samples, "S", 4)} at ${
    si(1 / view.sampleInterval, "S/s", 4)
  }`;
  if (byId("timing").textContent !== timing) byId("timing").textContent = timing;
  document.body.dataset.frames = String(Number(document.body.dataset.frames ?? 0) + 1);
}

function showStatus(status: FrameReply["status"], text: string, problem: string | undefined): void {
  if (byId("status").textContent === text && problem === problems.source) return;
  Object.assign(byId("status"), { className: status, textContent: text });
  document.body.classList.toggle("stale", status === "lost" || status === "acquiring");
  showProblems({ source: problem });
}

async function save(format: string): Promise<void> {
  const href = URL.createObjectURL(await (await request(`/save?format=${format}`)).blob());
  make("a", { href, download: `capture${format}` }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}

document.title = byId("title").textContent = setup.title;
const formats = make(
  "select",
  { ariaLabel: "Format" },
  ...setup.formats.map((format) => make("option", {}, format)),
);
byId("saving").append(
  formats,
  make("button", { onclick: () => attempt(save(formats.value)) }, "Save"),
);
for (
  const [action, label] of setup.live
    ? [["run", "Run"], ["stop", "Stop"], ["single", "Single"]] as const
    : []
) {
  byId("transport").append(make("button", { onclick: () => send({ action }) }, label));
}
drawPanel();
new ResizeObserver(refresh).observe(byId("screen"));

let painted: Promise<unknown> | undefined;
for (let revision: number | undefined;;) {
  const [after, columns] = [
    outdated ? undefined : revision,
    Math.max(100, Math.min(4096, byId("screen").clientWidth)),
  ];
  outdated = false;
  waiting = after === undefined ? undefined : new AbortController();
  try {
    const reply: FrameReply =
      await (await request("/frame", { ...wanted, after, columns }, waiting?.signal)).json();
    revision = reply.revision;
    const advice = reply.status === "lost"
      ? "The scope was lost. Plug it in, and press Run."
      : reply.problem;
    showStatus(reply.status, STATUS[reply.status], advice);
    if (!reply.view) continue;
    draw(reply.view, reply.status !== "stopped" && !!setup.live && after !== undefined);
    // A hidden or busy page asks for nothing more, so frames are dropped and never queued.
    await painted;
    painted = new Promise(requestAnimationFrame);
  } catch (error) {
    if (waiting?.signal.aborted) continue;
    showStatus(
      "lost",
      "No connection",
      error instanceof Refused ? error.message : "The viewer has ended. Run `ps2000a view` again.",
    );
    await new Promise((resolve) => setTimeout(resolve, 1000));
    outdated = true;
  }
}
