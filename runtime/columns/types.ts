/** The types of values, and what is known of a table's columns. */

export type ScalarType = "string" | "int" | "float" | "decimal" | "bool" | "datetime" | "date";

/** What the recipe tells about a table's top-level keys, after its rules. */
export interface Columns {
  /** In the record's order where that is known. A record need not have them all. */
  known: Column[];
  /** True if no record can have any other key. */
  complete: boolean;
  /** What every key that isn't known holds, if the recipe says so. */
  others?: Column;
  /** True if a field of the table has the path `generate-id()`. */
  generatesIds?: boolean;
}

export interface Column {
  name: string;
  /** `json` is a nested object. Undefined leaves it to the values. */
  type?: ScalarType | "json";
  /** True if it is a list in every record. Without `fields`, other columns may still be lists where a child repeats. */
  list: boolean;
  /** What is known of the keys of the objects in it, for rules that bring them to the top. */
  inner?: Column[];
  /** What every other key of those objects holds, if the recipe says so. */
  others?: Column;
  /** True if its values are all objects with no keys but those of `inner`. It counts only beside the type `json`. */
  isStruct?: boolean;
  /** If its values are all objects whose keys are data, what every key holds. It counts only beside the type `json`. */
  mapValues?: Column;
  /**
   * In a table with `generate-id()`, whether this column holds generated ids or values of the input. A rule that gives
   * the column new values drops this.
   */
  origin?: "generated" | "input";
  /** The places of a decimal, if the recipe gives them. */
  scale?: number;
}

/** The type that a table gives a column. */
export interface ColumnType {
  /** Of the value, or of each item of a list. */
  base: ScalarType | "json";
  list: boolean;
  /** The places of a decimal. */
  scale?: number;
  /** With the base `json`: the objects are structs of these fields. */
  fields?: Member[];
  /** With the base `json`: the objects are maps from text to these values. */
  values?: Member;
}

/** A column, a struct's field or a map's value. */
export interface Member {
  key: string;
  declared: ColumnType;
  /** Of the decimals that were stored, where a sink needs them for its type. */
  digits?: DecimalDigits;
}

/** The most digits that some decimals have. */
export interface DecimalDigits {
  /** Before the point, not counting a lone zero. */
  whole: number;
  /** After the point, without and with the zeros at the end. */
  places: number;
  writtenPlaces: number;
}
