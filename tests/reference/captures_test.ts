/** Real captures give the values that other programs gave. */

import { assert, assertAlmostEquals, assertEquals } from "@std/assert";
import { readFileSync } from "node:fs";
import { readAwgCsv, readCapture, statistics } from "../../mod.ts";
import { cli, cliJson } from "../support/process.ts";
import { assertFollows, halfStep, simulated } from "../support/scopes.ts";
import { shared, sharedJson } from "./shared.ts";

const { files } = sharedJson("data/manifest.json");
const ofKind = (...kinds) => files.filter(({ kind }) => kinds.includes(kind));

for (const { name, reference } of ofKind("time", "mat4")) {
  Deno.test(`${name} is measured as the manifest says, and replays`, async () => {
    const report = cliJson("measure", [shared(`data/${name}`)]);
    assertEquals([report.samples, report.startTime, report.even], [
      reference.rows,
      reference.first_time_s,
      true,
    ]);
    assertAlmostEquals(
      report.sampleInterval,
      reference.sample_interval_s,
      1e-12 * reference.sample_interval_s,
    );
    assertEquals(
      report.channels.map(({ name, unit, overRangeSamples }) => [name, unit, overRangeSamples]),
      reference.channels.map(({ name, unit, over_range }) => [name, unit, over_range]),
    );
    for (const key of ["min", "max", "mean"]) {
      assertFollows(
        report.channels.map((channel) => channel.inRange[key]),
        (i) => reference.channels[i][key],
        1e-11,
      );
    }

    const replay = await readCapture(shared(`data/${name}`));
    await using scope = await simulated({ model: "2408B", replay });
    const played = replay.waveforms.slice(0, 4);
    const channels = Object.fromEntries(
      played.map((
        _,
        i,
      ) => ["ABCD"[i], { range: Math.max(-reference.channels[i].min, reference.channels[i].max) }]),
    );
    const capture = await scope.capture({
      channels,
      sampleInterval: replay.sampleInterval,
      samples: replay.length,
    });
    played.forEach((original, i) => {
      const [values, { range }] = [original.volts(), capture.waveforms[i]];
      // The timebase is a little faster than the file, so samples fall between the file's.
      const expected = (index) => {
        const place = index * capture.sampleInterval / replay.sampleInterval;
        const before = Math.floor(place);
        return values[before] +
          (place - before) * ((values[before + 1] ?? values[before]) - values[before]);
      };
      assertFollows(capture.waveforms[i].volts(), expected, 1.05 * halfStep(range));
    });
  });
}

Deno.test("the application's AWG file is read and played", async () => {
  const [{ name, reference }] = ofKind("awg");
  const shape = await readAwgCsv(shared(`data/${name}`));
  const { count, min, max } = statistics(shape);
  assertEquals([count, min, max], [reference.rows, reference.min, reference.max]);
  await using scope = await simulated({ inputs: { A: "generator" } });
  const { frequency } = await scope.generator.start({ shape, frequency: 100, peakToPeak: 4 });
  const capture = await scope.capture({
    channels: { A: { range: 1 } },
    sampleInterval: 1e-5,
    samples: 1000,
  });
  assertFollows(
    capture.channels.A.volts(),
    (i) => 2 * shape[Math.floor(i * 1e-5 * frequency * shape.length)],
    0.005,
  );
});

const hex = (value) => value.toString(16).toUpperCase().padStart(2, "0");

/** Each protocol's frames as the annotations that sigrok-cli prints, and those to compare. */
const ANNOTATIONS = {
  uart: [
    (frames) =>
      frames.flatMap((
        { data, error },
      ) => [...data.map(hex), ...error === "framing" ? ["Frame error"] : error ? [error] : []]),
    /./,
  ],
  spi: [
    (frames) =>
      [...frames.flatMap(({ data }) => data), ...frames.flatMap(({ miso }) => miso)].map(hex),
    /./,
  ],
  i2c: [(frames) =>
    frames.flatMap(({ repeatedStart, read, address, addressAck, data, acks }) => [
      repeatedStart ? "Start repeat" : "Start",
      ...[address, ...data].flatMap((byte, i) => [
        `${i ? "Data" : "Address"} ${read ? "read" : "write"}: ${hex(byte)}`,
        [addressAck, ...acks][i] ? "ACK" : "NACK",
      ]),
    ]), /^(Start|Address|Data|N?ACK)/],
  can: [(frames) =>
    frames.flatMap(({ id, extended, remote, dlc, data, crc, ack, error }) => [
      ...extended ? [`Full Identifier: ${id} (0x${id.toString(16)})`] : [],
      `Remote transmission request: ${remote ? "remote" : "data"} frame`,
      `Data length code: ${dlc}`,
      ...data.map((byte, i) => `Data byte ${i}: 0x${hex(byte).toLowerCase()}`),
      `CRC-15 sequence: 0x${crc.toString(16).padStart(4, "0")}`,
      `ACK slot: ${error ?? (ack ? "ACK" : "NACK")}`,
    ]), /^(Full|Remote|Data|CRC|ACK)/],
};

const FLAGS = {
  uart_8n1_9600: ["--rx TX --baud 9600", "--rx TX"],
  uart_7e1_115200: [
    "--rx TX --baud 115200 --bits 7 --parity even",
    "--rx TX --bits 7 --parity even",
  ],
  uart_8n1_4800_frame_errors: ["--rx TX --baud 4800", "--rx TX"],
  i2c_ad5258_mixed_analog: ["--scl SCL --sda SDA"],
  i2c_ds1307_analog_only: ["--scl SCL --sda SDA --threshold 2.5V", "--scl SCL --sda SDA"],
  spi_mode0_0x35: ["--clk CLK --mosi MOSI --miso MISO --cs CS# --mode 0"],
  spi_mode1_lsbfirst: ["--clk CLK --mosi MOSI --miso MISO --cs CS# --mode 1 --bit-order lsb"],
  can_125k_std_0x222: ["--rx CAN_RX --baud 125000", "--rx CAN_RX"],
  can_125k_ext_0x11223344: ["--rx CAN_RX --baud 125000", "--rx CAN_RX"],
};

for (const { name, expected } of ofKind("sigrok")) {
  Deno.test(`${name} decodes as sigrok-cli did`, () => {
    const [, base, protocol] = /(([a-z2]+)_\w+)\.sr$/.exec(name);
    const lines = [
      ...readFileSync(shared(`data/${expected}`), "utf8").matchAll(/^(\d+)-\d+ \S+ (.*)$/gm),
    ];
    const [annotate, wanted] = ANNOTATIONS[protocol];
    const { sampleInterval } = cliJson("measure", [shared(`data/${name}`)]);
    for (const flags of FLAGS[base]) {
      const { stdout } = cli("decode", protocol, [shared(`data/${name}`)], flags, "--json");
      const frames = stdout.trim().split("\n").map((line) => JSON.parse(line));
      assertEquals(
        annotate(frames),
        lines.map(([, , text]) => text).filter((text) => wanted.test(text)),
        flags,
      );
      // sigrok marks the first bit after the start bit.
      const first = Number(lines[0][1]) * sampleInterval;
      assert(frames[0].start <= first + 2 * sampleInterval && first < frames[0].end);
      if (protocol === "can") {
        assert(lines.some(([, , text]) => text.includes(`Identifier: ${frames[0].id} `)));
      }
    }
  });
}
