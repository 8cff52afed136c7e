/** Bundles viewer/page into viewer/page.generated.ts, so that the viewer needs no file or network. */

import { readdirSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { emit } from "./generated.ts";
import { PAGE_PACKAGES } from "./notices.ts";

const root = new URL("../", import.meta.url);
const read = (path: string) => Deno.readTextFile(new URL(path, root));

const { success, stdout } = await new Deno.Command(Deno.execPath(), {
  args: [
    "bundle",
    "--quiet",
    "--minify",
    "--platform=browser",
    "--config=deno.json",
    "viewer/page/main.tsx",
  ],
  cwd: fileURLToPath(root),
  stderr: "inherit",
}).output();
if (!success) Deno.exit(1);

const licences = await Promise.all(
  PAGE_PACKAGES.map(async (name) =>
    `/*! Includes ${name}. ${await read(`node_modules/${name}/LICENSE`)}*/\n`
  ),
);
const sheets = readdirSync(new URL("viewer/page/style", root)).sort()
  .map((name) => read(`viewer/page/style/${name}`));
const parts = {
  HTML: ["The page's frame.", await read("viewer/page/index.html")],
  STYLE: ["Its style.", (await Promise.all(sheets)).join("")],
  SCRIPT: ["Its script, with Preact.", licences.join("") + new TextDecoder().decode(stdout)],
};
if (/<\/script|<!--/i.test(parts.SCRIPT[1])) {
  throw new Error("The script cannot stand inside a page.");
}
// A browser hashes the text with its line ends made plain.
const body = Object.entries(parts).map(([name, [doc, text]]) =>
  `/** ${doc} */\nexport const ${name}: string = ${JSON.stringify(text.replaceAll("\r", ""))};\n`
);
await emit("viewer/page.generated.ts", "build:viewer", "viewer/page", body.join("\n"));
