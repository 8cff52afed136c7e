/** `ps2000a decode` on the real captures of buses, against the payloads of their manifest. */

import { assertEquals } from "@std/assert";
import { readCapture } from "../../mod.ts";
import { command } from "../cli/in_process.ts";
import { shared, sharedJson } from "./shared.ts";

/** The places at which a line falls. */
async function fallsOf(path, line) {
  const levels = (await readCapture(path)).digital.waveform(line).volts();
  return [...levels.keys()].filter((i) => levels[i - 1] > levels[i]);
}

/**
 * The manifest comes from sigrok-cli, and has less than these captures do. Each function takes our
 * frames and the manifest's payload, checks the difference against the samples, and gives the two to
 * compare.
 */
const CORRECTIONS = {
  // The manifest has the first three packets.
  "dmx_u-dmx_0-255.sr": (frames, data) => [frames.slice(0, 3), data],

  // sigrok-cli gives a word once the next one comes, so it lacks the last.
  async "parallel_hd44780-test_204.sr"(frames, data, path) {
    const falls = await fallsOf(path, "E");
    const { digital } = await readCapture(path);
    const bits = ["D7", "D6", "D5", "D4"].map((name) =>
      digital.waveform(name).volts()[falls.at(-1) - 1]
    );
    assertEquals(falls.length, data.length + 1);
    return [frames, [...data, parseInt(bits.join(""), 2)]];
  },

  // After the command 0x44 the master reads 96 ones. sigrok-cli drops the 28 whose rise bounces, each
  // with a warning, and so has 8 bytes of 0xFF for 12.
  async "onewire_ds18b20.sr"(frames, data, path) {
    const polling = (await fallsOf(path, "0")).filter((fall) => fall > 110_000 && fall < 709_000);
    const slots = polling.filter((fall, i) => i === 0 || fall - polling[i - 1] > 30);
    assertEquals([slots.length, polling.length - slots.length], [96, 28]);
    return [frames, data.toSpliced(data.indexOf(0x44) + 1, 8, ...new Array(96 / 8).fill(0xff))];
  },
};

async function decodeValidFrames(bus, path, flags) {
  const { code, stdout, stderr } = await command(["decode", bus, path, ...flags, "--json"]);
  assertEquals(code, 0, stderr);
  return stdout.trim().split("\n").map((line) => JSON.parse(line)).filter(({ error }) => !error);
}

/** The flags that neither the names of lines nor the signal can stand in for. */
const NEEDED = { onewire: ["--line", "0"], parallel: ["--edge", "falling"] };

for (const { name, decode, data } of sharedJson("data/buses/manifest.json").files) {
  const [bus, ...flags] = decode.split(" ");
  Deno.test(`decode ${decode} gives the payload of ${name}, also with fewer flags`, async () => {
    const path = shared(`data/buses/${name}`);
    const all = await decodeValidFrames(bus, path, flags);
    const [frames, expected] = await CORRECTIONS[name]?.(all, data, path) ?? [all, data];
    assertEquals(frames.flatMap((frame) => frame.data), expected);
    assertEquals(await decodeValidFrames(bus, path, NEEDED[bus] ?? []), all);
  });
}
