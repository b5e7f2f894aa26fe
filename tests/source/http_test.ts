import assert from "node:assert/strict";
import { test } from "node:test";
import { records } from "../../mod.ts";
import { VERSION } from "../../runtime/base/version.ts";
import { bytesOf, COMPRESSORS, noisyXml, open, pack, read, readWell } from "./fixtures.ts";
import { ranged, withServer } from "./server.ts";

const XML = noisyXml(300_000);

test("listUrl follows a redirect, and counts the bytes as stored", () => {
  const body = COMPRESSORS.gzip(XML);
  return withServer(
    ({ path }) => path === "/a" ? { status: 302, headers: { location: "/b" } } : { body },
    async (host) => {
      assert.equal((await readWell(new URL(`http://${host}/a`))).text, XML);
      const sources = await open(`http://${host}/b`);
      for await (const source of sources) await Array.fromAsync(source.chunks);
      assert.deepEqual([sources.total, sources.done()], [
        body.length,
        body.length,
      ]);
    },
  );
});

test("listUrl sends credentials, and gives a failure's status without them", () =>
  withServer(() => ({ status: 404 }), async (host, requests) => {
    const { error } = await read(
      `http://me:p%40ss@${host}/a.xml?v=1&token=hush`,
    );
    assert.deepEqual([error.name, error.code], ["InputError", "download-failed"]);
    assert.match(
      error.message,
      /^http:\/\/127[.:\d]+\/a\.xml\?v=1&token=\*\*\*: the server answered HTTP 404/,
    );
    assert.equal(requests[0].headers.authorization, `Basic ${btoa("me:p@ss")}`);
  }));

test("Download goes on by ranges after each drop, past a busy server", () =>
  withServer(
    (request) => request.count === 2 ? { status: 503 } : { ...ranged(bytesOf(XML), request), most: 100_000 },
    async (host, requests) => {
      assert.equal((await readWell(`http://${host}/a.xml`)).text, XML);
      assert.equal(requests.at(-1).headers["if-range"], '"1"');
    },
  ));

