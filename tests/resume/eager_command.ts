/** The command line, but with a checkpoint every few short ranges, and a dot on standard output for each. */
import { writeSync } from "node:fs";
import process from "node:process";
import { main } from "../../cli/main.ts";
import { FileFeed, StreamFeed } from "../../runtime/parallel/feed.ts";
import { Checkpoint } from "../../runtime/resume/checkpoint.ts";

const { save } = Checkpoint.prototype;
let calls = 0;
Checkpoint.prototype.isDue = () => ++calls % 5 === 0;
Checkpoint.prototype.save = function (...args) {
  save.apply(this, args);
  // The first tells the test that there is something to resume from.
  if (calls === 0) void this.flush().then(() => writeSync(1, "."));
  else writeSync(1, ".");
};
for (const { prototype } of [FileFeed, StreamFeed]) {
  const { next } = prototype;
  prototype.next = function (size, tag) {
    return next.call(this, Math.min(size, 40_000), tag);
  };
}
process.exitCode = await main(process.argv.slice(2));
