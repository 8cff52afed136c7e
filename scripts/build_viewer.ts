/** Bundles viewer/page into viewer/page.generated.ts, so that the viewer needs no file or network. */

import { readdirSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { writeOrCheck } from "./generated.ts";
import { PAGE_PACKAGES } from "./notices.ts";
import { run } from "./run.ts";

/** Text that would end a script element early, or change how the HTML parser reads it. */
const UNSAFE_IN_SCRIPT_ELEMENT = /<\/script|<!--/i;

/** Returns the page's script, after the licences of the packages in it. */
async function bundleScript(): Promise<string> {
  const flags = ["--quiet", "--minify", "--platform=browser", "--config=deno.json"];
  const code = await run(Deno.execPath(), "bundle", ...flags, "viewer/page/main.tsx");
  const licences = PAGE_PACKAGES.map((name) =>
    `/*! Includes ${name}. ${Deno.readTextFileSync(`node_modules/${name}/LICENSE`)}*/\n`
  );
  const script = licences.join("") + code;
  if (UNSAFE_IN_SCRIPT_ELEMENT.test(script)) {
    throw new Error(
      'The script contains "</script" or "<!--", so it cannot be inlined in the page.',
    );
  }
  return script;
}

function joinStyleSheets(): string {
  const names = readdirSync("viewer/page/style").sort();
  return names.map((name) => Deno.readTextFileSync(`viewer/page/style/${name}`)).join("");
}

function declareConstant(name: string, comment: string, text: string): string {
  // A browser turns CRLF into LF before it checks the Content-Security-Policy's hashes.
  const literal = JSON.stringify(text.replaceAll("\r", ""));
  return `/** ${comment} */\nexport const ${name}: string = ${literal};\n`;
}

Deno.chdir(fileURLToPath(new URL("../", import.meta.url)));
const body = [
  declareConstant("HTML", "The page's frame.", Deno.readTextFileSync("viewer/page/index.html")),
  declareConstant("STYLE", "Its style.", joinStyleSheets()),
  declareConstant("SCRIPT", "Its script, with Preact.", await bundleScript()),
].join("\n");
await writeOrCheck({
  path: "viewer/page.generated.ts",
  task: "build:viewer",
  origin: "viewer/page",
  body,
});
