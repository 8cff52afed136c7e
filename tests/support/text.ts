/** Small invented text files, and what they read as. */

import { readCapture } from "../../mod.ts";
import { scratch } from "./process.ts";

/** Reads text or bytes as a file. */
export async function readText(content, name = "file.csv", options = {}) {
  using files = scratch();
  return await readCapture(files.write(name, content), options);
}

/** Lines, each with its end. */
export const lines = (...all) => all.flat().map((line) => `${line}\n`).join("");

/** As many lines as asked for, each made of its index. */
export const rows = (length, row) => Array.from({ length }, (_, i) => row(i));

/** Numbers without what rounding has added to them. */
const toFemtoseconds = (times) => Array.from(times, (time) => Number(time.toFixed(15)) + 0);
const toSixDigits = (values) => Array.from(values, (value) => Number(value.toPrecision(6)));

/** A capture as plain data: `time`, then `name [unit]` for each channel and `name` for each line. */
export function tableOf(capture) {
  const { waveforms, digital } = capture;
  return Object.fromEntries([
    ["time", toFemtoseconds(capture.times())],
    ...waveforms.map((each) => [`${each.name} [${each.unit}]`, toSixDigits(each.volts())]),
    ...(digital?.lines ?? []).map(({ name }) => [name, [...digital.waveform(name).volts()]]),
  ]);
}

const SECONDS = { timeUnit: "s" };
const time = [-0.001, 0, 0.001];

