/** Changes to the state, as JSON merge patches: a page sends only what it changed. */

/** Some parts of `T`. `null` takes a key away, and a list is replaced whole. */
export type Patch<T> = T extends readonly unknown[] ? T
  : T extends object ? { readonly [Key in keyof T]?: Patch<T[Key]> | null }
  : T;

function isRecord(value: unknown): value is Record<string, unknown> {
  return typeof value === "object" && value !== null && !Array.isArray(value);
}

function merge(target: unknown, patch: unknown, keepsNull: boolean): unknown {
  if (!isRecord(patch)) return patch;
  // A map, because a key may be a name from a file, such as "__proto__".
  const entries = new Map(isRecord(target) ? Object.entries(target) : []);
  for (const [key, value] of Object.entries(patch)) {
    if (value === null && !keepsNull) entries.delete(key);
    else if (value !== undefined) entries.set(key, merge(entries.get(key), value, keepsNull));
  }
  return Object.fromEntries(entries);
}

/** A copy of `target` with the changes. What they do not touch is shared. */
export function patched<T>(target: T, patch: NoInfer<Patch<T>>): T {
  return merge(target, patch, false) as T;
}

/** One patch that does what two do in turn. */
export function combined<T>(earlier: Patch<T>, later: Patch<T>): Patch<T> {
  return merge(earlier, later, true) as Patch<T>;
}

/** Whether two pieces of state differ. */
export function differs(a: unknown, b: unknown): boolean {
  return a !== b && JSON.stringify(a) !== JSON.stringify(b);
}
