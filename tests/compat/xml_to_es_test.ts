import assert from "node:assert/strict";
import { test } from "node:test";
import { promisify } from "node:util";
import { gzipSync } from "node:zlib";
import { log, logger, Parser, resolveParseOptions } from "../../compat/xml_to_es/mod.ts";
import { lowerCaseKeys, reshape } from "../../compat/xml_to_es/steps.ts";
import { inFolder } from "./scratch.ts";

const INPUT = {
  preProcess(config, done) {
    config.json = config.json.story;
    done();
  },
  promote: { text: ["title", "body"], "@": [{ key: "no", target: "id" }] },
  flatten: ["d"],
  bodyKey: "body",
};

/** Converts `in` to `out`, and gives what was logged. */
async function convert(path, output, input = INPUT) {
  const logged = [];
  const note = (message) => logged.push(message);
  const config = resolveParseOptions({
    _: [path("in")],
    config: {
      input: { ...input },
      output: { destDir: path("out"), ...output },
    },
  }, { log: { debug() {}, info() {}, warn: note, error: note } });
  await promisify(Parser.prototype.processFiles).call(new Parser(config));
  return logged;
}

async function documents(path, input) {
  const found = [];
  const generator = {
    type: "list",
    fn: (document, done) => (found.push(document), done()),
  };
  await convert(path, { noFile: true, generator }, input);
  assert.equal(found.pop(), ":done");
  return found;
}

test("lowerCaseKeys keeps keys that differ only in case", () => {
  const document = { A: [{ B: "X" }, "2"], a: "3" };
  lowerCaseKeys(document);
  assert.deepEqual(document, { a: ["3", { b: "X" }, "2"] });
});

test("reshape promotes, deletes, flattens and renames at any depth", () => {
  for (
    const [input, document, expected] of [
      [
        { promote: { p: ["k", "e"] } },
        { l: [{ p: { k: 1 } }, { p: { k: 2, e: "" } }] },
        '{"l":[{"k":1},{"p":{"e":""},"k":2}]}',
      ],
      [
        { promote: { p: ["k"], q: ["k"] } },
        { p: { q: { k: 1 } }, z: { p: [{ k: 2 }] } },
        '{"z":{"p":[{"k":2}]},"k":1}',
      ],
      [
        { delete: { p: ["k"], ".": ["x"] } },
        { x: 1, p: { k: 1, x: 2 }, q: { x: 3, y: 4, p: { k: 1 } } },
        '{"p":{"x":2},"q":{"y":4}}',
      ],
      [{ flatten: ["d"] }, {
        a: { d: [{ "#": "1" }, { d: 2, e: 3 }] },
        b: {},
        c: [],
      }, '{"a":["1",{"d":2,"e":3}]}'],
      [
        { rename: { a: "z" } },
        { a: { a: 1 }, b: { a: 2, c: 3 } },
        '{"b":{"c":3,"z":2},"z":{"a":1}}',
      ],
    ]
  ) {
    assert.equal(
      JSON.stringify(reshape(document, input, assert.fail)),
      expected,
    );
  }
});

test("reshape warns of a key it overwrites", () => {
  const warnings = [];
  const input = { promote: { p: ["k"] }, rename: { a: "b" } };
  assert.deepEqual(
    reshape(
      { k: 1, p: { k: 2 }, a: 3, b: 4 },
      input,
      (text) => warnings.push(text),
    ),
    { k: 2, b: 3 },
  );
  assert.equal(warnings.length, 2);
});

const DAMAGED = `<!DOCTYPE story SYSTEM "story.dtd">junk
<STORY NO="1"><T>&#2;caf&#233; "one</T>
<STORY NO="2"><T>b</T></STORY>
<STROY NO="3"><T>c</T></STORY>
 NO="4"><T>d</T></STORY>
<STORY><T>e</T>`;

test(
  "Parser reads every document of a damaged file",
  inFolder({ in: DAMAGED }, async ({ path }) => {
    const found = await documents(path);
    assert.deepEqual(found.map(({ id, t }) => `${id} ${t}`), [
      '1 café "one',
      "2 b",
      "3 c",
      "4 d",
      "missingID-0 e",
    ]);
  }),
);

