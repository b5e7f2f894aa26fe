/** A recipe once validated, with every default filled in. It is all that the rest of the runtime reads. */
import type { Value } from "../base/value.ts";
import type { Columns } from "../columns/types.ts";
import type { PathUse } from "../paths/path.ts";
import type { Renderer } from "../rules/mixed_content.ts";
import type { Rule, ValueStep } from "../rules/rule.ts";
import type { SinkSpec } from "../sink/core/sink.ts";
import type { InputSettings } from "../xml/settings.ts";

export interface CheckedRecipe {
  /** One table without a name, unless the recipe has `tables`. */
  tables: Table[];
  /** Prefix to URI. */
  namespaces: Record<string, string>;
  /** What becomes of the values that nothing takes. */
  unmapped: "ignore" | "warn" | "fail";
  input: InputSettings;
  errors: { policy: "fail" | "skip"; max: number; rejects?: string };
  /** Empty means JSONL on standard output. */
  sinks: SinkSpec[];
  /** Whether workers may each run a copy: true without functions, else only if the recipe says `parallel: true`. */
  parallel: boolean;
  /** What a worker passes to `reopenRecipe` to get this recipe again. Absent if it holds functions but has no file. */
  portable?: unknown;
}

export interface Table {
  name?: string;
  select: string;
  /** Whether a match inside a match is a record too. */
  nested: boolean;
  /** Also the keys that fields of type `object` use. */
  shape: { kind: "compact" | "tree"; attributes: string; text: string };
  fields?: Field[];
  rules: Rule[];
  columns: Columns;
  /** The columns that identify a row. */
  key?: string[];
  references: [column: string, table: string][];
}

export interface Field extends PathUse {
  name: string;
  /** Turns the text into its type. Absent for strings. */
  convert?: ValueStep;
  /** For the types `prose` and `html`. */
  renderer?: Renderer;
  list: boolean;
  required: boolean;
  /** Stands in when nothing matches or the value converts to null. Already of the field's type. */
  default?: Value;
  fields?: Field[];
  /** Takes only the first match, of the first alternative that has one. */
  first?: boolean;
  /** A value that doesn't fit the type is null. */
  lenient?: boolean;
  /** Makes one object of the matches. Its `fields` are then two, which give each match's key and value. */
  entries?: { spread: boolean; isNextSibling: boolean };
  /** `file:line:column` in the recipe. */
  where?: string;
}
