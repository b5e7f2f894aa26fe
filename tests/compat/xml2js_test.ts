import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import { test } from "node:test";
import { inherits, promisify } from "node:util";
import xml2js, { Builder, Parser, parseString, parseStringPromise, processors } from "../../compat/xml2js/mod.ts";

function calls(xml, options) {
  const made = [];
  parseString(xml, options, (...args) => made.push(args));
  return made;
}

test("parseString calls back once, before it returns unless async", async () => {
  assert.deepEqual(calls("<a>1</a>"), [[null, { a: "1" }]]);
  assert.deepEqual(calls("<a>1</a>", { async: true }), []);
  assert.deepEqual(
    await parseStringPromise(Buffer.from("<a>é</a>"), {
      async: true,
      chunkSize: 1,
    }),
    { a: "é" },
  );
});

test("parseString gives null where there is no element, and ignores what follows the root", () => {
  for (const xml of ["", " \n", "<!-- c -->", '<?xml version="1.0"?>']) {
    assert.deepEqual(calls(xml), [[null, null]]);
  }
  for (const rest of ["<b>2</b>", "junk & <", "</a>", "\0"]) {
    assert.deepEqual(calls(`<a>1</a>${rest}`)[0][1], { a: "1" });
  }
});

test("parseString hands bad input to the callback", () => {
  const entity = '<!DOCTYPE a [<!ENTITY e "x">]><a>&e;</a>';
  for (
    const xml of [
      "<a>",
      "text",
      "text<a/>",
      "<a></b>",
      "<!-- c",
      entity,
      "<a>\ud800</a>",
      undefined,
    ]
  ) {
    assert.deepEqual(calls(xml).map(([error]) => error.name), [
      xml === undefined ? "TypeError" : "InputError",
    ], xml);
  }
  assert.equal(calls("<a>\n<b></a>")[0][0].line, 2);
});

test("parseString adds no attributes from the DTD", () => {
  assert.deepEqual(calls('<!DOCTYPE a [<!ATTLIST a k CDATA "d">]><a/>')[0][1], {
    a: "",
  });
});

test("parseString reads any depth", () => {
  let [[, node]] = calls(`${"<a>".repeat(5000)}x${"</a>".repeat(5000)}`, {
    explicitArray: false,
  });
  for (let depth = 0; depth < 5000; depth++) node = node.a;
  assert.equal(node, "x");
});

test("parseString lets the callback's own error through", () => {
  assert.throws(() => parseString("<a/>", () => assert.fail("mine")), /mine/);
});

test("parseString may be called from a processor", () => {
  const valueProcessors = [(text) => calls(text)[0][1]];
  const [[, result]] = calls("<a><b>&lt;c>1&lt;/c></b><b>&lt;d/></b></a>", {
    valueProcessors,
  });
  assert.deepEqual(result, { a: { b: [{ c: "1" }, { d: "" }] } });
});

test("parseString takes the names of Object's members as ordinary keys", async () => {
  const result = await parseStringPromise(
    '<a __proto__="k"><constructor>1</constructor><__proto__/>t</a>',
  );
  assert.equal(
    JSON.stringify(result),
    '{"a":{"_":"t","$":{"__proto__":"k"},"constructor":["1"],"__proto__":[""]}}',
  );
});

test("parseString reports a failing validator once", () => {
  const validator = (path) => {
    throw new xml2js.ValidationError(path);
  };
  const made = calls("<a><b/><c/></a>", { validator });
  assert.deepEqual(
    made.map((
      [error],
    ) => [error instanceof xml2js.ValidationError, error.message]),
    [[true, "/a/b"]],
  );
});

test("parseString refuses a child that would take the text's key", async () => {
  await assert.rejects(
    parseStringPromise("<a> <text>1</text> </a>", { charkey: "text" }),
    /another charkey/,
  );
});

test("parseString without strict closes what the input leaves open", async () => {
  assert.deepEqual(await parseStringPromise("<a><b>1", { strict: false }), {
    A: { B: ["1"] },
  });
});

test("Parser emits its results, and drops its listeners before a callback", () => {
  const heard = [];
  const parser = new Parser().on("end", (result) => heard.push(result)).on(
    "error",
    () => heard.push("error"),
  );
  parser.parseString("<a>1</a>");
  parser.parseString("<a>");
  parser.parseString("<b/>", () => heard.push(parser.listenerCount("end")));
  assert.deepEqual(heard, [{ a: "1" }, "error", { b: "" }, 0]);
});

