/** The public part of own data, maths and limits. */

export {};
