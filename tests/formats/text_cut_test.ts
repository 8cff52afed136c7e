/** Tables whose last line has no line end, because it was cut or because the writer omits it. */

import { assert, assertEquals } from "@std/assert";
import { fails } from "../support/scopes.ts";
import { lines, readText, rows } from "../support/text.ts";

const valuesOf = ({ waveforms }) => waveforms.map(({ values }) => [...values]);
const timeOf = (second) => `2025-01-01T00:00:${String(second).padStart(2, "0")}.000Z`;

/** Cuts `content` at each byte of its last line. It must give its whole rows and no other value. */
async function assertOpensWhenCut(content, columns) {
  const lastLineStart = content.lastIndexOf("\n", content.length - 2) + 1;
  const withoutLastRow = columns.map((values) => values.slice(0, -1));
  for (let end = lastLineStart; end < content.length; end++) {
    const cut = content.slice(0, end);
    const actual = valuesOf(await readText(cut));
    const hasLastRow = actual[0].length === columns[0].length;
    assertEquals(actual, hasLastRow ? columns : withoutLastRow, cut);
    if (end === content.length - 1) assert(hasLastRow, cut);
  }
}

Deno.test("our log opens with its whole rows, wherever it was cut", async () => {
  for (const count of [2, 5]) {
    const content = lines(
      "time,A min (V),A max (V),note",
      rows(count, (i) => `${timeOf(i)},-${i + 1}.125,${i}.25e-7,${i % 2 ? "" : "A over range"}`),
    );
    const columns = [rows(count, (i) => -i - 1.125), rows(count, (i) => Number(`${i}.25e-7`))];
    await assertOpensWhenCut(content, columns);
  }
});

Deno.test("another logger's last number is read only if it is as long as the others", async () => {
  for (const cells of [["1.25", "2.5", "3.75"], ["512", "98", "768"], ["1.5e-03", "2.5e-03"]]) {
    const content = lines("Time,A (V)", cells.map((cell, i) => `10:00:0${i},${cell}`));
    await assertOpensWhenCut(content, [cells.map(Number)]);
  }
  const timeLast = lines("A (V),Time", rows(3, (i) => `${i}.5,${timeOf(i)}`));
  await assertOpensWhenCut(timeLast, [[0.5, 1.5, 2.5]]);
});

Deno.test("the zeros that a power cut leaves after a log are ignored", async () => {
  const content = lines("time,A (V),note", rows(30, (i) => `${timeOf(i)},${i}.25,`));
  const capture = await readText(`${content}${timeOf(30)},30.2${"\0".repeat(300)}`);
  assertEquals(valuesOf(capture), [rows(30, (i) => i + 0.25)]);
});

Deno.test("an export in a fixed format is refused if it stops within a number", async () => {
  for (const format of [(value) => value.toFixed(3), (value) => `${value.toFixed(2)}e-03`]) {
    const whole = lines("Time (s),A (V)", rows(5, (i) => `${i},${format(i + 0.5)}`)).trimEnd();
    assertEquals((await readText(whole)).length, 5);
    for (let end = whole.lastIndexOf(",") + 1; end < whole.length; end++) {
      await fails(readText(whole.slice(0, end)), "BAD_FILE", "Line 6", "cut");
    }
  }
});

Deno.test("a cut is noticed when the last line is alone in its block", async () => {
  const blockBytes = 2 ** 18;
  const content = lines("Time (s),A (V)", rows(20_000, (i) => `${100_000 + i},0.1234500`));
  const lineStart = content.lastIndexOf("\n", blockBytes - 1) + 1;
  const padding = "\n".repeat(blockBytes - lineStart);
  const cut = `${content.slice(0, lineStart)}${padding}200000,0.12`;
  await fails(readText(cut), "BAD_FILE", "cut");
});

Deno.test("a spreadsheet's last line is whole, although its number is shorter", async () => {
  const capture = await readText("Time (s),A (V)\n0,1.25\n1,1.75\n2,1.35\n3,1.5");
  assertEquals(valuesOf(capture), [[1.25, 1.75, 1.35, 1.5]]);
});
