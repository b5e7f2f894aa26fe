import assert from "node:assert/strict";
import { test } from "node:test";
import { parse } from "../../mod.ts";

test("each fault of the XML has its code", () => {
  const cases = [
    ["empty-input", " <!-- -->"],
    ["malformed-xml", "<a><b></a>"],
    ["malformed-xml", "<a><b"],
    ["malformed-xml", "<a>&unknown;</a>"],
    ["malformed-xml", "<!DOCTYPE a [<!WHAT>]><a/>"],
    ["malformed-xml", "<a><p:b/></a>", { mode: "strict" }],
    ["invalid-encoding", Uint8Array.of(0x3c, 0x61, 0x3e, 0xff, 0x3c, 0x2f, 0x61, 0x3e)],
    ["limit-exceeded", "<a><b><c/></b></a>", { limits: { depth: 2 } }],
  ];
  for (const [code, xml, input = {}] of cases) {
    assert.throws(() => parse(xml, { input }), { name: "InputError", code }, String(xml));
  }
});
