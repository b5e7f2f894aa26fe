import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import { test } from "node:test";
import { DENO, ROOT } from "../shell.ts";

test("defineRecipe infers the record's type from fields", () => {
  const check = ["check", "tests/recipe/record_types.ts"];
  const { status, stderr } = spawnSync(DENO, check, { cwd: ROOT, encoding: "utf8" });
  assert.equal(status, 0, stderr);
});
