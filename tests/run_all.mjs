/** Runs every test under Deno and under Bun: side by side, unless they would share a server. */
import { spawn } from "node:child_process";
import { once } from "node:events";
import process from "node:process";

const COMMANDS = ["deno test -A --no-check --node-modules-dir=manual tests", "bun test --timeout 60000 ./tests"];

/** Gives a function that waits for the exit code. Unless `isLive`, that prints the output, so two runs do not mix. */
function start(command, isLive) {
  const child = spawn(command, {
    cwd: new URL("..", import.meta.url),
    shell: true,
    stdio: isLive ? "inherit" : "pipe",
  });
  const output = [];
  for (const stream of [child.stdout, child.stderr]) stream?.on("data", (chunk) => output.push(chunk));
  child.stdin?.end();
  const closed = once(child, "close");
  return async () => {
    const [code] = await closed;
    for (const chunk of output) process.stderr.write(chunk);
    return code;
  };
}

const sharesServer = process.env.XMLADLE_TEST_POSTGRES || process.env.XMLADLE_TEST_SLURM;
const started = sharesServer ? [] : COMMANDS.map((command, index) => start(command, index === 0));
for (const [index, command] of COMMANDS.entries()) {
  const finish = started[index] ?? start(command, true);
  if (await finish() !== 0) process.exitCode = 1;
}
