/** The server's routes. server.ts has already checked each request's token and origin. */

import type { IncomingMessage, ServerResponse } from "node:http";
import { SINGLE_FILE_EXTENSIONS } from "../../formats/table.ts";
import { encodePieces } from "../../formats/write_capture.ts";
import { checkObject, requireInteger, requireOneOf } from "../../internal/check.ts";
import { invalidArgument } from "../../internal/errors.ts";
import { msg } from "../../internal/message.ts";
import { captureOf } from "../../signal/constructors.ts";
import { HTML, SCRIPT, STYLE } from "../page.generated.ts";
import {
  type Command,
  type FrameReply,
  type FrameRequest,
  MASK_FILE,
  MAX_COLUMNS,
} from "../protocol.ts";
import type { Session } from "../session.ts";
import { describeBus } from "../view/buses.ts";
import { encodeFramesAsCsv } from "../view/decoding.ts";
import { pack } from "../wire.ts";
import { readJson, send, sendDownload } from "./messages.ts";
import type { UploadStore } from "./uploads.ts";

const LONG_POLL_MS = 1000;

interface Download {
  readonly name: string;
  readonly pieces: Iterable<Uint8Array>;
}

/** Returns the next display frame, or null if nothing changes during one long poll. */
async function pollFrame(session: Session, request: FrameRequest): Promise<FrameReply | null> {
  checkObject(msg`The request`, request, ["after", "columns"]);
  const columns = requireInteger("columns", request.columns, 1, MAX_COLUMNS);
  const { revisions } = session;
  if (request.after === revisions.current) await revisions.waitForNext(LONG_POLL_MS);
  return request.after === revisions.current ? null : session.renderFrame(columns);
}

/** Prepares "frames", "mask", or the capture in the format of an extension. */
async function createDownload(session: Session, what: string | null): Promise<Download> {
  const { display, bus, state } = session;
  const displayed = display.requireDisplayed();
  if (what === "frames") {
    if (!bus) throw invalidArgument("Nothing is decoded.", { remedy: "Choose a protocol first." });
    return { name: "frames.csv", pieces: encodeFramesAsCsv(displayed, bus, state) };
  }
  if (what === "mask") {
    if (!display.mask) throw invalidArgument("There is no mask.", { remedy: "Make one first." });
    const golden = captureOf([display.mask.golden]);
    return { name: MASK_FILE, pieces: await encodePieces(".npz", golden) };
  }
  const extension = requireOneOf("format", what, SINGLE_FILE_EXTENSIONS);
  return { name: `capture${extension}`, pieces: await encodePieces(extension, displayed.capture) };
}

/** Encodes only the first piece, which throws if the writer refuses the content. */
function checkDownload({ pieces }: Download): void {
  const iterator = pieces[Symbol.iterator]();
  iterator.next();
  iterator.return?.();
}

/** Answers one request. */
export async function route(
  session: Session,
  uploads: UploadStore,
  { pathname, searchParams }: URL,
  request: IncomingMessage,
  response: ServerResponse,
): Promise<void> {
  const reply = (value: unknown) => send(response, 200, "application/octet-stream", pack(value));
  switch (`${request.method} ${pathname}`) {
    case "GET /": {
      const page = `${HTML}<style>${STYLE}</style><script type="module">${SCRIPT}</script>`;
      return send(response, 200, "text/html", page);
    }
    case "GET /setup": {
      const buses = session.buses.map(describeBus);
      return reply({ info: session.info, buses, formats: SINGLE_FILE_EXTENSIONS });
    }
    case "POST /frame":
      return reply(await pollFrame(session, await readJson(request) as FrameRequest));
    case "POST /command":
      await session.command(await readJson(request) as Command);
      return reply({ version: session.version, state: session.state });
    case "GET /scripts":
      return reply(session.createScripts());
    case "GET /save": {
      const download = await createDownload(session, searchParams.get("what"));
      if (!searchParams.has("check")) {
        return await sendDownload(response, download.name, download.pieces);
      }
      // A browser shows no reason for a download that fails, so the page checks first.
      checkDownload(download);
      return reply({ name: download.name });
    }
    case "POST /open":
      await uploads.receive(searchParams.get("name") ?? "", request, searchParams.has("more"));
      return reply({});
    default:
      return send(response, 404, "text/plain", "There is no such page.");
  }
}
