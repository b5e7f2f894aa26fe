import type { Subcommand } from "../cli/kit/subcommand.ts";

/** The older tools' subcommands. Nothing of a tool is loaded until it is called. */
export const commands: Record<string, Subcommand> = {
  "xml2jsonl": {
    summary: "Write a JSON line for each child of the root.",
    load: () => import("./xml2jsonl/command.ts"),
  },
  "xml-to-json": {
    summary: "Turn files or URLs into JSON, whole or by tag.",
    load: () => import("./xml_to_json/classic.ts"),
  },
  "xml-to-json-fast": {
    summary: "Write a document as a JSON tree, in constant memory.",
    load: () => import("./xml_to_json/fast.ts"),
  },
  "xml2json": {
    summary: "Turn standard input into one JSON object.",
    load: () => import("./xml2json/command.ts"),
  },
  "xml-to-es": {
    summary: "Convert or index documents by an xml-to-es config.",
    load: () => import("./xml_to_es/command.ts"),
  },
};
