/** A stand-in for a server, written from the documentation of the bulk and index APIs. It listens on loopback. */
import { Buffer } from "node:buffer";
import { createServer } from "node:http";

const TYPES = ["long", "float", "double", "text", "keyword", "date", undefined];

export class ElasticsearchDouble {
  url = "";
  /**
   * By name: `{ settings, mappings, documents }`, the documents as JSON text by id. A data stream also has
   * `rolledOver`, the `[id, text]` of its earlier backing indexes. With `refusal`, an index takes no document.
   */
  indexes = new Map();
  /** `METHOD /path` of each request. */
  requests = [];
  /** The header that every request must have. */
  authorization = undefined;
  maxContentLength = 100 * 2 ** 20;
  /** Used up by the next bulk requests: a status to answer with, or "drop" or a function to store, call it and hang up. */
  faults = [];
  /** Ids that are each turned away once with 429, inside a 200. */
  busyIds = new Set();
  /** Names that start like this are kept for data streams by a template. */
  streamPrefix = "logs-";
  /** Whether the user may do this. */
  allows = (_method, _name, _action) => true;
  /** Sent with every answer. */
  headers = {};
  userAgents = new Set();

  answer(method, path, headers, body) {
    this.requests.push(`${method} ${path}`);
    this.userAgents.add(headers["user-agent"]);
    if (this.authorization && headers.authorization !== this.authorization) {
      return failure(401, "security_exception", "unable to authenticate user");
    }
    if (body.length > this.maxContentLength) return [413];
    if (body.length > 0 && !/^application\/(json|x-ndjson)/.test(headers["content-type"])) {
      return [406, { error: `Content-Type header [${headers["content-type"]}] is not supported`, status: 406 }];
    }
    const [name, action] = path.split("?")[0].split("/").slice(1).map(decodeURIComponent);
    if (!this.allows(method, name, action)) return failure(403, "security_exception", "the action is unauthorized");
    if (action === "_bulk") return this.#bulk(name, body.toString());
    if (name === "_data_stream") return this.#dataStream(method, action);
    const content = JSON.parse(body.toString() || "{}");
    if (action === "_simulate") return refusalOf(content.template) ?? [200, { template: content.template }];
    if (method === "PUT" && !action) return this.#create(name, content);
    const index = this.indexes.get(name);
    if (!index || (method === "DELETE" && index.rolledOver)) {
      return failure(404, "index_not_found_exception", `no such index [${name}]`);
    }
    if (method === "DELETE") this.indexes.delete(name);
    else if (!action) {
      const settings = { index: { ...index.settings?.index ?? index.settings, uuid: "u" } };
      return [200, { [name]: { aliases: {}, mappings: index.mappings ?? {}, settings } }];
    } else if (action === "_mapping") return [200, { [name]: { mappings: index.mappings ?? {} } }];
    else if (action === "_search") {
      const hits = [...index.rolledOver ?? [], ...index.documents]
        .filter(([id]) => content.query?.ids.values.includes(id) ?? true)
        .map(([_id, text]) => ({ _id, _source: JSON.parse(text) }));
      return [200, { hits: { hits } }];
    }
    return [200, { acknowledged: true }];
  }

