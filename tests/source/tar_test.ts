import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import { test } from "node:test";
import { read, readWell, trickle } from "./fixtures.ts";

const padded = (data) => Buffer.concat([Buffer.from(data)], Math.ceil(Buffer.byteLength(data) / 512) * 512);
const octal = (number) => `${number.toString(8).padStart(11, "0")}\0`;
const tar = (...members) => Buffer.concat([...members, Buffer.alloc(1024)]);

/** A header and its data. `fields` has more of the header's bytes, by their offset. */
function member(name, data = "", type = "0", fields = {}) {
  const header = Buffer.alloc(512);
  const all = {
    0: name,
    124: octal(Buffer.byteLength(data)),
    148: " ".repeat(8),
    156: type,
    257: "ustar\x0000",
    ...fields,
  };
  for (const [offset, text] of Object.entries(all)) header.write(text, Number(offset), "latin1");
  header.write(`${header.reduce((sum, byte) => sum + byte).toString(8).padStart(6, "0")}\0`, 148);
  return Buffer.concat([header, padded(data)]);
}

function pax(...records) {
  const lines = records.map((record) => `${String(Buffer.byteLength(record) + 6).padStart(4, "0")} ${record}\n`);
  return member("PaxHeader", lines.join(""), "x");
}

const LAST = member("z.xml", "<z/>");

test("readTar fills the holes of a sparse member, in each form", async () => {
  const parts = Array.from({ length: 100 }, (_, index) => [index * 1000, 3]);
  const [size, data, content] = [100_000, "<p>".repeat(100), "<p>".padEnd(1000, "\0").repeat(100)];
  const list = (from, to) => parts.slice(from, to).flat().map(octal).join("");
  const gnu = member("s.xml", data, "S", { 257: "ustar  \0", 386: list(0, 4), 482: "\x01", 483: octal(size) });
  const moreBlocks = [4, 25, 46, 67, 88].map((from) => padded(list(from, from + 21) + (from < 88 ? "\x01" : "")));
  const pairs = parts.flatMap(([offset, length]) => [`GNU.sparse.offset=${offset}`, `GNU.sparse.numbytes=${length}`]);
  const forms = [
    [gnu.subarray(0, 512), ...moreBlocks, gnu.subarray(512)],
    [pax(`GNU.sparse.size=${size}`, ...pairs), member("s.xml", data)],
    [
      pax(`GNU.sparse.size=${size}`, "GNU.sparse.name=s.xml", `GNU.sparse.map=${parts}`),
      member("Sparse.0/s.xml", data),
    ],
    [
      pax("GNU.sparse.major=1", "GNU.sparse.minor=0", "GNU.sparse.name=s.xml", `GNU.sparse.realsize=${size}`),
      member("Sparse.0/s.xml", Buffer.concat([padded(`100\n${parts.flat().join("\n")}\n`), Buffer.from(data)])),
    ],
  ];
  for (const form of forms) {
    const archive = tar(...form, LAST);
    assert.deepEqual((await readWell(trickle(archive, 700))).texts, {
      "<input>/s.xml": content,
      "<input>/z.xml": "<z/>",
    });
    assert.equal((await readWell(archive, { member: "z.xml" })).text, "<z/>");
  }
  const overlapping = tar(pax("GNU.sparse.size=9", "GNU.sparse.map=0,3,2,3"), member("s.xml", "<p><p>"));
  assert.match((await read(overlapping)).error.reason, /the map of a sparse member can't be read/);
});

test("readTar takes names and sizes from wherever they are stored", async () => {
  const long = `${"n".repeat(200)}.xml`;
  const { texts, warnings } = await readWell(tar(
    member("BZh9.xml", "<oldest/>", "\0", { 257: "\0".repeat(8) }),
    member("././@LongLink", `${long}\0`, "L"),
    member("cut", "<long/>"),
    pax("path=a\n9 size=1\n.xml", "SCHILY.xattr.user.note=\0\n12 path=no\n", "size=6"),
    member("cut", "<pax/>", "0", { 124: octal(0) }),
    pax("path="),
    member("kept.xml", "<prefix/>", "0", { 345: "folder" }),
    member("caf\xe9.xml", "<wide/>", "0", { 124: `\x80${"\0".repeat(10)}\x07` }),
  ));
  assert.deepEqual([texts, warnings], [{
    "<input>/BZh9.xml": "<oldest/>",
    [`<input>/${long}`]: "<long/>",
    "<input>/a\n9 size=1\n.xml": "<pax/>",
    "<input>/folder/kept.xml": "<prefix/>",
    "<input>/café.xml": "<wide/>",
  }, []]);
});

test("readTar tells files from all else, whatever size that states", async () => {
  const size = { 124: octal(600) };
  const { text, warnings } = await readWell(tar(
    member("label.xml", "", "V"),
    member("folder.xml/", "", "5", size),
    member("old.xml/", "", "\0"),
    member("listing.xml/", "<names", "D"),
    member("hard.xml", "", "1", size),
    member("soft.xml", "", "2", size),
    member("fifo.xml", "", "6"),
    member("filled.xml", "<filled/>", "1"),
    LAST,
  ));
  assert.equal(text, "<filled/><z/>");
  assert.deepEqual(warnings, [
    "<input>: left out, as links: hard.xml, soft.xml",
    "<input>: left out, as special files: fifo.xml",
  ]);
});

test("readTar fails on headers that make no sense", async () => {
  const cases = [
    [member("a.xml", "", "0", { 124: "\xff".repeat(12) }), /impossible size/],
    [member("a.xml", "<a/>", "0", { 124: "00000000049\0" }), /impossible size/],
    [Buffer.concat([pax("size=0x4"), LAST]), /extended header can't be read/],
    [member("PaxHeader", "99 path=a.xml\n", "x"), /extended header can't be read/],
    [member("a.xml", "rest/>", "M"), /split into volumes/],
  ];
  for (const [bytes, reason] of cases) assert.match((await read(tar(bytes, LAST))).error.reason, reason);
});
