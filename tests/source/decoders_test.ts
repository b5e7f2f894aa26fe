// node_test.ts runs this on Node too.
import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import { test } from "node:test";
import { TextDecoder as StandardDecoder } from "@exodus/bytes/encoding.js";
import { loadWebDecoder, webDecoder } from "../../runtime/platform/web_decoder.ts";
import { openSources } from "../../runtime/source/mod.ts";

async function decode(encoding, hex) {
  const bytes = Buffer.concat([Buffer.from(`<?xml version="1.0" encoding="${encoding}"?>`), Buffer.from(hex, "hex")]);
  let text = "";
  for await (const { chunks } of await openSources([bytes], { mode: "tolerant", jobs: 1, warn() {} })) {
    for await (const chunk of chunks) text += Buffer.from(chunk);
  }
  return text.slice(text.indexOf(">") + 1);
}

test("createDecoder agrees with Python's codecs where a runtime's own decoder doesn't", async () => {
  for (
    const [encoding, hex, text] of [
      ["cp949", "8c63b9e6", "똠방"],
      ["Shift_JIS", "7f1a", "\x7f\x1a"],
      ["GB18030", "a2e3", "€"],
      ["Big5-HKSCS", "8840", "㇀"],
      ["ISO-8859-16", "aaba", "Șș"],
      ["KOI8-U", "a4aebe", "є╝╬"],
    ]
  ) assert.equal(await decode(encoding, hex), text);
  for (const [encoding, hex] of [["windows-874", "db"], ["windows-1253", "aa"], ["EUC-JP", "80"], ["EUC-KR", "80"]]) {
    await assert.rejects(decode(encoding, hex), { name: "InputError", message: /expected text in/ });
  }
});

test("webDecoder reads every byte and pair of bytes as the Encoding Standard does", async () => {
  const bytes = Array.from({ length: 256 }, (_, byte) => byte);
  const upper = bytes.slice(128);
  const pairs = (before, after) => bytes.flatMap((a) => bytes.flatMap((b) => [...before, a, b, ...after]));
  const spaced = pairs([], [32, 32]);
  for (
    const [name, input] of [
      ...[2, 3, 4, 5, 6, 7, 8, 10, 13, 14, 15, 16].map((part) => [`iso-8859-${part}`, upper]),
      ...[874, 1250, 1251, 1252, 1253, 1254, 1255, 1256, 1257, 1258].map((page) => [`windows-${page}`, upper]),
      ...["koi8-r", "koi8-ru", "ibm866", "macintosh"].map((name) => [name, upper]),
      ...["shift_jis", "euc-jp", "gbk", "gb18030", "big5", "euc-kr"].map((name) => [name, spaced]),
      ["iso-2022-jp", pairs([0x1b, 0x24, 0x42], [0x1b, 0x28, 0x42, 32])],
    ]
  ) {
    await loadWebDecoder(name);
    const read = (decoder) => decoder.decode(Uint8Array.from(input), { stream: true });
    assert.ok(read(webDecoder(name)) === read(new StandardDecoder(name)), name);
  }
});
