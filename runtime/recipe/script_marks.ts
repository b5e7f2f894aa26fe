/**
 * Finds where a module wrote the entries of its recipe, by following the literal that it exports.
 * What is computed or imported gets no position, and is named by its keys instead.
 */
import { setKeyOrder } from "../base/value.ts";
import { type RecipeFile, setMark, type Span } from "../spec/marks.ts";

interface Token extends Span {
  text: string;
}

const COMMENT = String.raw`//.*|/\*[^]*?\*/`;
const STRING = String.raw`"(?:[^"\\\n]|\\.)*"|'(?:[^'\\\n]|\\.)*'|\`(?:[^\`\\]|\\[^])*\``;
const REGEXP = String.raw`(?<=[(,=:[!&|?>]\s*)/(?:[^/\\[\n]|\\.|\[(?:[^\]\\\n]|\\.)*\])+/`;
const TOKEN = new RegExp(String.raw`(${COMMENT})|${STRING}|${REGEXP}|\.\.\.|[\w$]+|\S`, "g");

export function markScript(file: RecipeFile, recipe: object): void {
  const tokens = [...file.text.matchAll(TOKEN)].filter((match) => !match[1])
    .map(({ 0: text, index: start }): Token => ({ file, text, start, end: start + text.length }));
  const exported = tokens.findIndex(({ text }, index) => text === "default" && tokens[index - 1]?.text === "export");
  if (exported >= 0) markExpression(tokens, tokens.slice(exported + 1), recipe);
}

/** Marks a literal, a literal passed to `defineRecipe`, or a constant that holds either. */
function markExpression(all: Token[], tokens: Token[], value: unknown, named = false): void {
  if (typeof value !== "object" || value === null || tokens.length === 0) return;
  const [{ text: first }, second] = tokens;
  if (first === "defineRecipe") return markExpression(all, tokens.slice(2), value, named);
  if (first === (Array.isArray(value) ? "[" : "{")) return markEntries(all, entriesOf(tokens), value);
  if (named || [".", "(", "["].includes(second?.text)) return;
  const declared = all.findIndex(({ text }, index) => text === first && all[index - 1]?.text === "const");
  const equals = all.findIndex(({ text }, index) => index > declared && text === "=");
  if (declared >= 0) markExpression(all, all.slice(equals + 1), value, true);
}

function markEntries(all: Token[], entries: Token[][], container: object): void {
  const isList = Array.isArray(container);
  const spreads = entries.map(([first]) => first.text === "...");
  const keys = entries.map(([first]) => first.text.replace(/^["']|["']$/g, ""));
  if (!isList && keys.every((key) => Object.hasOwn(container, key))) setKeyOrder(container, keys);
  entries.forEach((entry, index) => {
    if (spreads[index]) return;
    let key: string | number = keys[index];
    if (isList) {
      // After a spread, only counting from the end tells an item's index.
      const afterSpread = spreads.slice(0, index).includes(true);
      if (afterSpread && spreads.includes(true, index)) return;
      key = afterSpread ? container.length - entries.length + index : index;
    }
    const tokens = !isList && entry[1]?.text === ":" ? entry.slice(2) : entry;
    if (tokens.length === 0 || !Object.hasOwn(container, key)) return;
    setMark(container, key, { key: isList ? undefined : entry[0], value: { ...tokens[0], end: tokens.at(-1)!.end } });
    markExpression(all, tokens, (container as Record<string, unknown>)[key]);
  });
}

/** The tokens between the commas of the bracket that `tokens` starts with. */
function entriesOf(tokens: Token[]): Token[][] {
  const entries: Token[][] = [[]];
  let depth = 0;
  for (const token of tokens.slice(1)) {
    if (["(", "[", "{"].includes(token.text)) depth++;
    if ([")", "]", "}"].includes(token.text) && --depth < 0) break;
    if (depth === 0 && token.text === ",") entries.push([]);
    else entries.at(-1)!.push(token);
  }
  return entries.filter((entry) => entry.length > 0);
}
