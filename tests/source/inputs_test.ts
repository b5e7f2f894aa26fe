import assert from "node:assert/strict";
import { spawn } from "node:child_process";
import { once } from "node:events";
import { symlinkSync } from "node:fs";
import process from "node:process";
import { test } from "node:test";
import { fileURLToPath, pathToFileURL } from "node:url";
import { bytesOf, COMPRESSORS, noisyXml, open, pack, read, readWell, textOf, trickle, withFolder } from "./fixtures.ts";

test("openSources reads paths, file URLs, bytes, Blobs and streams, in order", () => {
  const xml = noisyXml(600_000);
  return withFolder({ "a.xml": xml }, async (folder) => {
    const path = `${folder}/a.xml`;
    const inputs = [
      path,
      pathToFileURL(path),
      bytesOf("<b/>"),
      new Blob(["<c/>"]),
      trickle(bytesOf("<dé/>"), 1),
    ];
    assert.equal((await readWell(inputs)).text, `${xml}${xml}<b/><c/><dé/>`);
  });
});

test("openSources refuses a wrong call before reading anything", async () => {
  for (
    const [input, message, settings] of [
      ["absent.xml", /absent\.xml: no such file/],
      ["absent/*.xml", /nothing matches it as a glob/],
      ["<a/>", /found XML text/],
      ["ftp://user:secret@localhost/a.xml", /^can't read ftp:\/\/ URLs/],
      [["-", "/dev/stdin"], /named twice/],
      [42, /type number/],
      [bytesOf("<a/>"), /unknown encoding/, { encoding: "klingon" }],
    ]
  ) {
    await assert.rejects(open([bytesOf("<a/>"), input].flat(), settings), {
      name: "UsageError",
      message,
    });
  }
});

test("openSources walks a folder in name order, and says what it leaves out", () => {
  const files = {
    "b/2.xml": "<b2/>",
    "b.xml": "<b/>",
    "a 1.XML": "<a/>",
    "c.dat": "\ufeff\n<c/>",
    "d.gz": COMPRESSORS.gzip("<d/>"),
    "e.gz": COMPRESSORS.gzip("plain text"),
    "._a 1.XML": "\0\x05",
    ".git/x.xml": "<x/>",
    "notes.txt": "not XML",
    "page.html": "<!DOCTYPE html><p>",
  };
  return withFolder(files, async (folder) => {
    symlinkSync(folder, `${folder}/b/loop`);
    const { text, warnings } = await readWell(folder);
    assert.equal(text, "<a/><b2/><b/>\ufeff\n<c/><d/>");
    assert.deepEqual(
      warnings.map((warning) => warning.replaceAll(folder, ".")),
      [
        ".: left out, as not XML: ./._a 1.XML, ./.git, ./notes.txt, ./page.html",
        "./e.gz: left out, as not XML",
      ],
    );
  });
});

test("openSources fails on a folder without XML, also where only unpacking shows it", () =>
  withFolder(
    { "a/notes.txt": "text", "b/notes.gz": COMPRESSORS.gzip("text") },
    async (folder) => {
      for (const name of ["a", "b"]) {
        assert.match(
          (await read([bytesOf("<a/>"), `${folder}/${name}`])).error.message,
          /found no XML/,
        );
      }
    },
  ));

test("openSources expands globs, unless a file has that very name", () => {
  const names = [
    "a1.xml",
    "a2.xml",
    "b[1].xml",
    "s/a3.xml",
    "s/t/a4.xml",
    ".a5.xml",
  ];
  return withFolder(
    Object.fromEntries(names.map((name) => [name, `${name};`])),
    async (folder) => {
      for (
        const [glob, text] of Object.entries({
          "*.xml": "a1.xml;a2.xml;b[1].xml;",
          "a[!1].xml": "a2.xml;",
          "b[1].xml": "b[1].xml;",
          "*/a?.xml": "s/a3.xml;",
          "**/a{1,4}.xml": "a1.xml;s/t/a4.xml;",
          "s/**": "s/a3.xml;s/t/a4.xml;",
        })
      ) assert.equal((await readWell(`${folder}/${glob}`)).text, text, glob);
    },
  );
});

test("Source.file is set only for plain UTF-8, and counts as done when left unread", async () => {
  const files = {
    "1.xml": noisyXml(600_000),
    "2.xml": '<?xml version="1.0" encoding="latin1"?><a/>',
    "3.xml": COMPRESSORS.gzip("<a/>"),
    "4.tar": await pack("tar", { "a.xml": "<a/>" }),
  };
  await withFolder(files, async (folder) => {
    const sources = await open(folder);
    const found = [];
    for await (const source of sources) {
      found.push(source.file);
      if (!source.file) await Array.fromAsync(source.chunks);
    }
    assert.deepEqual(found, [
      { path: `${folder}/1.xml`, size: files["1.xml"].length },
      undefined,
      undefined,
      undefined,
    ]);
    assert.deepEqual(
      sources.files,
      Object.keys(files).map((name) => `${folder}/${name}`),
    );
    const total = Object.values(files).reduce(
      (sum, data) => sum + data.length,
      0,
    );
    assert.deepEqual([sources.total, sources.done()], [total, total]);
  });
});

/** A stream that gives `bytes` and then nothing more, for ever. */
function stalled(bytes) {
  const { promise: cancelled, resolve: cancel } = Promise.withResolvers();
  return {
    stream: new ReadableStream({
      start: (stream) => stream.enqueue(bytes),
      cancel,
    }),
    cancelled,
  };
}

for (const format of ["plain", "gzip", "bzip2"]) {
  const packed = () => (COMPRESSORS[format] ?? bytesOf)("<d><r>1</r>");

  test(`Source.chunks delivers ${format} data as it arrives, and closes the input when left`, async () => {
    const { stream, cancelled } = stalled(await packed());
    const { value: source } = await (await open(stream, { jobs: 2 }))
      [Symbol.asyncIterator]().next();
    for await (const chunk of source.chunks) {
      assert.equal(textOf(chunk), "<d><r>1</r>");
      break;
    }
    await cancelled;
  });

  test(`openSources ends a wait for ${format} data on an abort`, async () => {
    const { stream, cancelled } = stalled(await packed());
    const controller = new AbortController();
    setTimeout(() => controller.abort("enough"), 100);
    assert.equal(
      (await read(stream, { jobs: 2, signal: controller.signal })).error,
      "enough",
    );
    await cancelled;
  });
}

test("openSources gives what came before a stream's failure, then an InputError", async () => {
  const parts = [bytesOf("<d><r/>")];
  const stream = new ReadableStream({
    pull: (stream) => parts.length > 0 ? stream.enqueue(parts.pop()) : stream.error(new Error("unplugged")),
  }, { highWaterMark: 0 });
  const { text, error } = await read(stream);
  assert.deepEqual([text, error.name, error.message], [
    "<d><r/>",
    "InputError",
    "reading failed: unplugged",
  ]);
});

test("openSources hands on standard input before it ends, and lets go of it when left", async () => {
  const script = fileURLToPath(new URL("echo_input.ts", import.meta.url));
  const child = spawn(
    process.execPath,
    "Deno" in globalThis ? ["run", "-A", script] : [script],
  );
  const closed = once(child, "close");
  for (const piece of ["<d><r>1</r>", "<r>last</r>"]) {
    child.stdin.write(piece);
    assert.equal(String(await once(child.stdout, "data")), piece);
  }
  assert.equal((await closed)[0], 0);
  child.stdin.destroy();
});
