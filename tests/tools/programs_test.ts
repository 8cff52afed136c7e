/** What we write, opened by the programs that users would open it in. */

import { assert, assertEquals, assertMatch } from "@std/assert";
import { writeFileSync } from "node:fs";
import { readCapture, spectrum, writeCapture } from "../../mod.ts";
import { sampled, uart } from "../support/buses.ts";
import { python, run, scratch, succeed } from "../support/process.ts";
import { assertFollows, simulated } from "../support/scopes.ts";
import { digitised, gaussian } from "../support/signals.ts";

const LEVELS = sampled(uart([0x4f, 0x4b]), 100);

async function written(files, ...extensions) {
  await using scope = await simulated({ digital: (time) => LEVELS[Math.round(time * 1e6)] << 9 });
  const capture = await scope.capture({
    channels: { A: { range: 2, offset: 0.5 }, B: { range: 5 } },
    digital: { port1: { threshold: 1.5 } },
    sampleInterval: 1e-6,
    samples: LEVELS.length,
    preTrigger: 100,
  });
  for (const extension of extensions) await writeCapture(files.path(`a.${extension}`), capture);
  return capture;
}

Deno.test("NumPy, SciPy and pandas read the volts and the times", async () => {
  using files = scratch();
  const capture = await written(files, "npz", "mat", "wav", "csv", "sigmf-meta", "svg");
  const { results, model, texts } = python(
    `
import json, sys, warnings, numpy as np, pandas as pd, scipy.io, scipy.io.wavfile, xml.etree.ElementTree as xml
warnings.simplefilter("ignore")
base = sys.argv[1]
z = np.load(base + ".npz")
m = scipy.io.loadmat(base + ".mat", squeeze_me=True)
rate, w = scipy.io.wavfile.read(base + ".wav")
c = pd.read_csv(base + ".csv", skiprows=[1])
meta = json.load(open(base + ".sigmf-meta"))["global"]
s = np.fromfile(base + ".sigmf-data", "<i2").reshape(-1, meta["core:num_channels"])
a = meta["scopekit:channels"][0]
results = {
  "npz": [z["sample_interval"], z["A_counts"] * z["A_scale"] - z["A_offset"], z["digital"] >> 9],
  "mat": [m["Tinterval"], m["A"], m["D9"]],
  "wav": [1 / rate, w[:, 0], w[:, 3]],
  "csv": [np.diff(c["Time"]).mean() / 1e3, c["Channel A"], c["D9"]],
  "sigmf": [1 / meta["core:sample_rate"], s[:, 0] / 32512 * a["range"] - a["offset"], s[:, 2] >> 9],
}
print(json.dumps({
  "results": {name: [np.asarray(part, float).tolist() for part in parts] for name, parts in results.items()},
  "model": json.loads(str(z["description"]))["metadata"]["device"]["model"],
  "texts": [node.text for node in xml.parse(base + ".svg").iter() if node.tag.endswith("text")],
}))`,
    files.path("a"),
  );
  const volts = capture.channels.A.volts();
  for (const [name, [interval, A, D9]] of Object.entries(results)) {
    assertEquals(
      [Math.round(interval * 1e12), A.length, D9],
      [1e6, capture.length, [...LEVELS]],
      name,
    );
    assertFollows(A, (i) => volts[i], 1e-6);
  }
  assertEquals(model, "2208BMSO");
  assert(
    ["A", "B", "D9", "500 mV", "1 ms", "Time"].every((text) => texts.includes(text)),
    `${texts}`,
  );
});

