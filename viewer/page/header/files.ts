/** Opens and saves files. */

import { signal } from "@preact/signals";
import { request, toUrl } from "../client/api.ts";
import { errorMessage, reportErrors } from "../client/store.ts";

/** The name of the file that is being uploaded, if any. */
export const uploadingName = signal<string | undefined>(undefined);

/** Makes the browser download a URL. */
export function download(href: string, name: string): void {
  Object.assign(document.createElement("a"), { href, download: name }).click();
}

/** Saves "frames", "mask", or the capture in the format of an extension. */
export async function save(what: string): Promise<void> {
  errorMessage.value = undefined;
  const check = toUrl("/save", { what, check: "" });
  const file = await reportErrors(() => request<{ name: string }>(check));
  if (file) download(toUrl("/save", { what }), file.name);
}

/** Uploads and shows a file. A SigMF recording is two files, and its dataset goes first. */
async function openFiles(files: readonly File[]): Promise<void> {
  const data = files.find(({ name }) => name.endsWith(".sigmf-data"));
  const main = files.find(({ name }) => name.endsWith(".sigmf-meta")) ?? files[0];
  if (!main) return;
  const isRecording = /\.sigmf-(meta|data)$/.test(main.name);
  if (isRecording && (!data || data === main)) {
    errorMessage.value =
      "A recording is two files. Choose its .sigmf-meta and its .sigmf-data together.";
    return;
  }
  errorMessage.value = undefined;
  uploadingName.value = main.name;
  await reportErrors(async () => {
    if (isRecording) await request(toUrl("/open", { name: data!.name, more: "" }), data);
    await request(toUrl("/open", { name: main.name }), main);
  });
  uploadingName.value = undefined;
}

/** Opens the browser's file chooser, and shows the chosen file. */
export function chooseFile(): void {
  const input = Object.assign(document.createElement("input"), { type: "file", multiple: true });
  input.onchange = () => openFiles([...input.files!]);
  input.click();
}

/** Shows any file that is dropped on the page. */
export function listenToDrops(): void {
  addEventListener("dragover", (event) => event.preventDefault());
  addEventListener("drop", (event) => {
    if (!event.dataTransfer?.files.length) return;
    event.preventDefault();
    openFiles([...event.dataTransfer.files]);
  });
}
