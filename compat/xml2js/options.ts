// deno-lint-ignore-file no-explicit-any -- processors and validators may return anything, as in xml2js's own types.

/** Turns an element's or attribute's name into its key. */
export type NameProcessor = (name: string) => any;

/** Turns a text or an attribute's value into what is stored. */
export type ValueProcessor = (value: any, name: string) => any;

/** How XML becomes an object. */
export interface ParserOptions {
  /** The key of the attributes. Default `$`. */
  attrkey?: string;
  /** The key of the text. Default `_`. */
  charkey?: string;
  /** The key of the children under `explicitChildren`. Default `$$`. */
  childkey?: string;
  /** Keep text under `charkey` even where it is all an element has. */
  explicitCharkey?: boolean;
  /** Wrap the result in the root's name. Default true. */
  explicitRoot?: boolean;
  /** Put a child in an array even if it doesn't repeat. Default true. */
  explicitArray?: boolean;
  /** Put children under `childkey`. */
  explicitChildren?: boolean;
  /** With `explicitChildren`, make `childkey` an array in document order. */
  preserveChildrenOrder?: boolean;
  /** With `explicitChildren`, count text among the children. */
  charsAsChildren?: boolean;
  /** With `charsAsChildren`, count blank text too. */
  includeWhiteChars?: boolean;
  /** Trim text. */
  trim?: boolean;
  /** Trim text, and turn each run of two or more blanks into one space. */
  normalize?: boolean;
  /** Lower-case the names of elements. */
  normalizeTags?: boolean;
  /** Leave attributes out. */
  ignoreAttrs?: boolean;
  /** Store attributes as if they were children. */
  mergeAttrs?: boolean;
  /** Give each element and attribute its namespace and local name. */
  xmlns?: boolean;
  /** What stands for an empty element, or a function that makes it. Default `""`. */
  emptyTag?: any;
  /** Called as each element ends. What it returns is stored, and what it throws fails the parse. */
  validator?: ((xpath: string, existing: any, value: any) => any) | null;
  /** Applied in turn to the names of elements. */
  tagNameProcessors?: NameProcessor[] | null;
  /** Applied in turn to the names of attributes. */
  attrNameProcessors?: NameProcessor[] | null;
  /** Applied in turn to text. */
  valueProcessors?: ValueProcessor[] | null;
  /** Applied in turn to the values of attributes. */
  attrValueProcessors?: ValueProcessor[] | null;
  /** False reads tag soup, and upper-cases its names. Default true. */
  strict?: boolean;
  /** Parse a chunk at a time, and call back later. */
  async?: boolean;
  /** The size of those chunks. Default 10,000. */
  chunkSize?: number;
}

/** How built XML is laid out. */
export interface RenderOptions {
  /** One element a line, indented. */
  pretty?: boolean;
  /** One level of indentation. Default two spaces. */
  indent?: string;
  /** The line end. Default `\n`. */
  newline?: string;
  /** Levels of indentation added to every line. */
  offset?: number;
  /** Write `<a></a>` instead of `<a/>`. */
  allowEmpty?: boolean;
  /** Add no blanks inside an element that has text. */
  dontPrettyTextNodes?: boolean;
  /** What goes before `/>`; true is one space. */
  spaceBeforeSlash?: string | boolean;
}

/** How an object becomes XML. A nested option replaces its default whole. */
export interface BuilderOptions {
  /** The key of the attributes. Default `$`. */
  attrkey?: string;
  /** The key of the text. Default `_`. */
  charkey?: string;
  /** The root's name. While it is `root`, an object's only key is used instead. */
  rootName?: string;
  /** The XML declaration. */
  xmldec?: { version?: string; encoding?: string; standalone?: boolean } | null;
  /** The identifiers of an external DTD. */
  doctype?: { pubID?: string; sysID?: string } | null;
  /** The layout. Default: pretty. */
  renderOpts?: RenderOptions | null;
  /** Leave out the declaration and the DOCTYPE. */
  headless?: boolean;
  /** Write text that holds `&`, `<` or `>` as CDATA. */
  cdata?: boolean;
  /** Has no effect. */
  allowSurrogateChars?: boolean;
}

/** The options of both directions. */
export interface Options extends ParserOptions, BuilderOptions {}

const unchangedSinceFirstVersion: Options = {
  async: false,
  attrNameProcessors: null,
  attrValueProcessors: null,
  charsAsChildren: false,
  emptyTag: "",
  explicitCharkey: false,
  explicitChildren: false,
  ignoreAttrs: false,
  includeWhiteChars: false,
  mergeAttrs: false,
  normalizeTags: false,
  strict: true,
  tagNameProcessors: null,
  validator: null,
  valueProcessors: null,
  xmlns: false,
};

/** The defaults of xml2js 0.1, to pass as options, and those of 0.2, which are in force. */
export const defaults: { "0.1": Options; "0.2": Options } = {
  "0.1": {
    ...unchangedSinceFirstVersion,
    attrkey: "@",
    charkey: "#",
    childkey: "@@",
    explicitArray: false,
    explicitRoot: false,
    normalize: true,
    trim: true,
  },
  "0.2": {
    ...unchangedSinceFirstVersion,
    attrkey: "$",
    cdata: false,
    charkey: "_",
    childkey: "$$",
    chunkSize: 10_000,
    doctype: null,
    explicitArray: true,
    explicitRoot: true,
    headless: false,
    normalize: false,
    preserveChildrenOrder: false,
    renderOpts: { pretty: true, indent: "  ", newline: "\n" },
    rootName: "root",
    trim: false,
    xmldec: { version: "1.0", encoding: "UTF-8", standalone: true },
  },
};

export function withDefaults(options: Options | null | undefined): Required<Options> {
  return { ...defaults["0.2"], ...options } as Required<Options>;
}
