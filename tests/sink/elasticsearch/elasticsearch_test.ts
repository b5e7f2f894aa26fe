/** XMLADLE_TEST_ELASTICSEARCH, such as http://127.0.0.1:9200, points the tests that need no fault at a real server. */
import assert from "node:assert/strict";
import process from "node:process";
import { test } from "node:test";
import { run } from "../../../mod.ts";
import { VERSION } from "../../../runtime/base/version.ts";
import { openSinks } from "../../../runtime/sink/mod.ts";
import { batchOf, columnsOf, contextOf, load } from "../support.ts";
import { withElasticsearch } from "./elasticsearch_double.ts";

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
  await assert.rejects(load({ to, ifExists: "fail" }, []), { code: "destination-exists", message: /already exists/ });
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

const LONG_N = { properties: { n: { type: "long" } } };

faultTest("replace spares the index when the run stores nothing, and leaves no trial", async (to, server, stored) => {
  await load(to, [[{ old: 1 }]]);
  const fails = async (options, records, skip, message) => {
    await assert.rejects(load({ to, ifExists: "replace", ...options }, [records].filter((r) => r.length), { skip }), {
      message,
    });
    assert.deepEqual([stored(), [...server.indexes.keys()]], [[{ old: 1 }], ["i"]]);
  };
  await fails({ id: "di" }, [{ id: 1 }], false, /expected an id/);
  await fails({ id: "di" }, [{ id: 1 }], true, /no record could be stored/);
  await fails({ mapping: { properties: { n: { type: "lung" } } } }, [{ n: 1 }], true, /old one stays.*no handler/);
  await fails({ settings: { unknown: 1 } }, [], true, /old one stays.*unknown setting/);
  await fails({ mapping: LONG_N }, [{ n: "x" }], true, /no record could be stored/);
  await fails({ mapping: LONG_N }, [{ n: 1 }, { n: "x" }], false, /failed to parse/);
  const recipe = { fields: { n: { path: "@n", type: "int" } }, errors: { policy: "skip" } };
  await assert.rejects(
    run({ ...recipe, sinks: [{ to, ifExists: "replace" }] }, new Blob(['<d><r n="x"/></d>']), { onWarning() {} }),
    /no record could be stored/,
  );
  assert.deepEqual(stored(), [{ old: 1 }]);
});

serverTest("replace reports a refusal once, and with no records empties the index", async (to, stored) => {
  await load(to, [[{ old: 1 }]]);
  const spec = { to, ifExists: "replace", mapping: LONG_N };
  const { refused } = await load(spec, [[{ n: "x" }, { n: 2 }]], { skip: true });
  assert.deepEqual([refused.length, Object.values(await stored())], [1, [{ n: 2 }]]);
  await load(spec, []);
  assert.deepEqual(await stored(), {});
  assert.match((await load({ ...spec, to: `${to}-{table}` }, [])).warnings.join(), /none of .* was replaced/);
});

faultTest("replace works for a user who may make no other index", async (to, server, stored) => {
  await load(to, [[{ n: 1 }]]);
  server.allows = (_method, name) => name === "i";
  assert.deepEqual((await load({ to, ifExists: "replace" }, [[{ n: 2 }]])).warnings, []);
  assert.deepEqual(stored(), [{ n: 2 }]);
  const { warnings } = await load({ to, ifExists: "replace", mapping: LONG_N }, [[{ n: 3 }]]);
  assert.deepEqual([stored(), server.indexes.get("i").mappings], [[{ n: 3 }], LONG_N]);
  assert.match(warnings.join(), /without a check that the server takes the mapping, the settings and the documents/);
});

faultTest("replace without a trial checks what it can, or else puts the mapping back", async (to, server, stored) => {
  await load({ to, mapping: LONG_N, settings: { number_of_shards: 2 } }, [[{ n: 1 }]]);
  const replace = (options) => load({ to, ifExists: "replace", ...options }, [[{ id: 1 }, { n: 2 }]]);
  server.allows = (method) => method !== "PUT";
  await assert.rejects(replace({ mapping: LONG_N }), /old one stays: HTTP 403/);
  server.allows = (_method, name) => name === "i" || name === "_index_template";
  await assert.rejects(replace({ mapping: LONG_N, id: "id" }), /expected an id/);
  await assert.rejects(replace({ settings: { unknown: 1 } }), /old one stays.*unknown setting/);
  assert.deepEqual(stored(), [{ n: 1 }]);
  server.allows = (_method, name) => name === "i";
  await assert.rejects(replace({ settings: { unknown: 1 } }), /is back .* but empty.*unknown setting/);
  const { mappings, settings } = server.indexes.get("i");
  assert.deepEqual([mappings, settings], [LONG_N, { index: { number_of_shards: 2 } }]);
});

faultTest("fails on an error of the index, even under skip", async (to, server) => {
  const refusals = [
    [403, "cluster_block_exception"],
    [429, "cluster_block_exception"],
    [400, "index_closed_exception"],
    [403, "security_exception"],
    [404, "index_not_found_exception"],
    [400, "illegal_argument_exception"],
  ];
  for (const refusal of refusals) {
    server.indexes.set("i", { documents: new Map(), refusal });
    await assert.rejects(load({ to, attempts: 1 }, [[{}, {}]], { skip: true }), {
      name: "SinkError",
      message: new RegExp(refusal[1]),
    });
  }
});

faultTest("can't resume into an index that has been deleted", async (to, server) => {
  const first = await openSinks([{ to }], contextOf({ resume: {} }));
  await first.write([batchOf([{ n: 1 }])]);
  const state = await first.checkpoint();
  server.indexes.clear();
  await assert.rejects(load(to, [[{ n: 2 }]], { resume: { state } }), {
    code: "cannot-resume",
    message: /the index "i" is gone/,
  });
});

