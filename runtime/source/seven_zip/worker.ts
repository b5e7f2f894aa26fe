/** 7-Zip can't be paused, so it runs here, where it can wait for the reader. */
import { serveRelay } from "../relay.ts";
import { runSevenZip } from "./program.ts";

await serveRelay(runSevenZip);
