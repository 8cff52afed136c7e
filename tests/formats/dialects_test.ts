/** Instruments' dialects, and the generic rules that keep settings and axes out of the channels. */

import { assertEquals } from "@std/assert";
import { captureOf, readCapture, waveformOf, writeCapture } from "../../mod.ts";
import { scratch } from "../support/process.ts";
import { fails } from "../support/scopes.ts";
import { lines, readText, rows, tableOf } from "../support/text.ts";

const read = (content, options) => readText(content, "file.csv", options);
const readTable = async (content, options) => tableOf(await read(content, options));
const SECONDS = { timeUnit: "s" };

/** The header of a Yokogawa DLM with two traces. `changes` replaces the values of some keys. */
function yokogawaHeader(changes = {}) {
  const settings = {
    "Header Size": "15",
    "Model Name": '"DLM0000       "',
    "Comment": '"          "',
    "BlockNumber": "1,1",
    "TraceName": '"CH1           ","CH3           "',
    "BlockSize": "3     ,3",
    "VUnit": '"V             ","A             "',
    "SampleRate": "1000.0,1000.0",
    "HResolution": "1.000000E-03,1.000000E-03",
    "HOffset": "-1.000000E-03,-1.000000E-03",
    "HUnit": '"s             ","s             "',
    "DisplayPointNo.": "1,1",
    "Date": '"2020/01/02","2020/01/02"',
    "Time": '"10:00:00.123456700    ","10:00:00.123456700    "',
    ...changes,
  };
  return [...Object.entries(settings).map(([key, value]) => `"${key}"    ,${value}`), ""];
}

const UNTIMED_ROWS = rows(3, (i) => `,   ${i}.500E+00,   250.00E-03,`);

Deno.test("Yokogawa's traces get their names, units and times, with or without a time column", async () => {
  const expected = {
    time: [-0.001, 0, 0.001],
    "CH1 [V]": [0.5, 1.5, 2.5],
    "CH3 [A]": [0.25, 0.25, 0.25],
  };
  const timedRows = UNTIMED_ROWS.map((row, i) => `  ${i - 1}.0000E-03${row}`);
  for (const data of [timedRows, UNTIMED_ROWS]) {
    const content = lines(yokogawaHeader(), data);
    const resaved = content.replaceAll('"', "").replaceAll(",", ";").replace(/\.(?=\d)/g, ",");
    for (const copy of [content, resaved]) assertEquals(await readTable(copy), expected, copy);
  }
});

Deno.test("Yokogawa's SL and early DL layouts are read", async () => {
  const recorder = lines(
    ['"Model","SL0000"', '"BlockNumber","1"', '"TraceName","Load",', "BlockSize,3,"],
    ["Date,2020/01/02,", "Time,10:00:00.5,", "VUnit,mV,", "HResolution,2.0e-003,", "HUnit,s,"],
    [",-1", ",0", ",2"],
  );
  assertEquals(await readTable(recorder), {
    time: [0, 0.002, 0.004],
    "Load [V]": [-0.001, 0, 0.002],
  });
  const early = lines(
    ['"Model", "DL0000"', '"BlockSize", 2', '"BlockNumber", 1', '"SampleRate", 2,"kHz"'],
    ['"TraceName", "Ch1","Ch2"', '"Unit", "V","V"', '"EndPointNo.", 2'],
    ["1.000e+00, -2.000e+00", "3.000e+00, -4.000e+00"],
  );
  assertEquals(await readTable(early), {
    time: [0, 0.0005],
    "Ch1 [V]": [1, 3],
    "Ch2 [V]": [-2, -4],
  });
});

Deno.test("a Yokogawa file that one time axis cannot describe is refused", async () => {
  const refuses = (changes, data, text) =>
    fails(read(lines(yokogawaHeader(changes), data)), "BAD_FILE", text);
  await refuses({ HResolution: "1E-03,2E-03" }, UNTIMED_ROWS, "differ in HResolution");
  await refuses({ HOffset: "0,1E-03" }, UNTIMED_ROWS, "differ in HOffset");
  await refuses({ BlockNumber: "2,2" }, [...UNTIMED_ROWS, ...UNTIMED_ROWS], "several captures");
  await refuses({ HUnit: '"Hz","Hz"' }, UNTIMED_ROWS, "no waveform");
  await refuses({ HUnit: '"Hz","Hz"' }, UNTIMED_ROWS.map((row, i) => i + row), "no waveform");
  await refuses({}, [], "no samples");
});