test("Parser works without new, with loose methods and on two documents at once", async () => {
  const parser = xml2js.Parser({ async: true });
  assert.ok(parser instanceof Parser);
  const results = await Promise.all(
    ["<a/>", "<b/>"].map((xml) => promisify(parser.parseString)(xml)),
  );
  assert.deepEqual(results, [{ a: "" }, { b: "" }]);
});

test("parseNumbers reads exponents, and leaves hexadecimal alone", () => {
  assert.deepEqual(
    ["1e3", "0x1F", "007", "1.50", "1x"].map(processors.parseNumbers),
    [1000, "0x1F", 7, 1.5, "1x"],
  );
});

test("Builder splits CDATA at every ]]>", async () => {
  const object = { a: "1]]>2]]>3" };
  assert.deepEqual(
    await parseStringPromise(new Builder({ cdata: true }).buildObject(object)),
    object,
  );
});

test("Builder takes each key of a list's items as a child", () => {
  const builder = new Builder({ headless: true, renderOpts: {} });
  assert.equal(
    builder.buildObject([{ a: 1 }, { b: 2 }, { a: 3 }]),
    "<root><a>1</a><b>2</b><a>3</a></root>",
  );
});

test("parseString without strict fails rather than give a part of the document", async () => {
  for (
    const [xml, message] of [
      ['\n<a k="1><b>1</b><c/></a>', /never ends/],
      ["<!-- c -->\n<1a><b>1</b><c/></1a>", /root's name "1a"/],
    ]
  ) {
    await assert.rejects(parseStringPromise(xml, { strict: false }), {
      message,
      line: 2,
      column: 1,
    });
  }
});

test("Parser, Builder and ValidationError can be inherited from without class", async () => {
  const derive = (Base, call) => {
    function Derived(argument) {
      call(Base).call(this, argument);
    }
    inherits(Derived, Base);
    return Derived;
  };
  for (const call of [(Base) => Base, (Base) => Base.prototype.constructor]) {
    const Mine = derive(Parser, call);
    Mine.prototype.assignOrPush = (object, key, value) => object[`my ${key}`] = value;
    const heard = [];
    const parser = new Mine({ explicitRoot: false }).on(
      "end",
      () => heard.push(parser.resultObject),
    );
    assert.deepEqual(await parser.parseStringPromise("<a><b>1</b></a>"), {
      "my b": "1",
    });
    assert.deepEqual(heard, [{ "my b": "1" }]);
    assert.equal(
      new (derive(Builder, call))({ headless: true }).buildObject({ a: 1 }),
      "<a>1</a>",
    );
    assert.equal(
      new (derive(xml2js.ValidationError, call))("mine").message,
      "mine",
    );
  }
});

test("Parser takes entities through saxParser, also from ondoctype", async () => {
  for (const strict of [true, false]) {
    const parser = new Parser({
      strict,
      explicitRoot: false,
      mergeAttrs: true,
      explicitArray: false,
    });
    Object.assign(parser.saxParser.ENTITIES, { co: "<A & B>", nbsp: " " });
    parser.saxParser.ondoctype = (text) => parser.saxParser.ENTITIES.dt = text;
    const result = await parser.parseStringPromise(
      '<!-- c --><!DOCTYPE A [<!-- > -->]><A K="&co;">&dt;&nbsp;&co;</A>',
    );
    assert.deepEqual(result, { K: "<A & B>", _: " A [<!-- > -->] <A & B>" });
  }
  await assert.rejects(
    parseStringPromise("<a>&co;</a>"),
    /&co; is not declared/,
  );
});

test("saxParser tells a validator the position, and refuses a handler that it would never call", async () => {
  const parser = new Parser({
    validator: (path, _, value) => path === "/a" ? value : `${parser.saxParser.line}:${parser.saxParser.column}`,
  });
  assert.deepEqual(await parser.parseStringPromise("<a><b/>\n <b></b></a>"), {
    a: { b: ["0:7", "1:8"] },
  });
  assert.throws(
    () => parser.saxParser.oncomment = () => {},
    /oncomment is not supported/,
  );
});
