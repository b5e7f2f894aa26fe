import assert from "node:assert/strict";
import { test } from "node:test";
import { Place } from "../../runtime/spec/place.ts";

function throwing(name) {
  return () => {
    throw Object.assign(new Error("too long"), { name, reason: "too long", hint: "shorten it" });
  };
}

// A recipe may take `option` from any copy of the package, and release 0.1.0 calls the error "Misfit".
for (const name of ["ValueError", "Misfit"]) {
  test(`attempt notes a ${name} of another copy of the package as a problem`, () => {
    const root = new Place({ a: 1 });
    root.child("a").attempt(throwing(name));
    assert.deepEqual(root.problems.map(({ message }) => message), ["a: too long\n  hint: shorten it"]);
  });
}

test("attempt passes any other error on", () => {
  assert.throws(() => new Place({}).attempt(throwing("TypeError")), { name: "TypeError" });
});