Deno.test("a Yokogawa file with a column removed gives no trace another's name", async () => {
  const content = lines(yokogawaHeader(), "-1.0E-03,5.5", "0.0E+00,6.5");
  assertEquals(await readTable(content), { time: [-0.001, 0], "Column 2 []": [5.5, 6.5] });
});

Deno.test("Hantek's screen settings give the samples no unit", async () => {
  for (const scale of ["500000(uV)", "500000(mv/100)"]) {
    const header = ["#timebase=400000000(ps)", `,#voltbase=${scale}`, "#size=2"];
    assertEquals(await readTable(lines(header, "1.00E-04,0.000", "2.00E-04,1640.000")), {
      time: [1e-4, 2e-4],
      "Column 2 []": [0, 1640],
    });
  }
});

Deno.test("Scopy's sample numbers are not a channel, even if rows were removed", async () => {
  const header = [";Scopy version,1", ";Sample rate,1000", "Sample,Time(S),CH1(V)"];
  assertEquals(await readTable(lines(header, "0,0,1.5", "1,0.001,2.5", "3,0.003,3.5")), {
    time: [0, 0.001, 0.003],
    "CH1 [V]": [1.5, 2.5, 3.5],
  });
});

Deno.test("Owon's index and interval give the times", async () => {
  const content = lines(
    ["Channel\t\t  :,CH1", "Frequency\t  :,F=2.000kHz", "PK-PK\t\t  :,Vpp=1.000V"],
    ["Voltage per ADC value:,20.00mV", "Time interval\t  :,0.50uS", ""],
    ["index,CH1_Voltage(mV)", "0,-500.00", "1,-520.00", "2,480.00"],
  );
  assertEquals(await readTable(content), {
    time: [0, 5e-7, 1e-6],
    "CH1_Voltage [V]": [-0.5, -0.52, 0.48],
  });
});

Deno.test("a comment or a setting is never a heading or a unit", async () => {
  const data = ["0.5,3280", "1.5,3300", "2.5,3320"];
  const time = [0.5, 1.5, 2.5];
  for (
    const line of [
      ",#scale=1000(uV)",
      ",# range (mV)",
      ",range=500(mV)",
      "gain=10,range = 500 (mV)",
      "time=5(ms),range=500(mV)",
      "Probe,range: 500 (mV)",
      "#gain=10,range (mV)",
    ]
  ) {
    const expected = { time, "Column 2 []": [3280, 3300, 3320] };
    assertEquals(await readTable(lines(line, data), SECONDS), expected, line);
    if (line.startsWith("Probe")) continue;
    const aboveUnits = await readTable(lines(line, "(s),(V)", data));
    assertEquals(Object.keys(aboveUnits), ["time", "Column 2 [V]"], line);
  }
  const amongUnits = await readTable(lines("Time,A", "(s),range=500(mV)", data));
  assertEquals(amongUnits, { time, "A []": [3280, 3300, 3320] });
  const amongNames = await readTable(lines("Time (s),range=500(mV)", data));
  assertEquals(amongNames, { time, "range=500(mV) []": [3280, 3300, 3320] });
  const sweep = await readTable(lines("Time (s),Vout R=10k (mV)", data));
  assertEquals(sweep, { time, "Vout R=10k [V]": [3.28, 3.3, 3.32] });
});

Deno.test("an index or a second time is never a channel", async () => {
  const expected = { time: [0, 0.5, 1, 1.5], "A [V]": [7, 5, 7, 5] };
  const counter = (i) => i + 1;
  for (
    const [heading, valueAt] of [
      ["Sample", counter],
      ["Sample #", counter],
      ["Index", (i) => 10 * i],
      ["Unnamed: 0", counter],
      ["Time (ms)", (i) => 500 * i],
      ["Elapsed (min)", (i) => i / 120],
      ["Timestamp", (i) => 1.7e9 + i / 2],
    ]
  ) {
    const last = lines(
      `Time (s),A (V),${heading}`,
      rows(4, (i) => `${i / 2},${7 - i % 2 * 2},${valueAt(i)}`),
    );
    assertEquals(await readTable(last), expected, last);
  }
  for (const heading of ["", "id", "Sample", "Timestamp"]) {
    const first = lines(
      `${heading},Time (s),A (V)`,
      rows(4, (i) => `${i},${i / 2},${7 - i % 2 * 2}`),
    );
    assertEquals(await readTable(first), expected, first);
  }
});

