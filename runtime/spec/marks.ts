/** Where each entry of a loaded recipe was written. Kept beside the objects, so that a recipe stays plain data. */
import type { Position } from "../base/errors.ts";

export interface RecipeFile {
  name: string;
  text: string;
}

/** A stretch of a file's text, in UTF-16 units. */
export interface Span {
  file: RecipeFile;
  start: number;
  end: number;
}

export interface Mark {
  /** Absent for an item of a list. */
  key?: Span;
  value: Span;
}

const marks = new WeakMap<object, Map<string, Mark>>();

export function getMark(container: object, key: string | number): Mark | undefined {
  return marks.get(container)?.get(String(key));
}

export function setMark(container: object, key: string | number, mark: Mark | undefined): void {
  if (mark) marks.set(container, (marks.get(container) ?? new Map()).set(String(key), mark));
}

/** The start of the line that was last asked for. Fields are located in order, and a recipe may have thousands. */
const lastLines = new WeakMap<RecipeFile, { start: number; line: number; offset: number }>();

export function positionOf({ file, start }: Span): Position {
  const last = lastLines.get(file);
  const from = last && last.start <= start ? last : { start: 0, line: 1, offset: 0 };
  const between = file.text.slice(from.start, start);
  const lines = between.split("\n");
  const [line, own] = [from.line + lines.length - 1, lines.at(-1)!];
  const bytesIn = (text: string): number => new TextEncoder().encode(text).length;
  const offset = from.offset + bytesIn(between);
  lastLines.set(file, { start: start - own.length, line, offset: offset - bytesIn(own) });
  return { source: file.name, line, column: [...own].length + 1, offset };
}

const SHOWN_EITHER_SIDE = 100;
const SECRETS =
  /(?<=:\/\/[^\s/:@]*:)\S+(?=@)|(?<=(?:pass\w*|api_?key|token|secret)["']?\s?[:=]\s?)(?:"[^"]*"|'[^']*'|[^\s,&}]+)/gi;

/** The author's line with the span underlined, and any password in it covered. */
export function excerpt(span: Span): string[] {
  const { text } = span.file;
  const lineStart = text.slice(0, span.start).lastIndexOf("\n") + 1;
  const line = text.slice(lineStart).split(/\r?\n/, 1)[0].replaceAll("\t", " ")
    .replace(SECRETS, (secret) => "*".repeat(secret.length));
  const start = span.start - lineStart;
  const before = line.slice(Math.max(0, start - SHOWN_EITHER_SIDE), start);
  const rest = line.slice(start, start + SHOWN_EITHER_SIDE);
  const width = Math.max(1, [...rest.slice(0, span.end - span.start).trimEnd()].length);
  const number = String(positionOf(span).line);
  return [
    `${number} | ${before}${rest}`,
    `${" ".repeat(number.length)} | ${" ".repeat([...before].length)}${"^".repeat(width)}`,
  ];
}
