/** The viewer's session with a simulated scope. */

import { assert, assertAlmostEquals, assertEquals, assertMatch, assertRejects } from "@std/assert";
import { captureOf } from "../../mod.ts";
import { History } from "../../viewer/view/history.ts";
import {
  listDirections,
  listSources,
  listTypes,
  listWidthModes,
} from "../../viewer/state/trigger_choices.ts";
import { explainError } from "../../viewer/wording.ts";
import { own } from "../support/own.ts";
import { findCell, live } from "./support.ts";

const generatorCalls = ({ calls }) => calls.filter((line) => line.includes("SigGen"));
const refusalOf = async (viewer, change) => {
  return explainError(await assertRejects(() => viewer.change(change)));
};

Deno.test("only a change of the generator itself reaches the generator", async () => {
  await using viewer = await live();
  const { change, act, session } = viewer;
  const others = async () => {
    await act("run");
    await change({ timebase: { perDivision: session.state.timebase.perDivision / 2 } });
    await change({ channels: { B: { on: true } }, display: { stacked: true } });
    await act("autoSetup");
    await viewer.single();
    await session.command({ show: 0 });
  };
  await others();
  await change({ generator: { frequency: 50 } });
  assertEquals(generatorCalls(viewer), []);

  await change({ generator: { on: true } });
  await change({ generator: { on: false } });
  const calls = generatorCalls(viewer);
  assertMatch(calls.at(-1), /pkToPk=0,/);
  await others();
  assertEquals(generatorCalls(viewer), calls);

  await change({ generator: { on: true } });
  await session.close();
  assertMatch(generatorCalls(viewer).at(-1), /pkToPk=0,/);
});

Deno.test("a scope that was unplugged comes back with its generator off", async () => {
  await using viewer = await live({ inputs: { A: "generator" } });
  const { driver, act, until, change } = viewer;
  for (const action of ["run", "stop"]) {
    await change({ generator: { on: true } });
    await act(action);
    driver.unplug();
    assertEquals(
      (await until(({ status }) => status === "disconnected")).state.generator.on,
      false,
    );
    await assertRejects(() => change({ generator: { on: true } }));
    await assertRejects(() => act("run"));
    driver.plugIn();
    const calls = generatorCalls(viewer);
    await change({ trigger: { mode: "off" } });
    assertEquals(findCell(await viewer.single(), "A", "Peak to peak").text, "0 V");
    assertEquals(generatorCalls(viewer), calls);
  }
});

Deno.test("Single waits for a true trigger, also across a change of the generator", async () => {
  await using viewer = await live({ inputs: { A: "generator" } });
  await viewer.change({ trigger: { first: { level: 0.5 } } });
  await viewer.act("single");
  assertEquals(viewer.session.renderFrame().status, "waiting");
  await viewer.change({ generator: { on: true } });
  const { view } = await viewer.until(({ status }) => status === "stopped");
  assertAlmostEquals(Math.max(...view.traces[0].max), 1, 0.05);
});