  #create(name, { settings, mappings }) {
    if (name.startsWith(this.streamPrefix)) return illegal("it matches a template that creates data streams only");
    if (this.indexes.has(name)) {
      return failure(400, "resource_already_exists_exception", `index [${name}] already exists`);
    }
    const refusal = refusalOf({ settings, mappings });
    if (refusal) return refusal;
    this.indexes.set(name, { settings, mappings, documents: new Map() });
    return [200, { acknowledged: true }];
  }

  #dataStream(method, name) {
    if (method === "PUT") {
      if (!name.startsWith(this.streamPrefix)) return illegal("no matching index template found for the data stream");
      if (this.indexes.has(name)) return failure(400, "resource_already_exists_exception", "it already exists");
      this.indexes.set(name, { documents: new Map(), rolledOver: [] });
      return [200, { acknowledged: true }];
    }
    if (this.indexes.get(name)?.rolledOver) return [200, { data_streams: [{ name }] }];
    return failure(404, "index_not_found_exception", `no such index [${name}]`);
  }

  /** Gives a data stream a new backing index, which knows none of the earlier ids. */
  rollOver(name) {
    const { documents, rolledOver } = this.indexes.get(name);
    rolledOver.push(...documents);
    documents.clear();
  }

  #bulk(name, text) {
    const fault = this.faults.shift();
    if (typeof fault === "number") {
      return failure(fault, "es_rejected_execution_exception", "the queue is full");
    }
    if (!text.endsWith("\n")) {
      return failure(400, "illegal_argument_exception", "The bulk request must be terminated by a newline [\\n]");
    }
    const lines = text.slice(0, -1).split("\n");
    const items = [];
    for (let at = 0; at < lines.length; at += 2) {
      const [[action, { _index = name, _id = crypto.randomUUID() }]] = Object.entries(JSON.parse(lines[at]));
      items.push({ [action]: { _index, _id, ...this.#store(action, _index, _id, lines[at + 1]) } });
    }
    if (typeof fault === "function") fault();
    return fault ? undefined : [200, { took: 1, errors: items.some((item) => Object.values(item)[0].error), items }];
  }

  #store(action, name, id, source) {
    if (this.busyIds.delete(id)) {
      return failure(429, "es_rejected_execution_exception", "the queue is full")[1];
    }
    if (!this.indexes.has(name)) {
      this.indexes.set(name, { documents: new Map() });
    }
    const { mappings, documents, rolledOver, refusal } = this.indexes.get(name);
    if (refusal) return failure(...refusal)[1];
    if (rolledOver && action !== "create") return illegal("data streams take only an op_type of create")[1];
    if (rolledOver && !("@timestamp" in JSON.parse(source))) {
      return failure(400, "document_parsing_exception", "the timestamp field [@timestamp] is missing")[1];
    }
    if (action === "create" && documents.has(id)) {
      return failure(409, "version_conflict_engine_exception", `[${id}]: document already exists`)[1];
    }
    for (const [key, value] of Object.entries(JSON.parse(source))) {
      if (mappings?.properties?.[key]?.type === "long" && Number.isNaN(Number(value))) {
        return failure(400, "document_parsing_exception", `failed to parse field [${key}] of type [long]`)[1];
      }
    }
    const status = documents.has(id) ? 200 : 201;
    documents.set(id, source);
    return { status, result: status === 200 ? "updated" : "created" };
  }
}

function refusalOf({ settings, mappings }) {
  if (settings?.index?.uuid) return illegal("private index setting [index.uuid] can not be set explicitly");
  if (settings?.unknown) return illegal("unknown setting [index.unknown]");
  if (Object.values(mappings?.properties ?? {}).some(({ type }) => !TYPES.includes(type))) {
    return failure(400, "mapper_parsing_exception", "no handler for a field's type");
  }
}

function illegal(reason) {
  return failure(400, "illegal_argument_exception", reason);
}

function failure(status, type, reason) {
  return [status, { status, error: { type, reason } }];
}

/** Gives `use` a running double, and stops it afterwards. */
export async function withElasticsearch(use) {
  const double = new ElasticsearchDouble();
  const server = createServer(async (request, response) => {
    const chunks = [];
    for await (const chunk of request) chunks.push(chunk);
    const answer = double.answer(request.method, request.url, request.headers, Buffer.concat(chunks));
    if (!answer) return request.socket.destroy();
    response.writeHead(answer[0], { "content-type": "application/json", connection: "close", ...double.headers });
    response.end(request.method === "HEAD" ? undefined : JSON.stringify(answer[1]));
  });
  await new Promise((resolve) => server.listen(0, "127.0.0.1", resolve));
  double.url = `http://127.0.0.1:${server.address().port}`;
  try {
    return await use(double);
  } finally {
    await new Promise((resolve) => server.close(resolve));
  }
}
