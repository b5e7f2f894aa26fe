import assert from "node:assert/strict";
import { attempt, scratchTest, write } from "../parallel/support.ts";
import { COMPRESSORS, pack } from "./fixtures.ts";

const XML = "<d><r>text</r></d>";

/** By code: the content of the input `in`, and what the recipe's `input` says. */
const CASES = [
  ["corrupt-packing", async () => (await COMPRESSORS.gzip(XML)).subarray(0, -3)],
  // This one is found on the thread that unpacks.
  ["corrupt-packing", async () => (await COMPRESSORS.xz(XML)).subarray(0, -3)],
  ["unsupported-packing", () => Uint8Array.of(0x04, 0x22, 0x4d, 0x18, 0, 0, 0, 0)],
  ["limit-exceeded", () => Array(10).fill().reduce((packed) => COMPRESSORS.gzip(packed), XML)],
  ["empty-input", () => pack("zip", { "notes.txt": "notes" })],
  ["missing-input", () => pack("zip", { "a.xml": XML }), { member: "b.xml" }],
  ["invalid-encoding", () => `<?xml version="1.0" encoding="unheard-of"?>${XML}`],
  ["invalid-encoding", () => "<d>é</d>", { encoding: "ascii" }],
];

scratchTest("each fault of an input has its code", async () => {
  for (const [code, make, input = {}] of CASES) {
    write({ in: await make() });
    const result = await attempt({ input }, "in");
    assert.equal(result.code, code, result.error);
  }
  assert.equal((await attempt({}, "absent.xml")).code, "missing-input");
});

scratchTest("a checkpoint of another input has its code", async () => {
  write({ in: "<d><r/>" });
  await attempt({}, "in", { resume: true });
  write({ in: XML });
  assert.equal((await attempt({}, "in", { resume: true })).code, "cannot-resume");
});
