/** Sends back the buffer it is sent, or fails as it is told. */
import process from "node:process";
import { serve } from "../../runtime/platform/thread.ts";

function fail() {
  throw new Error("as ordered");
}

await serve(({ order, buffer }, port) => {
  if (order === "throw") fail();
  else if (order === "throw later") setTimeout(fail);
  else if (order === "exit") process.exit(3);
  else port.post({ buffer }, [buffer]);
});
