/** JSON merge patches. A page sends only what it changed, so a stale tab cannot undo a change. */

/** Some fields of `T`. `null` removes a key, and an array is replaced whole. */
export type Patch<T> = T extends readonly unknown[] ? T
  : T extends object ? { readonly [Key in keyof T]?: Patch<T[Key]> | null }
  : T;

function isRecord(value: unknown): value is Record<string, unknown> {
  return typeof value === "object" && value !== null && !Array.isArray(value);
}

function merge(target: unknown, patch: unknown, onNull: "remove" | "keep"): unknown {
  if (!isRecord(patch)) return patch;
  // A Map is safe for keys such as "__proto__", which a file may use as a channel's name.
  const entries = new Map(isRecord(target) ? Object.entries(target) : []);
  for (const [key, value] of Object.entries(patch)) {
    if (value === null && onNull === "remove") entries.delete(key);
    else if (value !== undefined) entries.set(key, merge(entries.get(key), value, onNull));
  }
  return Object.fromEntries(entries);
}

/** Returns a patched copy of `target`, which shares the objects that the patch does not touch. */
export function applyPatch<T>(target: T, patch: NoInfer<Patch<T>>): T {
  return merge(target, patch, "remove") as T;
}

/** Returns one patch with the effect of `earlier` followed by `later`. */
export function combinePatches<T>(earlier: Patch<T>, later: Patch<T>): Patch<T> {
  return merge(earlier, later, "keep") as Patch<T>;
}

/** Returns whether two values have different JSON. */
export function differs(a: unknown, b: unknown): boolean {
  return a !== b && JSON.stringify(a) !== JSON.stringify(b);
}
