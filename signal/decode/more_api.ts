/** The public part of the further decoders. */

export {};
