/** The public part of frequency responses. */

export {};
