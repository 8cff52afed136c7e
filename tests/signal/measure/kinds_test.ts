/** Kinds of signal on which a believable wrong value is near at hand. */

import { assert, assertAlmostEquals, assertEquals } from "@std/assert";
import { measure, readCapture, spectrum } from "../../../mod.ts";
import { createUnevenAxis } from "../../../signal/timing.ts";
import { ValuesWaveform } from "../../../signal/waveform.ts";
import { cli, cliJson, scratch } from "../../support/process.ts";
import { digitised, exact, gaussian } from "../../support/signals.ts";
import { slowTest } from "../../support/effort.ts";

const TAU = 2 * Math.PI;
const pulse = (i, period, width) => (i % period + period) % period < width ? 1 : 0;
const noisy = (volts, level = 0.01, next = gaussian(5)) => (i) => volts(i) + level * next();

Deno.test("a clipped side is infinite, and only what depends on it is null", () => {
  const square = measure(digitised(5500, (i) => 3.3 * pulse(i - 100, 1000, 300)));
  assertEquals([square.min, square.max, square.peakToPeak], [0, Infinity, Infinity]);
  assertEquals([square.mean, square.rms, square.acRms, square.top], [null, null, null, null]);
  assertEquals(square.inRange, { min: 0, max: 0, mean: 0, rms: 0 });
  assertEquals([square.base, square.overRangeSamples], [0, 1800]);
  assertAlmostEquals(square.frequency, 1000, 1e-6);
  assert(square.reasons.mean.includes("left the range"));

  const below = measure(exact(100, (i) => i === 50 ? -Infinity : 1));
  assertEquals([below.min, below.max, below.peakToPeak], [-Infinity, 1, Infinity]);
});

Deno.test("spikes beyond the range fail a limit on a rail's ripple", () => {
  const rail = (i) => 0.015 * Math.sin(TAU * i / 200) + 0.4 * pulse(i, 1000, 2);
  const { peakToPeak, inRange } = measure(digitised(20_000, rail, 0.05));
  assertEquals(peakToPeak, Infinity);
  assertAlmostEquals(inRange.max - inRange.min, 0.03, 0.001);
});

Deno.test("PWM has the frequency of whichever event is on the clock", () => {
  for (const anchor of [0, 0.5, 1]) {
    const volts = (i) => {
      const n = Math.round(i / 1000 + anchor - 0.5);
      const width = 1000 * (0.5 + 0.35 * Math.sin(n * 0.7));
      return 1.5 * pulse(i - 1000 * n + anchor * width, 1e9, width);
    };
    assertAlmostEquals(measure(digitised(12_000, noisy(volts))).frequency, 1000, 0.5, `${anchor}`);
  }
  const fade = (i) => pulse(i + 950, 1000, 100 + 80 * Math.floor((i + 950) / 1000));
  assertAlmostEquals(measure(digitised(10_000, noisy(fade))).frequency, 1000, 0.5);
});

Deno.test("a beat gives one of its tones or nothing, and so does a sweep or two frequencies", () => {
  for (const other of [50, 700, 930, 1050, 1100, 1300]) {
    for (const share of [0.3, 0.7, 1]) {
      const volts = (i) => Math.sin(TAU * i / 100) + share * Math.sin(TAU * other * i / 1e5 + 1);
      const { frequency } = measure(exact(20_000, volts, 1e-5));
      const near = (hertz) => Math.abs(frequency / hertz - 1) < 0.01;
      assert(frequency === null || near(1000) || near(other), `${other} ${share}: ${frequency}`);
    }
  }
  const sweep = exact(20_000, (i) => Math.sin(TAU * (i / 200 + (i / 2000) ** 2 / 2)));
  const keyed = exact(20_000, (i) => Math.sin(TAU * (i < 16_000 ? i / 100 : i / 200)));
  assertEquals([measure(sweep).frequency, measure(keyed).frequency], [null, null]);
});

Deno.test("delay is between rising edges, whatever the widths", () => {
  const train = (lag, width, period = 1000) =>
    digitised(8000, noisy((i) => pulse(i - 300 - lag, period, width)));
  const { delay, phase } = measure(train(20, 410), { reference: train(0, 500) });
  assertAlmostEquals(delay, 20e-6, 0.1e-6);
  assertAlmostEquals(phase, -7.2, 0.04);
  const reply = measure(train(2500, 900, 1e6), { reference: train(0, 10, 1e6) });
  assertAlmostEquals(reply.delay, 2500e-6, 0.1e-6);
  assertEquals(reply.phase, null);
  const sine = (period) => exact(204, (i) => Math.sin(TAU * i / period));
  assertEquals(measure(sine(39.7), { reference: sine(40) }).phase, null);
});