function streamTest(name, body) {
  test(`elasticsearch data stream ${name}`, () =>
    withElasticsearch((server) =>
      body(`elasticsearch+${server.url}/logs-a`, server, () => {
        const { rolledOver, documents } = server.indexes.get("logs-a");
        return [...rolledOver, ...documents].map(([, text]) => JSON.parse(text).n);
      })
    ));
}

const events = (...numbers) => numbers.map((n) => ({ "@timestamp": "2020-01-01T00:00:00Z", n }));

streamTest("is made and added to, but not replaced", async (to, _server, stored) => {
  await load(to, [events(1)]);
  const { refused } = await load(to, [[{ n: 0 }, ...events(2)]], { skip: true });
  assert.match(refused.join(), /^1: .*@timestamp/);
  await assert.rejects(load({ to, ifExists: "replace" }, [events(3)]), { name: "UsageError", message: /data stream/ });
  assert.deepEqual(stored(), [1, 2]);
});

for (const id of [undefined, "n"]) {
  streamTest(
    `doubles nothing after a lost answer or a kill, across rollovers, with id ${id}`,
    async (to, server, stored) => {
      const first = await openSinks([{ to, id }], contextOf({ resume: {} }));
      server.faults.push(undefined, () => server.rollOver("logs-a"));
      await first.write([batchOf(events(1, 2))]);
      const state = JSON.parse(JSON.stringify(await first.checkpoint()));
      await first.write([batchOf(events(3))]);
      await first.checkpoint();
      server.rollOver("logs-a");
      const { warnings } = await load({ to, id }, [events(3, 4)], { resume: { state } });
      assert.deepEqual([stored(), warnings, server.faults], [[1, 2, 3, 4], [], []]);
      await first.forget();
    },
  );
}

streamTest("refuses a second document with one id, also when the request is repeated", async (to, server, stored) => {
  server.faults.push(undefined, "drop");
  const { refused } = await load({ to, id: "@timestamp" }, [events(1, 2)], { skip: true });
  assert.deepEqual(stored(), [1]);
  assert.match(refused.join(), /^2: [^,]*already exists$/);
});

streamTest("is written by a user who may do nothing else", async (to, server, stored) => {
  await load(to, []);
  server.allows = (_method, _name, action) => action === "_bulk";
  server.faults.push(undefined, "drop");
  assert.deepEqual((await load(to, [events(1)])).warnings, []);
  server.faults.push(undefined, "drop");
  assert.match((await load({ to, id: "n" }, [events(2)])).warnings.join(), /1 document counted as stored/);
  assert.deepEqual(stored(), [1, 2]);
});

serverTest("counts for each table the documents of one run that replace each other", async (to) => {
  const warningsOf = async (chunks, options) =>
    (await load({ to, id: "id" }, chunks, options)).warnings.map((text) => text.replace(/^\S+: /, ""));
  assert.deepEqual(await warningsOf([[{ id: 1 }]]), []);
  assert.deepEqual(await warningsOf([[{ id: 1 }]]), []);
  const tables = ["a", "b"].map((name) => ({ name, columns: columnsOf({ id: "int" }) }));
  const chunks = [batchOf([{ id: 1 }, { id: 2 }, { id: "2" }], "a"), batchOf([{ id: 2 }, { id: 3 }, { id: 3 }], "b")];
  assert.deepEqual(await warningsOf(chunks, { tables }), [
    '2 documents of the table "a" were replaced by a later one with the same id',
    '1 document of the table "b" was replaced by a later one with the same id',
  ]);
  // Where the earlier document may be no earlier version of the record, the server's count is given too.
  const shard = { index: 1, count: 2, hasOwnName: () => false };
  assert.match((await warningsOf([[{ id: 1 }]], { shard })).join(), /^1 document replaced .* another shard's/);
  assert.match(
    (await warningsOf([[{ id: 1 }]], { resume: { state: [{ run: "r", count: 0, ready: [] }] } })).join(),
    /are gone$/,
  );
});

serverTest("warns when generated ids replace an earlier run's documents", async (to) => {
  const warnings = [];
  const recipe = { fields: { id: "generate-id()" }, sinks: [{ to, id: "id" }] };
  for (const expected of [0, 1]) {
    await run(recipe, new TextEncoder().encode("<d><r/></d>"), { onWarning: (text) => warnings.push(text) });
    assert.equal(warnings.length, expected);
  }
  assert.match(warnings[0], /1 document replaced .* unrelated, as generate-id/);
});

serverTest("warns of numbers that a field's type changes", async (to) => {
  const properties = { a: { properties: { n: { type: "long" } } }, f: { type: "float" }, d: { type: "double" } };
  const { warnings } = await load({ to, mapping: { properties } }, [[
    { a: [{ n: 1 }, { n: "1.5" }], f: 16777217, d: 16777217 },
    { f: 0.5, d: 0.1 },
  ]]);
  assert.deepEqual(warnings.map((text) => /"(.*)".* such as (\S+)/.exec(text).slice(1)).sort(), [
    ["a.n", "1.5"],
    ["f", "16777217"],
  ]);
});

faultTest("names itself, and takes Retry-After in seconds or as a date", async (to, server) => {
  const dated = { date: "Wed, 01 Jan 2020 00:00:00 GMT", "retry-after": "Wed, 01 Jan 2020 02:00:00 GMT" };
  for (server.headers of [{ "retry-after": "7200" }, dated]) {
    server.faults.push(503);
    await assert.rejects(load(to, [[{}]]), /asks for a wait of 120 minutes/);
  }
  assert.deepEqual([...server.userAgents], [`xmladle/${VERSION}`]);
});
