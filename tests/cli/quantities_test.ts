/** Quantities on the command line: each has one reading, or is refused with its spellings. */

import { assertEquals, assertStringIncludes, assertThrows } from "@std/assert";
import * as parse from "../../cli/quantities.ts";

const amperes = (text) => parse.parseAmount(text, "A");

Deno.test("what has one reading is read", () => {
  for (
    const [parser, values] of [
      [parse.parseDuration, {
        "10ms": 0.01,
        "10mS": 0.01,
        "10 ms": 0.01,
        "8n": 8e-9,
        "5S": 5,
        "1ks": 1e3,
      }],
      [parse.parseDuration, {
        "1h30min": 5400,
        "1h30m": 5400,
        "1m30s": 90,
        "2d": 172_800,
        "90sec": 90,
      }],
      [parse.parseDuration, {
        "1d 12h": 129_600,
        "1.5h": 5400,
        "2MIN": 120,
        "1e3": 1000,
        "1e3s": 1000,
      }],
      [parse.parseInterval, { "1us": 1e-6, "2": 2, "1min": 60 }],
      [parse.parseTime, { "-2us": -2e-6, "0": 0 }],
      [parse.parseSampleRate, {
        "1MS/s": 1e6,
        "1MSa/s": 1e6,
        "1Msps": 1e6,
        "1MSPS": 1e6,
        "1MHz": 1e6,
      }],
      [parse.parseSampleRate, {
        "62.5M": 62.5e6,
        "44.1kHz": 44_100,
        "1GS/s": 1e9,
        "100S/s": 100,
        "10": 10,
      }],
      [parse.parseFrequency, { "1MHZ": 1e6, "1Mhz": 1e6, "100mHz": 0.1, "1khz": 1e3, "50": 50 }],
      [parse.parseVolts, { "500mv": 0.5, "500m": 0.5, "1kV": 1e3, "±2V": 2, "1.000V": 1 }],
      [amperes, { "20A": 20, "500mA": 0.5, "3": 3 }],
      [(text) => parse.parseAmount(text, "m"), { "10m": 10, "10mm": 0.01 }],
      [parse.parsePeakToPeak, { "2Vpp": 2, "500mVp-p": 0.5, "2VPP": 2, "2V": 2, "2 Vpk-pk": 2 }],
      [parse.parseCount, {
        "1M": 1e6,
        "2MS": 2e6,
        "100S": 100,
        "1.500k": 1500,
        "1e3": 1000,
        "5.0": 5,
      }],
      [parse.parsePercentage, { "50%": 0.5, "0.7 %": 0.007, "0": 0 }],
      [parse.parseDegrees, { "-45": -45, "45deg": 45, "90°": 90 }],
    ]
  ) {
    for (const [text, value] of Object.entries(values)) assertEquals(parser(text), value, text);
  }
});

Deno.test("what has two readings, or none, is refused with what to write", () => {
  for (
    const [parser, text, ...spellings] of [
      [parse.parseDuration, "10m", "10ms", "10min"],
      [parse.parseDuration, "10M", "10ms", "10min"],
      [parse.parseDuration, "1MS", "1ms", "--samples 1M"],
      [parse.parseDuration, "1Ms", "1ms"],
      [parse.parseDuration, "5kS", "5000s", "--samples 5k"],
      [parse.parseDuration, "1:30", "1h30min", "1min30s"],
      [parse.parseDuration, "1h30", "1h30min"],
      [parse.parseDuration, "30min1h", "1h30min"],
      [parse.parseDuration, "1,5s", "1.5s"],
      [parse.parseDuration, "1kHz", "is a rate"],
      [parse.parseDuration, "1e999", "8ns"],
      [parse.parseDuration, "1constructor", "8ns"],
      [parse.parseInterval, "1MS", "1ms", "--rate 1MS/s"],
      [parse.parseInterval, "100k", "--rate 100kS/s"],
      [parse.parseInterval, "1MS/s", "--rate 1MS/s"],
      [parse.parseSampleRate, "1ms/s", "1MS/s"],
      [parse.parseSampleRate, "1msps", "1MS/s"],
      [parse.parseSampleRate, "1mHz", "1MS/s"],
      [parse.parseSampleRate, "1MS", "1MS/s", "--interval 1ms"],
      [parse.parseSampleRate, "1us", "--interval 1us"],
      [parse.parseSampleRate, "0", "above zero"],
      [parse.parseFrequency, "1mhz", "1MHz", "0.001Hz"],
      [parse.parseFrequency, "100mhz", "100MHz", "0.1Hz"],
      [parse.parseFrequency, "1mHz", "1MHz", "0.001Hz"],
      [parse.parseVolts, "5MV", "5mV"],
      [parse.parseVolts, "500MV", "500mV"],
      [parse.parseVolts, "1,5V", "1.5V"],
      [parse.parseVolts, "2Vpp", "1V each way"],
      [parse.parseVolts, "1Vrms", "plain level"],
      [parse.parseVolts, "2A", "2V"],
      [parse.parseLevel, "±1V", "-1V"],
      [amperes, "500MA", "500mA"],
      [amperes, "2V", "2A"],
      [parse.parsePeakToPeak, "1Vrms", "2.828Vpp"],
      [parse.parsePeakToPeak, "1Vpk", "2Vpp"],
      [parse.parsePeakToPeak, "±500mV", "1000mVpp"],
      [parse.parseCount, "1,000", "1000", "1.000"],
      [parse.parseCount, "1,000,000", "1000000"],
      [parse.parseCount, "10.000", "10000", "or 10"],
      [parse.parseCount, "1m", "1M"],
      [parse.parseCount, "2000m", "2000M"],
      [parse.parseCount, "1ms", "whole number"],
      [parse.parseNumber, "1m", "1M", "0.001"],
      [parse.parsePercentage, "0.5", "50%", "0.5%"],
      [parse.parseDegrees, "1V", "45deg"],
    ]
  ) {
    const { message } = assertThrows(() => parser(text), Error, undefined, text);
    for (const spelling of spellings) assertStringIncludes(message, spelling);
  }
});

Deno.test("a range tells its unit where that is a usual one", () => {
  assertEquals(
    ["20A", "500mA", "2kPa", "10psi", "1mbar", "5V", "500m", "5g"].map(parse.detectUnit),
    ["A", "A", "Pa", "psi", "bar", "V", undefined, undefined],
  );
});
