import assert from "node:assert/strict";
import { once } from "node:events";
import { createServer } from "node:net";
import { test } from "node:test";
import { bytesOf, COMPRESSORS, noisyXml, open, pack, read, readWell } from "./fixtures.ts";

const XML = noisyXml(300_000);

/**
 * Calls `use` with the host of a server. `answer({ path, headers, count })` gives `{ status, headers, body, most }`,
 * and the connection is dropped after `most` bytes of the body.
 */
async function withServer(answer, use) {
  const sockets = [];
  const requests = [];
  const server = createServer((socket) => {
    sockets.push(socket);
    socket.on("error", () => socket.destroy());
    socket.once("data", (data) => {
      const [first, ...lines] = String(data).trim().split("\r\n");
      const fields = lines.map((line) => line.split(": ")).map((
        [name, value],
      ) => [name.toLowerCase(), value]);
      const request = {
        path: first.split(" ")[1],
        headers: Object.fromEntries(fields),
        count: requests.length,
      };
      requests.push(request);
      const { status = 200, headers, body = new Uint8Array(0), most } = answer(
        request,
      );
      const head = Object.entries({
        "content-length": body.length,
        connection: "close",
        ...headers,
      });
      socket.write(
        `HTTP/1.1 ${status} X\r\n${head.map((field) => `${field.join(": ")}\r\n`).join("")}\r\n`,
      );
      socket.write(body.subarray(0, most));
      setTimeout(() => socket.end(), 30);
    });
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  try {
    await use(`127.0.0.1:${server.address().port}`, requests);
  } finally {
    await new Promise((resolve) => setTimeout(resolve, 40));
    for (const socket of sockets) socket.destroy();
    await once(server.close(), "close");
  }
}

/** The answer of a server that sends ranges. */
function ranged(body, { headers: { range } }, etag = '"1"') {
  const from = Number(/\d+/.exec(range ?? "0")[0]);
  const headers = { etag, "accept-ranges": "bytes" };
  if (range) {
    headers["content-range"] = `bytes ${from}-${body.length - 1}/${body.length}`;
  }
  return { status: range ? 206 : 200, headers, body: body.subarray(from) };
}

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
    assert.equal(error.name, "InputError");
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

test("Download reads what the server compresses unasked, and never joins it at a wrong offset", async () => {
  const body = COMPRESSORS.gzip(XML);
  await withServer((request) => {
    const answer = ranged(body, request);
    answer.headers["content-encoding"] = "gzip";
    return { ...answer, most: request.path === "/dropped" ? 20_000 : undefined };
  }, async (host) => {
    assert.equal((await readWell(`http://${host}/whole`)).text, XML);
    const { text, error } = await read(`http://${host}/dropped`);
    assert.ok(error ? XML.startsWith(text) && /broke off/.test(error.message) : text === XML);
  });
});
