import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import { test } from "node:test";
import { exitCodeOf } from "../../compat/common/exit.ts";
import { parseStringPromise } from "../../compat/xml2js/mod.ts";

test("xml2js's errors keep their code, and only hints that its callers can follow", async () => {
  const code = "malformed-xml";
  await assert.rejects(parseStringPromise("<a></b>"), { code, hint: undefined });
  await assert.rejects(parseStringPromise("<a>&e;</a>"), { code, reason: "the entity &e; is not declared" });
  await assert.rejects(parseStringPromise('<a k="1></a>', { strict: false }), {
    code,
    hint: "look for a missing quote",
  });
});

test("exitCodeOf gives 1 for a full stack, and passes a bug on", async () => {
  const recurse = () => 1 + recurse();
  assert.equal(await exitCodeOf(recurse), 1);
  await assert.rejects(exitCodeOf(() => Buffer.alloc(1).readUInt8(5)), { code: "ERR_OUT_OF_RANGE" });
});
