/** The command among other programs: in pipes, and under Ctrl-C. Each check runs on any runtime. */

import { assert, assertAlmostEquals, assertEquals, assertMatch } from "@std/assert";
import { readdirSync, readFileSync } from "node:fs";
import { readCaptures } from "../../mod.ts";
import { run, scratch, start } from "./process.ts";

/** Runs a line of bash in which `ps2000a` is `program`. The exit code is that of its first command. */
export function shell(program, line, { folder }) {
  const script = `program=("$@"); ps2000a() { "\${program[@]}" "$@"; }; ${line}; exit $PIPESTATUS`;
  return run("bash", ["-c", script, "bash", ...program], { cwd: folder });
}

/** Tests by title. Each takes the executable and the arguments that start the command. */
export const SHELL_CHECKS = {
  "CSV is piped out and in"(program) {
    using files = scratch();
    const { code, stdout } = shell(
      program,
      "ps2000a capture --sim --duration 10ms --math I=A/0.1:A --out - | ps2000a measure - --json",
      files,
    );
    const { samples, channels: [, I] } = JSON.parse(stdout);
    assertEquals([code, samples, I.unit], [0, 10_000, "A"]);
    assertAlmostEquals(I.rms, 10 / Math.SQRT2, 0.05);
  },

  "a reader that leaves early is no error, and costs no file and no verdict"(program) {
    using files = scratch();
    for (
      const [line, expected] of Object.entries({
        "capture --sim --samples 200k --out - | head -1": 0,
        "capture --sim --forever | head -1": 0,
        "capture --sim --forever --limit A.min=1V.. | head -1": 3,
        "capture --sim --count 3 --trigger A:rising --out a.npz 2>&1 | true": 0,
        "measure a.1.npz a.2.npz a.3.npz --limit A.min=1V.. | true": 3,
        "capture --sim --series --count 100k --out b.npz --one-file --json | head -1": 1,
      })
    ) {
      const { code, stderr } = shell(program, `ps2000a ${line}`, files);
      assertEquals([code, /EPIPE|\n\s+at /.test(stderr)], [expected, false], `${line}\n${stderr}`);
    }
    assertEquals(readdirSync(files.folder).sort(), ["a.1.npz", "a.2.npz", "a.3.npz", "b.npz"]);
  },

  async "Ctrl-C keeps the captures and ends the report, also when it comes twice at once"(program) {
    using files = scratch();
    const flags = "capture --sim --series --count 100k --limit A.min=1V.. --junit r.xml " +
      "--save-failures bad --one-file --out all.npz";
    const args = [...program.slice(1), ...flags.split(" ")];
    await using command = start(program[0], args, { cwd: files.folder });
    await command.until(/^000003 /m);
    command.child.kill("SIGINT");
    command.child.kill("SIGTERM");
    const { code, output } = await command.ended;
    const taken = Number(/Interrupted. Stopped after (\d+) of/.exec(output)?.[1]);
    assert(code === 3 && taken >= 3, output);
    assertEquals(readdirSync(files.path("bad")).length, taken);
    assertEquals((await readCaptures(files.path("all.npz"))).length, taken);
    assertMatch(
      readFileSync(files.path("r.xml"), "utf8"),
      RegExp(`failures="${taken}" errors="1"`),
    );
  },
};
