/** XMLADLE_TEST_ELASTICSEARCH, such as http://127.0.0.1:9200, points the tests that need no fault at a real server. */
import assert from "node:assert/strict";
import process from "node:process";
import { test } from "node:test";
import { openSinks } from "../../runtime/sink/mod.ts";
import { withElasticsearch } from "./elasticsearch_double.ts";
import { batchOf, columnsOf, contextOf, load } from "./support.ts";

async function withIndex(url, body) {
  const index = `${url}/xmladle-test-${crypto.randomUUID()}`;
  const ask = async (method, path) => (await fetch(index + path, { method })).json();
  async function stored() {
    await ask("POST", "/_refresh");
    return Object.fromEntries(
      (await ask("GET", "/_search?size=100")).hits.hits.map(({ _id, _source }) => [_id, _source]),
    );
  }
  try {
    await body(`elasticsearch+${index}`, stored);
  } finally {
    await ask("DELETE", "");
  }
}

function serverTest(name, body) {
  const real = process.env.XMLADLE_TEST_ELASTICSEARCH;
  test(`elasticsearch ${name}`, () =>
    real ? withIndex(real, body) : withElasticsearch(({ url }) => withIndex(url, body)));
}

function faultTest(name, body) {
  const stored = (server) => [...server.indexes.get("i").documents.values()].map((text) => JSON.parse(text));
  test(`elasticsearch ${name}`, () =>
    withElasticsearch((server) => body(`elasticsearch+${server.url}/i`, server, () => stored(server))));
}

serverTest("adds to an index, replaces it, or fails on it", async (to, stored) => {
  await load({ to, id: "id" }, [[{ "@id": 'a"\n', v: "é" }]]);
  await load({ to, id: "id" }, [[{ id: 2 }]]);
  await assert.rejects(load({ to, ifExists: "fail" }, []), { name: "SinkError", message: /already exists/ });
  await assert.rejects(load({ to, ifExists: "replace" }, [], { fail: true }), /the input broke/);
  assert.deepEqual(await stored(), {
    'a"\n': { "@id": 'a"\n', v: "é" },
    2: { id: 2 },
  });
  await load({ to, ifExists: "replace" }, [[{ n: 1 }, { n: 1 }]]);
  assert.deepEqual(Object.values(await stored()), [{ n: 1 }, { n: 1 }]);
});

serverTest("makes a refused document a record error with the server's reason", async (to, stored) => {
  const spec = { to, id: "id", mapping: { properties: { n: { type: "long" } } } };
  const records = [{ id: 1, n: 1 }, { id: 2, n: "two" }, { n: 3 }, { id: 4, n: 4 }];
  const { refused } = await load(spec, [records], { skip: true });
  assert.match(
    refused.join("\n"),
    /^2: the server refused .*failed to parse field \[n\].*\n3: field "id": expected an id.*$/,
  );
  assert.deepEqual(Object.keys(await stored()).sort(), ["1", "4"]);
  await assert.rejects(load(spec, [records]), { name: "RecordError", line: 2 });
});

faultTest("tries a request again after 429, 503 or a lost answer, doubling nothing", async (to, server, stored) => {
  server.faults.push(429, "drop", 503);
  await load(to, [[{ n: 1 }, { n: 2 }]]);
  assert.deepEqual([stored(), server.faults], [[{ n: 1 }, { n: 2 }], []]);
});

faultTest("tries a busy document again, unless a later one has replaced it", async (to, server, stored) => {
  server.busyIds = new Set(["1", "2"]);
  await load({ to, id: "id" }, [[{ id: 1, v: "old" }, { id: 2 }, { id: 1, v: "new" }]]);
  assert.deepEqual(stored(), [{ id: 1, v: "new" }, { id: 2 }]);
});

faultTest("gives up on a server that stays busy", async (to, server) => {
  server.faults.push(429, 429);
  await assert.rejects(load({ to, attempts: 2 }, [[{}]]), {
    name: "SinkError",
    message: /busy after 2 attempts: HTTP 429.*queue is full/,
  });
});

faultTest("halves a request after 413, and refuses a document that is too large alone", async (to, server, stored) => {
  server.maxContentLength = 300;
  const records = [100, 100, 400, 100].map((size, n) => ({ n, text: "x".repeat(size) }));
  const { refused } = await load(to, [records], { skip: true });
  assert.deepEqual(stored().map(({ n }) => n), [0, 1, 3]);
  assert.match(refused.join(), /^3: .*too large/);
});

faultTest("sends credentials, and never shows them", async (to, server, stored) => {
  server.authorization = `Basic ${btoa("me:hunter@2")}`;
  await load(to.replace("//", "//me:hunter%402@"), [[{}]]);
  await load({ to, username: "me", password: "hunter@2" }, [[{}]]);
  server.authorization = "ApiKey a2V5";
  await load({ to, apiKey: "a2V5" }, [[{}]]);
  assert.equal(stored().length, 3);
  const error = await openSinks([{ to: to.replace("//", "//me:hunter3@") }], contextOf()).catch((error) => error);
  assert.match(error.message, /HTTP 401\n.*credentials/);
  assert.doesNotMatch(error.message, /hunter/);
});

faultTest("gives each table an index, with the mapping and settings", async (to, server) => {
  const [mapping, settings] = [{ dynamic: true }, { number_of_shards: 1 }];
  await load({ to: `${to}-{table}`, mapping, settings }, [batchOf([{}], "Posts"), batchOf([{}], "votes")]);
  assert.deepEqual(
    [...server.indexes].map(([name, index]) => [name, index.mappings, index.settings, index.documents.size]),
    [["i-posts", mapping, settings, 1], ["i-votes", mapping, settings, 1]],
  );
});

faultTest("refuses a wrong index or id before any request", async (to, server) => {
  for (const spec of [{ to: `${to}*`, ifExists: "replace" }, { to: to.slice(0, -1) }, { to, id: "di" }]) {
    await assert.rejects(load(spec, [], { columns: columnsOf({ id: "int" }) }), { name: "UsageError" });
  }
  assert.deepEqual(server.requests, []);
});

faultTest("resumes without doubling a document or replacing the index twice", async (to, _server, stored) => {
  const spec = { to, ifExists: "replace" };
  const first = await openSinks([spec], contextOf({ resume: {} }));
  await first.write([batchOf([{ n: 1 }])]);
  const state = JSON.parse(JSON.stringify(await first.checkpoint()));
  await first.write([batchOf([{ n: 2 }])]);
  await first.checkpoint();
  await load(spec, [[{ n: 2 }, { n: 3 }]], { resume: { state } });
  assert.deepEqual(stored(), [{ n: 1 }, { n: 2 }, { n: 3 }]);
});

test("elasticsearch fails at once on a server that has stopped", async () => {
  const url = await withElasticsearch((server) => server.url);
  await assert.rejects(load(`elasticsearch+${url}/i`, []), { name: "SinkError", message: /^can't reach http:/ });
});
