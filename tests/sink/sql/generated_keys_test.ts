import assert from "node:assert/strict";
import { run } from "../../../mod.ts";
import { databaseTest } from "../databases.ts";

const FIELDS = { id: "generate-id()", name: "@name" };

/** Appends a record with this name, and gives the warnings. */
async function append(recipe, sink, name) {
  const warnings = [];
  const xml = new TextEncoder().encode(`<d><r name="${name}"/></d>`);
  await run({ ...recipe, sinks: [{ ...sink, ifExists: "append" }] }, xml, { onWarning: (text) => warnings.push(text) });
  return warnings;
}

databaseTest("refuses to append under a generated key that would replace another run's rows", async ({ to, rows }) => {
  const cases = {
    own: [{ tables: { own: { select: "r", key: "id", fields: FIELDS } } }, { to }],
    renamed: [{ fields: FIELDS, rules: [{ rename: { id: "n" } }] }, { to, table: "renamed", key: "n" }],
  };
  for (const [table, [recipe, sink]] of Object.entries(cases)) {
    assert.deepEqual(await append(recipe, sink, "a"), []);
    await assert.rejects(append(recipe, sink, "b"), {
      code: "destination-exists",
      message: /generate-id\(\).* replace 1 row of an earlier run/,
    });
    assert.deepEqual(await rows(`SELECT name FROM ${table}`), [["a"]]);
  }
});

databaseTest("warns where only a part of the key may be generated, and not where none is", async ({ to }) => {
  const cases = [
    [["id", "name"], [], 1],
    ["k", [{ set: { k: "r{id}" } }], 1],
    ["id", [(record) => record], 1],
    ["name", [{ trim: "name" }], 0],
  ];
  for (const [index, [key, rules, count]] of cases.entries()) {
    const again = () => append({ fields: FIELDS, rules }, { to, table: `t${index}`, key }, "a");
    assert.deepEqual(await again(), []);
    const warnings = await again();
    assert.deepEqual(warnings.map((text) => /replaces 1 row of an earlier run/.test(text)), Array(count).fill(true));
  }
});
