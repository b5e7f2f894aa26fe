import assert from "node:assert/strict";
import { test } from "node:test";
import { concat } from "../../runtime/base/bytes.ts";
import { readBzip2Blocks } from "../../runtime/source/bzip2/mod.ts";
import { Window } from "../../runtime/source/bzip2/window.ts";
import { ByteReader } from "../../runtime/source/io/byte_reader.ts";
import { openBytes } from "../../runtime/source/io/stored.ts";
import { bytesOf, COMPRESSORS, noisyXml, pack, randomOf, withoutWorkers, withWorker } from "./fixtures.ts";

const { bzip2 } = COMPRESSORS;
const readerOf = (bytes) => new ByteReader(openBytes(bytes).chunks);

/** The output, the blocks it came from and any error's reason. `pause` gives workers time to start. */
async function unpack(
  packed,
  { jobs = 1, from = 0, pause = jobs > 1 ? 25 : 0 } = {},
) {
  const parts = [];
  const blocks = [];
  let reason;
  try {
    for await (
      const { bytes, block } of readBzip2Blocks(
        readerOf(packed.subarray(from)),
        { jobs, from },
      )
    ) {
      parts.push(bytes.slice());
      blocks.push(block);
      if (pause && parts.length < 12) {
        await new Promise((resolve) => setTimeout(resolve, pause));
      }
    }
  } catch (error) {
    assert.equal(error.name, "InputError");
    reason = error.reason;
  }
  return { bytes: concat(parts), blocks, reason };
}

const LARGE = bytesOf(noisyXml(2_500_000));
let packedLarge;
const large = () => packedLarge ??= bzip2(LARGE);

test("readBzip2Blocks restores runs, repetitions, and rare and common bytes", async () => {
  const random = randomOf(3);
  const runs = Array.from(
    { length: 600 },
    (_, length) => new Uint8Array(length).fill(length % 3),
  );
  const samples = [
    ...["a", "aaaa", "baaaa", "aaaaa", "ab".repeat(5000), "abc".repeat(40_000)]
      .map(bytesOf),
    concat(runs),
    Uint8Array.from({ length: 150_000 }, () => random(256)),
    Uint8Array.from(
      { length: 150_000 },
      () => random(400) === 0 ? random(256) : Math.clz32(random(2 ** 32)),
    ),
  ];
  for (const sample of samples) {
    assert.deepEqual((await unpack(await bzip2(sample))).bytes, sample);
  }
  assert.deepEqual(
    (await unpack(await pack("bzip2", { LARGE }, "-md900k"))).bytes,
    LARGE,
  );
});

test("readBzip2Blocks gives the same on several threads, for one stream and for many", async () => {
  const one = await unpack(await large());
  assert.deepEqual([one.bytes, one.reason], [LARGE, undefined]);
  assert.deepEqual(await unpack(await large(), { jobs: 3 }), one);
  assert.deepEqual(
    await withoutWorkers(async () => unpack(await large(), { jobs: 3, pause: 0 })),
    one,
  );
  const stream = await bzip2(LARGE.subarray(0, 30_000));
  const many = await unpack(concat(Array(80).fill(stream)), { jobs: 2 });
  assert.deepEqual(
    many.bytes,
    concat(Array(80).fill(LARGE.subarray(0, 30_000))),
  );
});

test("readBzip2Blocks hands out a block that runs have swollen in parts", async () => {
  const blanks = new Uint8Array(5_000_000).fill(32);
  const { bytes, blocks } = await unpack(
    concat([await large(), await bzip2(blanks)]),
    { jobs: 2 },
  );
  assert.deepEqual(bytes, concat([LARGE, blanks]));
  assert.equal(blocks.at(-1), blocks.at(-3));
});

test("readBzip2Blocks is not misled by a block's magic inside a block", async () => {
  // A block's header has a bit for each byte that it uses, and the bits for these letters spell the magic.
  const letters = [...(0x314159265359).toString(2).padStart(48, "0")].flatMap((
    bit,
    at,
  ) => bit === "1" ? 64 + at : []);
  const random = randomOf(5);
  let letter = 0;
  const data = Uint8Array.from(
    { length: 2_000_000 },
    () => letters[(letter += 1 + random(19)) % letters.length],
  );
  const packed = await bzip2(data);
  const window = new Window(readerOf(packed), 0);
  await window.reach(Infinity);
  const one = await unpack(packed);
  assert.ok(window.marks.length >= 2 * one.blocks.length);
  assert.deepEqual([one.bytes, one.reason], [data, undefined]);
  assert.deepEqual(await unpack(packed, { jobs: 2 }), one);
  assert.deepEqual(
    (await unpack(packed, { from: (one.blocks[3] >> 3) + 1 })).blocks,
    one.blocks.slice(4),
  );
});

test("readBzip2Blocks begins at the first block in or after a byte", async () => {
  const stream = await bzip2(LARGE.subarray(0, 250_000));
  const packed = concat([stream, stream]);
  const whole = await unpack(packed);
  const starts = whole.blocks.flatMap((bit) => [-1, 0, 1].map((step) => (bit >> 3) + step));
  for (
    const from of [
      1,
      ...starts,
      stream.length - 3,
      packed.length - 3,
      packed.length,
    ]
  ) {
    const { bytes, blocks, reason } = await unpack(packed, { from });
    assert.deepEqual([blocks, reason], [
      whole.blocks.filter((bit) => bit >= from * 8),
      undefined,
    ]);
    assert.deepEqual(
      bytes,
      whole.bytes.slice(whole.bytes.length - bytes.length),
    );
  }
});

test("readBzip2Blocks stops at a corrupt block with its place, alike on any number of threads", async () => {
  const packed = await large();
  const { blocks } = await unpack(packed);
  const at = (blocks[20] >> 3) + 5000;
  const damaged = packed.with(at, packed[at] ^ 4);
  const one = await unpack(damaged);
  assert.deepEqual(one.blocks, blocks.slice(0, 20));
  assert.match(
    one.reason,
    new RegExp(`corrupt: .* at byte ${blocks[20] >> 3}$`),
  );
  assert.deepEqual(await unpack(damaged, { jobs: 2 }), one);
});

test("readBzip2Blocks never gives wrong bytes for a flipped bit or a cut", async () => {
  const data = bytesOf(noisyXml(600) + " ".repeat(300));
  const packed = await bzip2(data);
  const random = randomOf(7);
  for (let at = 0; at < packed.length; at++) {
    const { bytes, reason } = await unpack(
      packed.with(at, packed[at] ^ (1 << random(8))),
    );
    assert.deepEqual(bytes, reason && bytes.length === 0 ? bytes : data);
    if (at % 4 === 1) {
      assert.equal(
        (await unpack(packed.subarray(0, at))).reason,
        "the bzip2 data is cut off",
      );
    }
  }
});

test("readBzip2Blocks fails when a worker dies", async () => {
  // The worker throws on a task without a buffer of the stated length.
  const dying = (Worker) =>
    class extends Worker {
      postMessage(task) {
        super.postMessage({ ...task, length: 2 ** 30 });
      }
    };
  const packed = concat(Array(4).fill(await large()));
  const { reason } = await withWorker(
    dying,
    () => unpack(packed, { jobs: 2, pause: 100 }),
  );
  assert.match(reason, /^a worker thread died/);
});
