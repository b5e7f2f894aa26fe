import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import { test } from "node:test";
import { concat } from "../../runtime/base/bytes.ts";
import { decodeText, Transcoder } from "../../runtime/source/encoding.ts";
import { bytesOf, textOf } from "./fixtures.ts";

const latin1 = (text) => bytesOf(Buffer.from(text, "latin1"));
const utf16le = (text) => bytesOf(Buffer.from(text, "utf16le"));
const utf16be = (text) => bytesOf(Buffer.from(text, "utf16le").swap16());
const utf32le = (text) =>
  new Uint8Array(
    Uint32Array.from([...text], (char) => char.codePointAt(0)).buffer,
  );
const utf32be = (text) => bytesOf(Buffer.from(utf32le(text)).swap32());
const declared = (name, body) => `<?xml version="1.0" encoding="${name}"?><a>${body}</a>`;

/** The text and error that `bytes` give, which must be the same whole, cut at any byte, and byte by byte. */
function transcode(bytes, settings = {}) {
  const cuts = [...bytes.keys()].map((
    at,
  ) => [bytes.subarray(0, at), bytes.subarray(at)]);
  const [first, ...others] = [...cuts, Array.from(bytes, (byte) => [byte])].map(
    (chunks) => {
      const transcoder = new Transcoder({ mode: "tolerant", ...settings });
      const parts = [];
      let error;
      try {
        for (const chunk of chunks) {
          const reused = Uint8Array.from(chunk);
          for (const part of transcoder.push(reused)) parts.push(part.slice());
          reused.fill(0);
        }
        for (const part of transcoder.end()) parts.push(part.slice());
      } catch (thrown) {
        error = `${thrown.name}: ${thrown.message}`;
      }
      return { text: textOf(concat(parts)), error };
    },
  );
  for (const other of others) assert.deepEqual(other, first);
  return first;
}

const gives = (bytes, text, settings) => assert.deepEqual(transcode(bytes, settings), { text, error: undefined });

test("Transcoder passes UTF-8 through uncopied, with its byte-order mark", () => {
  const bytes = bytesOf(`\ufeff${declared("UTF-8", "é")}`);
  assert.equal([...new Transcoder({ mode: "strict" }).push(bytes)][0], bytes);
  for (const text of ["\ufeff<a>é</a>", "<a", "<?xml"]) {
    gives(bytesOf(text), text);
  }
});

test("Transcoder reads UTF-16 and UTF-32 by their mark or their first character", () => {
  for (const encode of [utf16le, utf16be, utf32le, utf32be]) {
    for (const text of ["\ufeff<a>é€😀\ufffd</a>", "<a>é€😀</a>", "\n<a/>"]) {
      gives(encode(text), text);
    }
  }
});

test("Transcoder reads a declared legacy encoding under its usual spellings", () => {
  for (
    const [name, bytes, text] of [
      ["ISO-8859-1", "\xe9\x80", "é\x80"],
      ["latin-1", "\xe9\x93", "é\x93"],
      ["Cp1252", "\xe9\x80\x93", "é€“"],
      ["ISO8859_15", "\xa4", "€"],
      ["iso-8859-9", "\xf0\x80", "ğ\x80"],
      ["KOI8-R", "\xc4\xc1", "да"],
      ["Shift_JIS", "\x95\x5c\x8e\xa6", "表示"],
      ["GB2312", "\xd6\xd0\xce\xc4", "中文"],
      ["GB18030", "\x84\x31\xa4\x37", "\ufffd"],
    ]
  ) gives(latin1(declared(name, bytes)), declared(name, text));
  gives(
    latin1("\n <?xml version='1.0'\nencoding = 'latin1' ?>\xe9"),
    "\n <?xml version='1.0'\nencoding = 'latin1' ?>é",
  );
});

test("Transcoder yields the text before a bad byte, then names --encoding", () => {
  const upTo = (name, good) => declared(name, good).slice(0, -4);
  for (
    const [bytes, good] of [
      [latin1(declared("US-ASCII", "a\xe9b")), upTo("US-ASCII", "a")],
      [latin1(declared("windows-1252", "\xe9\x81")), upTo("windows-1252", "é")],
      [latin1(declared("Shift_JIS", "\x95\x5c\x82 ")), upTo("Shift_JIS", "表")],
      [latin1(declared("GBK", "\xd6\xd0\xd6 ")), upTo("GBK", "中")],
      [latin1(upTo("EUC-JP", "\xa4")), upTo("EUC-JP", "")],
      [utf16le("<a>é\ud800b</a>"), "<a>é"],
      [utf16be("<a>é\udc00</a>"), "<a>é"],
      [utf16le("<a>é").subarray(0, -1), "<a>"],
    ]
  ) {
    const { text, error } = transcode(bytes);
    assert.equal(text, good);
    assert.match(error, /^InputError: .*--encoding/s);
  }
});

test("Transcoder lets the first bytes win over a declaration, except in strict mode", () => {
  for (
    const [encode, text] of [
      [utf16le, `\ufeff${declared("utf-8", "é")}`],
      [bytesOf, declared("utf-16", "é")],
      [bytesOf, `\ufeff${declared("ISO-8859-1", "é")}`],
      [utf16be, declared("UTF-16LE", "é")],
    ]
  ) {
    gives(encode(text), text);
    assert.match(
      transcode(encode(text), { mode: "strict" }).error,
      /but the first bytes are/,
    );
  }
  gives(utf16be(declared("UTF-16", "é")), declared("UTF-16", "é"), {
    mode: "strict",
  });
});

test("Transcoder puts the given encoding before the declaration, and refuses it against a byte-order mark", () => {
  gives(latin1(declared("klingon", "\x80")), declared("klingon", "€"), {
    encoding: "windows-1252",
  });
  gives(utf16be("\ufeff<a/>"), "\ufeff<a/>", { encoding: "utf-16" });
  assert.match(
    transcode(bytesOf("\ufeff<a/>"), { encoding: "latin1" }).error,
    /--encoding utf-8/,
  );
});

test("Transcoder blames an unknown encoding on whoever named it", () => {
  assert.match(
    transcode(bytesOf(declared("klingon", ""))).error,
    /^InputError: .*"klingon"/,
  );
  assert.match(
    transcode(bytesOf("<a/>"), { encoding: "klingon" }).error,
    /^UsageError: .*"klingon"/,
  );
});

test("decodeText reads what editors save", () => {
  for (const encode of [bytesOf, utf16le, utf16be]) {
    for (const mark of ["", "\ufeff"]) {
      assert.equal(
        decodeText(encode(`${mark}select: é`), "r.yaml"),
        "select: é",
      );
    }
  }
  assert.equal(
    decodeText(latin1('<?xml encoding="latin1"?>\xe9'), "a.dtd"),
    '<?xml encoding="latin1"?>é',
  );
  assert.equal(decodeText(new Uint8Array(0), "r.yaml"), "");
});

test("decodeText points at a byte of an unnamed code page", () => {
  assert.throws(() => decodeText(latin1("a: 1\r\nb: caf\xe9\r\n"), "r.yaml"), {
    name: "UsageError",
    message: "r.yaml:2:7: found bytes that are not UTF-8\n  hint: save the file as UTF-8",
  });
});
