// The numbers in a compiled recipe, on which the kernels and their callers agree. AssemblyScript compiles this file
// too, so it holds only integers. assembly/structures.ts describes the structures that hold them.

// Kinds of value. They are bits, so that a column can sum up the kinds that it has seen. Checkpoints store them.
export const NULL = 0;
export const STRING = 1;
/** Up to 2^53. */
export const INTEGER = 2;
export const BIG_INTEGER = 4;
export const FRACTION = 8;
export const BOOLEAN = 16;
/** In a cell's tag, this also stands for a list inside a list. */
export const OBJECT = 32;
export const LIST = 64;
/** An ancestor's value that didn't fit its field. Its text is the error, as JSON. */
export const FAILURE = 128;
/** What a rule's path finds where the record lacks a key. */
export const ABSENT = 256;
/** The bits of a cell's tag that hold kinds: its value's, and those of a list's items. */
export const KINDS = 0xffff;

// What a field takes from a match.
export const TAKES_TEXT = 0;
export const TAKES_EXISTENCE = 1;
export const TAKES_XML = 2;
export const TAKES_OBJECT = 3;
export const TAKES_FIELDS = 4;

// A field with `first`: an alternative that gives way to the next if it has no match, or the last one.
export const FIRST = 1;
export const FIRST_OR_NEXT = 2;

// Where a field with `key` has its values: in the matches, or in their next siblings, which the next field takes.
export const VALUES_INSIDE = 1;
export const VALUES_FOLLOW = 2;

// Why a field fails.
export const NO_MATCH = 0;
export const EMPTY_MATCH = 1;
export const MANY_MATCHES = 2;
export const NOT_CONVERTED = 3;
export const ANCESTOR_FAILED = 4;
export const REPEATED_KEY = 5;
export const SPREAD_CLASH = 6;

// What has happened to the values of an outer path, as bits.
/**
 * `MISSED`: a record has found no value, or has taken a list that may yet grow. `TAKEN`: a record has used the value.
 */
export const MISSED = 1;
export const TAKEN = 2;
/** The value has replaced one that no record took. */
export const REPLACED = 4;

// Tests in a path's step.
export const HAS_NAME = 0;
export const HAS_ATTRIBUTE = 1;
export const HAS_POSITION = 2;
/** Always passes, and counts the element among its siblings. */
export const COUNTS = 3;

// Tests that are judged when the record ends.
export const IS_NTH = 0;
export const IS_LAST = 1;
export const HAS_CONTENT = 2;

// Actions at a start tag. When one tag gives a field several matches, they come in the order of these numbers.
export const MATCH_NAME = 0;
export const MATCH_POSITION = 1;
export const MATCH_ID = 2;
export const MATCH_SOURCE = 3;
export const MATCH_ELEMENT = 4;
export const MATCH_ATTRIBUTES = 5;
export const MATCH_CANDIDATE = 6;
export const OPEN_RECORD = 7;
/** Starts the paths that nested fields follow from an element above their own. */
export const OPEN_LINK = 8;
/** Starts the paths that records follow from an ancestor. */
export const OPEN_ANCESTOR = 9;
export const CAPTURE_NOW = 10;
export const CAPTURE_AT_END = 11;
export const HIDE_EARLIER = 12;
/** Like `HIDE_EARLIER`, for a path from the root, whose values a record takes from itself too. */
export const HIDE_EARLIER_FROM_SELF = 13;

// Steps on a value. Those up to `SPLIT` work on each item of a list.
export const TO_INT = 0;
export const TO_DATETIME = 1;
export const TO_FLOAT = 2;
export const TO_BOOL = 3;
export const TO_DATE = 4;
export const TO_STRING = 5;
export const TRIM = 6;
export const LOOK_UP = 7;
export const SPLIT = 8;
export const APPLY_INSIDE = 9;
export const FILL_INSIDE = 10;
export const SET_CONSTANT = 11;
export const SET_DEFAULT = 12;
export const MAKE_LIST = 13;
export const FLATTEN = 14;
export const CALL_HOST = 15;
export const JOIN = 16;
// These work on each item of a list too.
export const TO_DECIMAL = 17;
/** Like `TO_DATE`, but leaves any time of day to the host. */
export const TO_EXACT_DATE = 18;
/** Gives a decimal's text the kind of the number that it spells, so that it is written without quotes. */
export const UNQUOTE = 19;

// Instructions on a record.
export const APPLY_KEY_RULE = 0;
export const KEEP_IF = 1;
export const DROP_IF = 2;
export const PROMOTE = 3;
export const EXPLODE = 4;
export const SET_TEMPLATE = 5;

// Conditions of `filter` and `drop`.
export const IS_ONE_OF = 0;
export const COMPARES_TO_NUMBER = 1;
export const COMPARES_TO_INSTANT = 2;
export const EXISTS = 3;
export const ASKS_HOST = 4;

// Bits for the orders that a comparison accepts.
export const BELOW = 1;
export const EQUAL = 2;
export const ABOVE = 4;

// The settings of a program.
/** Text is held as the content of a JSON string. */
export const TEXT_IS_ESCAPED = 1;
export const NOTES_ORIGINS = 2;
/** Kept elements note where they stand in the input. */
export const NOTES_SOURCE = 4;
/** The host is told of each record, so that it can keep its XML. */
export const REPORTS_RECORDS = 8;
/** The host is told when a record's table differs from the last one's. */
export const REPORTS_TABLES = 16;
export const WRITES_COLUMNS = 32;

/** In a cursor, stands for a capture that another thread has. */
export const FOREIGN_CAPTURE = 1;
