import assert from "node:assert/strict";
import { writeFileSync } from "node:fs";
import { test } from "node:test";
import { promisify } from "node:util";
import { ElasticIndexer } from "../../compat/xml_to_es/mod.ts";
import { urlOf } from "../../compat/xml_to_es/search_index.ts";
import { withElasticsearch } from "../sink/elasticsearch/elasticsearch_double.ts";
import { inFolder } from "./scratch.ts";

const MAPPING = { properties: { n: { type: "long" } } };
const FILES = {
  "docs/a.json": '[{"id":"a/1","n": 9007199254740993},{"id":2}]',
  "docs/b.txt": "left out",
  "docs/deeper/c.json": '{"id":"left out"}',
  "one": '{"id":"one"}',
  "bad.json": '[{"id":"x","n":"no number"},{"n":1},{"id":"y"}]',
  "cut.json": "{",
  "mapping.json": JSON.stringify({ story: MAPPING }),
  "in.xml": '<a id="1"/><a id="2"/>',
};

const GENERATOR = `let config;
module.exports.input = { preProcess: (config, done) => { config.json = config.json.a["@"]; done(); } };
module.exports.output = { noFile: true, generator: { type: "index", setConfig: (given) => config = given,
  fn: (doc, done) => doc === ":done" ? done() : config.indexer.submitObject(doc, config.input.currentFile, done) } };`;

/** A folder whose `config.js` points at a double that also answers for mappings and counts. */
function withIndex(body) {
  return inFolder(FILES, (folder) =>
    withElasticsearch((server) => {
      const answer = server.answer.bind(server);
      server.answer = (method, path, headers, content) => {
        const index = server.indexes.get("news");
        if (index && path === "/news/_count") {
          return [200, { count: index.documents.size }];
        }
        if (!index || path !== "/news/_mapping") {
          return answer(method, path, headers, content);
        }
        if (method === "PUT") {
          index.mappings = JSON.parse(content);
        }
        return [200, { news: { mappings: index.mappings ?? {} } }];
      };
      const url = `${server.url}/news`;
      const index = {
        name: "news",
        type: "story",
        url,
        mapping: "mapping.json",
        settings: { a: 1 },
        ext: ".json",
      };
      writeFileSync(
        folder.path("config.js"),
        `module.exports = ${JSON.stringify({ index })};\n${GENERATOR}`,
      );
      return body({
        ...folder,
        server,
        url,
        ids: () => [...server.indexes.get("news").documents.keys()],
      });
    }));
}

test("urlOf fills in the server and port", () => {
  assert.equal(urlOf({ name: "news" }), "http://localhost:9200/news");
  assert.equal(
    urlOf({ name: "news", server: "search.example", port: 80 }),
    "http://search.example:80/news",
  );
});

test(
  "xml-to-es index makes the index and stores every input",
  withIndex(async ({ run, server, ids }) => {
    const { out, code } = await run(
      "xml-to-es index docs,absent one --config config",
    );
    assert.deepEqual([out, code, ids()], ["Index count info: 3\n", 0, [
      "a/1",
      "2",
      "one",
    ]]);
    const { mappings, settings, documents } = server.indexes.get("news");
    assert.deepEqual([mappings, settings, documents.get("a/1")], [
      MAPPING,
      { a: 1 },
      '{"id":"a/1","n":9007199254740993}',
    ]);
  }),
);

test(
  "xml-to-es index fills an empty mapping, and saves one that --clean drops",
  withIndex(async ({ run, read, server, ids }) => {
    server.indexes.set("news", { documents: new Map([["old", "{}"]]) });
    await run("xml-to-es index one --config config");
    assert.deepEqual(ids(), ["old", "one"]);
    await run("xml-to-es index one --config config --clean");
    assert.deepEqual(ids(), ["one"]);
    assert.deepEqual(JSON.parse(read("news-mapping.json.bak")), {
      news: { mappings: MAPPING },
    });
  }),
);

test(
  "xml-to-es index stores the rest, then fails, if a document or file is bad",
  withIndex(async ({ run, ids }) => {
    const { out, err, code } = await run(
      "xml-to-es index bad.json --config config",
    );
    assert.deepEqual([out, code, ids()], ["Index count info: 1\n", 1, ["y"]]);
    assert.match(err, /id "x": .*failed to parse field[^]*2 of the documents/);
    assert.equal(
      (await run("xml-to-es index cut.json one --config config")).code,
      1,
    );
    assert.deepEqual(ids(), ["y", "one"]);
  }),
);

test(
  "xml-to-es convert sends what a generator submits in one request",
  withIndex(async ({ run, server, ids }) => {
    assert.equal(
      (await run("xml-to-es convert in.xml --config config")).code,
      0,
    );
    assert.deepEqual(ids(), ["1", "2"]);
    assert.equal(
      server.requests.filter((request) => request.includes("_bulk")).length,
      1,
    );
  }),
);

test(
  "ElasticIndexer has stored a lone document when it calls back",
  withIndex(async ({ server, url, ids }) => {
    const indexer = new ElasticIndexer({ index: { url } });
    const call = (method, ...args) => promisify(indexer[method]).call(indexer, ...args);
    await Promise.all([
      call("submitObject", { id: "a" }, "file"),
      call("submitObject", { id: "b" }, "file"),
    ]);
    assert.deepEqual(ids(), ["a", "b"]);
    await call("deleteIndex", `${url}/story`);
    assert.equal(server.indexes.size, 0);
  }),
);

test(
  "ElasticIndexer refuses a mapping without the type",
  withIndex(async ({ url }) => {
    const indexer = new ElasticIndexer({
      index: { url, type: "other", mapping: { story: MAPPING } },
    });
    await assert.rejects(
      promisify(indexer.putMapping).call(indexer),
      /no key "other"/,
    );
  }),
);

test(
  "ElasticIndexer takes a name before putMapping's callback, and its methods work alone",
  withIndex(async ({ server, url, ids }) => {
    const indexer = new ElasticIndexer({
      index: { url, type: "story", mapping: { story: MAPPING } },
    });
    await promisify(indexer.putMapping)("news");
    assert.deepEqual(server.indexes.get("news").mappings, MAPPING);
    await promisify(indexer.submitObject)({ id: "a" }, "file");
    assert.deepEqual([ids(), indexer.indexTypeUrl], [["a"], `${url}/story/`]);
  }),
);
