import assert from "node:assert/strict";
import { test } from "node:test";
import { concat } from "../../runtime/base/bytes.ts";
import { createInflater } from "../../runtime/platform/inflater_browser.ts";
import { COMPRESSORS, noisyXml, textOf } from "../source/fixtures.ts";

/** Feeds `bytes` in pieces of `size` until the inflater stops, and then tells it of the end. */
function inflate(bytes, size, chunkSize = 64) {
  const inflater = createInflater(chunkSize);
  const output = [];
  function feed(piece) {
    const chunks = inflater.feed(piece);
    for (;;) {
      const { done, value } = chunks.next();
      if (done) return value;
      output.push(value.slice());
    }
  }
  let used = 0;
  let result;
  do {
    result = feed(bytes.subarray(used, used + size));
    if (result instanceof Error) return { error: result };
    used += result;
  } while (result === size);
  result = feed();
  return result instanceof Error ? { error: result } : { text: textOf(concat(output)), used };
}

const XML = noisyXml(500) + " ".repeat(1000);
const MEMBER = COMPRESSORS.gzip(XML);

test("the browser's inflater stops at a member's end, however input and output are cut", () => {
  for (let size = 1; size <= MEMBER.length + 1; size++) {
    assert.deepEqual(inflate(concat([MEMBER, MEMBER]), size, size), { text: XML, used: MEMBER.length });
  }
});

test("the browser's inflater reports every cut, and never gives wrong bytes for a flipped bit", () => {
  for (let at = 0; at < MEMBER.length; at++) {
    assert.equal(inflate(MEMBER.subarray(0, at), 100).error.code, "Z_BUF_ERROR");
    // The header's time and system, and the deflate data's last spare bits, are not checked.
    const { error, text } = inflate(MEMBER.with(at, MEMBER[at] ^ 1), 100);
    if (!error) assert.equal(text, XML);
  }
});
