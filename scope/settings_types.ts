/**
 * Compile-time checks of an acquisition's settings.
 *
 * A result's type follows from the type `S` of its settings, so the methods of `Scope` are generic.
 * TypeScript then no longer reports an unknown key, and it rejects settings that are held in a
 * variable, because it widens their `"AC"` to `string`. These types correct both. Each method is
 * declared as `method<const S extends Widened<T>>(settings: Checked<S, T>)`. Callers never name
 * the two types, so they are internal.
 */

/** The objects within settings whose own properties are not settings. */
type Opaque = AbortSignal | ((...args: never[]) => unknown);

/**
 * The settings `T`, as a variable without `as const` has them: with `string`, and no tuples.
 *
 * @internal
 */
export type Widened<T> = T extends string ? T | (string & Record<never, never>)
  : T extends Opaque ? T
  : T extends readonly (infer Item)[] ? readonly Widened<Item>[]
  : T extends object ? { [Key in keyof T]: Widened<T[Key]> }
  : T;

/** The settings `S` with `never`, which fits any type, where only the run-time check can decide. */
type WithoutWidened<S> = string extends S ? never
  : number[] extends S ? never
  : S extends Opaque ? S
  : S extends object ? { [Key in keyof S]: WithoutWidened<S[Key]> }
  : S;

type KeyOfAny<T> = T extends object ? keyof T : never;
type ValueOfAny<T, Key> = T extends object ? (Key extends keyof T ? T[Key] : never) : never;

/** The keys that certainly have a value. One that is `undefined` is ignored at run time too. */
type DefinedKey<S> = { [Key in keyof S]-?: undefined extends S[Key] ? never : Key }[keyof S];

/** Triggers nest without limit, so the search for unknown keys ends at this depth. */
type MaxDepth = 6;

/** The keys within `S`, at any level, that `T` does not have. */
type UnknownKey<S, T, Levels extends unknown[] = []> = Levels["length"] extends MaxDepth ? never
  : S extends Opaque ? never
  : S extends readonly (infer Item)[] ? UnknownKey<Item, ValueOfAny<T, number>, [...Levels, S]>
  : string extends keyof S ? never
  : S extends object ? {
      [Key in DefinedKey<S>]: Key extends KeyOfAny<T>
        ? UnknownKey<S[Key], ValueOfAny<T, Key>, [...Levels, S]>
        : Key;
    }[DefinedKey<S>]
  : never;

/** Distributes over `S`, so that TypeScript evaluates it on the constraint of a generic `S`. */
type KeyValidity<S, T> = S extends unknown
  ? ([UnknownKey<S, T>] extends [never] ? "valid" : "invalid")
  : never;

/** The type of an unknown key's value. No value has it, and its name is the compiler's message. */
interface UnknownSetting<Key> {
  readonly unknownSetting: Key;
}

/**
 * Rejects the unknown keys of `S`, and is `Otherwise` if there are none. The lookup by verdict, in
 * place of a condition, lets a caller's own type parameter through.
 */
type RejectUnknown<S, T, Otherwise = unknown> = {
  valid: Otherwise;
  invalid: {
    [Key in keyof S]: Key extends KeyOfAny<T> ? RejectUnknown<S[Key], ValueOfAny<T, Key>>
      : Key extends `${number}` ? RejectUnknown<S[Key], ValueOfAny<T, number>>
      : UnknownSetting<Key>;
  };
}[KeyValidity<S, T>];

/**
 * The type of the argument: `S` itself if it is valid, and otherwise a type that rejects it.
 *
 * @internal
 */
export type Checked<S, T> = [KeyValidity<S, T>, WithoutWidened<S>] extends ["valid", T] ? S
  : RejectUnknown<S, T, T>;
