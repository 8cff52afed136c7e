/** Opens `ps2000a view` in Chromium. */

import { assertEquals } from "@std/assert";
import { existsSync } from "node:fs";
import { delimiter, join } from "node:path";
import process from "node:process";
import { chromium } from "playwright-core";
import { startCli } from "./process.ts";

/** Returns the path of Chromium, or throws. */
export function findBrowser() {
  const folders = process.env.PATH.split(delimiter);
  const found = process.env.CHROMIUM ??
    ["chromium", "chromium-browser", "google-chrome"].flatMap((name) =>
      folders.map((folder) => join(folder, name))
    ).find(existsSync);
  if (found) return found;
  throw new Error("This needs Chromium. Install it, or name it in CHROMIUM.");
}

/** In the page: for each column of the traces' box, the rows that have about this colour. */
function findRowsWithColour(colour) {
  const { left, top, width, height } = JSON.parse(document.querySelector("#screen").dataset.box);
  const context = document.querySelector("#screen canvas").getContext("2d");
  const { data } = context.getImageData(left, top, width, height);
  const hasColour = (at) => colour.every((part, i) => Math.abs(data[at + i] - part) < 60);
  const rows = [...Array(height).keys()];
  return Array.from(
    { length: width },
    (_, x) => rows.filter((y) => hasColour(4 * (y * width + x))).map((y) => y / height),
  );
}

/** In the page: the labels that collide on the screen when it is next painted. */
async function collidingLabels() {
  const context = document.querySelector("#screen canvas").getContext("2d");
  const labels = new Map();
  await new Promise((resolve) => {
    context.fillText = (text, x, y) => {
      const { actualBoundingBoxLeft: left, actualBoundingBoxRight: right } = context.measureText(
        text,
      );
      labels.set(`${text} ${x} ${y}`, { text, left: x - left, right: x + right, y });
      resolve();
    };
    // Toggling the cursors forces a paint.
    document.body.dispatchEvent(new KeyboardEvent("keydown", { key: "c", bubbles: true }));
  });
  delete context.fillText;
  document.body.dispatchEvent(new KeyboardEvent("keydown", { key: "c", bubbles: true }));
  const all = [...labels.values()];
  const meet = (a, b) => a !== b && a.left < b.right && b.left < a.right && Math.abs(a.y - b.y) < 9;
  return all.filter((a) => a.left < 0 || all.some((b) => meet(a, b))).map(({ text }) => text);
}