Deno.test("a column that only resembles an axis stays a channel", async () => {
  for (
    const [heading, valueAt, key] of [
      ["Counter", (i) => i % 350, "Counter []"],
      ["Sample (V)", (i) => i, "Sample [V]"],
      ["Ramp", (i) => i, "Ramp []"],
      ["T", (i) => 20 + i, "T []"],
    ]
  ) {
    const content = lines(`Time (s),A (V),${heading}`, rows(400, (i) => `${i},1.5,${valueAt(i)}`));
    assertEquals((await readTable(content))[key], rows(400, valueAt), heading);
  }
});

Deno.test("a swept setting before the time stays a channel", async () => {
  const content = lines("DAC code,Time (s),A (V)", rows(4, (i) => `${i},${i / 2},1.5`));
  assertEquals((await readTable(content))["DAC code []"], [0, 1, 2, 3]);
});

Deno.test("Rigol's start and increment give the times if the index was cleared", async () => {
  const content = lines("X,CH1,Start,Increment,", ",Volt,-1e-3,1e-3,", ",1.5,,,", ",2.5,,,");
  assertEquals(await readTable(content), { time: [-0.001, 0], "CH1 [V]": [1.5, 2.5] });
});

Deno.test("our own channels read back, even those named like an axis", async () => {
  using files = scratch();
  const ramp = (name, unit) => waveformOf([0, 1, 2], { sampleInterval: 0.5, name, unit });
  const capture = captureOf([ramp("U", "V"), ramp("T", "s"), ramp("Index", "samples")]);
  await writeCapture(files.path("a.csv"), capture);
  assertEquals(tableOf(await readCapture(files.path("a.csv"))), tableOf(capture));
});

Deno.test("Octave's text format is refused, with or without an interval", async () => {
  const content = lines(
    ["# name: A", "# type: matrix", "# rows: 2", "# columns: 1", " 1", " 2", "", ""],
    ["# name: Tinterval", "# type: scalar", "0.001"],
  );
  for (const options of [{}, { sampleInterval: 1e-3 }]) {
    await fails(read(content, options), "BAD_FILE", "Octave", "-v7");
  }
});

Deno.test("a sample interval of 0 is refused", async () => {
  await fails(read(lines("Time (s),A (V)", "1,1.5", "1,2.5", "1,3.5")), "BAD_FILE");
  await fails(read(lines("Sample Interval,0", "A (V)", "1.5", "2.5")), "BAD_FILE", "no times");
  const rigol = lines("X,CH1,Start,Increment", "Sequence,Volt,0,0", "0,1.5", "1,2.5");
  await fails(read(rigol), "BAD_FILE", "no times");
});

const withSetting = (setting) => lines(setting, "A (V)", "1.5", "2.5", "3.5");

Deno.test("the cell after a setting's number gives its unit", async () => {
  for (
    const [setting, interval] of [
      ["Sample Rate,2,kS/s", 5e-4],
      ["Sample Rate,2,MSa/s", 5e-7],
      ["Sample Rate,2,ksps", 5e-4],
      ["Sample Rate,2,samples/s", 0.5],
      ["Sample Interval,2,min", 120],
      ["Sample Interval,2,2", 2],
      ["Sample Interval,0.5,Record Length,3", 0.5],
      ["Sample Rate,4,Points,3", 0.25],
    ]
  ) {
    assertEquals((await read(withSetting(setting))).sampleInterval, interval, setting);
  }
});

Deno.test("a setting with an unknown unit or an ambiguous comma gives no times", async () => {
  for (const setting of ["Sample Interval,2,ticks", "Sample Rate,44,100", 'Sample Rate,"1,000"']) {
    await fails(read(withSetting(setting)), "BAD_FILE", "no times");
    assertEquals((await read(withSetting(setting), { sampleInterval: 7 })).sampleInterval, 7);
  }
});

