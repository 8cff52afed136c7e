/** The viewer on real captures. */

import { assertEquals } from "@std/assert";
import { readCapture } from "../../mod.ts";
import { edgesIn, LINE, viewer } from "../support/browser.ts";
import { shared } from "./shared.ts";

Deno.test("an analog I2C capture shows its bytes without being told how", async () => {
  await using user = await viewer([shared("data/logic/i2c_ds1307_analog_only.sr")]);
  await user.shows("#frames", "2 frames");
  assertEquals(await user.page.locator("#frames td:last-child").allTextContents(), [
    "0x68 write: 00",
    "0x68 read: 25 23 21 06 13 11 21 NACK",
  ]);
});

Deno.test("a CAN frame is drawn with as many edges as it has", async () => {
  const path = shared("data/logic/can_125k_std_0x222.sr");
  const edges = (await readCapture(path)).digital.between(1.47, 1.48).edges("CAN_RX").length;
  await using user = await viewer([path]);
  await user.page.locator("#frames tr").nth(1).click();
  await user.until(async () => edgesIn(await user.painted(LINE), 7) === edges);
});
