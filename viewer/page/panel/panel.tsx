/** The panel of controls beside the screen. */

import { inputs, setup, showsScope } from "../client/store.ts";
import { Channel, Digital } from "./channels.tsx";
import { Decode } from "./decode.tsx";
import { Display, Names, Xy } from "./display.tsx";
import { Generator } from "./generator.tsx";
import { Mask } from "./mask.tsx";
import { Maths } from "./maths.tsx";
import { Cursors, Measurements } from "./measure.tsx";
import { Spectrum } from "./spectrum.tsx";
import { Timebase } from "./timebase.tsx";
import { Trigger } from "./trigger.tsx";

/** Lays out the sections that apply to the scope or the file. */
export function Panel() {
  const { info } = setup.value;
  const hasChannels = inputs.value.some(({ kind }) => kind !== "line");
  return (
    <aside>
      {info && (
        <div class="card">
          {showsScope.value && (
            <>
              {info.channels.map((name) => <Channel key={name} name={name} />)}
              {info.digitalPorts > 0 && <Digital />}
              <Timebase />
              <Trigger />
            </>
          )}
          <Generator />
        </div>
      )}
      <div class="card">
        <Cursors />
        {hasChannels && (
          <>
            <Spectrum />
            <Xy />
            <Mask />
          </>
        )}
        <Decode />
      </div>
      <div class="card">
        <Display />
        <Measurements />
        <Maths />
        <Names />
      </div>
    </aside>
  );
}