/** By each program's name: a file in its layout, what that holds, and the options that it needs. */
export const LAYOUTS = {
  "Keysight": [
    lines(
      "x-axis,1,2",
      "second,Volt,Ampere",
      "-1.0000E-03,,",
      "+0.0E+00,+2.5E-03,-1.0E+00",
      "+1.0000E-03,+9.9E+37,+3.0E+00",
    ),
    { time, "1 [V]": [NaN, 0.0025, Infinity], "2 [A]": [NaN, -1, 3] },
  ],
  "Keysight Infiniium": [
    lines("Start:,0", "XInc:,1E-3", "XOrg:,-1E-3", "YUnits:,Volt", "Data", "0.5", "0.25", "0.75"),
    { time, "Data [V]": [0.5, 0.25, 0.75] },
  ],
  "Rohde & Schwarz": [
    lines("in s,C1 in V,C2 in mA", "-1.0E-03,1.5E+00,2", "0.0E+00,2.5E+00,4", "1.0E-03,3.5E+00,6"),
    { time, "C1 [V]": [1.5, 2.5, 3.5], "C2 [A]": [0.002, 0.004, 0.006] },
  ],
  "Rigol, with an index from 22": [
    lines(
      "X,CH1,CH2,Start,Increment,",
      "Sequence,Volt,Volt,-2.300000e-02,1.000000e-03,",
      rows(3, (i) => `${22 + i},${i}.5e+00,-2.0e-01,`),
    ),
    { time, "CH1 [V]": [0.5, 1.5, 2.5], "CH2 [V]": [-0.2, -0.2, -0.2] },
  ],
  "Rigol, with the start and step in the first row": [
    lines(
      "X,CH1,Start,Increment,",
      "Sequence,Volt,,,",
      "0,1.5,-.001,1e-3,",
      "1,2.5,,,",
      "2,3.5,,,",
    ),
    { time, "CH1 [V]": [1.5, 2.5, 3.5] },
  ],
  "Rigol, with the start and step among the names": [
    lines("CH1V,CH2A,t0 =-1e-3, tInc = 1e-3,", "1.5,2.5,,", "3.5,4.5,,", "5.5,6.5,,"),
    { time, "CH1V [V]": [1.5, 3.5, 5.5], "CH2A [A]": [2.5, 4.5, 6.5] },
  ],
  "Rigol, with a logic port": [
    lines(
      "X,CH1,D15-D8,Start,Increment,",
      "Counter,Volt,,-1.0e-03,1.0e-03",
      "0,1.5,0x01,",
      "1,2.5,0x10,",
      "2,3.5,0x81,",
    ),
    {
      time,
      "CH1 [V]": [1.5, 2.5, 3.5],
      ...Object.fromEntries(rows(8, (bit) => [`D${8 + bit}`, [0, 0, 0]])),
      D8: [1, 0, 1],
      D12: [0, 1, 0],
      D15: [0, 0, 1],
    },
  ],
  "Rigol, without a unit": [
    lines("X,CH1,Start,Increment,", "Sequence,,-1e-3,1e-3", "0,1.5,", "1,2.5,", "2,3.5,"),
    { time, "CH1 []": [1.5, 2.5, 3.5] },
  ],
  "Rigol, with the index last": [
    lines("Start,Increment,CH1,X", "-2e-3,1e-3,Volt,Sequence", ",,1.5,1", ",,2.5,2", ",,3.5,3"),
    { time, "CH1 [V]": [1.5, 2.5, 3.5] },
  ],
  "Rigol DS1000E": [
    lines("X,CH1,", "Second,Volt,", "-1.0e-03,1.5e+00, ", "0.0e+00,2.5e+00, ", "1.0e-03,3.5e+00, "),
    { time, "CH1 [V]": [1.5, 2.5, 3.5] },
  ],
  "Rigol DS1000B": [
    lines(",CH2,CH4", "Second,Volt,Volt", time.map((t, i) => `${t.toExponential(5)},${i},7.5, `)),
    { time, "CH2 [V]": [0, 1, 2], "CH4 [V]": [7.5, 7.5, 7.5] },
  ],
  "Rigol, with times for each channel": [
    lines("X(CH1),CH1,X(CH2),CH2", "Second,Volt,Second,Volt", time.map((t) => `${t},2,${t},3`)),
    { time, "CH1 [V]": [2, 2, 2], "CH2 [V]": [3, 3, 3] },
  ],
  "Siglent X-E": [
    lines(
      "Record Length,Analog:3",
      "Sample Interval,CH1:0.0010000000000",
      "Vertical Units,CH1:V,,,",
      "Vertical Scale,CH1:0.50,,,",
      "Horizontal Units,us,,,",
      "Horizontal Scale,200.0000000000,,,",
      "Model Number,SDS0000,,,",
      "Software Version,1.2.3,,,",
      "Source,CH1",
      "Second,Volt",
      time.map((t, i) => `${t.toFixed(11).padStart(14)},${i}.25000`),
    ),
    { time, "CH1 [V]": [0.25, 1.25, 2.25] },
  ],
  "Siglent, with units in the settings": [
    lines(
      "Vertical Units,CH1:V,CH2:A",
      "Source,CH1,CH2",
      "Second,Value,Value",
      time.map((t) => `${t},2,3`),
    ),
    { time, "CH1 [V]": [2, 2, 2], "CH2 [A]": [3, 3, 3] },
  ],
  "Siglent CML": [
    lines(
      "Record Length,3,,Source,CH1,CH2",
      "Sample Interval,CH1:0.001 CH2:0.001,,Second,Volt,Volt",
      "Vertical Units,CH1:V CH2:V,,-0.00100000000,-0.24000,1.50000",
      "Horizontal Scale,0.0000500000,, 0.00000000000,0.24000,2.50000",
      ",,, 0.00100000000,0.48000,3.50000",
    ),
    { time, "CH1 [V]": [-0.24, 0.24, 0.48], "CH2 [V]": [1.5, 2.5, 3.5] },
  ],
  "Tektronix TDS": [
    lines(
      "Source,CH1,,  -0.001000000000,   1.50000,",
      "Vertical Units,V,,   0.000000000000,   2.50000,",
      "Horizontal Units,s,,   0.001000000000,   3.50000,",
    ),
    { time, "CH1 [V]": [1.5, 2.5, 3.5] },
  ],
  "Tektronix TDS, with two channels side by side": [
    lines(
      "Sample Interval,1e-3,,-0.001,1.5,,Sample Interval,1e-3,,-0.001,5,",
      "Source,CH1,,0,2.5,,Source,CH2,,0,6,",
      "Vertical Units,V,,0.001,3.5,,Vertical Units,A,,0.001,7,",
    ),
    { time, "CH1 [V]": [1.5, 2.5, 3.5], "CH2 [A]": [5, 6, 7] },
  ],
  "Tektronix MDO": [
    lines(
      "Model,MDO0000",
      "",
      "Horizontal Units,s,",
      "Sample Interval,0.001,",
      "Probe Attenuation,10,1",
      "Vertical Units,V,A",
      "Vertical Offset,0,0",
      ",,",
      "TIME,CH1,CH2",
      time.map((t) => `${t.toExponential(3)},2,3`),
    ),
    { time, "CH1 [V]": [2, 2, 2], "CH2 [A]": [3, 3, 3] },
  ],
  "GW Instek": [
    lines(
      "Memory Length,3,",
      "Source,CH1,",
      "Vertical Units,V,",
      "Horizontal Units,S,",
      "Sampling Period,1.000E-03,",
      "Time,08-Apr-21 15:43:51,",
      "Waveform Data,",
      time.map((t, i) => `${t.toExponential(6)},${i}.50e-02,`),
    ),
    { time, "CH1 [V]": [0.005, 0.015, 0.025] },
  ],
  "Digilent WaveForms": [
    lines(
      "#Device Name: Invented",
      "#Samples: 3",
      "",
      "Time (s),Channel 1 (V)",
      time.map((t) => `${t},2`),
    ),
    { time, "Channel 1 [V]": [2, 2, 2] },
  ],
  "Saleae": [
    lines("Time [s],SCL,SDA", "0.000000,1,1", "0.000250,1,0", "0.001000,0,0", "0.004000,0,X"),
    { time: [0, 0.00025, 0.001, 0.004], SCL: [1, 1, 0, 0], SDA: [1, 0, 0, 0] },
  ],
  "Saleae, with brackets in the names": [
    lines("Time [s],TX (PA9),D[0]", "0.0,1,0", "0.1,0,0", "0.5,0,1"),
    { time: [0, 0.1, 0.5], "TX (PA9)": [1, 0, 0], "D[0]": [0, 0, 1] },
  ],
  "Saleae, with a line that never changes": [
    lines("Time [s],CS", "0.0,1", "0.5,1"),
    { time: [0, 0.5], CS: [1, 1] },
  ],
  "Saleae, with a hexadecimal word": [
    lines("Time[s], Data[Hex]", "0.0, 10", "0.1, 11", "0.25, 1F"),
    { time: [0, 0.1, 0.25], "Data []": [16, 17, 31] },
  ],
  "sigrok-cli": [
    lines("; Channels (2/13): D0, D1", "; Samplerate: 200 kHz", "logic,logic", "1,0", "0,1", "0,1"),
    { time: [0, 5e-6, 1e-5], D0: [1, 0, 0], D1: [0, 1, 1] },
  ],
  "LeCroy": [
    lines(
      "LECROY0000,1,Waveform",
      "Segments,1,SegmentSize,3",
      "Segment,TrigTime,TimeSinceSegment1",
      "#1,01-Feb-2020 10:00:00,0      ",
      "Time,Ampl",
      "-1e-003,1.5",
      "0,2.5",
      "1e-003,3.5",
    ),
    { time, "Ampl []": [1.5, 2.5, 3.5] },
    SECONDS,
  ],
  "LTspice": [
    lines(
      "time\tV(a,b)\tI(R1)\tV(mv)\tV(a)-V(b)\t-I(V1)\tV(a)*I(R1)",
      [0, 1e-6, 1e-3].map((t) => `${t.toExponential(15)}\t1\t2\t3\t4\t5\t6`),
    ),
    {
      time: [0, 1e-6, 1e-3],
      "V(a,b) [V]": [1, 1, 1],
      "I(R1) [A]": [2, 2, 2],
      "V(mv) [V]": [3, 3, 3],
      "V(a)-V(b) [V]": [4, 4, 4],
      "-I(V1) [A]": [5, 5, 5],
      "V(a)*I(R1) []": [6, 6, 6],
    },
    SECONDS,
  ],
  "PicoLog": [
    "Zeit\tKanal 1\tRaum\r\n\0Sekunden\t( mV )\t( °C )\r\n\x000\t1,5\t20\r\n2\t2,5\t21\r\n",
    { time: [0, 2], "Kanal 1 [V]": [0.0015, 0.0025], "Raum [°C]": [20, 21] },
  ],
  "PicoLog 6": [
    lines(",Channel 1 Ave. (V)", "00:00:59,1.5", "00:01:01,2.5"),
    { time: [0, 2], "Channel 1 Ave. [V]": [1.5, 2.5] },
  ],
  "PicoScope, with digital lines": [
    lines(
      "Time,Channel A,D15,D12",
      "(ms),(mV),(Binary),(Binär)",
      "",
      "0,100,0,1",
      "1,200,0,1",
      "2,0,1,1",
    ),
    { time: [0, 0.001, 0.002], "Channel A [V]": [0.1, 0.2, 0], D15: [0, 0, 1], D12: [1, 1, 1] },
  ],
  "a spreadsheet in capitals": [
    lines("TIME (MS),CH1 (MV),NOTE", "-1,1,x", "0,2,7", "1,3,"),
    { time, "CH1 [V]": [0.001, 0.002, 0.003] },
  ],
  "a spreadsheet with units twice, and remarks": [
    lines(
      "Time (ms),A (mV),B （mV）,Status",
      "ms,mV,-,seen",
      time.map((t) => `${1000 * t},2,3,seen`),
    ),
    { time, "A [V]": [0.002, 0.002, 0.002], "B [V]": [0.003, 0.003, 0.003] },
  ],
  "NumPy": [
    lines("# t / ms, u / mV", "-1.0, 1.5", "0.0, 2.5", "1.0, 3.5"),
    { time, "u [V]": [0.0015, 0.0025, 0.0035] },
  ],
  "samples alone": [
    lines("A (V),B (mA)", "1.5,2", "2.5,4"),
    { time: [0, 0.5], "A [V]": [1.5, 2.5], "B [A]": [0.002, 0.004] },
    { interval: 0.5 },
  ],
};

/** A VCD whose variables are each "type size code name". */
export function vcd(variables, changes, head = "$timescale 1 us $end") {
  const declared = variables.map((each) => each[0] === "$" ? each : `$var ${each} $end`);
  return lines(head, declared, "$enddefinitions $end", changes);
}
