/** What the server answers, once a request has been let in. */

import type { IncomingMessage, ServerResponse } from "node:http";
import { checkObject, requireInteger, requireOneOf } from "../../internal/check.ts";
import { invalidArgument } from "../../internal/errors.ts";
import { SINGLE_FILE_EXTENSIONS } from "../../formats/table.ts";
import { encodePieces } from "../../formats/write_capture.ts";
import { captureOf } from "../../signal/own.ts";
import { HTML, SCRIPT, STYLE } from "../page.generated.ts";
import { type Command, type FrameReply, type FrameRequest, MASK_FILE } from "../protocol.ts";
import { controlsOf } from "../scene/buses.ts";
import { framesCsv } from "../scene/frames.ts";
import type { Session } from "../session.ts";
import { pack } from "../wire.ts";
import { bodyOf, send, sendFile } from "./replies.ts";
import type { Uploads } from "./uploads.ts";
import { msg } from "../../internal/message.ts";

const LONG_POLL_MS = 1000;
const MOST_COLUMNS = 8192;

/** The next frame, or null if nothing has changed for a while. */
async function frameOf(session: Session, request: FrameRequest): Promise<FrameReply | null> {
  checkObject("The request", request, ["after", "columns"]);
  const columns = requireInteger("columns", request.columns, 1, MOST_COLUMNS);
  const { revisions } = session;
  if (request.after === revisions.current) await revisions.next(LONG_POLL_MS);
  return request.after === revisions.current ? null : session.frame(columns);
}

/** The file that `what` names: "frames", "mask", or the extension of a capture's format. */
async function fileOf({ stage, bus, state }: Session, what: string | null) {
  const scene = stage.needScene();
  if (what === "frames") {
    if (!bus) throw invalidArgument("Nothing is decoded. Choose a protocol first.");
    return { name: "frames.csv", pieces: framesCsv(scene, bus, state) };
  }
  if (what === "mask") {
    if (!stage.mask) throw invalidArgument("There is no mask. Make one first.");
    return { name: MASK_FILE, pieces: await encodePieces(".npz", captureOf([stage.mask.golden])) };
  }
  return {
    name: `capture${what}`,
    pieces: await encodePieces(
      requireOneOf(msg`The format`, what, SINGLE_FILE_EXTENSIONS),
      scene.capture,
    ),
  };
}

/** Answers one request. */
export async function answer(
  session: Session,
  uploads: Uploads,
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
      const buses = session.buses.map(controlsOf);
      return reply({ info: session.info, buses, formats: SINGLE_FILE_EXTENSIONS });
    }
    case "POST /frame":
      return reply(await frameOf(session, await bodyOf(request) as FrameRequest));
    case "POST /command":
      await session.command(await bodyOf(request) as Command);
      return reply({ version: session.version, state: session.state });
    case "GET /scripts":
      return reply(session.scripts());
    case "GET /save": {
      const { name, pieces } = await fileOf(session, searchParams.get("what"));
      if (!searchParams.has("check")) return await sendFile(response, name, pieces);
      // A browser shows no reason for a download that fails, so the page asks first.
      for (const _ of pieces) break;
      return reply({ name });
    }
    case "POST /open":
      await uploads.take(searchParams.get("name") ?? "", request, searchParams.has("more"));
      return reply({});
    default:
      return send(response, 404, "text/plain", "There is no such page.");
  }
}
