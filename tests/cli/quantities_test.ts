/** Quantities on the command line: each has one reading, or is refused with its spellings. */

import { assertEquals, assertStringIncludes, assertThrows } from "@std/assert";
import * as parse from "../../cli/quantities.ts";

const amperes = (text) => parse.amount(text, "A");

Deno.test("what has one reading is read", () => {
  for (
    const [parser, values] of [
      [parse.seconds, {
        "10ms": 0.01,
        "10mS": 0.01,
        "10 ms": 0.01,
        "8n": 8e-9,
        "5S": 5,
        "1ks": 1e3,
      }],
      [parse.seconds, { "1h30min": 5400, "1h30m": 5400, "1m30s": 90, "2d": 172_800, "90sec": 90 }],
      [parse.seconds, { "1d 12h": 129_600, "1.5h": 5400, "2MIN": 120, "1e3": 1000, "1e3s": 1000 }],
      [parse.interval, { "1us": 1e-6, "2": 2, "1min": 60 }],
      [parse.time, { "-2us": -2e-6, "0": 0 }],
      [parse.rate, { "1MS/s": 1e6, "1MSa/s": 1e6, "1Msps": 1e6, "1MSPS": 1e6, "1MHz": 1e6 }],
      [parse.rate, { "62.5M": 62.5e6, "44.1kHz": 44_100, "1GS/s": 1e9, "100S/s": 100, "10": 10 }],
      [parse.hertz, { "1MHZ": 1e6, "1Mhz": 1e6, "100mHz": 0.1, "1khz": 1e3, "50": 50 }],
      [parse.volts, { "500mv": 0.5, "500m": 0.5, "1kV": 1e3, "±2V": 2, "1.000V": 1 }],
      [amperes, { "20A": 20, "500mA": 0.5, "3": 3 }],
      [(text) => parse.amount(text, "m"), { "10m": 10, "10mm": 0.01 }],
      [parse.peakToPeak, { "2Vpp": 2, "500mVp-p": 0.5, "2VPP": 2, "2V": 2, "2 Vpk-pk": 2 }],
      [parse.count, { "1M": 1e6, "2MS": 2e6, "100S": 100, "1.500k": 1500, "1e3": 1000, "5.0": 5 }],
      [parse.fraction, { "50%": 0.5, "0.7 %": 0.007, "0": 0 }],
      [parse.degrees, { "-45": -45, "45deg": 45, "90°": 90 }],
    ]
  ) {
    for (const [text, value] of Object.entries(values)) assertEquals(parser(text), value, text);
  }
});

Deno.test("what has two readings, or none, is refused with what to write", () => {
  for (
    const [parser, text, ...spellings] of [
      [parse.seconds, "10m", "10ms", "10min"],
      [parse.seconds, "10M", "10ms", "10min"],
      [parse.seconds, "1MS", "1ms", "--samples 1M"],
      [parse.seconds, "1Ms", "1ms"],
      [parse.seconds, "5kS", "5000s", "--samples 5k"],
      [parse.seconds, "1:30", "1h30min", "1min30s"],
      [parse.seconds, "1h30", "1h30min"],
      [parse.seconds, "30min1h", "1h30min"],
      [parse.seconds, "1,5s", "1.5s"],
      [parse.seconds, "1kHz", "is a rate"],
      [parse.seconds, "1e999", "8ns"],
      [parse.seconds, "1constructor", "8ns"],
      [parse.interval, "1MS", "1ms", "--rate 1MS/s"],
      [parse.interval, "100k", "--rate 100kS/s"],
      [parse.interval, "1MS/s", "--rate 1MS/s"],
      [parse.rate, "1ms/s", "1MS/s"],
      [parse.rate, "1msps", "1MS/s"],
      [parse.rate, "1mHz", "1MS/s"],
      [parse.rate, "1MS", "1MS/s", "--interval 1ms"],
      [parse.rate, "1us", "--interval 1us"],
      [parse.rate, "0", "above zero"],
      [parse.hertz, "1mhz", "1MHz", "0.001Hz"],
      [parse.hertz, "100mhz", "100MHz", "0.1Hz"],
      [parse.hertz, "1mHz", "1MHz", "0.001Hz"],
      [parse.volts, "5MV", "5mV"],
      [parse.volts, "500MV", "500mV"],
      [parse.volts, "1,5V", "1.5V"],
      [parse.volts, "2Vpp", "1V each way"],
      [parse.volts, "1Vrms", "plain level"],
      [parse.volts, "2A", "2V"],
      [parse.level, "±1V", "-1V"],
      [amperes, "500MA", "500mA"],
      [amperes, "2V", "2A"],
      [parse.peakToPeak, "1Vrms", "2.828Vpp"],
      [parse.peakToPeak, "1Vpk", "2Vpp"],
      [parse.peakToPeak, "±500mV", "1000mVpp"],
      [parse.count, "1,000", "1000", "1.000"],
      [parse.count, "1,000,000", "1000000"],
      [parse.count, "10.000", "10000", "or 10"],
      [parse.count, "1m", "1M"],
      [parse.count, "2000m", "2000M"],
      [parse.count, "1ms", "whole number"],
      [parse.plain, "1m", "1M", "0.001"],
      [parse.fraction, "0.5", "50%", "0.5%"],
      [parse.degrees, "1V", "45deg"],
    ]
  ) {
    const { message } = assertThrows(() => parser(text), Error, undefined, text);
    for (const spelling of spellings) assertStringIncludes(message, spelling);
  }
});

Deno.test("a range tells its unit where that is a usual one", () => {
  assertEquals(
    ["20A", "500mA", "2kPa", "10psi", "1mbar", "5V", "500m", "5g"].map(parse.unitIn),
    ["A", "A", "Pa", "psi", "bar", "V", undefined, undefined],
  );
});
