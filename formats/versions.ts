/** The version of each layout that we write, which is also the newest that we read. */

/**
 * Version 2 of each adds the time of acquisition, and a unit where the format had none. That of .npz
 * also adds files of many captures, of SigMF channels without counts, and of WAV the fact chunk.
 * Each version has a file in tests/stored.
 */
export const VERSIONS = { npz: 2, sigmf: 2, sigrok: 2, mat: 2, wav: 2 } as const;
