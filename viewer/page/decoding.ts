/** The controls of the bus decoder, and its list of frames. */

import { si } from "../../units.ts";
import type { Decoding, View } from "../protocol.ts";
import { choice, group, make, plain, quantity, toggle } from "./dom.ts";

/** Each protocol's name and lines. The lines after `needed` may be left out. */
const PROTOCOLS: Record<string, { label: string; lines: string[]; needed: number }> = {
  uart: { label: "UART", lines: ["rx"], needed: 1 },
  i2c: { label: "I²C", lines: ["scl", "sda"], needed: 2 },
  spi: { label: "SPI", lines: ["clk", "mosi", "miso", "cs"], needed: 2 },
  can: { label: "CAN", lines: ["rx"], needed: 1 },
};

function optionsOf(
  { protocol, options }: Decoding,
  names: string[],
  changed: () => void,
): HTMLElement[] {
  const set = (key: string) => (value: Decoding["options"][string]) => {
    options[key] = Number.isNaN(value) ? undefined : value;
    changed();
  };
  const pick = (label: string, key: string, ...values: (string | number)[]) =>
    choice(label, plain(...values), options[key] as string, set(key));
  const number = (label: string, key: string, unit: string) =>
    quantity(label, unit, options[key] as number, set(key), "automatic");
  const serial = [
    number("Baud", "baud", ""),
    toggle("Inverted", !!options.inverted, set("inverted")),
  ];
  const own: Record<string, HTMLElement[]> = {
    uart: [
      pick("Bits", "bits", 8, 5, 6, 7, 9),
      pick("Parity", "parity", "none", "even", "odd"),
      pick("Stop bits", "stopBits", 1, 1.5, 2),
      ...serial,
    ],
    can: serial,
    spi: [
      pick("SPI mode", "mode", 0, 1, 2, 3),
      pick("First bit", "bitOrder", "msb", "lsb"),
      pick("CS active", "csActive", "low", "high"),
      pick(
        "Bits",
        "bits",
        8,
        ...Array.from({ length: 32 }, (_, i) => i + 1).filter((bits) => bits !== 8),
      ),
    ],
  };
  const lines = PROTOCOLS[protocol].lines.map((line) =>
    choice<string | undefined>(
      line.toUpperCase(),
      [[undefined, "none"], ...plain(...names)],
      options[line] as string,
      set(line),
    )
  );
  return [...lines, number("Threshold", "threshold", "V"), ...own[protocol] ?? []];
}

/** The decoder's group of controls, for a capture with these channels and lines. */
export function decodingPanel(
  decoding: Decoding | undefined,
  names: string[],
  change: (decoding?: Decoding) => void,
): HTMLElement {
  const choose = (protocol: string) => {
    const { lines, needed } = PROTOCOLS[protocol] ?? {};
    change(
      lines &&
        {
          protocol,
          options: Object.fromEntries(lines.slice(0, needed).map((line, i) => [line, names[i]])),
        },
    );
  };
  const labels = Object.entries(PROTOCOLS).map(([protocol, { label }]) =>
    [protocol, label] as const
  );
  return group(
    "Decode",
    choice("Protocol", [["", "Off"], ...labels], decoding?.protocol ?? "", choose),
    ...decoding ? optionsOf(decoding, names, () => change(decoding)) : [],
  );
}

/** Lists the visible frames. Clicking one zooms to it. */
export function drawFrames(
  list: HTMLElement,
  { decoded }: View,
  zoom: (span: [number, number]) => void,
): void {
  list.replaceChildren(...(decoded?.frames ?? []).map(({ start, end, text, bad }) => {
    const margin = (end - start) / 10;
    const onpointerdown = () => zoom([start - margin, end + margin]);
    return make(
      "li",
      { className: bad ? "bad" : "", onpointerdown },
      make("small", {}, si(start, "s")),
      text,
    );
  }));
}
