/** A recipe as a TypeScript program. */

import { generatorOf } from "../live/plan.ts";
import { MASK_FILE } from "../protocol.ts";
import type { Taking } from "../scene/history.ts";
import { type Connection, type FileOrigin, MASK_CAPTURES, type Recipe } from "./recipe.ts";

const WIDTH = 72;
/** The names that a program may use, of which those that it does are imported. */
const EXPORTS = [
  "calculate",
  "type Capture",
  "captureOf",
  "checkLimits",
  "maskOf",
  "measure",
  "readCapture",
  "readCaptures",
  "Scope",
  "SimulatedDriver",
];

/** A name as the key of an object. Written plainly, "__proto__" would be no key. */
function keyOf(name: string): string {
  if (name === "__proto__") return '["__proto__"]';
  return /^[A-Za-z_]\w*$/.test(name) ? name : JSON.stringify(name);
}

/** Plain data as code. Text from a user or a file only ever becomes a string in it. */
export function literal(value: unknown, indent = ""): string {
  if (typeof value === "number") return String(Number(value.toPrecision(15)));
  if (typeof value !== "object" || value === null) return JSON.stringify(value);
  const inner = `${indent}  `;
  const isList = Array.isArray(value);
  const parts = Object.entries(value).filter(([, part]) => part !== undefined)
    .map(([key, part]) => `${isList ? "" : `${keyOf(key)}: `}${literal(part, inner)}`);
  if (parts.length === 0) return isList ? "[]" : "{}";
  const line = isList ? `[${parts.join(", ")}]` : `{ ${parts.join(", ")} }`;
  if (indent.length + line.length <= WIDTH && !line.includes("\n")) return line;
  const body = parts.map((part) => `${inner}${part},\n`).join("");
  return isList ? `[\n${body}${indent}]` : `{\n${body}${indent}}`;
}

const channelOf = (capture: string, name: string) =>
  `${capture}.channels${keyOf(name) === name ? `.${name}` : `[${JSON.stringify(name)}]`}`;

function mathsLines({ maths }: Recipe): string[] {
  const steps = Object.entries(maths).map(([name, { formula, unit }]) => {
    const waveform = `calculate(capture, ${literal(formula)}, ${literal({ name, unit })})`;
    return `  capture = captureOf([capture, ${waveform}]);`;
  });
  if (steps.length === 0) return [];
  return [
    "function withMaths(capture: Capture): Capture {",
    ...steps,
    "  return capture;",
    "}",
    "",
  ];
}

const withMaths = ({ maths }: Recipe, capture: string) =>
  Object.keys(maths).length > 0 ? `withMaths(${capture})` : capture;

function measureLines({ measured, gate }: Recipe): string[] {
  if (measured.length === 0) return ["console.log(capture.length, capture.digital?.lines);"];
  const part = gate ? `.between(${gate.map((time) => literal(time)).join(", ")})` : "";
  return measured.map((name) =>
    `console.log(${literal(name)}, measure(${channelOf("capture", name)}${part}));`
  );
}

function savedGolden({ channel }: NonNullable<Recipe["mask"]>): string {
  return channelOf(`(await readCapture(${literal(MASK_FILE)}))`, channel);
}

function maskLine({ channel, volts, seconds }: NonNullable<Recipe["mask"]>, golden: string) {
  return `const mask = maskOf(${golden}, ${literal({ volts, seconds })});\n` +
    `const limits = { ${keyOf(channel)}: { mask } };`;
}

function watchLines(recipe: Recipe): string[] {
  const mask = recipe.mask!;
  const file = literal(MASK_FILE);
  const taken = channelOf(withMaths(recipe, "await scope.capture(settings)"), mask.channel)
    .replace(/^await scope\.capture\(settings\)/, "($&)");
  const series = mask.stop ? "settings" : `{ ...settings, count: ${MASK_CAPTURES} }`;
  return [
    "// The good waveform is the one that the viewer saved, or else the first that is captured.",
    `const golden = existsSync(${file})`,
    `  ? ${savedGolden(mask)}`,
    `  : ${taken};`,
    maskLine(mask, "golden"),
    "",
    "let count = 0;",
    `for await (const capture of scope.captureSeries(${series})) {`,
    "  count++;",
    `  const { passed, results } = checkLimits(${withMaths(recipe, "capture")}, limits);`,
    "  if (passed) continue;",
    "  console.log(`Capture ${count} fails: ${results[0].message}`);",
    ...mask.stop ? ["  break;"] : [],
    "}",
  ];
}

function scopeLines(recipe: Recipe, { options }: Connection, taking: Taking): string[] {
  const opening = options.length > 0 ? `{\n${options.map((own) => `  ${own},\n`).join("")}}` : "";
  const work = recipe.mask ? watchLines(recipe) : [
    `const capture = ${withMaths(recipe, "await scope.capture(settings)")};`,
    ...measureLines(recipe),
  ];
  const generating = [
    `await scope.generator.start(${literal(generatorOf(taking.generator))});`,
    "try {",
    ...work.join("\n").split("\n").map((line) => line && `  ${line}`),
    "} finally {",
    "  await scope.generator.stop();",
    "}",
  ];
  return [
    `await using scope = await Scope.open(${opening});`,
    `const settings = ${literal(taking.settings)} as const;`,
    "",
    ...taking.generator.on ? generating : work,
  ];
}

function fileLines(recipe: Recipe, file: FileOrigin): string[] {
  const { path, options = {}, start, samples, capture } = file;
  const given = [literal(path), literal(options)].filter((text) => text !== "{}").join(", ");
  const whole = capture
    ? `(await readCaptures(${given}))[${capture - 1}]`
    : `(await readCapture(${given}))`;
  const end = samples === undefined ? "" : `, ${(start ?? 0) + samples}`;
  const isPart = (start ?? samples) !== undefined;
  const part = isPart ? `${whole}.slice(${start ?? 0}${end})` : whole.replace(/^\((.*)\)$/s, "$1");
  const checking = recipe.mask
    ? [
      `// Save ${MASK_FILE} from the viewer first.`,
      maskLine(recipe.mask, savedGolden(recipe.mask)),
      "console.log(checkLimits(capture, limits).results[0].message);",
    ]
    : [];
  return [`const capture = ${withMaths(recipe, part)};`, ...measureLines(recipe), ...checking];
}

/** The program. */
export function typescriptOf(recipe: Recipe): string {
  const body = [
    ...mathsLines(recipe),
    ..."file" in recipe
      ? fileLines(recipe, recipe.file)
      : scopeLines(recipe, recipe.connection, recipe.taking),
  ].join("\n");
  const code = body.replace(/"(?:[^"\\]|\\.)*"|\/\/.*/g, "");
  const uses = (name: string) => new RegExp(`(?<!\`)\\b${name.replace("type ", "")}\\b`).test(code);
  return [
    ...uses("existsSync") ? ['import { existsSync } from "node:fs";'] : [],
    `import { ${EXPORTS.filter(uses).join(", ")} } from "@scopekit/ps2000a";`,
    "",
    body,
    "",
  ].join("\n");
}