const TREE = {
  "in/a/1.sgm.gz": gzipSync('<story no="1"/>'),
  "in/b.sgm": "",
  "in/c.sgm": "<story/>",
  "in/d.txt": "<x/>",
};

test(
  "Parser walks folders, and skips empty files and cleared documents",
  inFolder(TREE, async ({ path }) => {
    assert.deepEqual(await documents(path, { ...INPUT, fileExt: /\.sgm/g }), [{
      id: "1",
    }]);
    assert.deepEqual(await documents(path, { fileExt: "txt" }), [{
      x: "",
      id: "missingID-0",
    }]);
  }),
);

const STORY = `<STORY NO="../1" KIND="a"><PLACES><D>x</D><D>y</D></PLACES><ORGS></ORGS>
<TEXT><TITLE>A &lt;B></TITLE><BODY>One\ntwo.\n\tThree &amp; four.</BODY></TEXT></STORY>`;

test(
  "Generators write text and escaped pages, inside destDir",
  inFolder({ in: STORY }, async ({ path, readAll }) => {
    await convert(path, { fmt: "HTML", fileExt: "html" });
    await convert(path, { fmt: "text", fileExt: ".txt" }, {
      ...INPUT,
      textParaRegex: /\n+(\t| {4})/g,
    });
    const files = Object.entries(readAll("out")).sort().map(([, content]) => content);
    assert.deepEqual(files, [
      '<HTML>\n<head><title>A &lt;B&gt;</title>\n<META name="@.kind" content="a">\n<META name="places" content="x,y">\n' +
      '<META name="id" content="../1">\n<META name="title" content="A &lt;B&gt;">\n' +
      "</head>\n<body>\nOne\ntwo.\n\tThree &amp; four.\n</body>\n</HTML>\n",
      "A <B>\nOne two.\n    Three & four.\n    ",
    ]);
  }),
);

const PAGES = `<!DOCTYPE html><HTML><head><META name="Id" content="1"><meta charset=utf-8></head>
<body><p>a &amp; b<br>c<script>1 < 2</script></body></HTML>\n<html><meta name=id content=2><body>d</html>`;

test(
  "Parser reads pages as their meta elements and body",
  inFolder({ in: PAGES }, async ({ path }) => {
    assert.deepEqual(await documents(path, { fmt: "html" }), [{
      id: "1",
      body: "a & bc1 < 2",
    }, {
      id: "2",
      body: "d",
    }]);
  }),
);

test(
  "Parser reads pages with malformed tags, and warns of what a meta element loses",
  inFolder({
    in: `<html ⚡><head><meta name="id" content="1">\n<meta name="size" content="12" pot"><meta name="e" content>
<script>a<b</script></head><body @click="f()" class="x>hello <i title="t">you</i></body></html>`,
  }, async ({ path, read }) => {
    const logged = await convert(path, { fmt: "json" }, { fmt: "html" });
    assert.deepEqual(JSON.parse(read("out/1.json")), {
      id: "1",
      size: "12",
      e: "",
      body: "hello you",
    });
    assert.equal(logged.length, 1);
    assert.match(
      logged[0],
      /in:2:\d+: the <meta> named "size" is malformed: left out .*pot/,
    );
  }),
);

test(
  "Parser reads SGML documents whose tags XML forbids",
  inFolder({
    in: '<STORY NO="1" COMPACT><T>a</T></STORY><STORY NO="2""><2ND>b</2ND></STORY>',
  }, async ({ path }) => {
    assert.deepEqual(await documents(path), [
      { "@": { compact: "" }, t: "a", id: "1" },
      { "@": { '"': "" }, "2nd": "b", id: "2" },
    ]);
  }),
);

