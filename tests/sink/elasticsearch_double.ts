/** A stand-in for a server, written from the documentation of the bulk and index APIs. It listens on loopback. */
import { Buffer } from "node:buffer";
import { createServer } from "node:http";

export class ElasticsearchDouble {
  url = "";
  /** By name: `{ settings, mappings, documents }`, the documents as JSON text by id. */
  indexes = new Map();
  /** `METHOD /path` of each request. */
  requests = [];
  /** The header that every request must have. */
  authorization = undefined;
  maxContentLength = 100 * 2 ** 20;
  /** Used up by the next bulk requests: a status to answer with, or "drop" to store and then hang up. */
  faults = [];
  /** Ids that are each turned away once with 429, inside a 200. */
  busyIds = new Set();

  answer(method, path, headers, body) {
    this.requests.push(`${method} ${path}`);
    if (this.authorization && headers.authorization !== this.authorization) {
      return failure(401, "security_exception", "unable to authenticate user");
    }
    if (body.length > this.maxContentLength) return [413];
    if (body.length > 0 && !/^application\/(json|x-ndjson)/.test(headers["content-type"])) {
      return [406, { error: `Content-Type header [${headers["content-type"]}] is not supported`, status: 406 }];
    }
    const [name, action] = path.split("?")[0].split("/").slice(1).map(decodeURIComponent);
    if (action === "_bulk") return this.#bulk(name, body.toString());
    const exists = this.indexes.has(name);
    if (method === "PUT") {
      if (exists) {
        return failure(400, "resource_already_exists_exception", `index [${name}] already exists`);
      }
      this.indexes.set(name, {
        ...JSON.parse(body.toString() || "{}"),
        documents: new Map(),
      });
    } else if (!exists) {
      return failure(404, "index_not_found_exception", `no such index [${name}]`);
    } else if (method === "DELETE") this.indexes.delete(name);
    else if (action === "_search") {
      const hits = [...this.indexes.get(name).documents].map(([_id, text]) => ({ _id, _source: JSON.parse(text) }));
      return [200, { hits: { hits } }];
    }
    return [200, { acknowledged: true }];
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
      const { _index = name, _id = crypto.randomUUID() } = JSON.parse(lines[at]).index;
      items.push({ index: { _index, _id, ...this.#store(_index, _id, lines[at + 1]) } });
    }
    return fault === "drop" ? undefined : [200, { took: 1, errors: items.some(({ index }) => index.error), items }];
  }

  #store(name, id, source) {
    if (this.busyIds.delete(id)) {
      return failure(429, "es_rejected_execution_exception", "the queue is full")[1];
    }
    if (!this.indexes.has(name)) {
      this.indexes.set(name, { documents: new Map() });
    }
    const { mappings, documents } = this.indexes.get(name);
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
    response.writeHead(answer[0], { "content-type": "application/json", connection: "close" });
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
