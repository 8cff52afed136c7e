import { importRemainingFolders } from "./groups.ts";

await importRemainingFolders();
