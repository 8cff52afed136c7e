/** The manual's links lead somewhere. */

import { assertEquals } from "@std/assert";
import { existsSync, readdirSync, readFileSync } from "node:fs";
import { dirname, join } from "node:path";

const PAGES = ["README.md", ...readdirSync("docs").map((name) => `docs/${name}`)]
  .filter((path) => path.endsWith(".md"));

const proseOf = (path) => readFileSync(path, "utf8").replace(/```[^]*?```/g, "");

function anchorsOf(path) {
  return proseOf(path).match(/(?<=^#+ ).*/gm)
    .map((heading) => heading.toLowerCase().replace(/[^\p{L}\p{N} -]/gu, "").replaceAll(" ", "-"));
}

function leadsNowhere(page, link) {
  const [file, anchor] = link.split("#");
  const target = file ? join(dirname(page), file) : page;
  return !existsSync(target) || (anchor && !anchorsOf(target).includes(anchor));
}

Deno.test("each link of the manual leads to a file, and to a heading in it", () => {
  const broken = PAGES.flatMap((page) => {
    const links = proseOf(page).match(/(?<=\]\()(?!https:)[^)]+/g) ?? [];
    return links.filter((link) => leadsNowhere(page, link)).map((link) => `${page}: ${link}`);
  });
  assertEquals(broken, []);
});
