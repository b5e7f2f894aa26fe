import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import { test } from "node:test";
import fc from "fast-check";
import { htmlReader, looseSaxReader, sgmlReader, tagsoupReader } from "../../compat/common/dialects.ts";
import { InputError } from "../../runtime/base/errors.ts";
import { SAMPLING } from "./documents.ts";

const READERS = {
  html: (handler, warn) => htmlReader(handler, "in", warn),
  sgml: (handler, warn) => sgmlReader(handler, "in", warn),
  tagsoup: (handler) => tagsoupReader(handler, "in"),
  sax: (handler) => looseSaxReader(handler, undefined),
};

/** The events in a short notation, such as `(a k=1|text)`, and the warnings. */
function read(dialect, input, size = Infinity) {
  let events = "";
  const warnings = [];
  const reader = READERS[dialect]({
    open(name, pairs) {
      events += `(${name}${pairs.map((text, i) => i % 2 ? `=${text}` : ` ${text}`).join("")}|`;
    },
    text: (text) => events += text,
    close: () => events += ")",
  }, (message) => warnings.push(message));
  const units = dialect === "sax" ? [...input] : Buffer.from(input);
  for (let at = 0; at < units.length; at += size) {
    const part = units.slice(at, at + size);
    if (dialect === "sax") reader.pushText(part.join(""));
    else reader.push(part);
  }
  reader.end();
  return { events, warnings };
}

const XML_CASES = [
  ['<a @k="1" ⚡ 2="é">x</a>', "(a @k=1 ⚡= 2=é|x)"],
  ['<r><a k="12" pot">x</a></r>', '(r|(a k=12 pot"=|x))'],
  ['<r><a k="1>x</a><b j="2">y</b></r>', "(r|(a k=1|x)(b j=2|y))"],
  ["<r><1a>x</1a><b$ k/>< c >y</ c></r>", "(r|(1a|x)(b$ k=|)(c|y))"],
  ["<r><a k>x</a junk><b k=v/></r>", "(r|(a k=|x)(b k=v|))"],
  ["<r>by <ann@example.org>, 1 < 2</r>", "(r|by <ann@example.org>, 1 < 2)"],
  ['<_X_41 _X_42="1"><é à="1"/></_X_41>', "(_X_41 _X_42=1|(é à=1|))"],
  [
    '<!DOCTYPE r [<!-- <a @="1"> -->]><r><![CDATA[<a @="1">]]><!-- <a @="1"> --><?p <a @="1">?></r>',
    '(r|<a @="1">)',
  ],
];

const CASES = {
  sgml: XML_CASES,
  tagsoup: [...XML_CASES, ['<a k="1" k="2"/>', "(a k=1 k=2|)"]],
  html: [
    [
      '<p @click="a>b" :k=\'"\' [x]=1 hidden>t</p>',
      '(p @click=a>b :k=" [x]=1 hidden=|t)',
    ],
    ["<p><a href=/x/>t</a></p>", "(p|(a href=/x/|t))"],
    ['<p k="1>t<b j="2">u</b></p>', "(p k=1|t(b j=2|u))"],
    ["<p>a<b then 1 <3 c</p>", "(p|a<b then 1 <3 c)"],
    [
      '<p><script>a<b && "</p>" <!-- &amp;</SCRIPT>t</p>',
      '(p|(script|a<b && "</p>" <!-- &amp;)t)',
    ],
    ["<p><script>a<b>t</b></p>", "(p|(script|a(b|t)))"],
    [
      "<p><?xml:namespace prefix=o />a<![if x]>b<!-->c<![endif]></p>",
      "(p|abc)",
    ],
    ['<html/><body k="1"/>t', "(html|(body k=1|t))"],
    ["<body <p>t", "(body|(p|t))"],
  ],
  sax: [
    ['<a 1="2" k=>t</a>', "(A 1=2 K=|t)"],
    ["<a>1 < b</>, </1>c</a>", "(A|1 < b</>, </1>c)"],
    ['<a><script>b<c; "</a>"</script>t</a>', '(A|(SCRIPT|b<c; "</a>")t)'],
  ],
};

for (const [dialect, cases] of Object.entries(CASES)) {
  test(`the ${dialect} reader keeps what malformed tags hold, wherever the input is cut`, () => {
    for (const [input, expected] of cases) {
      for (const size of [Infinity, 1, 2, 7]) {
        assert.equal(read(dialect, input, size).events, expected, input);
      }
    }
  });
}

test("the sgml reader reports a malformed tag on its line, and keeps bytes that are no UTF-8", () => {
  const { events, warnings } = read(
    "sgml",
    Buffer.from('<r>\n<a\n@k="\xe9"\n>x</a>\n<b \xe9@="1"/></r>', "latin1"),
  );
  assert.equal(events, "(r|\n(a @k=é|x)\n(b é@=1|))");
  const lines = warnings.filter((text) => text.includes("as a tag")).map((
    text,
  ) => text.split(":")[1]);
  assert.deepEqual(lines, ["2", "5"]);
});

test("the readers take tags, scripts and comments that are longer than their buffers", () => {
  const long = "é<".repeat(100_000);
  const input = `<p @k="${long}"><!--${long}--><script>${long}</script></p>`;
  assert.ok(
    read("html", input, 50_000).events === `(p @k=${long}|(script|${long}))`,
  );
});

test("the readers give the same events however generated soup is cut", () => {
  const piece = fc.constantFrom(
    ...[
      "<a",
      "<b",
      "</a>",
      "</b",
      ">",
      "/>",
      " ",
      "\n",
      "k",
      "=",
      '"',
      "'",
      "@",
      "é",
      "<",
      "<1",
      "</1>",
      "&amp;",
    ],
    ...[
      "<!--",
      "-->",
      "<![CDATA[",
      "]]>",
      "<?",
      "?>",
      "<!x",
      "<script>",
      "</script>",
      ' k="v"',
    ],
  );
  const outcome = (...args) => {
    try {
      return read(...args).events;
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      return error.reason;
    }
  };
  const property = fc.property(
    fc.constantFrom(...Object.keys(READERS)),
    fc.array(piece, { maxLength: 25, size: "max" }),
    fc.integer({ min: 1, max: 9 }),
    (dialect, pieces, size) => {
      const input = `<r>${pieces.join("")}</r>`;
      assert.equal(outcome(dialect, input, size), outcome(dialect, input));
    },
  );
  fc.assert(property, SAMPLING);
});
