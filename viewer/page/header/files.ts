/** Opens and saves files. */

import { signal } from "@preact/signals";
import { addressOf, request } from "../link/api.ts";
import { attempt, refusal } from "../link/store.ts";

/** The name of the file that is on its way to the server. */
export const opening = signal<string | undefined>(undefined);

/** Has the browser save what is at an address. */
export function download(href: string, name: string): void {
  Object.assign(document.createElement("a"), { href, download: name }).click();
}

/** Saves "frames", "mask", or the capture in the format of an extension. */
export async function save(what: string): Promise<void> {
  refusal.value = undefined;
  const check = addressOf("/save", { what, check: "" });
  const file = await attempt(() => request<{ name: string }>(check));
  if (file) download(addressOf("/save", { what }), file.name);
}

/** Shows a file. A SigMF recording is two, of which the samples go first. */
export async function open(files: readonly File[]): Promise<void> {
  const data = files.find(({ name }) => name.endsWith(".sigmf-data"));
  const main = files.find(({ name }) => name.endsWith(".sigmf-meta")) ?? files[0];
  if (!main) return;
  const isRecording = /\.sigmf-(meta|data)$/.test(main.name);
  if (isRecording && (!data || data === main)) {
    refusal.value =
      "A recording is two files. Choose its .sigmf-meta and its .sigmf-data together.";
    return;
  }
  refusal.value = undefined;
  opening.value = main.name;
  await attempt(async () => {
    if (isRecording) await request(addressOf("/open", { name: data!.name, more: "" }), data);
    await request(addressOf("/open", { name: main.name }), main);
  });
  opening.value = undefined;
}

/** Asks which file to show. */
export function chooseFile(): void {
  const input = Object.assign(document.createElement("input"), { type: "file", multiple: true });
  input.onchange = () => open([...input.files!]);
  input.click();
}

/** Shows a file that is dropped on the page. */
export function listenToDrops(): void {
  addEventListener("dragover", (event) => event.preventDefault());
  addEventListener("drop", (event) => {
    if (!event.dataTransfer?.files.length) return;
    event.preventDefault();
    open([...event.dataTransfer.files]);
  });
}
