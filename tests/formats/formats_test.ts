/** Round trips, damage and safe writing, for every format. */

import { assert, assertAlmostEquals, assertEquals } from "@std/assert";
import { Buffer } from "node:buffer";
import { readdirSync, readFileSync, truncateSync, writeFileSync } from "node:fs";
import fc from "fast-check";
import { strToU8, zipSync } from "fflate";
import { measure, PicoError, readCapture, writeCapture } from "../../mod.ts";
import { scratch } from "../support/process.ts";
import { forAll } from "../support/random.ts";
import { assertFollows, BASIC, fails, simulated } from "../support/scopes.ts";
import { slowTest } from "../support/effort.ts";

const READABLE = ["npz", "csv", "mat", "sr", "vcd", "wav", "sigmf-meta"];
const PORT = { threshold: 1.5 };

const settingsOf = fc.record({
  channels: fc.constantFrom({}, { A: { range: 0.5 } }, {
    A: { range: 20, probe: 10, offset: 1 },
    B: { range: 2, coupling: "AC" },
  }),
  digital: fc.constantFrom(undefined, { port0: PORT }, { port1: PORT }, {
    port0: PORT,
    port1: PORT,
  }),
  sampleInterval: fc.constantFrom(4e-9, 24e-9, 1e-6, 37e-6, 1e-3),
  samples: fc.integer({ min: 5, max: 300 }),
  preTrigger: fc.nat(5),
}).filter(({ channels, digital }) => digital || channels.A);

/** The volts, with an infinity for each sample that was clipped. */
function marked(waveform) {
  const { counts, overRange } = waveform;
  return waveform.volts().map((volts, i) =>
    counts && overRange && Math.abs(counts[i]) === 32512 ? counts[i] * Infinity : volts
  );
}

function assertSame(copy, capture, label) {
  assertEquals([copy.length, copy.even, copy.waveforms.length], [
    capture.length,
    capture.even,
    capture.waveforms.length,
  ], label);
  assertFollows(copy.times(), (i) => capture.timeAt(i), capture.sampleInterval / 1e4);
  for (const waveform of capture.waveforms) {
    const [actual, expected] = [marked(copy.channels[waveform.name]), marked(waveform)];
    assert(
      actual.every((volts, i) => volts === expected[i] || Math.abs(volts - expected[i]) < 4e-6),
      label,
    );
  }
  assertEquals([copy.digital?.words, copy.digital?.lines], [
    capture.digital?.words,
    capture.digital?.lines,
  ], label);
}

Deno.test("every format gives back the times, the volts, the over-range marks and the lines", async () => {
  using files = scratch();
  await using scope = await simulated({
    noise: 0.3,
    digital: (time) => time * 1e9 * 40503 % 65536,
  });
  await forAll([settingsOf], async (settings) => {
    const capture = await scope.capture(settings);
    for (const extension of READABLE) {
      await writeCapture(files.path(`a.${extension}`), capture, { overwrite: true });
      const copy = await readCapture(files.path(`a.${extension}`));
      assertSame(copy, capture, extension);
      if (extension === "npz") assertEquals(copy, capture);
    }
  }, 30);
});

Deno.test("a capture of many pieces survives each format, and each conversion", async () => {
  using files = scratch();
  await using scope = await simulated({ noise: 0.01 });
  const capture = await scope.capture({ ...BASIC, samples: 300_000, digital: { port0: PORT } });
  let copy = capture;
  for (const extension of ["sigmf-meta", "npz", "sr", "wav", "mat"]) {
    await writeCapture(files.path(`a.${extension}`), copy);
    assertSame(copy = await readCapture(files.path(`a.${extension}`)), capture, extension);
  }
});

Deno.test("uneven times are kept where a format can, and refused where it cannot", async () => {
  using files = scratch();
  await using scope = await simulated({ inputs: { A: { shape: "sine", frequency: 1e7 } } });
  const capture = await scope.captureEts({
    channels: BASIC.channels,
    samples: 200,
    preTrigger: 50,
    trigger: { source: "A" },
    interleave: 10,
  });
  for (const extension of ["npz", "csv", "mat", "vcd"]) {
    await writeCapture(files.path(`a.${extension}`), capture);
    assertSame(await readCapture(files.path(`a.${extension}`)), capture, extension);
  }
  assertEquals((await readCapture(files.path("a.npz"))).femtoseconds, capture.femtoseconds);
  for (const extension of ["sr", "wav", "sigmf-meta"]) {
    await fails(
      writeCapture(files.path(`a.${extension}`), capture),
      "UNSUPPORTED",
      "evenly",
      ".npz",
    );
  }
});

slowTest("a cut or corrupted file is read or refused, and never crashes a reader", async () => {
  using files = scratch();
  await using scope = await simulated({ noise: 0.1 });
  const capture = await scope.capture({ ...BASIC, samples: 40, digital: { port0: PORT } });
  for (const extension of READABLE) {
    const path = files.path(`a.${extension}`);
    await writeCapture(path, capture);
    const whole = readFileSync(path);
    const changes = fc.array(
      fc.tuple(fc.nat(whole.length - 1), fc.constantFrom(0, 1, 45, 57, 127, 255)),
      { maxLength: 3 },
    );
    await forAll(
      [fc.option(fc.nat(whole.length - 1), { freq: 2 }), changes],
      async (cut, changes) => {
        const bytes = Uint8Array.from(whole);
        for (const [at, byte] of changes) bytes[at] = byte;
        writeFileSync(path, bytes.subarray(0, cut ?? undefined));
        const copy = await readCapture(path).catch((error) =>
          assert(error instanceof PicoError, error.stack)
        );
        for (const waveform of copy?.waveforms ?? []) {
          assertEquals(waveform.volts().length, copy.length);
        }
        // These have checksums, so what is read at all is right.
        if (copy && (extension === "npz" || extension === "sr")) {
          assertSame(copy, capture, extension);
        }
      },
      250,
    );
  }
});

