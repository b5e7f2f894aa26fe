import assert from "node:assert/strict";
import { test } from "node:test";
import { parseOptions } from "../../compat/xml_to_json/classic_options.ts";
import { posixRegex } from "../../compat/xml_to_json/posix_regex.ts";
import { inFolder } from "./scratch.ts";

const FILES = {
  "a.xml": '<r k="1"><a>x</a><a/><b c="2"> y </b></r>',
  "b.xml": "<r> <a>1</a>t</r>",
  "mixed.xml": '<p:r xmlns:p="u">a<!-- c -->b<![CDATA[c]]><p:e><e>1</e></p:e> d <e/></p:r>',
  "clash.xml": '<r n="A">a<n>E</n>b<value k="1" value="2">t</value></r>',
  "cut.xml": "<r><a>",
};

test(
  "xml-to-json follows the original's rules",
  inFolder(FILES, async ({ run }) => {
    for (
      const [line, expected] of [
        ["a.xml", '{"r":{"k":"1","a":["x",{}],"b":{"c":"2","value":"y"}}}'],
        [
          "mixed.xml",
          '{"r":{"xmlns:p":"u","e":[{"e":"1"},{}],"value":["abc","d"]}}',
        ],
        ["-t p:e mixed.xml", '{"e":{"e":"1"}}'],
        ["-ta a.xml b.xml", '{"a":"x"}\n{"a":{}}\n{"a":"1"}'],
        [
          "a.xml b.xml -amta --no-c=",
          '[{"a":{"value":"x"}},\n{"a":{}},\n{"a":{"value":"1"}}]',
        ],
        ["-sa --no-i b.xml", '[null,{"a":"1"},{"value":"t"}]'],
        ["-a --tag none a.xml", "[]"],
      ]
    ) {
      assert.deepEqual(await run(`xml-to-json ${line}`), {
        out: expected,
        err: "",
        code: 0,
      });
    }
  }),
);

test(
  "xml-to-json warns of what a clash of keys drops",
  inFolder(FILES, async ({ run }) => {
    const { out, err } = await run("xml-to-json clash.xml");
    assert.equal(out, '{"r":{"n":"A","value":{"k":"1","value":"2"}}}');
    assert.equal(err.match(/warning: /g).length, 3);
  }),
);

test(
  "xml-to-json exits with 1 for a wrong call or file",
  inFolder(FILES, async ({ run }) => {
    for (
      const [line, reason] of [["", /no file is given/], [" -h", /Usage/], [
        " absent.xml",
        /absent.xml/,
      ], [" cut.xml", /cut.xml:1:7: the input ends/]]
    ) {
      const { code, out, err } = await run(`xml-to-json${line}`, "<r/>");
      assert.deepEqual([code, out], [1, ""]);
      assert.match(err, reason);
    }
  }),
);

const ITEMS = Array.from(
  { length: 30_000 },
  (_, n) => ({ n: `${n}`, value: "é".repeat(n % 9999 ? n % 50 + 1 : 40_000) }),
);
const GROUP = `<g>${ITEMS.map(({ n, value }) => `<i n="${n}">${value}</i>t<j/>`).join("")}</g>`;

test(
  "xml-to-json writes records too large for memory in order",
  inFolder(
    { "big.xml": `<r><e/>${GROUP}<e/>${GROUP}</r>` },
    async ({ run }) => {
      const g = {
        i: ITEMS,
        j: ITEMS.map(() => ({})),
        value: ITEMS.map(() => "t"),
      };
      assert.ok(
        (await run("xml-to-json big.xml")).out ===
          JSON.stringify({ r: { e: [{}, {}], g: [g, g] } }),
      );
      assert.ok(
        (await run("xml-to-json -at g big.xml")).out ===
          JSON.stringify([{ g }, { g }]),
      );
    },
  ),
);

test("parseOptions refuses what getopt does", () => {
  for (
    const args of [["-x"], ["--no"], ["-t"], ["--as-array=1"], ["-ta", "-tb"], [
      "--no-collapse-text=(",
    ]]
  ) {
    assert.throws(() => parseOptions(["a.xml", ...args]), {
      name: "UsageError",
    });
  }
  assert.deepEqual(parseOptions(["--", "--as"]).files, ["--as"]);
});

test("posixRegex reads bracket expressions as POSIX does", () => {
  for (
    const [pattern, match, other] of [
      ["^[[:upper:][:digit:]_]+$", "É_1", "a"],
      ["^[]\\]+$", "]\\", "a"],
      ["^[^]a]$", "b", "]"],
      ["a\\-\\.|^z{2}", "xa-.", "a-b"],
    ]
  ) {
    assert.deepEqual(
      [match, other].map((name) => posixRegex(pattern).test(name)),
      [true, false],
      pattern,
    );
  }
});

test(
  "xml-to-json-fast writes a line for each token",
  inFolder({}, async ({ run }) => {
    const xml =
      '<?xml version="1.0"?>\n<!DOCTYPE a><a k="1" j="2"> x\ny<![CDATA[&]]>&nbsp;z<?p?><!-- c -->w<b/> </a>\n<c/>';
    assert.deepEqual((await run("xml-to-json-fast", xml)).out.split("\n"), [
      ...["", "", "", ""],
      '{"name": "a", "attrs": { "k": "1", "j": "2" }, "items": [ ',
      ...['"x\\ny&\u00a0z"', "", "", ',"w"'],
      ...[', {"name": "b", "items": [ ', "]}", ""],
      ...["", "]}", "", ""],
      ...['{"name": "c", "items": [ ', "]}", "", ""],
    ]);
  }),
);

test(
  "xml-to-json-fast fails on an option, a wrong end tag and a cut",
  inFolder(FILES, async ({ run }) => {
    for (
      const [line, reason] of [[" -h", /takes no options/], [
        " cut.xml",
        /the input ends/,
      ], ["", /found <\/b>/]]
    ) {
      const { code, err } = await run(`xml-to-json-fast${line}`, "<a></b>");
      assert.equal(code, 1);
      assert.match(err, reason);
    }
  }),
);

test(
  "xml-to-json-fast writes names that XML forbids as valid JSON",
  inFolder({}, async ({ run }) => {
    const { out } = await run("xml-to-json-fast", '<a\\ @k="1" j">x</a\\>');
    assert.deepEqual(JSON.parse(out), {
      name: "a\\",
      attrs: { "@k": "1", 'j"': "" },
      items: ["x"],
    });
  }),
);
