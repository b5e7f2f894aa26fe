import assert from "node:assert/strict";
import { once } from "node:events";
import process from "node:process";
import { test } from "node:test";
import { inShell, outcomeOf } from "../shell.ts";

const ANNOUNCE = `export default { rules: [(record) => (console.log("read"), record)] };`;

for (const signal of ["SIGINT", "SIGTERM"]) {
  test(`${signal} while input is awaited keeps the earlier file and leaves no other`, () =>
    inShell(async (shell) => {
      shell.write("announce.ts", ANNOUNCE);
      shell.write("out/a.jsonl", "earlier\n");
      const child = shell.start("exec xmladle announce.ts -o out/a.jsonl -o out/b.csv --report out/run.json", "pipe");
      child.stdin.write(`<d>${"<r>1</r>".repeat(200)}`);
      await once(child.stdout, "readable");
      // On Deno `child.kill` also closes the input, which would race the signal.
      process.kill(child.pid, signal);
      const { code, stderr } = await outcomeOf(child);
      assert.deepEqual([code, stderr], [signal, "interrupted before the end\n"]);
      assert.deepEqual([shell.list("out"), shell.read("out/a.jsonl")], [["a.jsonl"], "earlier\n"]);
    }));
}

test("a rule's promise that never settles fails the run and leaves no file", () =>
  inShell(async (shell) => {
    shell.write("out/stuck.ts", "export default { rules: [() => new Promise(() => {})] };");
    const { code, stderr } = await shell.run("xmladle out/stuck.ts examples/shop.xml -o out/a.jsonl");
    assert.match(stderr, /^the run waits for something that can't happen any more\n/);
    assert.deepEqual([code, shell.list("out")], [1, ["stuck.ts"]]);
  }));

test("a killed run leaves nothing of its report", () =>
  inShell(async (shell) => {
    shell.write("out/kill.ts", `export default { rules: [() => process.kill(process.pid, "SIGKILL")] };`);
    const { code } = await shell.run("exec xmladle out/kill.ts examples/shop.xml --report out/run.json");
    assert.deepEqual([code, shell.list("out")], ["SIGKILL", ["kill.ts"]]);
  }));
