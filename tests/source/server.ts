/** An HTTP server that can misbehave. */
import { once } from "node:events";
import { createServer } from "node:net";

/**
 * Calls `use` with the host of a server. `answer({ path, headers, count })` gives `{ status, headers, body, most }`,
 * and the connection is dropped after `most` bytes of the body.
 */
export async function withServer(answer, use) {
  const sockets = [];
  const requests = [];
  const server = createServer((socket) => {
    sockets.push(socket);
    socket.on("error", () => socket.destroy());
    socket.once("data", (data) => {
      const [first, ...lines] = String(data).trim().split("\r\n");
      const fields = lines.map((line) => line.split(": ")).map((
        [name, value],
      ) => [name.toLowerCase(), value]);
      const request = {
        path: first.split(" ")[1],
        headers: Object.fromEntries(fields),
        count: requests.length,
      };
      requests.push(request);
      const { status = 200, headers, body = new Uint8Array(0), most } = answer(
        request,
      );
      const head = Object.entries({
        "content-length": body.length,
        connection: "close",
        ...headers,
      });
      socket.write(
        `HTTP/1.1 ${status} X\r\n${head.map((field) => `${field.join(": ")}\r\n`).join("")}\r\n`,
      );
      socket.write(body.subarray(0, most));
      setTimeout(() => socket.end(), 30);
    });
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  try {
    await use(`127.0.0.1:${server.address().port}`, requests);
  } finally {
    await new Promise((resolve) => setTimeout(resolve, 40));
    for (const socket of sockets) socket.destroy();
    await once(server.close(), "close");
  }
}

/** The answer of a server that sends ranges. */
export function ranged(body, { headers: { range } }, etag = '"1"') {
  const from = Number(/\d+/.exec(range ?? "0")[0]);
  const headers = { etag, "accept-ranges": "bytes" };
  if (range) {
    headers["content-range"] = `bytes ${from}-${body.length - 1}/${body.length}`;
  }
  return { status: range ? 206 : 200, headers, body: body.subarray(from) };
}
