// deno-lint-ignore-file no-explicit-any -- a document has the keys of its XML, and a config what its author adds.
import type { Writable } from "node:stream";
import type { Log } from "./log.ts";

/** A converted document. */
export type Document = Record<string, any>;

/** Called once a step is over, with the error if it failed. */
export type Done = (error?: unknown) => void;

/** Called as each file starts. */
export type Progress = (config: Config, message: string) => void;

/** Writes a document to its file. */
export type FileGenerator = (stream: Writable, document: Document, done: Done) => void;

/** Takes each document, and then the text `:done`. */
export type DocumentGenerator = (document: any, done: Done) => void;

/** What is read, and the steps each document goes through, in their order. */
export interface InputConfig {
  /** Only paths that match are read. Text is a regular expression, anchored at the end. */
  fileExt?: string | RegExp;
  /** `html` reads pages, as a key for each `<meta>` and `body`. */
  fmt?: string;
  /** Edits or replaces `config.json`. An error, or a cleared `json`, skips the document. */
  preProcess?: (config: Config, done: Done) => void;
  /** By parent, the keys that move up one level. */
  promote?: Record<string, (string | { key: string; target?: string })[]>;
  /** By parent, the keys that go. The parent `.` is every object. */
  delete?: Record<string, string[]>;
  /** An object whose only key is one of these, or `#`, is replaced by its value. */
  flatten?: string[];
  /** Old keys and their new names. */
  rename?: Record<string, string>;
  /** The key that holds the body of `text` and `html` output. */
  bodyKey?: string;
  /** Where `text` output splits the body into paragraphs. */
  textParaRegex?: RegExp;
  /** The file being read. */
  currentFile?: string;
}

/** Where documents go. */
export interface OutputConfig {
  /** `json`, `html`, `text` or the generator's `type`, in any case. */
  fmt?: string;
  /** The folder, which is made if need be. */
  destDir?: string;
  /** The end of each file's name. */
  fileExt?: string;
  /** 1 names each file by its document's id; 0 puts all in one file. Default 1. */
  docsPerFile?: number | string;
  /** The start of the name of a file with several documents. Default `NoName`. */
  filePrefix?: string;
  /** Starts such a file. */
  leadChar?: string;
  /** Stands between its documents. */
  sepChar?: string;
  /** Ends it. */
  trailChar?: string;
  /** A format of your own. With `noFile`, `fn` gets no stream. */
  generator?: { type: string; fn: FileGenerator | DocumentGenerator; setConfig?: (config: Config) => void };
  /** Write no files, and leave the documents to the generator. */
  noFile?: boolean;
  /** Runs after all input. */
  callback?: () => void;
}

/** An Elasticsearch index. */
export interface IndexConfig {
  /** The index's name. */
  name?: string;
  /** The key of `mapping` that holds the index's mapping. */
  type?: string;
  /** Default `localhost`. */
  server?: string;
  /** Default 9200. */
  port?: number | string;
  /** Default `http://server:port/name`. */
  url?: string;
  /** The settings of an index that has to be made. */
  settings?: object;
  /** Mappings by type, or the path of a JSON file with them. */
  mapping?: string | Record<string, object>;
  /** Only files with this extension are taken from a folder. */
  ext?: string;
  /** Make the index anew. */
  clean?: boolean;
}

/** Stores documents in the config's index, each under its `id`. Its methods can be passed on alone. */
export interface Indexer {
  /** `index.url`, then `index.type` if there is one, and a slash. */
  indexTypeUrl: string;
  /** What the constructor was given. */
  getConfig(): Config;
  /** Makes the index with its settings and mapping, anew under `clean`. Storing a document does so too. */
  putMapping(done?: Done): void;
  /** The same. `name` is not used: `clean` drops the config's index and no other. */
  putMapping(name: string | null | undefined, done?: Done): void;
  /** Stores a document; `file` names it in messages. Inside `batch` it is only queued when `done` is called. */
  submitObject(document: Document, file: string, done?: Done): void;
  /** Stores the document, or the array of them, in a JSON file. */
  submitFile(file: string, done?: Done): void;
  /** Stores these JSON files, and those directly in these folders that end in `index.ext`. */
  putFiles(paths: string[], done?: Done): void;
  /** Gives the number of documents in the index, those just stored included. */
  getDocumentCount(done: (error?: unknown, result?: { count: number }) => void): void;
  /** Deletes the index. An index no longer has types, so a `url` under it stands for all of it. */
  deleteIndex(url?: string | null | Done, done?: Done): void;
  /** Sends what `work` submits in bulk. A refused document is logged, and fails the whole at its end. */
  batch(work: () => Promise<void>): Promise<void>;
}

/** A config once resolved. */
export interface Config {
  /** What is read. */
  input: InputConfig;
  /** Where documents go. */
  output: OutputConfig;
  /** The index, if there is one. */
  index?: IndexConfig;
  /** Present if `index` is. */
  indexer?: Indexer;
  /** The files to read. */
  infiles: string[];
  /** Where messages go. */
  log: Log;
  /** The earlier name of `log`. */
  logger?: Log;
  /** The document, for `preProcess`. */
  json?: any;
  /** Takes the finished documents, as `output` says. `abort` drops a file that is half written. */
  generator: DocumentGenerator & { abort?: () => void };
  /** Whatever else its author put there. */
  [key: string]: any;
}

/** The command line, as optimist or minimist gives it. */
export interface Arguments {
  /** Files and folders, each maybe a comma list. */
  _?: string[];
  /** The config, or its module's path. */
  config: string | Partial<Config>;
  /** The least level that is logged. */
  level?: string;
  /** Sets `index.clean`. */
  clean?: boolean;
}
