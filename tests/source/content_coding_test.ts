// node_test.ts runs this on Node 20 too, which can't load fixtures.ts.
import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import { test } from "node:test";
import { brotliCompressSync, deflateRawSync, deflateSync, gzipSync } from "node:zlib";
import { openSources } from "../../runtime/source/mod.ts";
import { ranged, withServer } from "./server.ts";

const XML = `<d>${Array.from({ length: 40_000 }, (_, n) => `<r>${Math.imul(n, 2654435761)}</r>`).join("")}</d>`;
const GZIP = gzipSync(XML);
const DEFLATE = deflateSync(XML);
const BROTLI = brotliCompressSync(XML, { params: { 1: 1 /* the quality */ } });

/** The text of a download from a server that gives `answer` behind a redirect. */
async function download(answer) {
  const parts = [];
  const redirect = { status: 302, headers: { location: "/b" } };
  await withServer((request) => request.path === "/a" ? redirect : answer(request), async (host) => {
    for await (const { chunks } of await openSources([`http://${host}/a`], { mode: "tolerant", jobs: 1, warn() {} })) {
      for await (const chunk of chunks) parts.push(Buffer.from(chunk));
    }
  });
  return String(Buffer.concat(parts));
}

const coded = (coding, ...parts) => () => ({ headers: { "content-encoding": coding }, body: Buffer.concat(parts) });

test("decodeContent reads all of what the server compresses unasked", async () => {
  for (
    const answer of [
      coded("gzip", GZIP),
      coded("X-Gzip", gzipSync(XML.slice(0, 50)), Buffer.alloc(8), gzipSync(XML.slice(50))),
      coded("gzip, gzip", gzipSync(GZIP)),
      coded("identity, deflate", DEFLATE),
      coded("deflate", deflateRawSync(XML)),
      coded("UTF-8", Buffer.from(XML)),
    ]
  ) assert.ok(await download(answer) === XML, answer().headers["content-encoding"]);
});

test("decodeContent refuses what is cut off, corrupt, left over or unknown", async () => {
  for (
    const [answer, message] of [
      [coded("gzip", GZIP, GZIP.subarray(0, 11)), /gzip data is cut off/],
      [coded("gzip", GZIP.subarray(0, -4)), /gzip data is cut off/],
      [coded("gzip", GZIP.subarray(0, -8), Buffer.alloc(8)), /gzip data is corrupt/],
      [coded("gzip", GZIP, Buffer.from("<more/>")), /gzip data is corrupt/],
      [coded("gzip", GZIP.subarray(1)), /gzip data is corrupt/],
      [coded("deflate", DEFLATE.subarray(0, -2)), /deflate data is cut off/],
      [coded("deflate", DEFLATE.subarray(0, -4), Buffer.alloc(4)), /deflate data is corrupt/],
      [coded("deflate", DEFLATE, DEFLATE), /other bytes follow/],
      [coded("br, gzip", gzipSync(BROTLI)), /Content-Encoding "br, gzip"/],
      [coded("compress", Buffer.from([1, 2, 3])), /Content-Encoding "compress"/],
    ]
  ) await assert.rejects(download(answer), { name: "InputError", message });
});

if ("Deno" in globalThis) {
  test("decodeContent refuses Brotli on Deno", () =>
    assert.rejects(download(coded("br", BROTLI)), /can't read an answer with the Content-Encoding "br"/));
} else {
  test("decodeContent reads and checks Brotli", async () => {
    assert.ok(await download(coded("br", BROTLI)) === XML);
    await assert.rejects(download(coded("br", BROTLI.subarray(0, -20))), /Brotli data is cut off/);
    await assert.rejects(download(coded("br", BROTLI, BROTLI)), /other bytes follow/);
  });
}

/** Drops each answer after 100,000 bytes. With `plain`, ranges are answered from that, in no coding. */
const dropping = (coding, body, plain) => (request) => {
  if (plain && request.headers.range) return ranged(plain, request);
  const answer = ranged(body, request);
  return { ...answer, headers: { ...answer.headers, "content-encoding": coding }, most: 100_000 };
};

test("Download goes on in the coded bytes after a drop, and never in those of another coding", async () => {
  for (const [coding, body] of [["gzip", GZIP], ["deflate", DEFLATE]]) {
    assert.ok(body.length > 100_000);
    assert.ok(await download(dropping(coding, body)) === XML);
    await assert.rejects(download(dropping(coding, body, Buffer.from(XML))), /the Content-Encoding has changed/);
  }
});
