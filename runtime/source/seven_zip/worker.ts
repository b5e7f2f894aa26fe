/** 7-Zip can't be paused, so it runs here, where it can wait for the reader. */
import { serveRelay } from "../io/relay.ts";
import { type Job, SevenZip } from "./program.ts";

const program = new SevenZip();

await serveRelay<Job>((job, pipe) => program.run(job, pipe));
