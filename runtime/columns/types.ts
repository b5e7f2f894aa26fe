/** The types of values, and what is known of a table's columns. */

export type ScalarType = "string" | "int" | "float" | "bool" | "datetime" | "date";

/** What the recipe tells about a table's top-level keys, after its rules. */
export interface Columns {
  /** In the record's order where that is known. A record need not have them all. */
  known: Column[];
  /** True if no record can have any other key. */
  complete: boolean;
}

export interface Column {
  name: string;
  /** `json` is a nested object. Undefined leaves it to the values. */
  type?: ScalarType | "json";
  /** True if it is a list in every record. Without `fields`, other columns may still be lists where a child repeats. */
  list: boolean;
  /** What is known of the keys of the objects in it, for rules that bring them to the top. */
  inner?: Column[];
}

/** The type that a table gives a column. */
export interface ColumnType {
  /** Of the value, or of each item of a list. */
  base: ScalarType | "json";
  list: boolean;
}
