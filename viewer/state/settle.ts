/** Makes the rest of the state follow a change, as a scope's front panel does. */

import type { ScopeInfo } from "../../scope/info.ts";
import { directionsFor, sourcesFor, widthsFor } from "./offers.ts";
import { differs, patched } from "./patch.ts";
import { roundTo } from "./scale.ts";
import type { Condition, Controls, State } from "./state.ts";

/** A level that a smaller range has left outside comes in to this share of it. */
const INSIDE = 0.9;

/** Brings in the levels that were not just typed. Those that were are refused with the reason. */
function withinRange(own: Condition, before: Condition, { channels }: Controls): Condition {
  if (!Object.hasOwn(channels, own.source)) return own;
  const { range, probe, offset } = channels[own.source];
  const reach = range * probe;
  const inside = (key: "level" | "lower" | "upper") => {
    const distance = own[key] + offset;
    if (own[key] !== before[key] || Math.abs(distance) < reach) return own[key];
    return roundTo(Math.sign(distance) * INSIDE * reach - offset, reach / 100);
  };
  const [level, lower, upper] = [inside("level"), inside("lower"), inside("upper")];
  const hasCollapsed = lower >= upper && own.lower < own.upper;
  if (!hasCollapsed) return { ...own, level, lower, upper };
  return { ...own, level, lower: -reach / 2 - offset, upper: reach / 2 - offset };
}

/** Another probe leaves the trigger where it was on the signal, unless that was set as well. */
function withProbes(next: State, before: State): State {
  if (differs(next.trigger, before.trigger)) return next;
  const scaled = (value: number, { source }: Condition) => {
    if (!Object.hasOwn(next.channels, source)) return value;
    const factor = next.channels[source].probe / before.channels[source].probe;
    return factor === 1 ? value : Number((value * factor).toPrecision(12));
  };
  const levelsOf = (own: Condition) => ({
    level: scaled(own.level, own),
    lower: scaled(own.lower, own),
    upper: scaled(own.upper, own),
  });
  const { first, second, hysteresis } = next.trigger;
  return patched(next, {
    trigger: {
      first: levelsOf(first),
      second: levelsOf(second),
      hysteresis: hysteresis && scaled(hysteresis, first),
    },
  });
}

function settled(key: "first" | "second", next: State, before: State, info: ScopeInfo): Condition {
  let own = next.trigger[key];
  const earlier = before.trigger[key];
  const hasLostInputs = sourcesFor(own, next, info).length === 0;
  if (hasLostInputs && own.kind === earlier.kind) own = { ...own, kind: "edge" };

  const sources = sourcesFor(own, next, info);
  const source = sources.includes(own.source) ? own.source : sources[0] ?? own.source;
  const directions = directionsFor(own, info);
  const direction = directions.includes(own.direction) ? own.direction : directions[0];
  own = { ...own, source, direction };

  if (own.kind !== earlier.kind) {
    // Times that suit the screen can be counted at its sample rate.
    const time = own.time === earlier.time ? next.timebase.perDivision : own.time;
    const longer = own.longer === earlier.longer ? 2 * time : own.longer;
    own = { ...own, time, longer, width: own.width === earlier.width ? "any" : own.width };
  }
  const widths = widthsFor(own, info);
  if (!widths.includes(own.width)) own = { ...own, width: widths[0] ?? "any" };
  if (own.longer <= own.time && own.longer === earlier.longer) {
    own = { ...own, longer: 2 * own.time };
  }
  if (own.kind === "pattern" && Object.keys(own.pattern).length === 0) {
    own = { ...own, pattern: { D0: "rising" } };
  }
  return withinRange(own, earlier, next);
}

/** The state `asked`, which was `before`, with what follows from the change. */
export function settle(asked: State, before: State, info?: ScopeInfo): State {
  const next = withProbes(asked, before);
  let state = next;
  const isRescaled = next.timebase.perDivision !== before.timebase.perDivision;
  if (isRescaled) state = patched(state, { span: null });
  const { protocol, search } = next.decoding;
  if (protocol !== before.decoding.protocol || search !== before.decoding.search) {
    state = patched(state, { decoding: { page: 0 } });
  }
  if (!info) return state;

  const first = settled("first", next, before, info);
  const isJoined = next.trigger.join !== "none";
  const second = isJoined ? settled("second", next, before, info) : next.trigger.second;
  const isCrowded = first.source === second.source && next.trigger.join === before.trigger.join &&
    differs(next.channels, before.channels);
  const join = isCrowded ? "none" : next.trigger.join;
  return { ...state, trigger: { ...state.trigger, first, second, join } };
}