test("Parser converts strings, through methods that work alone", async () => {
  const output = {
    noFile: true,
    generator: { type: "none", fn: () => assert.fail("unused") },
  };
  const config = resolveParseOptions({
    config: { input: { ...INPUT }, output },
  }, null);
  const { processXmlDocs, xmlToJson, isHtml } = new Parser(config);
  const found = [];
  await promisify(processXmlDocs)(
    '<story no="1"/><story no="2"/>',
    (story, done) => (found.push(story), done()),
  );
  assert.deepEqual(found, [{ id: "1" }, { id: "2" }]);
  assert.deepEqual(await promisify(xmlToJson)('<story no="3"/>'), { id: "3" });
  await assert.rejects(
    promisify(xmlToJson)("<a/><a/>"),
    /expected one document, found 2/,
  );
  const page = await promisify(new Parser({ ...config, input: {} }).htmlToJson)(
    "<html><meta name=id content=4><body>b",
  );
  assert.deepEqual([page, isHtml()], [{ id: "4", body: "b" }, false]);
  assert.deepEqual([logger, config.logger, log.level("warn"), log.level(30)], [
    log,
    log,
    40,
    30,
  ]);
});

const THREE = {
  "in/a": '<story no="1"/><story no="2"/>',
  "in/b": '<story no="3"/>',
};

test(
  "docsPerFile frames each file, counting across inputs",
  inFolder(THREE, async ({ path, readAll }) => {
    const frame = { fmt: "json", leadChar: "[", sepChar: ",", trailChar: "]" };
    await convert(path, { ...frame, docsPerFile: "2" });
    const generator = {
      type: "ids",
      fn: (stream, { id }, done) => stream.write(id, done),
    };
    await convert(path, {
      generator,
      docsPerFile: 0,
      filePrefix: "all",
      sepChar: "+",
    });
    assert.deepEqual(readAll("out"), {
      "NoName-0.json": '[{"id":"1"},{"id":"2"}]',
      "NoName-1.json": '[{"id":"3"}]',
      "all.ids": "1+2+3",
    });
  }),
);

test(
  "Parser leaves no half file when a generator fails",
  inFolder(THREE, async ({ path, readAll }) => {
    const generator = {
      type: "x",
      fn: (_stream, { id }, done) => done(id === "2" && "mine"),
    };
    await assert.rejects(convert(path, { generator, docsPerFile: 0 }), /mine/);
    assert.deepEqual(readAll("out"), {});
  }),
);

const configOf = (fn) =>
  `module.exports = { output: { noFile: true, generator: { type: "x", fn: ${fn} }, callback: () => console.log("end") } };`;
const CONFIGS = {
  "in.xml": "<a>1</a>",
  "cut.xml.gz": gzipSync("<a>1</a>").subarray(0, 20),
  "prints.js": configOf(
    '(doc, done) => { if (doc !== ":done") { console.log(doc.a); done(); } }',
  ),
  "two.xml": "<a>1</a><a>2</a>",
  "short.js": configOf("(doc) => console.log(doc.a ?? doc)"),
  "silent.js": configOf("() => {}"),
};

test(
  "xml-to-es convert goes on past missing and corrupt files",
  inFolder(CONFIGS, async ({ run }) => {
    const missing = await run(
      "xml-to-es convert absent,in.xml --config prints",
    );
    assert.deepEqual(missing, {
      out: "1\nend\n",
      err: "ERROR: skipped absent: not found\n",
      code: 0,
    });
    const corrupt = await run(
      "xml-to-es convert cut.xml.gz in.xml --config prints --level FATAL",
    );
    assert.equal(corrupt.code, 1);
    assert.match(corrupt.out, /1\nend\n$/);
  }),
);

test(
  "xml-to-es convert takes a generator that declares no callback",
  inFolder(CONFIGS, async ({ run }) => {
    assert.deepEqual(await run("xml-to-es convert two.xml --config short"), {
      out: "1\n2\n:done\nend\n",
      err: "",
      code: 0,
    });
  }),
);

test(
  "xml-to-es exits with 1 for a wrong call or config",
  inFolder(CONFIGS, async ({ run }) => {
    for (
      const [line, reason] of [
        ["convert in.xml", /Usage/],
        ["index --config prints", /Usage/],
        ["index in.xml --config prints", /no "index"/],
        ["convert in.xml --config silent", /never called back/],
      ]
    ) {
      const { code, err } = await run(`xml-to-es ${line}`);
      assert.equal(code, 1);
      assert.match(err, reason);
    }
  }),
);
