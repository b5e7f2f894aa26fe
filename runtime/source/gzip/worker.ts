/** Unpacks gzip beside the thread that parses. */
import { serveRelay } from "../io/relay.ts";
import { gunzip } from "./inflate.ts";

await serveRelay<string>(async (format, pipe) => {
  for await (const chunk of gunzip(() => pipe.read(0), format)) pipe.write(chunk);
});
