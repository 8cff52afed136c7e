import { importFolder } from "./groups.ts";

await importFolder("viewer");
