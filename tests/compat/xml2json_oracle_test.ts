import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { test } from "node:test";
import { fileURLToPath } from "node:url";
import fc from "fast-check";
import xml2json from "../../compat/xml2json/mod.ts";
import { damaged, documents, flags, NAMES, optionSets, SAMPLING, textOf } from "./documents.ts";

const ORACLE = fileURLToPath(new URL("./xml2json_oracle.cjs", import.meta.url));

function answersAlike(method, inputs, optionSets) {
  const calls = fc.sample(
    fc.tuple(fc.constant(method), inputs, optionSets),
    SAMPLING,
  );
  const answers = JSON.parse(
    execFileSync("node", [ORACLE], {
      input: JSON.stringify(calls),
      maxBuffer: 2 ** 30,
    }),
  );
  calls.forEach(([, input, options], index) => {
    const coerce = options.coerce === "by name" ? { coerce: { a: (text) => `(${text})` } } : {};
    let answer;
    try {
      answer = xml2json[method](input, { ...options, ...coerce });
    } catch (error) {
      answer = error.message;
    }
    assert.deepEqual({ input, options, answer }, {
      input,
      options,
      answer: answers[index],
    });
  });
}

const DOCUMENTS = documents(["0x1F", "1e3"]);

test("toJson equals xml2json on generated documents and options", () => {
  const options = optionSets({
    ...flags("reversible", "trim", "sanitize"),
    coerce: fc.constantFrom(true, false, "by name"),
    arrayNotation: fc.oneof(fc.boolean(), fc.subarray(NAMES)),
    alternateTextNode: fc.constantFrom(true, false, "text"),
  });
  answersAlike("toJson", DOCUMENTS, options);
});

test("toJson gives expat's reason for damaged documents", () => {
  const damage = [
    "& ",
    "&nbsp;",
    "&#1;",
    "\x01",
    "</c>",
    "<c k=1/>",
    '<c k="<"/>',
    '<c k="1" k="2"/>',
    "]]>",
    "<1/>",
  ];
  const inputs = fc.oneof(
    {
      weight: 5,
      arbitrary: damaged(DOCUMENTS, [...damage, '<?xml version="1.0"?>']),
    },
    fc.tuple(DOCUMENTS, fc.constantFrom("<c/>", "text ")).map((parts) => parts.join("")),
  );
  answersAlike("toJson", inputs, fc.constant({}));
});

test("toXml equals xml2json on generated objects and options", () => {
  const scalar = fc.oneof(
    textOf(["x", " ", "é", "&", "<", ">", '"', "'", "\n"]),
    fc.constantFrom(0, 1.5, true, false),
  );
  const key = fc.constantFrom(...NAMES);
  // Scalars in arrays and at the top, and attributes after the text, are left out: the real package garbles them.
  const { element } = fc.letrec((tie) => ({
    element: fc.tuple(
      fc.dictionary(
        key,
        fc.oneof(
          { maxDepth: 4 },
          scalar,
          tie("child"),
          fc.array(tie("child"), { maxLength: 3 }),
        ),
        {
          maxKeys: 3,
        },
      ),
      optionSets({ $t: scalar }),
    ).map(([members, text]) => ({ ...members, ...text })),
    child: fc.oneof(fc.constant(null), {
      weight: 3,
      arbitrary: tie("element"),
    }),
  }));
  const top = fc.dictionary(key, element, { maxKeys: 2 });
  answersAlike(
    "toXml",
    fc.oneof(top, top.map(JSON.stringify)),
    optionSets(flags("sanitize", "ignoreNull")),
  );
});
