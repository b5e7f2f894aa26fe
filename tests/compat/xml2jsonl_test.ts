import assert from "node:assert/strict";
import { Readable, Stream, Writable } from "node:stream";
import { test } from "node:test";
import {
  FilterTransformer,
  JsonTransformer,
  SimplifyUniqueTransformer,
  Xml2JsonlProcessor,
} from "../../compat/xml2jsonl/mod.ts";
import { inFolder } from "./scratch.ts";

const XML = '<r v="1">r<p id="7">a<n> A&amp;<![CDATA[l]]><!-- c --> </n>c</p><pa/><q/>\n</r>';
const P = '{"__t":"p","__a":{"id":"7"},"__c":[{"__t":"n","__a":{},"__c":[],"__x":" A&l "}],"__x":"c"}';
const PA = '{"__t":"pa","__a":{},"__c":[]}';
const Q = '{"__t":"q","__a":{},"__c":[]}';
const ROOT = `{"__t":"r","__a":{"v":"1"},"__c":[${P},${PA},${Q}],"__x":"\\n"}`;

async function processed(xml, options = {}) {
  const records = [];
  const outputStream = new Writable({
    objectMode: true,
    highWaterMark: 1,
    write: (
      record,
      _encoding,
      done,
    ) => (records.push(record), setImmediate(done)),
  });
  await new Xml2JsonlProcessor({
    inputStream: Readable.from([...xml]),
    outputStream,
    ...options,
  }).process();
  return records;
}

const linesOf = async (xml, options) => (await processed(xml, options)).map((record) => JSON.stringify(record));

test("Xml2JsonlProcessor writes the root's children, the chosen ones or the root", async () => {
  assert.deepEqual(await linesOf(XML), [P, PA, Q]);
  assert.deepEqual(await linesOf(XML, { tags: "pa, q n" }), [PA, Q]);
  assert.deepEqual(await linesOf(XML, { tags: [] }), []);
  assert.deepEqual(await linesOf(XML, { procroot: true }), [ROOT]);
});

test("Xml2JsonlProcessor has passed every record through its filter when it resolves", async () => {
  const filter = new FilterTransformer((record) => record.__t !== "p" && { name: record.__t });
  assert.deepEqual(await processed(XML, { filter }), [{ name: "pa" }, {
    name: "q",
  }]);
  const xml = `<r>${"<q/>".repeat(100)}</r>`;
  const lines = await processed("", {
    filter: new JsonTransformer(),
    inputStream: Readable.from([xml]),
  });
  assert.deepEqual(lines, Array(100).fill(`${Q}\n`));
});

test("Xml2JsonlProcessor rejects on bad XML and on a failing stream", async () => {
  await assert.rejects(processed("<r><p></r>"), { line: 1 });
  await assert.rejects(
    processed(XML, {
      filter: new FilterTransformer(() => assert.fail("mine")),
    }),
    /mine/,
  );
});

test("Xml2JsonlProcessor writes to an object that has only write", async () => {
  for (const filter of [undefined, new FilterTransformer(() => true)]) {
    const calls = [];
    await processed(XML, {
      filter,
      outputStream: { write: (...args) => calls.push(JSON.stringify(args)) },
    });
    assert.deepEqual(calls, [`[${P}]`, `[${PA}]`, `[${Q}]`]);
  }
  await assert.rejects(
    processed(XML, {
      outputStream: { write: () => Promise.reject(new Error("mine")) },
    }),
    /mine/,
  );
});

test("Xml2JsonlProcessor fills a stream that is read only afterwards", async () => {
  const outputStream = new JsonTransformer();
  await processed(`<r>${"<q/>".repeat(100)}</r>`, { outputStream });
  assert.deepEqual(
    await outputStream.end().toArray(),
    Array(100).fill(`${Q}\n`),
  );
});

test("Xml2JsonlProcessor reads an old stream that can only pipe", async () => {
  const inputStream = new Stream();
  const lines = linesOf("", { inputStream });
  inputStream.emit("data", XML);
  inputStream.emit("end");
  assert.deepEqual(await lines, [P, PA, Q]);
});

test("SimplifyUniqueTransformer lifts children and attributes whose names are free", async () => {
  const simplified = async (xml) =>
    (await linesOf(`<r>${xml}</r>`, {
      filter: new SimplifyUniqueTransformer(),
    }))[0];
  assert.equal(
    await simplified('<p id="7" n="z"><n>Al</n><e/><u k="1">w</u></p>'),
    '{"__t":"p","__a":{"n":"z"},"u":{"__x":"w","k":"1"},"e":{},"n":"Al","id":"7"}',
  );
  assert.equal(
    await simplified("<p><t>a</t><t>b</t><t>c</t></p>"),
    '{"__t":"p","t":["a","b","c"]}',
  );
  assert.equal(
    await simplified("<p><__t>a</__t> </p>"),
    '{"__t":"p","__c":[{"__t":"__t","__x":"a"}],"__x":" "}',
  );
});

const FILES = {
  "in.xml": XML,
  "out.jsonl": "earlier",
  "edit.js": 'exports.filter = (record) => record.__t === "q" ? { new: 1 } : record.__t === "pa" && delete record.__c;',
  "throws.js": 'exports.filter = () => { throw new Error("mine"); };',
  "none.js": "",
  "later.js": 'exports.filter = () => Promise.reject(new Error("mine"));',
};

test(
  "xml2jsonl writes what the library does",
  inFolder(FILES, async ({ run, read }) => {
    assert.equal((await run("xml2jsonl", XML)).out, `${P}\n${PA}\n${Q}\n`);
    assert.equal((await run("xml2jsonl --root", XML)).out, `${ROOT}\n`);
    await run(
      "xml2jsonl --input in.xml --output out.jsonl --tags pa --tags q,n",
    );
    assert.equal(read("out.jsonl"), `${PA}\n${Q}\n`);
  }),
);

test(
  "xml2jsonl writes what a filter edits or returns",
  inFolder(FILES, async ({ run }) => {
    assert.equal(
      (await run("xml2jsonl --filter edit", XML)).out,
      '{"__t":"pa","__a":{}}\n{"new":1}\n',
    );
  }),
);

test(
  "xml2jsonl fails with whole lines, and keeps the earlier file",
  inFolder(FILES, async ({ run, read }) => {
    const cut = await run("xml2jsonl", "<r><q/><p><n/>");
    assert.deepEqual([cut.code, cut.out], [1, `${Q}\n`]);
    for (
      const [line, reason] of [
        ["--output out.jsonl --filter throws.js", /record 1: mine/],
        ["--filter later.js", /must be synchronous\n$/],
        ["--filter none.js", /no function "filter"/],
        ["--filter absent.js", /can't load absent.js/],
        ["--input in.xml --output in.xml", /both an input and an output/],
      ]
    ) {
      const { code, err } = await run(`xml2jsonl ${line}`, XML);
      assert.equal(code, 1);
      assert.match(err, reason);
    }
    assert.equal(read("out.jsonl"), "earlier");
  }),
);

test(
  "xml2jsonl writes a long text as the library reads it",
  inFolder({}, async ({ run }) => {
    const xml = `<r><p><n>${'😀"'.repeat(1_500_000)}</n>x</p><q/></r>`;
    const records = await processed("", { inputStream: Readable.from([xml]) });
    assert.ok(
      (await run("xml2jsonl", xml)).out ===
        records.map((record) => `${JSON.stringify(record)}\n`).join(""),
    );
  }),
);
