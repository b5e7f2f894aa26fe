import assert from "node:assert/strict";
import { test } from "node:test";
import { inShell } from "../shell.ts";

test("explain shows a table's key and references", () =>
  inShell(async ({ run }) => {
    assert.match((await run("xmladle explain osm")).stdout, /^key +way, seq\nrefers to ways, by way$/m);
  }));

test("explain --mermaid draws the tables, and names stay text", () =>
  inShell(async ({ write, run }) => {
    const odd = 'a"%<b> direction TB';
    const fields = { pk: { path: "@n", type: "int" }, "2 }\nx": { path: "x", list: true }, größe: "y" };
    const tables = {
      [odd]: { select: "a", key: "pk", fields },
      one: { select: "a/b", key: "id", references: { id: odd, up: "one" } },
      bare: { select: "c" },
    };
    write("r.json", JSON.stringify({ tables }));
    const shown = '"a#34;#37;#60;b#62; direction#32;TB"';
    assert.deepEqual((await run("xmladle explain --mermaid r.json")).stdout.split("\n"), [
      "erDiagram",
      `  ${shown} {`,
      '    int _pk PK "pk"',
      '    string[] _2___x "2 #125;#10;x"',
      "    string größe",
      "  }",
      '  "one" {',
      "    any id PK, FK",
      "    any up FK",
      "  }",
      '  "bare"',
      `  ${shown} ||--o| "one" : "id"`,
      '  "one" |o--o{ "one" : "up"',
      "",
    ]);
  }));

test("explain shows what the options add, but no password", () =>
  inShell(async ({ run }) => {
    const sink = "-o elasticsearch+http://localhost/i --with id=title --with password=hunter2";
    const { stdout } = await run(`xmladle explain wikipedia -r 'filter: {ns: 0}' ${sink}`);
    assert.match(stdout, /filter \(--rule:1:1\)$/m);
    assert.match(stdout, /^sinks .*localhost\/i, id title, password \*\*\*$/m);
  }));