const session = (metadata, members, version = "2") =>
  zipSync({ ...members, version: strToU8(version), metadata: strToU8(metadata) });

Deno.test("sigrok files of both versions and of many chunks are read", async () => {
  using files = scratch();
  const old =
    "[global]\nsigrok version = 0.2.0\n[device 1]\ncapturefile = logic-1\nunitsize = 4\n samplerate = 2 mHz\nprobe2 = TX\nprobe25 = FAR\n";
  const first = await readCapture(
    files.write(
      "old",
      session(old, { "logic-1": Uint8Array.of(2, 0, 0, 0, 253, 255, 255, 1) }, "1"),
    ),
  );
  assertEquals([first.sampleInterval, [...first.digital.line("TX")], [
    ...first.digital.line("FAR"),
  ]], [5e-7, [1, 0], [0, 1]]);

  const chunks = Array.from(
    { length: 12 },
    (_, i) => [`analog-1-9-${i + 1}`, new Uint8Array(Float32Array.of(i).buffer)],
  ).reverse();
  const metadata = "[device 1]\nsamplerate=1.5 kHz\ntotal analog=1\nanalog9=Supply\n";
  const second = await readCapture(
    files.write("new", session(metadata, Object.fromEntries(chunks))),
  );
  assertEquals([second.sampleInterval, [...second.channels.Supply.volts()]], [1 / 1500, [
    ...Array(12).keys(),
  ]]);
  await fails(
    readCapture(files.write("new", session(metadata, Object.fromEntries(chunks.slice(0, 11))))),
    "BAD_FILE",
    "analog-1-9-1",
  );
  await fails(
    readCapture(files.write("new", session(metadata, {}, "3"))),
    "BAD_FILE",
    "version is 3",
    "Update",
  );
});

Deno.test("a header that claims too much is refused before anything is allocated", async () => {
  using files = scratch();
  const zip = Buffer.from(
    session("[device 1]\nsamplerate=1\nprobe1=A\n", { "logic-1": new Uint8Array(2 ** 20) }),
  );
  const sizeAt = zip.indexOf("PK\x01\x02") + 24;
  zip.writeUint32LE(2 ** 31, sizeAt);
  await fails(readCapture(files.write("a.sr", zip)), "BAD_FILE", "claims 2147483648 bytes");
  zip.writeUint32LE(2 ** 20 + 1, sizeAt);
  await fails(readCapture(files.write("a.sr", zip)), "BAD_FILE", "size and checksum");

  const variable = (rows) =>
    Buffer.concat([new Uint8Array(Int32Array.of(10, rows, 1, 0, 2).buffer), Buffer.from("A\0")]);
  await fails(
    readCapture(files.write("a.mat", variable(2 ** 31 - 1))),
    "BAD_FILE",
    "claims 2147483647 values",
  );
  // Files with holes take no room on the disk.
  truncateSync(files.write("a.mat", variable(2 ** 28 + 1)), 22 + 4 * (2 ** 28 + 1));
  await fails(readCapture(files.path("a.mat")), "TOO_LARGE", "268435456");
});

Deno.test("writing replaces a file only when told to, and only when it succeeds", async () => {
  using files = scratch();
  await using scope = await simulated();
  const capture = await scope.capture(BASIC);
  const path = files.write("a.csv", "precious");
  await fails(writeCapture(path, capture), "FILE_EXISTS", "overwrite");
  const failing = Object.assign(await scope.capture(BASIC), { timeAt: () => PicoError.unknown() });
  await writeCapture(path, failing, { overwrite: true }).then(
    () => assert(false),
    (error) => assert(error instanceof TypeError),
  );
  assertEquals([readFileSync(path, "utf8"), readdirSync(files.folder)], ["precious", ["a.csv"]]);
  await writeCapture(path, capture, { overwrite: true });
  assertAlmostEquals(measure((await readCapture(path)).channels.A).rms, Math.SQRT1_2, 0.002);

  await fails(writeCapture(files.path("a.txt"), capture), "INVALID_ARGUMENT", ".npz");
  await fails(
    writeCapture(files.path("no/a.npz"), capture),
    "FILE_ERROR",
    "no such file or folder",
  );
  await fails(
    writeCapture(files.path("b.csv"), [capture, capture]),
    "INVALID_ARGUMENT",
    "one of them",
  );
  await writeCapture(files.path("a.svg"), capture);
  await fails(readCapture(files.path("a.svg")), "BAD_FILE", "picture");
});

Deno.test("files of format version 1 open with their values", async () => {
  for (const extension of READABLE) {
    const { channels: { A }, digital, startTime, sampleInterval } = await readCapture(
      `tests/stored/version1.${extension}`,
    );
    // A 4 V, 125 kHz ramp from -2 V on the 1 V range, beside a counter, taken from 2 µs before the trigger.
    assertFollows([startTime, sampleInterval], (i) => [-2e-6, 1e-6][i], 1e-15);
    const volts = marked(A);
    assertEquals([volts[0], volts[7], [...digital.words]], [-Infinity, Infinity, [
      0,
      1,
      2,
      3,
      4,
      5,
      6,
      7,
    ]], extension);
    assertFollows(volts.slice(3, 6), (i) => (i - 1) / 2, 0.004);
  }
});