test("Download fails where going on would give other bytes", async () => {
  const body = bytesOf(XML);
  for (
    const [answer, why] of [
      [() => ({ body }), /doesn't send ranges/],
      [(request) => ranged(body, request, `"${request.count}"`), /has changed/],
      [
        (request) => ranged(body.subarray(request.count), request),
        /has changed/,
      ],
    ]
  ) {
    await withServer(
      (request) => ({ ...answer(request), most: 100_000 }),
      async (host) => {
        const { text, error } = await read(`http://${host}/a.xml`);
        assert.ok(XML.startsWith(text));
        assert.match(
          error.message,
          /^the download broke off after \d+ of \d+ bytes/,
        );
        assert.match(error.message, why);
      },
    );
  }
});

test("Download reads an archive by ranges, or whole from a server without them", async () => {
  const body = await pack(
    "7z",
    { "a.xml": noisyXml(900_000), "b.xml": XML },
    "-mx1",
    "-ms=off",
  );
  await withServer(
    (request) => request.path === "/ranged" ? ranged(body, request) : { body },
    async (host, requests) => {
      for (const path of ["whole", "ranged"]) {
        assert.equal(
          (await readWell(`http://${host}/${path}`, { member: "b.xml" })).text,
          XML,
        );
      }
      assert.ok(requests.some(({ headers }) => headers.range));
    },
  );
});

test("listUrl names xmladle in every request, and keeps credentials from another origin", () =>
  withServer(
    () => ({ body: bytesOf("<d/>") }),
    (other, there) =>
      withServer(() => ({ status: 302, headers: { location: `http://${other}/b` } }), async (host, here) => {
        assert.equal((await readWell(`http://me:pw@${host}/a`)).text, "<d/>");
        assert.deepEqual([...here, ...there].map(({ headers }) => [headers["user-agent"], headers.authorization]), [
          [`xmladle/${VERSION}`, `Basic ${btoa("me:pw")}`],
          [`xmladle/${VERSION}`, undefined],
        ]);
      }),
  ));

const MONDAY = "Mon, 01 Jan 2024 00:00:00 GMT";
const TUESDAY = "Tue, 02 Jan 2024 00:00:00 GMT";

/** Answers by ranges, with the headers `before` at first and `after` from then on. */
const changing = (body, before, after, most) => (request) => {
  const answer = ranged(body, request);
  delete answer.headers.etag;
  return { ...answer, headers: { ...answer.headers, ...request.count === 0 ? before : after }, most };
};

test("Download stops at any change of the ETag, and of the date beside a weak one", async () => {
  for (
    const [before, after] of [
      [{ etag: 'W/"1"' }, { etag: 'W/"2"' }],
      [{ etag: 'W/"1"', "last-modified": MONDAY }, { etag: 'W/"2"', "last-modified": MONDAY }],
      [{ etag: 'W/"1"', "last-modified": MONDAY }, { etag: 'W/"1"', "last-modified": TUESDAY }],
      [{ etag: '"1"' }, { etag: 'W/"1"' }],
      [{ etag: "1" }, { etag: "2" }],
      [{ etag: '"1"' }, {}],
      [{}, { etag: '"1"' }],
    ]
  ) {
    await withServer(changing(bytesOf(XML), before, after, 200_000), async (host) => {
      assert.match((await read(`http://${host}/a.xml`)).error.message, /the file has changed on the server/);
    });
  }
});

test("Download goes on under the same weak ETag, which it keeps out of If-Range", () =>
  withServer(changing(bytesOf(XML), { etag: 'W/"1"' }, { etag: 'W/"1"' }, 200_000), async (host, requests) => {
    assert.equal((await readWell(`http://${host}/a.xml`)).text, XML);
    assert.equal(requests[1].headers["if-range"], undefined);
  }));

test("Download stops where the ETag changes between the ranges of an archive", async () => {
  for (const type of ["zip", "7z"]) {
    const body = await pack(type, { "a.xml": noisyXml(900_000) }, "-mx1");
    await withServer(changing(body, { etag: 'W/"1"' }, { etag: 'W/"2"' }), async (host) => {
      assert.match((await read(`http://${host}/a.${type}`)).error.message, /the file has changed on the server/);
    });
  }
});

test("Download asks for the rest of a part that came unasked", () => {
  const body = bytesOf(XML);
  const part = { status: 206, headers: { etag: '"1"', "content-range": `bytes 0-99/${body.length}` } };
  return withServer(
    (request) => request.count === 0 ? { ...part, body: body.subarray(0, 100) } : ranged(body, request),
    async (host) => assert.equal((await readWell(`http://${host}/a.xml`)).text, XML),
  );
});

test("Download asks again after Retry-After, on the first request and on a later one", () =>
  withServer((request) => {
    const busy = { 0: 429, 2: 503 }[request.count];
    return busy ? { status: busy, headers: { "retry-after": 0 } } : { ...ranged(bytesOf(XML), request), most: 200_000 };
  }, async (host) => assert.equal((await readWell(`http://${host}/a.xml`)).text, XML)));

test("Download says a long wait, asks nothing during it, and can be aborted", async () => {
  for (
    const [headers, seconds, busyAt] of [
      [{ "retry-after": 600 }, 600, 0],
      [{ "retry-after": 600 }, 600, 1],
      [{ date: MONDAY, "retry-after": "Mon, 01 Jan 2024 00:02:00 GMT" }, 120, 0],
      [{ date: MONDAY, "retry-after": "Monday, 01-Jan-24 00:02:00 GMT" }, 120, 0],
      [{ date: MONDAY, "retry-after": "Mon Jan  1 00:02:00 2024" }, 120, 0],
    ]
  ) {
    await withServer(
      (request) => request.count < busyAt ? { ...ranged(bytesOf(XML), request), most: 9000 } : { status: 503, headers },
      async (host, requests) => {
        const stop = new AbortController();
        const warn = (message) => setTimeout(() => stop.abort(new Error(message)), 50);
        const { error } = await read(`http://${host}/a.xml`, { signal: stop.signal, warn });
        assert.match(error.message, new RegExp(`a.xml: the server answered HTTP 503.* asks to wait ${seconds} s`));
        assert.equal(requests.length, busyAt + 1);
      },
    );
  }
});

test("Download fails at once where a busy server names no time, or one over a day away", async () => {
  for (
    const [headers, why] of [
      [{}, /answered HTTP 429/],
      [{ "retry-after": "-1" }, /answered HTTP 429/],
      [{ "retry-after": 3_000_000 }, /over a day/],
    ]
  ) {
    await withServer(() => ({ status: 429, headers }), async (host, requests) => {
      assert.match((await read(`http://${host}/a.xml`)).error.message, why);
      assert.equal(requests.length, 1);
    });
  }
});

test("Download's charset counts for a document without a mark or declaration, and is warned of in doubt", async () => {
  const latin1 = (text) => Uint8Array.from(text, (char) => char.charCodeAt(0));
  const [plain, declared] = ["<a>é</a>", '<?xml version="1.0" encoding="UTF-8"?><a>é</a>'];
  const contradicts = /a\.xml: the server's charset "latin1" contradicts the document; reading it as UTF-8$/;
  for (
    const [charset, body, text, { warning, headers, settings } = {}] of [
      ["ISO-8859-1", latin1(plain), plain],
      ['"koi8-r"; q=1', latin1('<?xml version="1.0"?>\xc4\xc1'), '<?xml version="1.0"?>да'],
      ["latin1", COMPRESSORS.gzip(latin1(plain)), plain, { headers: { "content-encoding": "gzip" } }],
      ["latin1", COMPRESSORS.gzip(plain), plain],
      ["latin1", await pack("zip", { "a.xml": plain }), plain],
      ["latin1", bytesOf(plain), plain, { settings: { encoding: "utf-8" } }],
      ["utf8", bytesOf(declared), declared],
      ["utf-16", latin1("\xff\xfe<\0a\0"), "\ufeff<a"],
      ["latin1", bytesOf(declared), declared, { warning: contradicts }],
      ["latin1", bytesOf(`\ufeff${plain}`), `\ufeff${plain}`, { warning: contradicts }],
      ["utf-16", bytesOf(plain), plain, { warning: /contradicts/ }],
      ["klingon", bytesOf(plain), plain, { warning: /"klingon" is unknown/ }],
      ["latin1", bytesOf(plain), "<a>Ã©</a>", { warning: /looks like UTF-8/ }],
    ]
  ) {
    const answer = { body, headers: { "content-type": `text/xml; Charset=${charset}`, ...headers } };
    await withServer(() => answer, async (host) => {
      const warnings = [];
      const found = await readWell(`http://${host}/a.xml`, { ...settings, warn: (text) => warnings.push(text) });
      assert.equal(found.text, text);
      assert.match(warnings.join("\n"), warning ?? /^$/);
    });
  }
});

test("A later document that contradicts the server's charset is an error, not garbled text", async () => {
  async function textsOf(body) {
    const texts = [];
    await withServer(() => ({ body, headers: { "content-type": "text/xml; charset=koi8-r" } }), async (host) => {
      const found = records({ select: "/a" }, `http://${host}/a.xml`, { onWarning() {} });
      for await (const record of found) texts.push(record["#text"]);
    });
    return texts;
  }
  const inUtf8 = '<?xml version="1.0" encoding="UTF-8"?><a>é</a>';
  for (const first of ["<a>x</a>", '<?xml version="1.0"?><a>x</a>']) {
    await assert.rejects(textsOf(bytesOf(first + inUtf8)), { code: "invalid-encoding" });
  }
  assert.deepEqual(await textsOf(bytesOf(`\ufeff<a>x</a>${inUtf8}`)), ["x", "é"]);
  const undeclared = Uint8Array.from('<a>x</a><?xml version="1.0"?><a>\xc4</a>', (char) => char.charCodeAt(0));
  assert.deepEqual(await textsOf(undeclared), ["x", "д"]);
});
