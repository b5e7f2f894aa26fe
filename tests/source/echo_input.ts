/** Copies standard input to standard output through `openSources`, up to the word "last". */
import { writeSync } from "node:fs";
import { openSources } from "../../runtime/source/mod.ts";

for await (
  const source of await openSources(["-"], {
    mode: "tolerant",
    jobs: 1,
    warn() {},
  })
) {
  for await (const chunk of source.chunks) {
    writeSync(1, chunk);
    if (new TextDecoder().decode(chunk).includes("last")) break;
  }
}
