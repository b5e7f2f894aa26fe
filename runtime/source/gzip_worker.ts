/** Unpacks gzip beside the thread that parses. */
import { gunzip } from "./gzip.ts";
import { serveRelay } from "./relay.ts";

await serveRelay<string>(async (format, pipe) => {
  for await (const chunk of gunzip(() => pipe.read(0), format)) pipe.write(chunk);
});
