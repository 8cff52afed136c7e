/** The viewer on a real capture. */

import { assertEquals } from "@std/assert";
import { viewer } from "../support/browser.ts";
import { shared } from "./shared.ts";

Deno.test("an analog I2C capture shows its bytes without being told how", async () => {
  await using session = await viewer([shared("data/logic/i2c_ds1307_analog_only.sr")]);
  const texts = await session.page.locator("#frames li").allTextContents();
  assertEquals(texts.map((text) => text.slice(text.indexOf("0x"))), [
    "0x68 write: 00",
    "0x68 read: 25 23 21 06 13 11 21 NACK",
  ]);
});
