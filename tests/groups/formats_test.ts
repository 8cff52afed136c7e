import { importFolder } from "./groups.ts";

await importFolder("formats");