/** What a user does in one tab. */
function createUser(page) {
  const within = (group) => group ? page.getByRole("group", { name: group, exact: true }) : page;
  const named = (role, name, group) => within(group).getByRole(role, { name, exact: true });
  const user = {
    page,
    named,
    frames: () => page.evaluate(() => Number(document.body.dataset.frames)),
    click: (name, group) => named("button", name, group).click(),
    set: (name, isOn = true, group) =>
      named("checkbox", name, group).click().then(() =>
        named("checkbox", name, group).and(page.locator(isOn ? ":checked" : ":not(:checked)"))
          .waitFor()
      ),
    choose: (name, label, group) => named("combobox", name, group).selectOption({ label }),
    async type(name, text, group) {
      await named("textbox", name, group).fill(text);
      await page.keyboard.press("Enter");
    },
    /** Waits until some part of the page has this text. */
    shows: (selector, text) => page.locator(selector, { hasText: text }).first().waitFor(),
    /** Waits until a box has this text, or a list this choice. */
    async holds(name, text, group) {
      const control = within(group).locator(`:is(input[type=text], select)[aria-label="${name}"]`);
      const read = (element) => element.selectedOptions?.[0].text ?? element.value;
      await user.until(
        () => control.evaluate(read),
        (value) => value.match(text)?.[0] === value || value === text,
      );
    },
    /** Polls `read` until its result passes a test, and returns that result. */
    async until(read, passes = Boolean) {
      for (const began = Date.now();; await page.waitForTimeout(20)) {
        const value = await read();
        if (passes(value)) return value;
        if (Date.now() - began > 30_000) {
          throw new Error(`Never passed ${passes}: ${JSON.stringify(value)?.slice(0, 300)}`);
        }
      }
    },
    /** For each column of the screen, the heights from 0 at the top to 1 that have a colour. */
    painted: (colour) => page.evaluate(findRowsWithColour, colour),
    collidingLabels: () => page.evaluate(collidingLabels),
    /** The place in the window of a place on the screen, given as fractions of its sides. */
    async at(across, down) {
      const { x, y } = await page.locator("#screen").boundingBox();
      const box = JSON.parse(await page.locator("#screen").getAttribute("data-box"));
      return [x + box.left + across * box.width, y + box.top + down * box.height];
    },
    /** Drags a handle to a place on the screen. */
    async drag(title, across, down) {
      // This waits until the handle has stopped moving.
      await page.getByTitle(title, { exact: true }).hover();
      await page.mouse.down();
      await page.mouse.move(...await user.at(across, down), { steps: 3 });
      await page.mouse.up();
    },
    async scroll(across, down, pixels) {
      await page.mouse.move(...await user.at(across, down));
      await page.mouse.wheel(0, pixels);
    },
    /** Saves what `start` has the browser download. */
    async download(path, start) {
      const [download] = await Promise.all([page.waitForEvent("download"), start()]);
      await download.saveAs(path);
      return path;
    },
    /** Opens files through the menu. */
    async open(...paths) {
      await user.click("File");
      const [chooser] = await Promise.all([
        page.waitForEvent("filechooser"),
        user.click("Open a file…"),
      ]);
      await chooser.setFiles(paths);
    },
  };
  return user;
}

/** The page of a viewer with these arguments. Leaving it checks that no page had an error. */
export async function viewer(...args) {
  const executablePath = findBrowser();
  const command = startCli("view --no-open", ...args);
  const [[url], browser] = await Promise.all([
    command.until(/http:\S+(?=\n)/),
    chromium.launch({ executablePath, args: ["--disable-background-networking"] }),
  ]);
  const context = await browser.newContext({
    viewport: { width: 1280, height: 800 },
    permissions: ["clipboard-read", "clipboard-write"],
  });

  const errors = [];
  context.on("weberror", (event) => errors.push(event.error().stack));
  context.on("request", (request) => {
    const isOwn = request.url().startsWith("data:") ||
      request.url().startsWith(new URL(url).origin);
    if (!isOwn) errors.push(request.url());
  });
  const newTab = async () => {
    const page = await context.newPage();
    await page.goto(url);
    await page.waitForSelector("#screen[data-box]", { timeout: 80_000 });
    return createUser(page);
  };
  return {
    ...await newTab(),
    command,
    newTab,
    async [Symbol.asyncDispose]() {
      await browser.close();
      // Unlike a kill, this lets it remove the copies of the files that were opened.
      await Promise.try(() => command.child.kill("SIGINT")).catch(() => {});
      await command.ended;
      await command[Symbol.asyncDispose]();
      assertEquals(errors, []);
    },
  };
}

/** The colours of channels A and B, of the first maths channel, and of digital lines. */
export const A = [0x58, 0xa9, 0xff], B = [0xff, 0x70, 0x70], MATHS = [0xc7, 0x92, 0xff];
export const LINE = [0x5f, 0xd9, 0xb4];

/** Counts the columns with an edge, which have far more than one pixel for each digital line. */
export function edgesIn(columns, lines) {
  return columns.filter(({ length }) => length > lines + 20).length;
}

/** Whether a trace passes a place on the screen, given as fractions of its sides. */
export function passes(columns, across, down) {
  const column = Math.round(across * (columns.length - 1));
  return columns.slice(Math.max(0, column - 1), column + 2).flat()
    .some((row) => Math.abs(row - down) < 0.015);
}
