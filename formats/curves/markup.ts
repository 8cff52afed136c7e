/** Escapes text for the SVG files that the package writes. */

import { toPrintable } from "../names.ts";

const ENTITIES: Readonly<Record<string, string>> = { "&": "&amp;", "<": "&lt;", ">": "&gt;" };

/** Returns text as the content of an XML element. It is not safe within an attribute. */
export function escapeXmlText(text: string): string {
  return toPrintable(text).replace(/[&<>]/g, (character) => ENTITIES[character]);
}
