import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { test } from "node:test";

const read = (path) => readFileSync(new URL(`../../${path}`, import.meta.url), "utf8");

test("docs/library.md lists every ErrorCode under its class, and no other", () => {
  const declared = read("runtime/base/error_codes.ts").split(/^ *\/\/ (?=\w+Error$)/m).slice(1).flatMap((group) =>
    [...group.matchAll(/\| "([^"]+)"/g)].map(([, code]) => `${code} ${/^\w+/.exec(group)[0]}`)
  );
  const rows = read("docs/library.md").matchAll(/^\| `([a-z-]+)` +\| `(\w+Error)` +\| \w/gm);
  assert.ok(declared.includes("malformed-xml InputError"));
  assert.deepEqual([...rows].map(([, code, name]) => `${code} ${name}`).sort(), declared.sort());
});
