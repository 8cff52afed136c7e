/**
 * The version of each layout that we write, which is also the newest that we read. docs/formats.md
 * says what each version added, and tests/stored has a file of each.
 */

export const VERSIONS = { npz: 3, sigmf: 3, sigrok: 3, mat: 3, wav: 3 } as const;
