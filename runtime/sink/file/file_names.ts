/** File names made from a record's table and values. */
import { dirname, relative, resolve } from "node:path";
import { quote, ValueError } from "../../base/errors.ts";
import { parseTemplate, type Template } from "../../base/template.ts";
import type { XmlRecord } from "../../base/value.ts";
import { utf8 } from "../core/batches.ts";
import { inField, show, textOf } from "../core/cells.ts";
import { withRule } from "../core/hints.ts";
import { templateValue } from "../core/template.ts";

const LONGEST_NAME_BYTES = 255;
const PART_DIGITS = 5;
/** Stands for `{part}` until its number is known. No path holds it. */
const PART = "\0";

/**
 * What could leave the folder, hide the file or offend some file system is percent-encoded, and so is `%`, which keeps
 * different values apart. A dot stays only between two other characters.
 */
export function escapeName(text: string): string {
  return text.replace(
    /[\p{Cc}%/\\:*?"<>|]|^\.|[. ]$|\.(?=\.)|(?<=\.)\./gu,
    (character) => `%${character.charCodeAt(0).toString(16).toUpperCase().padStart(2, "0")}`,
  );
}

/** A path that stands for a whole pattern, in the folder that holds all its files. Work files are named after it. */
export function placeOfPattern(pattern: string): string {
  const folder = dirname(`${parseTemplate(pattern).literals[0]}x`);
  return resolve(folder, escapeName(relative(folder, pattern)));
}

export class FileNames {
  /** The keys of the record that the name holds. */
  readonly fields: string[];
  readonly hasTable: boolean;
  readonly template: Template;

  constructor(pattern: string) {
    this.template = parseTemplate(pattern);
    this.fields = this.template.keys.filter((key) => key !== "table" && key !== "part");
    this.hasTable = this.template.keys.includes("table");
  }

  /** The name of the series of parts that a record belongs to. Throws a `ValueError` if its values make none. */
  series(table: string, record: XmlRecord = {}): string {
    const name = this.template.fill((key) =>
      key === "part" ? PART : escapeName(key === "table" ? table : fieldText(record, key))
    );
    const long = name.length * 3 + PART_DIGITS > LONGEST_NAME_BYTES &&
      this.part(name, 1).split("/").find((piece) => utf8(piece).length > LONGEST_NAME_BYTES);
    if (long) throw new ValueError(`the file name ${quote(long)} is longer than ${LONGEST_NAME_BYTES} bytes`);
    return name;
  }

  part(series: string, number: number): string {
    return series.replaceAll(PART, String(number).padStart(PART_DIGITS, "0"));
  }
}

function fieldText(record: XmlRecord, key: string): string {
  const value = templateValue(record, key) ?? null;
  try {
    if (typeof value !== "object" && value !== "") return textOf(value);
    throw new ValueError(
      `expected text or a number for the file's name, found ${value === null ? "none" : show(value)}`,
      {
        hint: value === null
          ? `${withRule("default", `{${JSON.stringify(key)}: VALUE}`)} fills an absent key`
          : undefined,
      },
    );
  } catch (error) {
    throw inField(key, error);
  }
}
