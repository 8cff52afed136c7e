/** The name that settings and triggers share. */

/** An analog channel. */
export type ChannelName = "A" | "B" | "C" | "D";
