import assert from "node:assert/strict";
import { test } from "node:test";
import { parseCommand } from "../../../cli/kit/args.ts";
import { CONVERT_OPTIONS, withOptions } from "../../../cli/kit/options.ts";
import { parse } from "../../../mod.ts";
import { checkRecipe } from "../../../runtime/recipe/check.ts";
import { inShell } from "../../shell.ts";

async function recipeOf(args, recipe = {}) {
  const merged = await withOptions(recipe, parseCommand({ usage: "", summary: "", options: CONVERT_OPTIONS }, args));
  checkRecipe(merged);
  return merged;
}

const refuses = (args, message, recipe = {}) => assert.rejects(recipeOf(args, recipe), { name: "UsageError", message });

test("--rule runs after the recipe's rules, in order, with variables filled", async () => {
  const args = ["-r", "rename: {b: c}", "--rule", 'set: {d: "${V}{c}"}', "--set", "V={x}"];
  const recipe = await recipeOf(args, { fields: { a: "." }, rules: [{ rename: { a: "b" } }] });
  assert.deepEqual(parse("<d><r>1</r></d>", recipe), [{ c: "1", d: "{x}1" }]);
});

test("a wrong --rule is shown, with what to write", async () => {
  await refuses(["-r", "fliter: {a: 1}"], /^--rule:1:1: unknown rule "fliter"\n.*fliter.*\n.*\^{6}\n.*"filter"/);
  await refuses(["-r", "keep: a", "-r", "case: snek"], /^--rule\[2\]:1:7: .*"snake"/s);
  await refuses(["-r", "filter:{a:1}"], /expected one rule.*a colon, a space/s);
  await refuses(["-r", "filter: {a:1}"], /the key "a:1" has no value.*space after the colon/s);
  await refuses(["-r", "{keep: a, trim: a}"], /its own --rule/);
  await refuses(["-r", "filter: {a: 1"], /^--rule:1:\d+: invalid YAML/);
  await refuses(["-r", 'set: {a: "${NOT_SET_ANYWHERE}"}'], /has no value/);
  await refuses(["-r", "keep: a"], /which of the recipe's tables/, { tables: { a: { select: "a" } } });
});

test("a --field whose path doesn't parse is a usage error", () => refuses(["-f", "a=name(..)"], /^fields.a: /));

test("--with belongs to the output before it, and reads lists and maps", async () => {
  const index = "elasticsearch+http://localhost/i";
  const { sinks } = await recipeOf([
    ...["-o", "a.db", "--with", "key=@a, b", "--with", "table=007", "-o", "b.db", "--with", 'key=["x,y"]'],
    ...["-o", index, "--with", "settings={shards: 1}", "--with", "password=a=b: ${c}"],
    ...["-o", "-", "--with", "template={a}, [b]", "--format", "text"],
  ]);
  assert.deepEqual(sinks, [
    { to: "a.db", key: ["@a", "b"], table: "007" },
    { to: "b.db", key: ["x,y"] },
    { to: index, settings: { shards: 1 }, password: "a=b: ${c}" },
    { to: "-", format: "text", template: "{a}, [b]" },
  ]);
});

test("--with alone goes to the recipe's one sink that takes it", async () => {
  const args = ["--with", "ifExists=replace"];
  const own = Object.freeze({ to: "a.db", ifExists: "append", table: "t" });
  assert.deepEqual((await recipeOf(args, { sinks: ["a.csv", own] })).sinks, [{ to: "a.csv" }, {
    ...own,
    ifExists: "replace",
  }]);
  await refuses(args, /a.db and b.db all take it/, { sinks: [own, "b.db"] });
});

test("a wrong --with names its key, suggests the right one, and shows no password", async () => {
  await refuses(["-o", "a.csv", "--with", "formulas=kep"], /^--with formulas: .*"keep"/s);
  await refuses(["-o", "a.db", "--with", "if-exists=replace"], /for sqlite \(a.db\).*"ifExists"/s);
  await refuses(["-o", "a.db", "-o", "b.csv", "--with", "table=t"], /to give it to a.db, write it after/);
  await refuses(["--with", "table=t", "-o", "a.db", "-o", "b.db"], /before all outputs/);
  await refuses(["-o", "a.db", "--with", "table=t", "--with", "table=u"], /twice/);
  await refuses(["-o", "a{part}.csv", "--with", "recordsPerFile=0"], /^--with recordsPerFile: .*at least 1/);
  await refuses(["-o", "a", "--with", "table=t"], /can't tell the format/);
  await refuses(["--with", "format=csv"], /--format/);
  await refuses(
    ["--with", "password: hunter2"],
    "--with: expected KEY=VALUE\n  hint: write --with password=VALUE",
  );
});

test("the ways out that hints name work when they are pasted", () =>
  inShell(async ({ write, run }) => {
    write("in.xml", '<d><r a="=1" A="x"><b>1</b></r><r><b>1</b><b>2</b></r></d>');
    write("control.xml", "<d><r><NAME>a&#1;</NAME></r></d>");
    const cases = [
      ["in.xml -r 'keep: b' -r 'list: b' -o a.db 2>&1 && xmladle in.xml -f b=b[1] -o a.db", /--with ifExists=\w+/],
      ["in.xml -o b.db -r 'delete: b'", /-r '.*'/],
      ["in.xml -o c.csv", /--with \S+/],
      ["in.xml -o d.parquet", /-r '.*'/],
      ["in.xml -o '{part}.json'", /--with \S+/],
      ["control.xml -o e.xml", /-r '.*'/],
    ];
    for (const [command, wayOut] of cases) {
      const [pasted] = wayOut.exec((await run(`xmladle ${command}`)).stderr);
      const { code, stderr } = await run(`xmladle ${command.split("&& xmladle").at(-1)} ${pasted}`);
      assert.deepEqual([code, stderr], [0, ""], command);
    }
  }));
