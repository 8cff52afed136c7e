/** The names of the analog channels. */

/** The name of an analog channel. */
export type ChannelName = "A" | "B" | "C" | "D";

/** Every channel name, in the order of the driver's `PS2000A_CHANNEL`. */
export const CHANNEL_NAMES: readonly ChannelName[] = ["A", "B", "C", "D"];
