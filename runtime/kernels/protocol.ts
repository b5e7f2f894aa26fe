// What the kernels and their callers agree on. AssemblyScript compiles this file too, so it holds only integers.

// Fixed places in memory, in bytes. The kernels' own tables lie below them and the growing regions above.
export const REGISTERS = 0x3000;
export const TAPE = 0x3100;
export const TAPE_END = 0x1a100;
export const NAME_CACHE = 0x20000;
/** A second cache of names. For each name, it has the attribute that followed it last time. */
export const FOLLOWERS = 0x60200;
export const NAME_CACHE_END = 0x64200;
/** From here on the host hands out the memory. */
export const HEAP = 0x65000;

// Registers: 32-bit values through which a kernel tells more than its one result. Offsets count from a region's base.
export const TEXT_TOP = 0;
export const ATTRIBUTE_TOP = 1;
export const TAPE_LENGTH = 2;
/** Where the lexer is to go on. */
export const RESUME_AT = 3;
/** The byte that a malformed tag went wrong at. */
export const FAULT_AT = 4;
export const COLUMNS = 5;

// A token on the tape: 32-bit values.
export const KIND = 0;
export const INPUT_FROM = 1;
export const INPUT_TO = 2;
export const TAG_NAME = 3;
/** A span of the text region, or for a start tag of the attribute region. */
export const SPAN_FROM = 4;
export const SPAN_TO = 5;
export const TOKEN_SIZE = 6;

// Kinds of token.
export const TEXT = 0;
export const END_TAG = 1;
export const START_TAG = 2;
/** Added to a start tag that ends in `/>`. */
export const SELF_CLOSING = 4;
/** Added to a start tag with `xmlns`, a raw value or perhaps a repeated attribute. */
export const IRREGULAR = 8;

// An attribute: 32-bit values. A raw value is one that the lexer couldn't decode: a span of the input, its start inverted.
export const ATTRIBUTE_NAME = 0;
export const VALUE_FROM = 1;
export const VALUE_TO = 2;
export const NAME_AT = 3;
export const ATTRIBUTE_SIZE = 4;

// Why the lexer stopped.
export const NEEDS_INPUT = 0;
export const TAPE_FULL = 1;
export const TEXT_FULL = 2;
export const ATTRIBUTES_FULL = 3;
/** At `<!` or `<?`. */
export const AT_DECLARATION = 4;
/** At an `&` that begins neither a predefined entity nor a valid character reference. */
export const AT_REFERENCE = 5;
/** At the `>` of `]]>`, or in repair mode at any `>` in text. */
export const AT_BRACKET = 6;
export const EXPECTED_NAME = 7;
export const EXPECTED_TAG_END = 8;
export const EXPECTED_SPACE = 9;
export const EXPECTED_EQUALS = 10;
export const EXPECTED_QUOTE = 11;
export const EXPECTED_VALUE_END = 12;

// Settings of the lexer.
export const STRICT = 1;
export const REPAIR = 2;
/** Text is stored as the content of a JSON string. */
export const ESCAPE_JSON = 4;
export const JOIN_LINE_ENDS = 8;
export const BLANKS_TO_SPACES = 16;
/** No more input follows, so nothing is held back to see what comes next. */
export const FINAL = 32;
export const IN_CDATA = 64;
/** An attribute may lack its value, as in HTML. */
export const BARE_ATTRIBUTES = 128;
/** A CDATA section that is whole and not empty becomes a token of text, without a stop. */
export const WHOLE_CDATA = 256;