Deno.test("a setting above a row of units does not name the channels", async () => {
  const content = lines("Sample Interval,0.5", ",mV", "0,1500", "1,2500", "2,500");
  assertEquals(await readTable(content), { time: [0, 0.5, 1], "Column 2 [V]": [1.5, 2.5, 0.5] });
});

Deno.test("a logger's milliseconds complete its clock times, under one or two rows of headings", async () => {
  const data = [
    "1,2025/01/01 10:00:00,250,+1500,20.5,LLLL",
    "2,2025/01/01 10:00:00,750,+2500,21.5,LLLL",
    "3,2025/01/01 10:00:01,250,+500,22.5,LLLL",
  ];
  const title = ["Model,Invented", "Start time,2025-01-01,10:00:00", "Data"];
  for (
    const headings of [
      ["Number,Date&Time,ms,CH1,CH2,Alarm", "NO.,Time,ms,mV,degC,A1234"],
      ["Number,Time,ms,CH1 (mV),CH2 (degC),Alarm"],
    ]
  ) {
    assertEquals(await readTable(lines(title, headings, data)), {
      time: [0, 0.5, 1],
      "CH1 [V]": [1.5, 2.5, 0.5],
      "CH2 [degC]": [20.5, 21.5, 22.5],
    });
  }
  const latencies = lines("Time,Ping (ms),A", "10:00:00,250,2", "10:00:01,750,3");
  assertEquals((await readTable(latencies)).time, [0, 1]);
  const reversed = lines("Time,ms,A", "10:00:00,750,2", "10:00:00,250,3", "10:00:01,0,3");
  await fails(read(reversed), "BAD_FILE", "goes back in time");
});

Deno.test("the counter of filtered rows is no channel, but a count of events is", async () => {
  const counts = [0, 2, 7];
  for (const heading of ["", "Sample", "Record"]) {
    const content = lines(`${heading},Time (s),A (V)`, rows(3, (i) => `${counts[i]},${i},1.5`));
    assertEquals(Object.keys(await readTable(content)), ["time", "A [V]"], heading);
  }
  const events = lines("Time (s),A (V),Counter", rows(3, (i) => `${i},1.5,${counts[i]}`));
  assertEquals((await readTable(events))["Counter []"], counts);
});

Deno.test("times since 1970 are refused if a double cannot separate the rows", async () => {
  const withStep = (nanoseconds) =>
    lines(
      "Time (ns),A",
      rows(200, (i) => `${17n * 10n ** 17n + BigInt(i * nanoseconds)},${i % 7}`),
    );
  await fails(read(withStep(10)), "BAD_FILE", "Subtract the first time");
  assertEquals((await read(withStep(1e9))).sampleInterval, 1);
});

const readTimes = async (settings, options) =>
  (await readTable(withSetting(settings), options)).time;

Deno.test("a setting's unit may be on another line, or after empty or repeated cells", async () => {
  for (
    const settings of [
      ["Sample Interval,2", "Time Unit,ms"],
      ["Time Units=ms", "Sample Interval=2"],
      ["Time Unit: ms", "Sample Interval: 2"],
      ["Sample Interval,2", "Interval Unit,ms"],
      ["Sample Rate,0.5", "Sample Rate Unit,kHz"],
      ["Sample Rate,500", "Time Unit,ms"],
      ["Sample Rate,0.5,,kHz"],
      ["Sample Rate,0.5 kS/s"],
      ["Sample Rate,0.5,kS / s"],
      ["Sample Interval,2,2,ms"],
      ["Sample Interval,2,(ms)"],
      ["Sample Interval (ms),2", "Start,0"],
      ["Sample Interval,0.002", "Sample Rate,500", "Horizontal Units,us"],
    ]
  ) {
    assertEquals(await readTimes(settings), [0, 0.002, 0.004], settings.join());
  }
  const declared = ["Time Unit,ms", "Sample Interval,2", "Start,,-2"];
  assertEquals(await readTimes(declared, { timeUnit: "ms" }), [-0.002, 0, 0.002]);
  await fails(readTimes(declared, SECONDS), "INVALID_ARGUMENT", "contradicts");
  const timed = lines("Time Unit,ms", "Sample Interval,2", "Time,A", "0,1.5", "2,2.5");
  assertEquals((await readTable(timed)).time, [0, 0.002]);
});

