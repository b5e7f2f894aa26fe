import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import { test } from "node:test";
import { summaryOf } from "../../cli/kit/figures.ts";
import { progressLine } from "../../cli/progress_bar.ts";
import { inShell } from "../shell.ts";

const QUARTER = { records: 1234567, bytes: 9e9, done: 1e9, total: 4e9 };

test("progressLine takes the share from stored bytes and the speed from unpacked ones", () => {
  assert.equal(
    progressLine(QUARTER, 30, 78),
    "[#####---------------]  25%  300 MB/s  1,234,567 records  1 min 30 s left",
  );
});

test("progressLine drops the bar on a narrow terminal, and the share without a total", () => {
  assert.equal(progressLine(QUARTER, 3000, 60), " 25%  3.0 MB/s  1,234,567 records  2 h 30 min left");
  assert.equal(progressLine({ ...QUARTER, total: undefined }, 30, 80), "9.0 GB  300 MB/s  1,234,567 records");
});

test("summaryOf names skips and repairs only where there are any", () => {
  const report = { records: 1, skipped: 0, repairs: 0, bytes: 999, seconds: 0.031 };
  assert.equal(summaryOf(report), "1 record from 999 B in 0.03 s");
  assert.equal(
    summaryOf({ records: 1000, skipped: 2, repairs: 1, bytes: 999_600_000, seconds: 20 }),
    "1,000 records from 1.0 GB in 20 s (50 MB/s), 2 records skipped, 1 repair",
  );
});

const hasScript = /util-linux/.test(spawnSync("script", ["--version"], { encoding: "utf8" }).stdout ?? "");
const needsTerminal = { skip: !hasScript && "needs util-linux's `script` for a terminal" };
const onTerminal = (command) => inShell((shell) => shell.run(`TERM=xterm script -qec '${command}' /dev/null`));

test("on a terminal a run shows a bar and a summary, unless it is quiet", needsTerminal, async () => {
  const command = "xmladle stackexchange examples/Posts.xml -o posts.jsonl";
  assert.match((await onTerminal(command)).stdout, /100%.*3 records from \d+ B in [\d.]+ s\r\n$/s);
  assert.equal((await onTerminal(`${command} -q`)).stdout, "");
});

test("on a terminal no arguments give the help", needsTerminal, async () => {
  assert.match((await onTerminal("xmladle")).stdout, /Usage: xmladle \[RECIPE\]/);
});
