/** What only a real process shows: pipes, devices, limits, and the way back to XML. */
import assert from "node:assert/strict";
import { test } from "node:test";
import fc from "fast-check";
import { parse, toXml } from "../../mod.ts";
import { inShell } from "../shell.ts";
import { randomOf } from "../source/fixtures.ts";

const LARGE = `<d>${`<r>${"x".repeat(1000)}</r>`.repeat(3000)}</d>`;

function shellTest(name, body) {
  test(name, () =>
    inShell((shell) => {
      shell.write("large.xml", LARGE);
      return body(shell);
    }));
}

shellTest("standard output waits for a slow reader of a pipe that doesn't block", async ({ run }) => {
  const unblock = `perl -MFcntl -e 'fcntl(STDOUT, F_SETFL, O_NONBLOCK); exec @ARGV'`;
  const { stdout, stderr } = await run(`${unblock} xmladle large.xml | (sleep 1; uniq -c)`);
  assert.deepEqual([stdout.trim(), stderr], [`3000 {"#text":"${"x".repeat(1000)}"}`, ""]);
});

shellTest("a closed pipe ends the run quietly, but not before the other sinks are filled", async ({ run }) => {
  const outcome = await run(`xmladle large.xml --format csv | head -c 4
    xmladle large.xml -o - -o all.jsonl | head -c 1; grep -c x all.jsonl`);
  assert.deepEqual(outcome, { stdout: "text{3000\n", stderr: "", code: 0 });
});

shellTest("a FIFO and /dev/stdout are written in place", async ({ run }) => {
  const outcome = await run(`mkfifo pipe.csv; cat pipe.csv & echo '<d><r a="1"/></d>' > in.xml
    xmladle in.xml -o pipe.csv; wait; test -p pipe.csv
    echo earlier > log; xmladle in.xml -o /dev/stdout >> log; cat log`);
  assert.deepEqual(outcome, { stdout: 'a\r\n1\r\nearlier\n{"@a":"1"}\n', stderr: "", code: 0 });
});

shellTest("standard output gets the records before an error, spooled ones too", async ({ run, write }) => {
  write("cut.xml", '<d><r a="1"/><r b="2"/><r');
  const outputs = { csv: "a,b\r\n1,\r\n,2\r\n", json: '[\n{"@a":"1"},\n{"@b":"2"}' };
  for (const [format, expected] of Object.entries(outputs)) {
    const { stdout, code } = await run(`xmladle cut.xml --format ${format}`);
    assert.deepEqual([stdout, code], [expected, 1]);
  }
});

shellTest("a file that can't grow leaves the earlier one as it was", async ({ run, write, list }) => {
  // Parquet would compress repeated text to less than the limit.
  const random = randomOf(1);
  const noise = () => Array.from({ length: 200 }, () => random(2 ** 30).toString(36)).join("");
  write("large.xml", `<d>${Array.from({ length: 2500 }, () => `<r>${noise()}</r>`).join("")}</d>`);
  write("small.xml", "<d><r>earlier</r></d>");
  write("replace.yaml", "sinks: [{ to: out/a.db, ifExists: replace }]");
  await run("xmladle small.xml -o out/a.jsonl -o out/a.csv -o out/a.parquet -o out/a.db; cp -r out before");
  for (const args of ["-o out/a.jsonl", "-o out/a.csv", "-o out/a.parquet", "-o out/new.db", "replace.yaml"]) {
    const command = args.startsWith("-") ? `large.xml ${args}` : `${args} large.xml`;
    const { stderr, code } = await run(`trap '' XFSZ; ulimit -f 1000; xmladle ${command}`);
    assert.match(stderr, /^can't write out\/(a|new)\.\w+: [^\n]*\n$/);
    assert.equal(code, 1);
  }
  assert.deepEqual(list("out"), ["a.csv", "a.db", "a.jsonl", "a.parquet"]);
  assert.equal((await run("diff -r out before")).code, 0);
});

shellTest("a record that two sinks refuse is skipped once", async ({ run, write, read }) => {
  write("in.xml", `<d><r n="1"/><r n="${2n ** 64n}"/></d>`);
  await run("xmladle in.xml -f n:int=@n -o a.db -o a.parquet --on-error skip --report report.json");
  const { records, skipped } = JSON.parse(read("report.json"));
  assert.deepEqual([records, skipped], [1, 1]);
});

shellTest("to-xml reads compressed input, and fails at the record with a bad key", async ({ run, write, list }) => {
  write("bad.jsonl", '{"a":1}\n{"a b":1}\n');
  const good = await run(`echo '[{"n":12345678901234567890}]' | gzip | xmladle to-xml --record r`);
  assert.match(good.stdout, /<records>\n<r><n>12345678901234567890<\/n><\/r>\n<\/records>\n$/);
  const { stderr, code } = await run("xmladle to-xml bad.jsonl -o out/a.xml");
  assert.match(stderr, /^bad.jsonl:2:1: the key "a b" is no XML name/);
  assert.deepEqual([code, list(".").includes("out")], [1, false]);
  assert.equal((await run("xmladle to-xml bad.jsonl -o bad.jsonl")).code, 2);
});

test("toXml gives XML that reads back as the same tree", () => {
  const text = fc.string({ unit: fc.constantFrom(..."aé😀 \t\r\n<>&\"']"), minLength: 1 });
  const name = fc.constantFrom("a", "b", "é-1");
  const { node } = fc.letrec((tie) => ({
    node: fc.record({
      tagName: name,
      attributes: fc.dictionary(name, text),
      children: fc.array(fc.oneof({ maxDepth: 3 }, text, tie("node")), { maxLength: 4 })
        .map((all) => all.filter((child, at) => typeof child !== "string" || typeof all[at - 1] !== "string")),
    }),
  }));
  const recipe = { select: "/*", shape: "tree", input: { mode: "strict" } };
  const property = fc.property(
    node,
    (tree) => assert.equal(JSON.stringify(parse(toXml(tree), recipe)), JSON.stringify([tree])),
  );
  fc.assert(property, { seed: 1 });
});
