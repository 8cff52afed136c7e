/** Writes a script as a TypeScript program. Text from a user or a file only ever becomes a string. */

import { MASK_FILE } from "../protocol.ts";
import {
  type AnalysisSpec,
  type FileOrigin,
  type FileScriptSpec,
  MASK_TEST_CAPTURES,
  type MaskSpec,
  type ScopeScriptSpec,
  type ScriptSpec,
} from "./spec.ts";

const MAX_LITERAL_CHARACTERS = 72;
const IDENTIFIER = /^[A-Za-z_]\w*$/;
const STRING_OR_COMMENT = /"(?:[^"\\]|\\.)*"|\/\/.*/g;

/** The package's exports that a program may use. It imports only those that it does use. */
const IMPORTABLE = [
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

/** Formats a key of an object literal. Unless it is computed, "__proto__" sets the prototype. */
function formatKey(name: string): string {
  if (name === "__proto__") return '["__proto__"]';
  return IDENTIFIER.test(name) ? name : JSON.stringify(name);
}

/** Formats plain data as source code, on several lines if it is long. */
export function formatLiteral(value: unknown, indent = ""): string {
  if (typeof value === "number") return String(Number(value.toPrecision(15)));
  if (typeof value !== "object" || value === null) return JSON.stringify(value);
  const innerIndent = `${indent}  `;
  const isArray = Array.isArray(value);
  const items = Object.entries(value).filter(([, item]) => item !== undefined).map(
    ([key, item]) => {
      const code = formatLiteral(item, innerIndent);
      return isArray ? code : `${formatKey(key)}: ${code}`;
    },
  );
  if (items.length === 0) return isArray ? "[]" : "{}";
  const oneLine = isArray ? `[${items.join(", ")}]` : `{ ${items.join(", ")} }`;
  const fits = indent.length + oneLine.length <= MAX_LITERAL_CHARACTERS;
  if (fits && !oneLine.includes("\n")) return oneLine;
  const body = items.map((item) => `${innerIndent}${item},\n`).join("");
  return isArray ? `[\n${body}${indent}]` : `{\n${body}${indent}}`;
}

/** Parenthesizes an `await`, so that a member of its result can be accessed. */
function toOperand(expression: string): string {
  return expression.startsWith("await ") ? `(${expression})` : expression;
}

function accessChannel(captureCode: string, name: string): string {
  const member = formatKey(name) === name ? `.${name}` : `[${JSON.stringify(name)}]`;
  return `${toOperand(captureCode)}.channels${member}`;
}

function applyMaths({ maths }: AnalysisSpec, captureCode: string): string {
  return Object.keys(maths).length > 0 ? `withMaths(${captureCode})` : captureCode;
}

function writeMathsFunction({ maths }: AnalysisSpec): string[] {
  const statements = Object.entries(maths).map(([name, { formula, unit }]) => {
    const waveform = `calculate(capture, ${formatLiteral(formula)}, ${
      formatLiteral({ name, unit })
    })`;
    return `  capture = captureOf([capture, ${waveform}]);`;
  });
  if (statements.length === 0) return [];
  return [
    "function withMaths(capture: Capture): Capture {",
    ...statements,
    "  return capture;",
    "}",
    "",
  ];
}

/** Writes the statements that define `capture` and measure it. */
function writeMeasurement(spec: AnalysisSpec, captureCode: string): string[] {
  const { measuredChannels, gate } = spec;
  const lines = [`const capture = ${applyMaths(spec, captureCode)};`];
  const gating = gate ? `.between(${formatLiteral(gate[0])}, ${formatLiteral(gate[1])})` : "";
  for (const name of measuredChannels) {
    lines.push(
      `console.log(${formatLiteral(name)}, measure(${accessChannel("capture", name)}${gating}));`,
    );
  }
  if (measuredChannels.length === 0) {
    lines.push("console.log(capture.length, capture.digital?.lines);");
  }
  return lines;
}

function readSavedGolden({ channel }: MaskSpec): string {
  return accessChannel(`await readCapture(${formatLiteral(MASK_FILE)})`, channel);
}

function writeLimits({ channel, volts, seconds }: MaskSpec, goldenCode: string): string[] {
  return [
    `const mask = maskOf(${goldenCode}, ${formatLiteral({ volts, seconds })});`,
    `const limits = { ${formatKey(channel)}: { mask } };`,
  ];
}

function writeMaskLoop(spec: AnalysisSpec, mask: MaskSpec): string[] {
  const firstCapture = applyMaths(spec, "await scope.capture(settings)");
  const series = mask.stopOnFailure ? "settings" : `{ ...settings, count: ${MASK_TEST_CAPTURES} }`;
  return [
    "// The good waveform is the one that the viewer saved, or else the first that is captured.",
    `const golden = existsSync(${formatLiteral(MASK_FILE)})`,
    `  ? ${readSavedGolden(mask)}`,
    `  : ${accessChannel(firstCapture, mask.channel)};`,
    ...writeLimits(mask, "golden"),
    "",
    "let count = 0;",
    `for await (const capture of scope.captureSeries(${series})) {`,
    "  count++;",
    `  const { passed, results } = checkLimits(${applyMaths(spec, "capture")}, limits);`,
    "  if (passed) continue;",
    "  console.log(`Capture ${count} fails: ${results[0].message}`);",
    ...mask.stopOnFailure ? ["  break;"] : [],
    "}",
  ];
}

function writeScopeStatements(spec: ScopeScriptSpec): string[] {
  const { connection, setup, mask } = spec;
  const properties = connection.options.map((property) => `  ${property},\n`).join("");
  const opening = [
    `await using scope = await Scope.open(${properties && `{\n${properties}}`});`,
    `const settings = ${formatLiteral(setup.settings)} as const;`,
    "",
  ];
  const work = mask
    ? writeMaskLoop(spec, mask)
    : writeMeasurement(spec, "await scope.capture(settings)");
  if (!setup.generator) return [...opening, ...work];
  return [
    ...opening,
    `await scope.generator.start(${formatLiteral(setup.generator)});`,
    "try {",
    ...work.map((line) => line && `  ${line}`),
    "} finally {",
    "  await scope.generator.stop();",
    "}",
  ];
}

function writeReadExpression({ path, options = {}, start, samples, capture }: FileOrigin): string {
  const optionsCode = formatLiteral(options);
  const args = optionsCode === "{}"
    ? formatLiteral(path)
    : `${formatLiteral(path)}, ${optionsCode}`;
  const whole = capture
    ? `(await readCaptures(${args}))[${capture - 1}]`
    : `await readCapture(${args})`;
  if (start === undefined && samples === undefined) return whole;
  const first = start ?? 0;
  const bounds = samples === undefined ? `${first}` : `${first}, ${first + samples}`;
  return `${toOperand(whole)}.slice(${bounds})`;
}

function writeFileStatements(spec: FileScriptSpec): string[] {
  const measurement = writeMeasurement(spec, writeReadExpression(spec.file));
  if (!spec.mask) return measurement;
  return [
    ...measurement,
    `// Save ${MASK_FILE} from the viewer first.`,
    ...writeLimits(spec.mask, readSavedGolden(spec.mask)),
    "console.log(checkLimits(capture, limits).results[0].message);",
  ];
}

function writeImports(body: string): string[] {
  const code = body.replace(STRING_OR_COMMENT, "");
  // A name directly after a backtick is the first word of a template string.
  const isUsed = (name: string) =>
    new RegExp(`(?<!\`)\\b${name.replace("type ", "")}\\b`).test(code);
  const imports = [`import { ${IMPORTABLE.filter(isUsed).join(", ")} } from "@scopekit/ps2000a";`];
  if (isUsed("existsSync")) imports.unshift('import { existsSync } from "node:fs";');
  return imports;
}

/** Writes the program. */
export function writeProgram(spec: ScriptSpec): string {
  const statements = "file" in spec ? writeFileStatements(spec) : writeScopeStatements(spec);
  const body = [...writeMathsFunction(spec), ...statements].join("\n");
  return [...writeImports(body), "", body, ""].join("\n");
}
