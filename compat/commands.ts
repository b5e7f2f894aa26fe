/** The older tools' subcommands. Nothing of a tool is loaded until it is called. */
export const commands: Record<string, { summary: string; load(): Promise<{ main(args: string[]): Promise<number> }> }> =
  {
    "xml2jsonl": {
      summary: "one JSON line for each child of the root, as xml2jsonl writes it",
      load: () => import("./xml2jsonl/command.ts"),
    },
    "xml-to-json": {
      summary: "files or URLs to JSON, as xml-to-json writes it",
      load: () => import("./xml_to_json/classic.ts"),
    },
    "xml-to-json-fast": {
      summary: "a JSON tree in constant memory, as xml-to-json-fast writes it",
      load: () => import("./xml_to_json/fast.ts"),
    },
    "xml2json": {
      summary: "standard input to JSON, as xml2json writes it",
      load: () => import("./xml2json/command.ts"),
    },
    "xml-to-es": {
      summary: "convert documents, or index them in Elasticsearch, by an xml-to-es config",
      load: () => import("./xml_to_es/command.ts"),
    },
  };