Deno.test("sigrok-cli decodes the .sr and the .vcd, and its own files are read back", async () => {
  using files = scratch();
  const capture = await written(files, "sr", "vcd", "wav");
  for (const input of [["-i", files.path("a.sr")], ["-I", "vcd", "-i", files.path("a.vcd")]]) {
    assertEquals(
      succeed("sigrok-cli", [...input, "-P", "uart:rx=D9:baudrate=10000", "-A", "uart=rx-data"])
        .match(/\w\w$/gm),
      ["4F", "4B"],
    );
  }
  assertMatch(
    succeed("sigrok-cli", ["-i", files.path("a.sr"), "--show"]),
    /Samplerate: 1000000[^]*- A: analog[^]*Analog sample count: 2600/,
  );
  const volts = capture.channels.A.volts();
  // sigrok-cli 0.7.2 exits with 1 after this output, whatever its input.
  const printed = run("sigrok-cli", ["-i", files.path("a.sr"), "-C", "A", "-O", "analog"]).stdout
    .match(/^A: \S+/gm);
  assertEquals(printed.length, capture.length);
  assertFollows(printed.map((line) => Number(line.slice(3))), (i) => volts[i], 0.006);

  succeed("sigrok-cli", [
    "-d",
    "demo:analog_channels=0",
    "--samples",
    "1000",
    "-o",
    files.path("demo.sr"),
  ]);
  succeed("sigrok-cli", [
    "-i",
    files.path("demo.sr"),
    "-C",
    "D0,D1",
    "-O",
    "vcd",
    "-o",
    files.path("demo.vcd"),
  ]);
  const [session, dump] = await Promise.all(
    ["sr", "vcd"].map((extension) => readCapture(files.path(`demo.${extension}`))),
  );
  const edgesOf = ({ digital }) =>
    Array.from(digital.edges("D1"), (index) => Math.round(digital.timeAt(index) * 1e9));
  assertEquals([session.length, session.waveforms.length, edgesOf(session).length > 50], [
    1000,
    0,
    true,
  ]);
  assertEquals(edgesOf(dump), edgesOf(session));
});

Deno.test("what SciPy writes is read", async () => {
  using files = scratch();
  python(
    `
import sys, numpy as np, scipy.io, scipy.io.wavfile
scipy.io.savemat(sys.argv[1] + ".mat", {"T": np.array([0, 1e-9, 3e-9]), "A": np.array([1, np.inf, -2.5])}, format="4")
scipy.io.wavfile.write(sys.argv[1] + ".wav", 8000, np.array([[-32768, 16384]], np.int16))
print(0)`,
    files.path("a"),
  );
  const [mat, wav] = [
    await readCapture(files.path("a.mat")),
    await readCapture(files.path("a.wav")),
  ];
  assertEquals([[...mat.times()], [...mat.channels.A.volts()], mat.even], [[0, 1e-9, 3e-9], [
    1,
    Infinity,
    -2.5,
  ], false]);
  assertEquals([wav.sampleInterval, wav.waveforms.map((channel) => channel.volts()[0])], [
    1 / 8000,
    [-1, 0.5],
  ]);
});

Deno.test("spectra equal NumPy's FFT under SciPy's windows", () => {
  using files = scratch();
  const windows = {
    rectangular: "boxcar",
    hann: "hann",
    blackmanHarris: "blackmanharris",
    flatTop: "flattop",
  };
  for (const length of [1000, 4096, 10_007, 30_000, 65_538, 2 ** 18]) {
    const next = gaussian(length);
    const waveform = digitised(length, (i) => 0.2 + Math.sin(0.3 * i) + 0.1 * next());
    writeFileSync(files.path("volts"), new Uint8Array(waveform.volts().buffer));
    const expected = python(
      `
import json, sys, numpy as np, scipy.signal
x = np.fromfile(sys.argv[1], np.float32).astype(float)
def amplitudes(name):
    w = scipy.signal.get_window(name, len(x))
    a = np.abs(np.fft.rfft(x * w)) / w.sum()
    a[1:(len(x) + 1) // 2] *= 2
    return a.tolist()
print(json.dumps([amplitudes(name) for name in sys.argv[2:]]))`,
      files.path("volts"),
      ...Object.values(windows),
    );
    Object.keys(windows).forEach((window, n) => {
      const { amplitudes } = spectrum(waveform, { window });
      assertEquals(amplitudes.length, expected[n].length);
      assertFollows(amplitudes, (bin) => expected[n][bin], 2e-6);
    });
  }
});
