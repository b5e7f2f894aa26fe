import assert from "node:assert/strict";
import { test } from "node:test";
import { inspectRecipe } from "../../runtime/recipe/check.ts";
import { checkTableKeys } from "../../runtime/recipe/table_keys.ts";
import { Place } from "../../runtime/spec/place.ts";

const int = (path) => ({ path, type: "int" });
const ways = { select: "way", key: "id", fields: { id: int("@id"), name: "@name" } };
const nodes = { select: "way/nd", fields: { way: int("../@id"), text: "../@id", all: { path: "x", list: true } } };

function problemsOf(tables) {
  const root = new Place({ tables });
  checkTableKeys(root, inspectRecipe(root).tables);
  return root.problems.map(({ message }) => message).join("\n");
}

test("takes keys and references that hold", () => {
  assert.equal(problemsOf({ ways, nodes: { ...nodes, key: ["way", "text"], references: { way: "ways" } } }), "");
  assert.equal(problemsOf({ whole: { select: "a", key: "id", references: { up: "whole" } } }), "");
  assert.equal(problemsOf({ ways: { ...ways, key: "number", rules: [{ rename: { id: "number" } }] } }), "");
});

test("refuses a key that is no field", () => {
  assert.match(problemsOf({ ways: { ...ways, key: "idd" } }), /ways\.key: "idd" is no field.*did you mean "id"\?/s);
  assert.match(problemsOf({ ways: { ...ways, key: ["id", "nmae"] } }), /key\[1\]: "nmae".*did you mean "name"\?/s);
  assert.match(problemsOf({ ways: { ...ways, key: ["id", "id"] } }), /key\[1\]: the key has "id" twice/);
});

test("refuses a reference that can't be a foreign key", () => {
  for (
    const [references, key, problem] of [
      [{ wya: "ways" }, "id", /references\.wya: "wya" is no field of the table "nodes".*did you mean "way"\?/s],
      [{ way: "wasy" }, "id", /references\.way: unknown table "wasy".*did you mean "ways"\?/s],
      [{ way: "ways" }, undefined, /which has no key/],
      [{ way: "ways" }, ["id", "name"], /which has a key of 2 columns/],
      [{ text: "ways" }, "id", /"text" has the type string, but the key of "ways" has int/],
      [{ all: "ways" }, "name", /"all" is a list/],
    ]
  ) assert.match(problemsOf({ ways: { ...ways, key }, nodes: { ...nodes, references } }), problem);
});
