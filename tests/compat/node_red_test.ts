import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import { test } from "node:test";
import { handleMessage } from "../../compat/node_red.ts";

const DECLARATION = '<?xml version="1.0" encoding="UTF-8" standalone="yes"?>';

test("handleMessage parses with the node's keys over the message's, which it leaves alone", async () => {
  const options = Object.freeze({ attrkey: "theirs", charkey: "text" });
  const { payload } = await handleMessage({
    payload: '<a k="1">x</a>',
    options,
  }, { attr: "@" });
  assert.deepEqual(payload, { a: { text: "x", "@": { k: "1" } } });
});

test("handleMessage builds on one line, unless the message has options", async () => {
  const payload = { a: { $: { k: 1 }, b: "x" } };
  assert.equal(
    (await handleMessage({ payload }, { attr: "@" })).payload,
    `${DECLARATION}<a k="1"><b>x</b></a>`,
  );
  assert.equal(
    (await handleMessage({ payload, options: { headless: true } })).payload,
    '<a k="1">\n  <b>x</b>\n</a>',
  );
});

test("handleMessage follows a property expression", async () => {
  const message = { topic: "t", data: [{ "a b": { t: "<a/>" } }] };
  await handleMessage(message, { property: 'msg.data[0]["a b"][msg.topic]' });
  assert.deepEqual(message.data, [{ "a b": { t: { a: "" } } }]);
  await assert.rejects(
    handleMessage(message, { property: "data[" }),
    /no property expression/,
  );
});

test("handleMessage passes on a message without the property", async () => {
  assert.deepEqual(await handleMessage({ topic: "t" }, { property: "a.b" }), {
    topic: "t",
  });
});

test("handleMessage warns of other values, and sends nothing", async () => {
  for (const payload of [1, true, null, Buffer.from("<a/>")]) {
    const warnings = [];
    assert.equal(
      await handleMessage({ payload }, {}, (text) => warnings.push(text)),
      undefined,
    );
    assert.deepEqual(warnings, [
      "This node only handles xml strings or js objects.",
    ]);
  }
});

test("handleMessage rejects bad XML with its position, and leaves the message alone", async () => {
  const message = { payload: "<a>\n</b>" };
  await assert.rejects(handleMessage(message), {
    name: "InputError",
    line: 2,
    column: 1,
    message: /found <\/b>/,
  });
  assert.deepEqual(message, { payload: "<a>\n</b>" });
});
