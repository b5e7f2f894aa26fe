import { readFileSync, writeFileSync } from "node:fs";
import { basename } from "node:path";
import { quote, reasonOf, UsageError } from "../../runtime/base/errors.ts";
import { toJson } from "../../runtime/base/json.ts";
import { writing } from "../../runtime/platform/descriptor.ts";
import { utf8 } from "../../runtime/sink/core/batches.ts";
import type { Sink } from "../../runtime/sink/core/sink.ts";
import { type Answer, bodyOf, Client } from "../../runtime/sink/elasticsearch/client.ts";
import { openSinks } from "../../runtime/sink/mod.ts";
import { decodeText } from "../../runtime/source/encoding.ts";
import type { Document, IndexConfig } from "./config.ts";
import type { Log } from "./log.ts";

export function urlOf({ url, server, port, name }: IndexConfig): string {
  if (!url && !name) throw new UsageError("the config's index needs a name or a url");
  return url?.replace(/\/$/, "") || `http://${server || "localhost"}:${port || 9200}/${encodeURIComponent(name!)}`;
}

/** A config's index, reached through the current Elasticsearch API. Documents go through the sink, which holds one request's worth. */
export class SearchIndex {
  /** The documents that the server has refused. */
  refused = 0;
  #config: IndexConfig;
  #log: Log;
  #sink: Sink | undefined;
  #isPrepared = false;

  constructor(config: IndexConfig, log: Log) {
    this.#config = config;
    this.#log = log;
  }

  async add(document: Document, source: string): Promise<void> {
    const json = utf8(`${toJson(document)}\n`);
    await (await this.open()).write([{
      table: "",
      columns: { known: [], complete: false },
      length: 1,
      json: () => json,
      records: () => [document],
      origin: () => ({ source: `${source}, id ${toJson(document.id ?? null)}`, line: 1, column: 1, offset: 0 }),
    }]);
  }

  /** Makes the index if need be, and under `clean` anew, though only the first time. */
  async open(): Promise<Sink> {
    if (this.#sink) return this.#sink;
    const { settings, clean } = this.#config;
    const mapping = this.#mapping();
    if (mapping && !this.#isPrepared) await this.#handleExistingMapping(mapping);
    const ifExists = clean && !this.#isPrepared ? "replace" : "append";
    const spec = {
      to: this.#address(),
      id: "id",
      ifExists,
      ...(mapping && { mapping }),
      ...(settings && { settings }),
    };
    this.#sink = await openSinks([spec], {
      tables: [],
      inputs: [],
      warn: (message) => this.#log.warn(message),
      refuse: ({ source }, why) => {
        this.refused++;
        this.#log.error(`${source}: ${why.reason}`);
      },
    });
    this.#isPrepared = true;
    return this.#sink;
  }

  /** Sends the documents that are still queued. */
  async flush(): Promise<void> {
    const sink = this.#sink;
    this.#sink = undefined;
    await sink?.finish();
    await sink?.commit();
  }

  async count(): Promise<{ count: number }> {
    await this.flush();
    // A user without the right to refresh still gets a count, though it may miss the newest documents.
    await this.#request("POST", "_refresh", [200, 403]);
    return bodyOf(await this.#request("GET", "_count", [200]))!;
  }

  async delete(): Promise<void> {
    await this.flush();
    const client = new Client({ to: this.#address() });
    if (/[*,]|^_/.test(client.index)) throw new UsageError(`${quote(client.index)} may name several indexes`);
    const answer = await client.request("DELETE", client.index);
    if (answer.status !== 200 && answer.status !== 404) throw client.failure(answer, "can't delete the index");
  }

  #mapping(): object | undefined {
    const { mapping, type = "" } = this.#config;
    if (!mapping) return undefined;
    let byType;
    try {
      byType = typeof mapping === "string" ? JSON.parse(decodeText(readFileSync(mapping), mapping)) : mapping;
    } catch (cause) {
      throw new UsageError(`can't read the mapping ${mapping}: ${reasonOf(cause)}`, { cause });
    }
    if (Object.hasOwn(Object(byType), type)) return byType[type];
    throw new UsageError(`the mapping has no key ${quote(type)}, which is index.type`);
  }

  /** Saves a mapping that `clean` is about to drop, or fills an empty one. */
  async #handleExistingMapping(mapping: object): Promise<void> {
    const answer = await this.#request("GET", "_mapping", [200, 404]);
    if (answer.status === 404) return;
    const indexes = Object.values(bodyOf<Record<string, { mappings?: object }>>(answer) ?? {});
    const { clean, name = urlOf(this.#config) } = this.#config;
    if (indexes.every((index) => Object.keys(index?.mappings ?? {}).length === 0)) {
      if (!clean) await this.#request("PUT", "_mapping", [200], mapping);
    } else if (clean) {
      const backup = `${basename(name)}-mapping.json.bak`;
      writing(backup, () => writeFileSync(backup, answer.text));
      this.#log.warn(`saved the earlier mapping as ${backup}`);
    }
  }

  #address(): string {
    return `elasticsearch+${urlOf(this.#config)}`;
  }

  async #request(method: string, endpoint: string, expected: number[], body?: object): Promise<Answer> {
    const client = new Client({ to: this.#address().replace(/(?=\?|$)/, `/${endpoint}`) });
    const answer = await client.request(method, endpoint, body);
    if (expected.includes(answer.status)) return answer;
    throw client.failure(answer, `${method} failed`);
  }
}