Deno.test("a time without a unit needs timeUnit if another setting is not in seconds", async () => {
  for (
    const [settings, inSeconds] of [
      [["Sample Interval,2", "Start,-2", "Horizontal Units,ms"], [-2, 0, 2]],
      [["Sample Interval,2", "Start,-2", "Time Unit,ticks"], [-2, 0, 2]],
      [["Sample Interval (ms),2", "Start,-2"], [-2, -1.998, -1.996]],
      [["Sample Interval,2", "Start,-2,ms"], [-0.002, 1.998, 3.998]],
    ]
  ) {
    await fails(readTimes(settings), "BAD_FILE", "has no unit", "timeUnit");
    assertEquals(await readTimes(settings, { timeUnit: "ms" }), [-0.002, 0, 0.002]);
    assertEquals(await readTimes(settings, SECONDS), inSeconds);
  }
  const timed = lines("Horizontal Units,ms", "Sample Interval,2", "Time,A", "0,1.5", "2,2.5");
  await fails(read(timed), "BAD_FILE", "timeUnit");
});

Deno.test("a rate that contradicts the interval needs sampleInterval, unless there are times", async () => {
  const settings = ["Sample Interval,0.001", "Sample Rate,500"];
  await fails(readTimes(settings), "BAD_FILE", "contradicts", "sampleInterval");
  assertEquals(await readTimes(settings, { sampleInterval: 0.002 }), [0, 0.002, 0.004]);
  assertEquals((await readTable(lines(settings, "Time,A", "0,1.5", "0.002,2.5"))).time, [0, 0.002]);
  assertEquals(await readTimes(["Sample Interval,0.3333", "Sample Rate,3"]), [0, 0.3333, 0.6666]);
});

Deno.test("a refusal names its cause", async () => {
  const refuses = (content, ...words) => fails(read(content), "BAD_FILE", ...words);
  await refuses(withSetting("Sample Interval,2,ticks"), '"2, ticks"', "known unit");
  await refuses(lines("Delta time (s),A", "0.5,1.5", "0.5,2.5"), "time 0.5 s", "add them up");
  await refuses(lines("Time,A", "23:59:59,1.5", "00:00:00,2.5"), "midnight");
  const twoTables = lines("Timebase (ms),Range (mV)", "1,500", "", "Time (s),A (V)", "0,1.5");
  await refuses(twoTables, "Line 4", "another table");
});

/** A LabVIEW file. Commas stand for its tabs. */
function labview(segment, ...table) {
  const end = "***End_of_Header***,";
  const header = ["LabVIEW Measurement,", "Separator,Tab", "Time,10:00:00.5", end, ","];
  return lines(header, "Channels,2,,", segment, end, table.flat()).replaceAll(",", "\t");
}

Deno.test("LabVIEW's channels get their units and times, with any number of time columns", async () => {
  const expected = { time: [0.5, 0.75], "U [V]": [1.5, 2.5], "I [A]": [3, 4] };
  const segment = ["Y_Unit_Label,mV,Amps,", "X0,0.5,0.5,", "Delta_X,0.25,0.25,"];
  const names = "X_Value,U,I,Comment";
  for (
    const content of [
      labview(segment, names, "0.5,1500,3,first", "0.75,2500,4"),
      labview(segment, names, ",1500,3", ",2500,4"),
      labview([segment[0], "X_Unit_Label,ms,ms,"], names, "500,1500,3", "750,2500,4"),
      labview(
        ["Y_Unit_Label,mV,,Amps,", "X_Dimension,Time,,Time,"],
        ["X_Value,U,X_Value,I,Comment", "0.5,1500,0.5,3", "0.75,2500,0.75,4"],
      ),
    ]
  ) {
    for (const copy of [content, content.replaceAll(".", ",")]) {
      assertEquals(await readTable(copy), expected, copy);
    }
  }
  const refuses = (line, text) => fails(read(labview(line, names, "0,1,2")), "BAD_FILE", text);
  await refuses("X_Dimension,Frequency,Frequency,", "no waveform");
  await refuses("Delta_X,1,2,", "differ in Delta_X");
});
