/** Other instruments' tables, and tables that could be misread. */

import { assertAlmostEquals, assertEquals, assertStringIncludes } from "@std/assert";
import { readFileSync } from "node:fs";
import fc from "fast-check";
import { captureOf, measure, readCapture, waveformOf, writeCapture } from "../../mod.ts";
import { command } from "../cli/in_process.ts";
import { scratch } from "../support/process.ts";
import { forAll } from "../support/random.ts";
import { fails, simulated } from "../support/scopes.ts";
import { LAYOUTS, lines, readText, rows, tableOf } from "../support/text.ts";
import { slowTest } from "../support/effort.ts";

const read = (content, options) => readText(content, "file.csv", options);
const SECONDS = { timeUnit: "s" };

for (const [name, [content, expected, options]] of Object.entries(LAYOUTS)) {
  Deno.test(`the layout of ${name} is read, however it was saved`, async () => {
    const windows = content.replace(/\r?\n/g, "\r\n");
    const copies = [content, windows, `\ufeff${content}`, content.replace(/\r?\n$/, "")];
    // Comments, tabs and a single column have no form with semicolons.
    if (!/^[#;]|\t|\n[^,]+\n$/.test(content)) {
      copies.push(content.replaceAll(",", ";").replace(/\.(?=\d)/g, ","));
    }
    for (const copy of copies) assertEquals(tableOf(await read(copy, options)), expected, copy);
  });
}

Deno.test("a file without a unit or without times names the option that gives them", async () => {
  for (const [content, , options] of Object.values(LAYOUTS)) {
    if (!options) continue;
    const names = options.timeUnit ? ["{ timeUnit"] : ["{ sampleInterval"];
    await fails(read(content), "BAD_FILE", ...names);
  }
  await fails(read(lines("0.0,1.5", "0.1,2.5")), "BAD_FILE", "{ timeUnit", "{ sampleInterval");
  await fails(read(lines("Index,A (V)", "5,1.5", "6,2.5")), "BAD_FILE", "{ sampleInterval");
  const counted = await read(lines("Index,A (V)", "5,1.5", "6,2.5"), { interval: 2 });
  assertEquals(tableOf(counted), { time: [10, 12], "A [V]": [1.5, 2.5] });

  using files = scratch();
  const path = files.write("a.txt", lines("Time Ampl", "0 1.5", "2 2.5"));
  assertStringIncludes((await command("measure", [path])).stderr, "--time-unit");
  const { stdout } = await command("measure", [path], "--time-unit ms --json");
  assertEquals(JSON.parse(stdout).sampleInterval, 0.002);
});

Deno.test("an option never overrules the file", async () => {
  const content = lines("Time (ms),A (V)", "0,1.5", "2,2.5");
  assertEquals((await read(content, { timeUnit: "ms", interval: 0.002 })).sampleInterval, 0.002);
  await fails(read(content, SECONDS), "INVALID_ARGUMENT", '"ms"', "timeUnit");
  await fails(read(content, { interval: 1 }), "INVALID_ARGUMENT", "sampleInterval");
  await fails(read(content.replace("ms", "days"), SECONDS), "INVALID_ARGUMENT", '"days"');
});

Deno.test("a table that is no waveform is refused, whatever the options", async () => {
  const frequencies = [
    lines("Frequency (Hz),Gain (dB),Delay (s)", "10,0,0.001", "100,-3,0.002"),
    lines("Gain (dB),Frequency (Hz)", "0,10", "-3,100"),
    lines("#, Frequency (Hz), Amplitude (Vpp)", "1,100.0,2.0", "2,200.0,2.0"),
    lines("x-axis,FFT", "Hertz,dBV", "0,-1", "10,-2"),
    lines("in Hz,FFT in dBm", "0,-1", "10,-2"),
    lines("X,MATH,Start,Increment,", "Sequence,dBV,0,10", "0,-1.5,", "1,-3,"),
    lines("Record Length,3,,0,-1,", "Sample Interval,10,,10,-2,", "Horizontal Units,Hz,,20,-3,"),
    lines("Freq.\tV(out)", "1.0e+00\t(-1.0e-01dB,-5.0e+00°)", "2.0e+00\t(-2.0e-01dB,-9.0e+00°)"),
  ];
  const frames = lines("Time [s],Packet,Address", "0.1,0,0x41", "0.25,0,0x42", "0.7,1,0x43");
  for (const options of [{}, SECONDS, { interval: 1 }]) {
    for (const content of frequencies) {
      await fails(read(content, options), "BAD_FILE", "no waveform");
    }
  }
  await fails(read(frames), "BAD_FILE", '"Address"', "no waveform");
  for (const heading of ["Period (s),Peak (V)", "Load (Ω),Settling (s)"]) {
    await fails(read(lines(heading, "0.1,1", "0.2,2")), "BAD_FILE", "no times");
  }
});

Deno.test("no row and no column of samples is left out in silence", async () => {
  const around = (row) => lines("Time (s),A (V)", "0,1.5", row, "2,3.5");
  for (
    const cell of ["#DIV/0!", "#N/A", "#n/a", "#WERT!", "#ДЕЛ/0!", "#####", "Err:502", "", "x"]
  ) {
    await fails(read(around(`${cell},9`)), "BAD_FILE", "Line 3", `"${cell}"`);
  }
  for (
    const [content, ...texts] of [
      [around("#####,#####"), "Line 3"],
      [around("1,#REF!"), "Line 3", "#REF!"],
      [around("1,X"), "Line 3", '"X"'],
      [around("Time (s),A (V)"), "Line 3"],
      [lines("Time,A", "(s),(V)", "", "#DIV/0!,9", "1,2"), "Line 4", "#DIV/0!"],
      [lines("Time (s),A", "0,1", "1,X", "2,2.5"), "Line 3", '"X"'],
      [lines("Time (s),A,B", "0,1,1.5V", "1,2,1.6V"), "Line 2", "1.5V", "heading"],
      [lines("Time (s),A,B", rows(400, (i) => `${i},2,${i < 350 ? "OL" : 3}`)), "Line 2", '"OL"'],
      [lines("Time,Group", "(s),(Binary)", "", "0,0101"), '"Group"', "0 and 1"],
      [lines("X,CH1,Start,Increment", "Sequence,Volt,#VALUE!,1e-6", "0,1.5", "1,3"), "#VALUE!"],
      [lines("Time[s],A,Time[s],B", "0,1,0.4,0", "0.1,0,0.3,1"), '"B"', "goes back"],
      [lines("Time[s],A,Time[s],B", "0,1,0,0", ",0,0.3,1"), '"A"', "missing"],
      [lines("Time[s],A,Time[s],B", "0,1,0,0", "0.1,0,0.3"), "Line 3", "3 cells"],
      [lines("Time (s),A", "0 s,1.5 V", "1 s,2.5 V"), "Line 2", '"0 s"', "headings"],
    ]
  ) await fails(read(content), "BAD_FILE", ...texts);
  const beside = ["Record Length,3,,x1,1.5,", "Horizontal Units,s,,0,2,", ",,,1,3,", ",,,2,3,"];
  await fails(read(lines(beside)), "BAD_FILE", "Line 1", '"x1"');
  await fails(read(lines("X,A", "x1,7", "1,2.5", "2,3"), SECONDS), "BAD_FILE", "Line 2", '"x1"');
  const steps = lines("time\tV(a)", "Step Information: R=1K  (Run: 1/2)", "0\t0", "1e-3\t2");
  await fails(read(steps, SECONDS), "BAD_FILE", "Line 2", "several runs");
  assertEquals(tableOf(await read(around("# the probe slipped, twice"))).time, [0, 2]);
});

Deno.test("a separator in a heading moves no name to another column", async () => {
  for (const name of ["LowPass(A,1000)", "Gain, raw"]) {
    for (const end of ["", ","]) {
      const expected = { time: [0, 1], [`${name} [V]`]: [1.5, 1.5], "B [V]": [0.002, 0.002] };
      for (const head of [[`Time,${name},B`, "(s),(V),(mV)"], [`Time (s),${name} (V),B (mV)`]]) {
        const content = lines([...head, "0,1.5,2", "1,1.5,2"].map((line) => line + end));
        assertEquals(tableOf(await read(content)), expected, content);
      }
    }
  }
  const call = await read(lines("Time (s),LowPass(A,1000)", "0,1.5"));
  assertEquals(tableOf(call), { time: [0], "LowPass(A,1000) []": [1.5] });
  for (const end of ["", ","]) {
    const content = lines(["Time,a,b,B", "(s),(V),(mV)", "0,1.5,2"].map((line) => line + end));
    await fails(read(content), "BAD_FILE", '"B"', "double quotes");
  }
});

Deno.test("a list of changes is measured as the line that it describes", async () => {
  const pulses = rows(10, (i) => [`${i}.5,1`, `${i}.6,0`]).flat();
  const pwm = await read(lines("Time [ms],PWM", "0,0", pulses, "10,0"));
  const { frequency, dutyCycle, mean } = measure(pwm.digital.waveform("PWM"));
  assertAlmostEquals(frequency, 1000, 1e-6);
  assertAlmostEquals(dutyCycle, 0.1, 1e-9);
  assertAlmostEquals(mean, 0.1, 1e-9);
  // The changes of a clock are evenly spaced.
  const clock = await read(lines("Time [ms],CLK", rows(20, (i) => `${i},${i % 2}`)));
  assertAlmostEquals(measure(clock.digital.waveform("CLK")).frequency, 500, 1e-6);
});

Deno.test("straight lines join a SPICE trace, even one from 0 V to 1 V", async () => {
  const triangle = lines("time\tV(a)", "0\t0", "1\t1", "4\t0", "5\t1", "8\t0");
  assertAlmostEquals(measure((await read(triangle, SECONDS)).waveforms[0]).mean, 0.5, 1e-12);
});

Deno.test("evenly sampled zeros and ones are a channel, unless they are chosen as a line", async () => {
  const content = lines("Time (s),SDA,SCL", "0,0,1", "1,0,1", "2,1,0", "3,1,0");
  assertEquals(Object.keys(tableOf(await read(content))), ["time", "SDA []", "SCL []"]);
  const chosen = await read(content, { lines: ["scl"] });
  assertEquals(Object.keys(tableOf(chosen)), ["time", "SDA []", "SCL"]);
});

Deno.test("of more than 16 lines, those that change or are chosen are read", async () => {
  const names = rows(20, (i) => `L${i}`);
  const table = (active) =>
    lines(
      `Time [s],${names}`,
      [0, 1, 5].map((time, row) => `${time},${names.map((_, i) => i >= active ? 1 : row % 2)}`),
    );
  assertEquals(Object.keys(tableOf(await read(table(2)))), ["time", "L0", "L1"]);
  await fails(read(table(17)), "UNSUPPORTED", "17 active", "{ lines", '"L16"');
  assertEquals(tableOf(await read(table(17), { lines: ["L19", "L16"] })), {
    time: [0, 1, 5],
    L16: [0, 1, 0],
    L19: [1, 1, 1],
  });
  await fails(read(table(17), { lines: ["L20"] }), "INVALID_ARGUMENT", '"L20"', '"L19"');
});

Deno.test("times that were rounded to three digits give the step that they had", async () => {
  const times = rows(600, (i) => (0.05623 + i * 4e-5).toExponential(2));
  const capture = await read(lines(",CH1,", "Second,Volt,", times.map((time) => `${time},1.5,`)));
  assertEquals(capture.even, true);
  assertAlmostEquals(capture.sampleInterval, 4e-5, 4e-9);
  assertAlmostEquals(capture.startTime, 0.05623, 2e-5);
});

Deno.test("a log is read in seconds from its first row, with its gaps", async () => {
  const heading = "time,A min (V),A mean (V),A max (V),note";
  const at = (seconds) =>
    new Date(Date.UTC(2025, 11, 31, 23, 59, 59) + 1000 * seconds).toISOString();
  for (const resumed of [3, 600.25]) {
    const log = await read(lines(
      heading,
      `${at(0)},1,2,3,`,
      `${at(1)},1,,Infinity,A over range`,
      `${at(resumed === 3 ? 2 : resumed - 0.001)},,,,gap`,
      `${at(resumed)},4,5,6,`,
      `${at(resumed + 1)},7,8,9,`,
    ));
    assertEquals(tableOf(log), {
      time: [0, 1, resumed, resumed + 1],
      "A min [V]": [1, 1, 4, 7],
      "A mean [V]": [2, NaN, 5, 8],
      "A max [V]": [3, Infinity, 6, 9],
    });
    assertEquals([log.gaps, log.sampleInterval, log.metadata.acquiredAt], [[2], 1, at(0)]);
  }
  await fails(read(lines(heading)), "BAD_FILE", "no samples");
  const dayOrMonth = lines("Time,A (V)", "01/02/2024 10:00:00,1", "01/03/2024 10:00:00,2");
  await fails(read(dayOrMonth), "BAD_FILE", "Line 2", "01/02/2024");
});

slowTest("any name and unit of a channel come back from our CSV and VCD", async () => {
  using files = scratch();
  const names = ["I", "x", "T", "Time", "Start", "Increment", "Source", "note", "V(out)", "1", "#"];
  const units = ["V", "A", "", "mV", "s", "ms", "Hz", "dB", "°C", "%", "?", "Volt", "logic", "hex"];
  const channel = fc.tuple(
    fc.constantFrom(...names, "Frequency", "D7-D0", "a, b", "f(x)", "Index", "Record Length", "V"),
    fc.constantFrom(...units, "Binary", "m/s²", "1 V", "(a)", "a,b", "kΩ", "Sequence", "value"),
  );
  const channels = fc.uniqueArray(channel, {
    minLength: 1,
    maxLength: 4,
    selector: ([name]) => name,
  });
  const values = fc.constantFrom([0, 1, 0], [0.5, -2, 3], [0, 0.001, 0.002], [1, NaN, NaN]);
  await forAll([channels, values, fc.constantFrom("a.csv", "a.vcd")], async (all, values, file) => {
    const capture = captureOf(
      all.map(([name, unit]) => waveformOf(values, { sampleInterval: 1e-3, name, unit })),
    );
    await writeCapture(files.path(file), capture, { overwrite: true });
    assertEquals(tableOf(await readCapture(files.path(file))), tableOf(capture));
  }, 600);
});

Deno.test("a VCD keeps the time of a capture, and so does a CSV that is dated", async () => {
  using files = scratch();
  await using scope = await simulated({ inputs: { A: 0.5 } });
  const capture = await scope.capture({
    channels: { A: { range: 1 } },
    sampleInterval: 1e-6,
    samples: 4,
  });
  const { acquiredAt } = capture.metadata;
  assertAlmostEquals(Date.parse(acquiredAt), Date.now(), 60_000);
  for (const [name, options] of [["a.vcd", {}], ["a.csv", { dated: true }]]) {
    await writeCapture(files.path(name), capture, options);
    const back = await readCapture(files.path(name));
    assertEquals([back.metadata.acquiredAt, back.length], [acquiredAt, 4]);
  }
  assertEquals(readFileSync(files.path("a.csv"), "utf8").split("\n", 2), [
    `# acquiredAt: ${acquiredAt}`,
    "Time,Channel A",
  ]);
});

Deno.test("a channel with its own column of times is read at those times", async () => {
  const expected = {
    time: [0, 1, 2, 3, 5],
    "X [V]": [2, 3, 4, NaN, NaN],
    "Y [V]": [NaN, 10, 15, 20, 40],
  };
  for (
    const [first, second] of [
      ["Time", "Time"],
      ["CH1 Time", "CH2 Time"],
      ["t1", "t2"],
      ["Time A", "Time B"],
      ["time_ch1", "time_ch2"],
    ]
  ) {
    const heading = `${first} (s),X (V),${second} (ms),Y (V)`;
    const content = lines(heading, "0,2,1000,10", "2,4,3000,20", ",,5000,40");
    assertEquals(tableOf(await read(content)), expected, heading);
  }
  const other = await read(lines("Time (s),X (V),Rise time (s),Y (V)", "0,2,1,10", "2,4,3,20"));
  assertEquals(tableOf(other)["Rise time [s]"], [1, 3]);
});

Deno.test("lines that each list their own changes hold their levels", async () => {
  for (const end of ["", ", , "]) {
    const rows = ["0, 1, 0, 0", "1, 0, 3, 1", `4, 1${end}`];
    assertEquals(tableOf(await read(lines("Time[s], SCL, Time[s], SDA", rows))), {
      time: [0, 1, 3, 4],
      SCL: [1, 0, 0, 1],
      SDA: [0, 0, 1, 1],
    });
  }
});

Deno.test("settings above one long column are split at their own separator", async () => {
  for (const by of [",", ";", "\t"]) {
    const settings = ["XInc:,1e-5", "XOrg:,-1e-3", "YUnits:,Volt", "Data"];
    const content = lines(settings, rows(100, (i) => `${i}.5`)).replaceAll(",", by);
    const { sampleInterval, startTime, waveforms: [{ unit }] } = await read(content);
    assertEquals([sampleInterval, startTime, unit], [1e-5, -1e-3, "V"], by);
  }
});

Deno.test("a column of True and False is one of 1 and 0", async () => {
  const content = lines("Time (s),A (V),On", "0,1.5,True", "1,2.5,FALSE", "2,3.5,false");
  assertEquals(tableOf(await read(content))["On []"], [1, 0, 0]);
});

Deno.test("a column of text beside the samples is left out", async () => {
  const texts = {
    "": () => "ok",
    ",Result (pass/fail)": () => "pass",
    ",Tag": (i) => i === 9 ? "7" : "abc",
    ",Label": (i) => i % 9 === 1 ? "abc" : "NaN",
    ",Saved": () => "2024-01-02 10:00:00",
  };
  const expected = { time: rows(20, (i) => i), "A [V]": rows(20, (i) => i + 0.5) };
  for (const [heading, textOf] of Object.entries(texts)) {
    const content = lines(`Time (s),A (V)${heading}`, rows(20, (i) => `${i},${i}.5,${textOf(i)}`));
    assertEquals(tableOf(await read(content)), expected, heading);
  }
  await fails(read(lines("Time (s),A (V)", "0,1.5", "1,2,5")), "BAD_FILE", "Line 3", "3 cells");
  await fails(read(lines("Time (s),A (V),B (V)", "0,1,OL", "1,2,OL")), "BAD_FILE", '"OL"');
});