Deno.test("refusals are in the viewer's words, and leave the scope running as it was", async () => {
  await using viewer = await live({ model: "2205MSO" });
  await viewer.act("run");
  const before = viewer.session.state;
  for (
    const [change, words] of [
      [{ trigger: { first: { level: 1000 } } }, /^The trigger's level is 1 kV, but A sees only/],
      [{ channels: { A: { offset: 1 } } }, /has no offset\. Leave out channel A's input offset/],
      [{ channels: { A: { on: false } } }, /^One input must stay on/],
      [{ digital: { on: true, threshold: 9 } }, /^The digital threshold is 9 V/],
      [{ generator: { on: true, offset: 2 } }, /clips/],
      [{ generator: { on: true, frequency: 1e9 } }, /^The generator's frequency is 1 GHz/],
      [{ trigger: { first: { type: "runt", lower: 2 } } }, /^The trigger's lower level must be/],
      [
        { trigger: { first: { type: "pulse", time: 1e-12 } } },
        /longer than 1 ps\. Use a faster timebase/,
      ],
      [{ trigger: { hysteresis: 50 } }, /^The trigger's hysteresis/],
      [{ trigger: { operator: "all", second: { level: 99 } } }, /^The second condition's level is/],
      [
        { trigger: { second: { time: -1 } } },
        /^The second condition's time must be greater than 0/,
      ],
      [{ trigger: { delay: -1 } }, /^The trigger's delay must be 0 or more/],
      [{ channels: { B: { probe: 0 } } }, /^Channel B's probe must be from/],
      [{ timebase: { perDivision: 0 } }, /^The timebase must be from/],
      [{ generator: { peakToPeak: -1 } }, /^The generator's peak to peak must be 0 or more/],
      [{ mask: { volts: -1 } }, /^The mask's level tolerance must be 0 or more/],
      [{ spectrum: { from: 10, to: 5 } }, /^The spectrum's start must be below its end/],
    ]
  ) {
    const text = await refusalOf(viewer, change);
    assertMatch(text, words);
    assert(!/[a-z]{2}[A-Z][a-z]|\w\.[a-z]|`/.test(text), text);
    assertEquals(viewer.session.state, before);
  }
  const { count } = viewer.session.renderFrame().history;
  await viewer.until(({ history }) => history.count > count);
});

Deno.test("each model takes every kind, direction and width that its panel offers", async () => {
  for (const model of ["2204A", "2205MSO", "2206", "2408B"]) {
    await using viewer = await live({ model });
    const { session } = viewer;
    const set = (first) => viewer.change({ trigger: { first } });
    const condition = () => session.state.trigger.first;
    await viewer.change({ digital: { on: session.info.digitalPorts > 0 } });
    for (const type of listTypes(session.state, session.info)) {
      await set({ type });
      for (const source of listSources(type, session.state, session.info).slice(0, 2)) {
        for (const direction of listDirections(type, session.info)) {
          await set({ source, direction });
          for (const width of listWidthModes(condition(), session.info)) await set({ width });
          assertEquals([condition().type, condition().direction], [type, direction]);
        }
      }
    }
  }
});

Deno.test("a 2204A is offered only the timed triggers that it has", async () => {
  await using viewer = await live({ model: "2204A" });
  const { state, info } = viewer.session;
  assertEquals(listTypes(state, info), ["edge", "level", "window", "pulse", "dropout"]);
  assertEquals(listDirections("pulse", info), ["either"]);
  const widths = (type, direction) => listWidthModes({ type, direction }, info);
  assertEquals(widths("pulse", "either"), ["longerThan"]);
  assertEquals(widths("window", "inside"), ["any", "longerThan"]);
  assertEquals(widths("window", "enter"), ["any"]);
});

Deno.test("a refused change has the path of its field", async () => {
  await using viewer = await live();
  const error = await assertRejects(() => viewer.change({ channels: { B: { probe: 0 } } }));
  assertEquals([error.path, error.value], [["channels", "B", "probe"], 0]);
});

Deno.test("the trigger follows its channel", async () => {
  await using viewer = await live();
  const trigger = () => viewer.session.state.trigger.first;
  await viewer.change({ trigger: { first: { level: 3 } } });
  await viewer.change({ channels: { A: { range: 1 } } });
  assertEquals(trigger().level, 0.9);
  await viewer.change({ channels: { A: { on: false }, B: { on: true } } });
  assertEquals(trigger().source, "B");
  await viewer.change({ digital: { on: true }, trigger: { first: { type: "pattern" } } });
  await viewer.change({ digital: { on: false } });
  assertEquals([trigger().type, trigger().source], ["edge", "B"]);
});

Deno.test("Auto locks on 1 Hz, and runs freely with no signal", async () => {
  const inputs = { A: { shape: "square", frequency: 1, peakToPeak: 2 }, B: 1 };
  for (const perDivision of [0.2, 0.01]) {
    await using viewer = await live({ inputs, clock: "running", realTime: false });
    await viewer.change({ timebase: { perDivision, samples: 500 } });
    await viewer.act("run");
    await viewer.until(({ status, view }) => status === "running" && view);
    const { history } = viewer.session.display;
    const first = history.entries.length;
    await viewer.until(({ history }) => history.count >= first + 8);
    for (const { capture } of history.entries.slice(-4)) {
      const volts = capture.channels.A.between(-perDivision / 10, perDivision / 10).volts();
      assertEquals([Math.round(volts[0]), Math.round(volts.at(-1))], [-1, 1]);
    }
  }
  await using flat = await live({ inputs: { A: 0 }, noise: 0.005 });
  await flat.act("run");
  await flat.until(({ status }) => status === "untriggered");
  await flat.change({ timebase: { perDivision: 5e-9 } });
  await flat.until(({ view }) => view.samples < 100);
});

Deno.test("a stopped capture follows the range and the timebase", async () => {
  await using viewer = await live();
  await viewer.single();
  await viewer.change({
    channels: { A: { range: 1 } },
    timebase: { perDivision: 1e-4, position: 0.2 },
  });
  const { span, traces: [{ baseScale }], samples } = viewer.view();
  assertEquals([span, baseScale.perDivision, samples], [[-2e-4, 8e-4], 0.2, 5001]);
});

Deno.test("auto range goes down to a small signal, and up when it clips", async () => {
  const sine = (peakToPeak) => ({ shape: "sine", frequency: 1e3, peakToPeak });
  await using viewer = await live({ inputs: { A: sine(0.6) } });
  await viewer.change({ channels: { A: { autoRange: true } } });
  await viewer.act("run");
  await viewer.until(({ state }) => state.channels.A.range === 0.5);
  viewer.driver.setInput("A", sine(14));
  await viewer.until(({ state, view }) =>
    state.channels.A.range === 10 && !view.traces[0].overRange
  );
});

Deno.test("auto set-up keeps a probe, and says so when there is no signal", async () => {
  const inputs = { A: 0, B: { shape: "square", frequency: 2e4, peakToPeak: 3, offset: 1.5 } };
  await using viewer = await live({ inputs, probes: { B: 10 }, realTime: false });
  await viewer.change({ channels: { B: { probe: 10 } } });
  await viewer.act("autoSetup");
  const { state, view } = await viewer.until(({ view }) => view);
  const { channels: { A, B }, timebase, trigger: { first } } = state;
  assertEquals([A.on, B.on, B.range, first.source, timebase.perDivision], [
    false,
    true,
    0.5,
    "B",
    2e-5,
  ]);
  assertAlmostEquals(first.level, 1.5, 0.1);
  assertMatch(findCell(view, "B", "Frequency").text, /^(20|19\.9\d*|20\.0\d*) kHz/);

  await using silent = await live({ inputs: { A: 0, B: 0 }, realTime: false });
  assertMatch((await assertRejects(() => silent.act("autoSetup"))).message, /no signal on A or B/);
  assertEquals(silent.session.renderFrame().status, "stopped");
});

Deno.test("a rolling trace ends at 0, and has a gap where its stream was started again", async () => {
  await using viewer = await live({ inputs: { A: "generator" } });
  await viewer.change({ generator: { on: true, shape: "dc", offset: 1 } });
  await viewer.change({ timebase: { perDivision: 5 }, trigger: { mode: "off" } });
  await viewer.act("run");
  await viewer.until(({ status, view }) => status === "rolling" && view?.samples > 3);
  await viewer.change({ generator: { offset: -1 } });
  const { view, history } = await viewer.until(({ view }) => view.traces[0].min.at(-1) < -0.9);
  assertEquals([view.span, view.breaks.length, history.count], [[-50, 0], 1, 1]);
  assertAlmostEquals(view.times.at(-1), 0, 1e-9);
  const levels = [...view.traces[0].max].map(Math.round);
  assertEquals(levels, levels.map((_, i) => i < view.breaks[0] ? 1 : -1));
});

Deno.test("statistics count the captures that have a number, and start again with the settings", async () => {
  await using viewer = await live({ inputs: { A: 0 } });
  await viewer.change({ trigger: { mode: "off" }, measurements: { statistics: true } });
  // These are whole steps of the ADC: 127 steps are 5 V.
  for (const steps of [10, 20, 60, 200]) {
    viewer.driver.setInput("A", steps * 5 / 127);
    await viewer.single();
  }
  assertEquals(findCell(viewer.view(), "A", "Max").statistics, {
    mean: "1.181 V",
    min: "393.7 mV",
    max: "2.362 V",
    deviation: "1.042 V",
    count: "3 of 4",
  });
  await viewer.change({ channels: { A: { range: 10 } } });
  assertEquals(findCell(await viewer.single(), "A", "Max").statistics.count, "1");
});

Deno.test("a mask counts every capture, and persistence keeps one that differed", async () => {
  await using viewer = await live({ inputs: { A: 0 } });
  await viewer.change({ trigger: { mode: "off" }, display: { persistence: "endless" } });
  await viewer.single();
  await viewer.change({ mask: { on: true } });
  for (const volts of [0.2, 2.5, 0, 0]) {
    viewer.driver.setInput("A", volts);
    await viewer.single();
  }
  const assertRows = () => {
    const { persistenceCount, traces: [{ persistence: { shades, rows, limits } }] } = viewer.view();
    const lit = [...shades.subarray(500 * rows, 501 * rows).entries()].filter(([, shade]) => shade);
    // 240 rows span 10 V, of which those from 0 V up are sent. 0.2 V reads as 5 steps of 39 mV.
    assertEquals([persistenceCount, lit.map(([row]) => row)], [5, [0, 4, 60]]);
    assertEquals([limits[0], limits[1].toFixed(2)], [0, "2.54"]);
    assert(lit[0][1] > lit[2][1]);
  };
  assertRows();
  await viewer.change({ span: [0, 1e-3] });
  assertRows();
  const { history, view: { mask } } = viewer.session.renderFrame(100);
  assertEquals([mask.tested, mask.failed, mask.failure, history.failures], [4, 1, undefined, [2]]);
  await viewer.act("showFailure");
  assertMatch(viewer.view().mask.failure.text, /outside its mask/);
  await viewer.act("clearPersistence");
  assertEquals([viewer.view().persistenceCount, viewer.view().mask.failed], [0, 1]);
  await viewer.act("resetMaskCounts");
  assertEquals(viewer.view().mask.tested, 0);
});

Deno.test("a file takes the screen until Run, and leaves the scope's view as it was", async () => {
  await using viewer = await live();
  await viewer.single();
  await viewer.change({ span: [0, 1e-3], appearance: { A: { label: "in" } } });
  const before = viewer.session.state;
  const captures = [captureOf([own([1, 2, 3])])];
  await viewer.session.open({ title: "a.npz", origin: { path: "a.npz" }, captures });
  assertEquals([viewer.view().span, viewer.session.state.appearance], [[0, 2e-6], {}]);
  await viewer.single();
  const { title, state, history } = viewer.session.renderFrame();
  assertEquals([title, state, history.count], ["Test", before, 2]);
});

Deno.test("a mask that cannot be made stays off", async () => {
  await using viewer = await live({ inputs: { A: 7 } });
  await viewer.change({ trigger: { mode: "off" } });
  assertMatch(await refusalOf(viewer, { mask: { on: true } }), /no capture yet/);
  await viewer.single();
  assertMatch(await refusalOf(viewer, { mask: { on: true } }), /is clipped/);
  assertEquals([viewer.session.state.mask.on, viewer.view().mask], [false, undefined]);
});

Deno.test("the history is bounded, and failures outlast the captures that passed", () => {
  const history = new History();
  const small = captureOf([own([1, 2])]);
  for (let i = 0; i < 700; i++) history.add({ capture: small, failedMask: i === 3, number: i });
  assertEquals([history.entries.length, history.entries[0].number, history.current.number], [
    500,
    3,
    699,
  ]);
  const large = { length: 2 ** 24, waveforms: [0, 0, 0] };
  history.add({ capture: large });
  assertEquals([history.entries.length, history.current.capture], [1, large]);
});

const sineAt = (degrees) => (time) => Math.sin(2 * Math.PI * (1e3 * time + degrees / 360));
const COMPARING = {
  channels: { A: { range: 2 }, B: { on: true, range: 2 } },
  measurements: { statistics: true, selected: { phase: true, delay: true } },
};

Deno.test("the statistics of an inverted signal stay near half a period, and not near 0", async () => {
  await using viewer = await live({ inputs: { A: sineAt(0) } });
  await viewer.change(COMPARING);
  for (const degrees of [178, -178]) {
    viewer.driver.setInput("B", sineAt(degrees));
    await viewer.single();
  }
  const phase = findCell(viewer.view(), "B", "Phase").statistics;
  assertAlmostEquals(parseFloat(phase.mean), 180, 0.5);
  assertAlmostEquals(parseFloat(phase.deviation), 2 * Math.SQRT2, 0.5);
  assertAlmostEquals(parseFloat(findCell(viewer.view(), "B", "Delay").statistics.mean), -500, 2);
});

Deno.test("phases against different channels are not averaged together", async () => {
  const inputs = { A: sineAt(0), B: sineAt(-30), C: sineAt(-90) };
  await using viewer = await live({ model: "2405A", inputs });
  await viewer.change(COMPARING);
  await viewer.change({ channels: { C: { on: true, range: 2 } } });
  await viewer.single();
  await viewer.change({ appearance: { A: { hidden: true } } });
  const view = await viewer.single();
  assertAlmostEquals(parseFloat(findCell(view, "C", "Phase").statistics.mean), -60, 0.5);
  assertEquals(findCell(view, "B", "Phase").statistics.mean, "–");
});

Deno.test("a capture that was under way when the generator changed is not in the statistics", async () => {
  await using viewer = await live({ inputs: { A: "generator" } });
  await viewer.change({
    timebase: { perDivision: 0.05 },
    trigger: { mode: "off" },
    measurements: { statistics: true },
    generator: { on: true, shape: "dc", offset: 2 },
  });
  await viewer.act("run");
  await new Promise((resolve) => setTimeout(resolve, 200));
  await viewer.change({ generator: { offset: 1 } });
  const { view } = await viewer.until(({ history }) => history.count >= 2);
  // The step of the ADC that is nearest to 1 V is 25 of 127 in 5 V.
  assertEquals(findCell(view, "A", "Max").statistics.max, "984.3 mV");
});

Deno.test("another probe leaves the trigger at the same place on the signal", async () => {
  await using viewer = await live();
  const levels = () => {
    const { first: { level, lower, upper }, hysteresis } = viewer.session.state.trigger;
    return [level, lower, upper, hysteresis];
  };
  await viewer.change({
    trigger: { first: { level: 0.33, lower: -1, upper: 2 }, hysteresis: 0.7 },
  });
  await viewer.change({ channels: { B: { probe: 100 } } });
  await viewer.change({ channels: { A: { probe: 10 } } });
  assertEquals(levels(), [3.3, -10, 20, 7]);
  await viewer.change({ channels: { A: { probe: 1 } } });
  assertEquals(levels(), [0.33, -1, 2, 0.7]);
});
