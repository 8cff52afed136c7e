/** Every public function, class and method has an example, and documents its parameters and result. */

import { assert, assertEquals } from "@std/assert";
import { scratch } from "../support/process.ts";
import { LIBRARY_ENTRY_POINTS, readSymbols } from "./public_api.ts";

function listTags({ jsDoc }, kind) {
  return (jsDoc?.tags ?? []).filter((tag) => tag.kind === kind);
}

/** Returns a parameter's name, or undefined if it is destructured. */
function getParameterName(parameter) {
  // `left` is a parameter with a default, and `arg` is a rest parameter.
  return (parameter.left ?? parameter.arg ?? parameter).name;
}

function hasResult(type) {
  if (type === undefined) return false;
  if (type.repr === "Promise") return hasResult(type.value.typeParams[0]);
  return !["void", "never"].includes(type.repr);
}

/** Lists the tags that are missing from `comment`, which documents `signature`. */
function findMissingTags(comment, { params = [], returnType }) {
  const documented = listTags(comment, "param").map(({ name }) => name);
  const missing = [];
  for (const [index, parameter] of params.entries()) {
    const name = getParameterName(parameter);
    const isDocumented = name === undefined ? index < documented.length : documented.includes(name);
    if (!isDocumented) missing.push(`@param ${name ?? index + 1}`);
  }
  if (hasResult(returnType) && listTags(comment, "return").length === 0) missing.push("@returns");
  return missing;
}

/** Returns the constructors and methods that users can call on a class or an interface. */
function listMethods({ def }) {
  return [...def.constructors ?? [], ...def.methods ?? []].filter((method) =>
    !["private", "protected"].includes(method.accessibility) &&
    !["getter", "setter"].includes(method.kind)
  );
}

/** Of overloads, callers see only the signatures, not the implementation. */
function withoutImplementations(overloads, getSignature) {
  return overloads.filter((overload) =>
    !getSignature(overload).hasBody ||
    !overloads.some((other) => other.name === overload.name && !getSignature(other).hasBody)
  );
}

const getMethodSignature = (method) => method.functionDef ?? method.def ?? method;

/** Lists what a symbol's documentation lacks. `isCallable` covers constants that are functions. */
function findOmissions({ name, declarations }, isCallable) {
  const omissions = [];
  const hasExample = (comment) => listTags(comment, "example").length > 0;
  const hasOwnExample = declarations.some(hasExample);
  if (isCallable && !hasOwnExample) omissions.push(`${name}: @example`);

  const functions = declarations.filter(({ kind }) => kind === "function");
  for (const overload of withoutImplementations(functions, ({ def }) => def)) {
    omissions.push(...findMissingTags(overload, overload.def).map((tag) => `${name}: ${tag}`));
  }

  const methods = withoutImplementations(declarations.flatMap(listMethods), getMethodSignature);
  for (const method of methods) {
    const missing = findMissingTags(method, getMethodSignature(method));
    const overloads = methods.filter((other) => other.name === method.name);
    if (!hasOwnExample && !overloads.some(hasExample)) missing.push("@example");
    omissions.push(...missing.map((tag) => `${name}.${method.name}: ${tag}`));
  }
  return omissions;
}

// The root exports everything but the vendor's names.
for (const path of [LIBRARY_ENTRY_POINTS["."], LIBRARY_ENTRY_POINTS["./ffi"]]) {
  Deno.test(`the functions, classes and methods of ${path} have complete JSDoc`, async () => {
    const values = await import(`../../${path}`);
    const symbols = readSymbols(path);
    assert(symbols.length >= Object.keys(values).length);
    const omissions = symbols.flatMap((symbol) =>
      findOmissions(symbol, typeof values[symbol.name] === "function")
    );
    assert(omissions.length === 0, `These lack a tag:\n${[...new Set(omissions)].join("\n")}`);
  });
}

Deno.test("the check finds each kind of omission, and no other", () => {
  using files = scratch();
  const symbols = readSymbols(files.write("sample.ts", SAMPLE));
  assertEquals(symbols.flatMap((symbol) => findOmissions(symbol, symbol.name !== "Shape")).sort(), [
    "Bare.grow: @example",
    "Bare.grow: @param factor",
    "Bare: @example",
    "Shape.area: @example",
    "Shape.area: @returns",
    "bare: @example",
    "bare: @param a",
    "bare: @param b",
    "bare: @returns",
  ]);
});

const SAMPLE = `
export function bare(a: number, b = 1): number { return a + b; }
export class Bare { async grow(factor: number): Promise<void> {} get size(): number { return 1; } }
export interface Shape { area(): number }
/**
 * @param a A number.
 * @returns The same.
 * @example One
 */
export function whole(a: number): number;
export function whole(a: unknown): unknown { return a; }
/** @example One */
export class Whole { stop(): void {} }`;