Deno.test("a settling tail is no overshoot, and one that is cut short is no level", () => {
  const charging = (constants) =>
    measure(
      digitised(
        500 + 500 * constants,
        noisy((i) => i < 500 ? 0 : 1.8 * (1 - Math.exp(1 - i / 500))),
      ),
    );
  const settled = charging(5);
  assert(!settled.overshoot);
  assertAlmostEquals(settled.top, 1.8 * (1 - Math.exp(-5)), 0.01);
  assertAlmostEquals(settled.riseTime, Math.log(9) * 500e-6, 60e-6);
  const cut = charging(2);
  assertEquals([cut.top, cut.riseTime], [null, null]);
});

Deno.test("ringing is no pulse, and noise is no overshoot", () => {
  const step = (i) => 1 - Math.exp(-0.04 * TAU * i / 60) * Math.cos(TAU * i / 60);
  const ringing = (i) => i % 6000 < 3000 ? step(i % 6000) : 1 - step(i % 6000 - 3000);
  const figures = measure(digitised(60_000, noisy(ringing)));
  assertAlmostEquals(figures.positiveWidth, 3000e-6, 2e-6);
  assertAlmostEquals(figures.period, 6000e-6, 1e-6);
  assertAlmostEquals(figures.overshoot, Math.exp(-0.04 * Math.PI), 0.02);
  const plain = digitised(20_000, noisy((i) => pulse(i, 1000, 500), 0.03));
  assertAlmostEquals(measure(plain).overshoot, 0, 0.005);
});

Deno.test("an idle node that rings above the middle does not widen the pulse", () => {
  // On for 314 samples, off for 135, and then ringing about 0.7 until the next.
  const node = (i) => {
    const idle = i % 670 - 449;
    if (idle < 0) return i % 670 < 314 ? 1 : 0;
    return 0.7 * (1 - Math.exp(-idle / 150) * Math.cos(TAU * idle / 75));
  };
  const { period, positiveWidth } = measure(digitised(9300, noisy(node, 0.002)));
  assertAlmostEquals(period, 670e-6, 1e-6);
  assert(positiveWidth === null || Math.abs(positiveWidth - 314e-6) < 5e-6, `${positiveWidth}`);
});

Deno.test("a pulse and a glitch make no period", () => {
  const figures = measure(exact(1390, (i) => 2 * (i === 1381 ? 1 : pulse(i - 370, 1e6, 65))));
  assertEquals(figures.period, null);
  assertAlmostEquals(figures.positiveWidth, 65e-6, 1e-12);
});

Deno.test("jitter is the RMS deviation of the periods", () => {
  // Periods of 1000 + 10, - 4, + 7, - 13, 0 and so on, whose squares have a mean of 66.8.
  const offsets = [0, 10, 6, 13, 0];
  const volts = (i) => {
    const n = Math.floor(i / 1000);
    return 2 * pulse(i - 100 - offsets[n % 5], 1000, 400);
  };
  assertAlmostEquals(measure(exact(40_600, volts)).jitter, Math.sqrt(66.8) * 1e-6, 1e-9);
});

slowTest("a recording with more edges than one list holds is measured whole", () => {
  const clock = (change) => exact(6e6, (i) => 2 * pulse(i, i < 5e6 ? 20 : change, 5));
  const steady = measure(clock(20));
  assertAlmostEquals(steady.frequency, 5e4, 1e-3);
  assertAlmostEquals(steady.dutyCycle, 0.25, 1e-9);
  assertEquals(measure(clock(25)).frequency, null);
});

Deno.test("statistics of uneven rows are over time", () => {
  const of = (rows) => {
    const [times, values] = [0, 1].map((n) => Float64Array.from(rows, (row) => row[n]));
    return measure(new ValuesWaveform(createUnevenAxis(times), "A", "V", values));
  };
  const sawtooth = of([[0, 0], [9, 3], [10, 0], [19, 3], [20, 0]]);
  assertAlmostEquals(sawtooth.mean, 1.5, 1e-12);
  assertAlmostEquals(sawtooth.rms, Math.sqrt(3), 1e-12);
  // A logger's clock jitters, but each of its rows is a reading.
  const logged = of(
    Array.from({ length: 1001 }, (_, i) => [i + 0.1 * Math.sin(i), i % 2 ? 2 : -2]),
  );
  assertAlmostEquals(logged.rms, 2, 1e-12);
});

