/**
 * Runs the commands in a Markdown page, in order and in one folder.
 *
 * Every `sh` block is run. A `text` block right after it is its standard output and then its standard error, in which
 * a line `...` stands for any lines. A comment before a block can say `file: NAME` (save the block as that file),
 * `exit: N` (expect that code) or `not run: WHY`.
 */
import { readdirSync } from "node:fs";
import { join } from "node:path";
import { inShell, ROOT } from "../shell.ts";

const markdownIn = (folder) => readdirSync(join(ROOT, folder)).filter((name) => name.endsWith(".md")).sort();

/** The manual, whose commands are examples, and the command line's cases, which are written the same way. */
export const PAGES = [
  "README.md",
  ...["docs", "tests/cli/cases"].flatMap((folder) => markdownIn(folder).map((name) => `${folder}/${name}`)),
];

const BLOCK = /^(?:<!-- (file|exit|not run): (.*) -->\n+)?(`{3,})(\w*).*\n((?:.*\n)*?)\3$/dgm;

function fits(shown, output) {
  const escaped = shown.replace(/[\\^$.*+?()[\]{}|]/g, "\\$&");
  return new RegExp(`^${escaped.replace(/^\\\.\\\.\\\.\n/gm, "(?:[^\\n]*\\n)*?")}$`).test(output);
}

/** Whole lines, with no space at their ends. */
function asShown(output) {
  return output.replace(/[ \t\r]+$/gm, "").replace(/[^\n]$(?!\n)/, "$&\n");
}

/** Gives the page with each shown output that isn't real replaced by the real one. Throws for a wrong exit code. */
export function withRealOutput(page) {
  return inShell(async (shell) => {
    const blocks = [...page.matchAll(BLOCK)];
    const endOf = (block) => block.index + block[0].length;
    let [updated, copied] = ["", 0];
    for (const [i, block] of blocks.entries()) {
      const [, directive, argument, , language, content] = block;
      if (directive === "file") shell.write(argument, content);
      if (language !== "sh" || directive === "file" || directive === "not run") continue;

      const { stdout, stderr, code } = await shell.run(content);
      const expected = directive === "exit" ? Number(argument) : 0;
      if (code !== expected) throw new Error(`exit code ${code}, expected ${expected}, from:\n${content}${stderr}`);

      const next = blocks[i + 1];
      const isShown = next?.[4] === "text" && !next[1] && page.slice(endOf(block), next.index).trim() === "";
      const output = asShown(stdout) + asShown(stderr);
      if (!isShown || fits(asShown(next[5]), output)) continue;
      updated += page.slice(copied, next.indices[5][0]) + output;
      copied = next.indices[5][1];
    }
    return updated + page.slice(copied);
  });
}
