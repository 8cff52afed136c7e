/**
 * The table of dialects. To support another instrument, add an entry here and a sample of its
 * layout to the tests. A file that matches no entry is read by the generic rules alone.
 */

import { badFile } from "../../io/errors.ts";
import type { TableHead } from "../head.ts";
import { parseHeadingRow } from "../headings.ts";
import { type Dialect, findPreviousLine, headerHas } from "./dialect.ts";
import { LABVIEW } from "./labview.ts";
import { NUMPY } from "./numpy.ts";
import { RIGOL_INDEXED, RIGOL_TIMED, RIGOL_UNTIMED } from "./rigol.ts";
import { SIGROK } from "./sigrok.ts";
import { TEKTRONIX } from "./tektronix.ts";
import { YOKOGAWA } from "./yokogawa.ts";

/** Variables follow one another, so a scalar would be read as one more sample of a vector. */
const OCTAVE: Dialect = {
  name: "GNU Octave's text format",
  matches: ({ lines }) =>
    lines.some((line, i) => line.startsWith("# name: ") && lines[i + 1]?.startsWith("# type: ")),
  readHeader({ path }) {
    throw badFile(
      path,
      "It is in GNU Octave's own text format, not a MATLAB file or a table.",
      "In Octave, save it with save -v7.",
    );
  },
};

const STEP_MARKER = /^Step Information/;

const LTSPICE_STEPPED: Dialect = {
  name: "LTspice, with a stepped parameter",
  matches: ({ lines }) => lines.some((line) => STEP_MARKER.test(line)),
  readHeader({ path, lines }) {
    const line = lines.findIndex((line) => STEP_MARKER.test(line));
    throw badFile(
      path,
      `Line ${line + 1} starts one of several runs.`,
      "Export one step of the simulation at a time.",
    );
  },
};

/**
 * `#timebase` and `#voltbase` describe the screen. The times are in seconds. The samples are in
 * volts or millivolts, depending on the firmware, so they get no unit.
 */
const HANTEK: Dialect = {
  name: "Hantek DSO5000",
  matches: headerHas(/^,*#?timebase=\d/i, /(voltbase|threshold)=/i),
  readHeader: () => ({ headings: [{ name: "Time", unit: "s" }, { name: "" }] }),
};

const SCOPY: Dialect = {
  name: "Analog Devices Scopy",
  matches: headerHas(/^;?Scopy version/, /^Sample,/),
  readHeader(head) {
    const cells = head.cells[findPreviousLine(head, head.firstRow)] ?? [];
    if (cells[0] !== "Sample") return {};
    const [index, ...others] = parseHeadingRow(cells);
    return { headings: [{ ...index, isIndex: true }, ...others] };
  },
};

/** We write this layout too, and every channel must read back whatever its name. */
const PICOSCOPE: Dialect = {
  name: "PicoScope",
  matches: headerHas(/^Time( of change)?,/, /^\(.?s\),\(/),
  treatsAllColumnsAsChannels: true,
  marksUnknownSamples: true,
};

const KEYSIGHT: Dialect = {
  name: "Keysight Infiniium, and dumps of a SCPI waveform preamble",
  matches: headerHas(/(^|,)[XY][ _]?(Inc|Org|Origin|Zero|Start|Unit)/i),
  keys: [
    { key: "sampleInterval", spelling: /^xinc(r|rement)?$/ },
    { key: "startTime", spelling: /^x(org|origin|zero|start)$/ },
    { key: "axisUnit", spelling: /^xunits?$/ },
    { key: "channelUnits", spelling: /^yunits?$/ },
  ],
};

/** The first entry that matches is used, so distinctive signatures come first. */
const DIALECTS: readonly Dialect[] = [
  OCTAVE,
  LTSPICE_STEPPED,
  LABVIEW,
  YOKOGAWA,
  HANTEK,
  SCOPY,
  SIGROK,
  RIGOL_INDEXED,
  RIGOL_UNTIMED,
  RIGOL_TIMED,
  PICOSCOPE,
  NUMPY,
  KEYSIGHT,
  TEKTRONIX,
];

/** Returns the dialect of a file, if it has one. */
export function findDialect(head: TableHead): Dialect | undefined {
  return DIALECTS.find((dialect) => dialect.matches(head));
}