Deno.test("a value of a VCD, and of a 0/1 list of changes, holds until the next", async () => {
  using files = scratch();
  const times = Array.from({ length: 10 }, (_, n) => [1000 * n + 500, 1000 * n + 600]).flat();
  const rows = [[0, 0], ...times.map((time, n) => [time, 1 - n % 2]), [10_000, 0]];
  const head = "$timescale 1 us $end $var real 64 ! x $end $enddefinitions $end";
  const texts = {
    "a.csv": ["Time (us),x", ...rows.map((row) => row.join(","))],
    "a.vcd": [head, ...rows.map(([time, level]) => `#${time} r${5 * level} !`)],
  };
  for (const [name, high] of [["a.csv", 1], ["a.vcd", 5]]) {
    Deno.writeTextFileSync(files.path(name), texts[name].join("\n") + "\n");
    const capture = await readCapture(files.path(name));
    const [waveform = capture.digital.waveform("x")] = capture.waveforms;
    const { mean, dutyCycle, frequency, riseTime } = measure(waveform);
    assertAlmostEquals(mean, 0.1 * high, 1e-9);
    assertAlmostEquals(dutyCycle, 0.1, 1e-9);
    assertAlmostEquals(frequency, 1000, 1e-6);
    assertEquals(riseTime, null);
    assertAlmostEquals(measure(waveform.between(550e-6, 750e-6)).mean, 0.25 * high, 1e-9);
  }
});

Deno.test("the spectrum's peak is the strongest tone or nothing, never a lesser one", () => {
  const tones = (...parts) =>
    spectrum(
      exact(4000, (i) =>
        parts.reduce((sum, [cycles, size]) =>
          sum + size * Math.sin(TAU * cycles * i / 4000 + 1), 0)),
    );
  // The stronger lies between two bins, where it shows 9% low.
  const { peak } = tones([100.5, 1], [300, 0.95]);
  assertAlmostEquals(peak.frequency, 100.5 * 250, 1);
  assertAlmostEquals(peak.amplitude, 1, 1e-3);
  for (let cycles = 0.4; cycles < 6; cycles += 0.1) {
    for (const lesser of [0.04, 0.8]) {
      const { peak, reason } = tones([cycles, 1], [40, lesser]);
      if (cycles > 4) assert(peak, `${cycles}`);
      if (peak) assertAlmostEquals(peak.frequency, cycles * 250, 10, `${cycles}`);
      else assert(reason.includes("fewer than 4 cycles"), `${cycles}: ${reason}`);
    }
  }
  assertAlmostEquals(tones([50, 1], [54.5, 0.7]).peak.amplitude, 1, 0.01);
  assertEquals(tones([50, 1], [51.5, 0.9]).peak, null);
});

Deno.test("a clipped spectrum keeps its frequency alone", () => {
  const { peak, thd, reason } = spectrum(digitised(1000, (i) => 3 * Math.sin(TAU * i / 50)));
  assertAlmostEquals(peak.frequency, 2e4, 1);
  assertEquals([peak.amplitude, thd], [Infinity, null]);
  assert(reason.includes("left the range"));
});

Deno.test("the command says why a measurement is missing, and gives levels in the channel's unit", () => {
  using files = scratch();
  const rows = Array.from({ length: 2000 }, (_, i) => {
    const sine = Math.sin(TAU * i / 100);
    return `${i},${sine},${sine > 0.9 ? "Infinity" : sine}`;
  });
  const path = files.path("a.csv");
  Deno.writeTextFileSync(path, ["Time (us),I (A),U (V)", ...rows, ""].join("\n"));
  const { stdout } = cli("measure", [path], "--spectrum");
  assert(/its level +-3.0 dB re 1 A/.test(stdout), stdout);
  assert(/max +1 A +over range/.test(stdout), stdout);
  assert(/U: no mean, RMS, AC RMS.*left the range/.test(stdout), stdout);
  const [, clipped] = cliJson("measure", [path]).channels;
  assertEquals([clipped.max, clipped.mean, clipped.inRange.min], [null, null, -1]);
});
