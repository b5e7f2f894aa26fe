/** Starts and talks to workers, alike on Deno, Bun and Node. */
import { InputError, reasonOf } from "../base/errors.ts";
import { deno } from "./deno.ts";
import { mayLoad } from "./permission.ts";

/** What one thread sends messages to another with. */
export interface Port<Sent> {
  /** The buffers in `transfer` move to the other thread instead of being copied. */
  post(message: Sent, transfer?: ArrayBuffer[]): void;
}

/** A running worker. It keeps the process alive until it is terminated. */
export interface Thread<Sent> extends Port<Sent> {
  /** No handler is called afterwards. On Deno a worker inside `Atomics.wait` lives on until it is woken. */
  terminate(): void;
}

export interface ThreadHandlers<Received> {
  onMessage(message: Received): void;
  /** Called at most once, when the worker throws or exits by itself. It is then terminated. */
  onFailure(error: InputError): void;
}

/** Messages that are text are about the worker itself: `READY`, or else the reason why it ended. */
const READY = "";
const EXITED = "it exited";

/** Each is told why a worker didn't start. Its work is then done by another thread, so this is no error. */
export const failedStartListeners: Set<(reason: string) => void> = new Set();

export function noteFailedStart(cause: unknown): void {
  for (const listener of failedStartListeners) listener(reasonOf(cause));
}

/** What Deno and Bun offer on a worker and inside it. */
interface WebPort {
  postMessage(message: unknown, transfer?: ArrayBuffer[]): void;
  addEventListener(type: string, listener: (event: MessageEvent & ErrorEvent & PromiseRejectionEvent) => void): void;
}

type Handle = Pick<WebPort, "postMessage"> & { terminate(): unknown };

async function start(url: URL, receive: (message: unknown) => void, fail: (cause: unknown) => void): Promise<Handle> {
  if (!mayLoad(url)) throw new Error(`there is no permission to read ${url}`);
  if (typeof Worker === "undefined") {
    const threads = await import("node:worker_threads");
    const worker = new threads.Worker(url);
    return worker.on("message", receive).on("error", fail).on("exit", () => fail(EXITED));
  }
  // Unlike node:worker_threads on Deno, these also load from HTTP.
  const worker = new Worker(url, { type: "module" }) as unknown as WebPort & Handle;
  worker.addEventListener("message", (event) => receive(event.data));
  worker.addEventListener("close", () => fail(EXITED));
  worker.addEventListener("error", (event) => {
    event.preventDefault();
    fail(event.error ?? event.message);
  });
  return worker;
}

/**
 * Starts the module at `url`, given as `new URL("./x.ts", import.meta.url)`, and waits until it has called `serve`.
 * Gives undefined where that fails, so that the caller can do the work itself.
 */
export function spawn<Sent extends object | number, Received extends object | number>(
  url: URL,
  { onMessage, onFailure }: ThreadHandlers<Received>,
): Promise<Thread<Sent> | undefined> {
  const built = new URL(import.meta.url).pathname.endsWith(".js");
  return new Promise((resolve) => {
    let state: "starting" | "running" | "ended" = "starting";
    const terminate = () => {
      state = "ended";
      void starting.then((worker) => worker?.terminate());
    };
    const fail = (cause: unknown) => {
      const before = state;
      if (before !== "ended") terminate();
      if (before === "starting") {
        noteFailedStart(cause);
        resolve(undefined);
      }
      if (before === "running") {
        onFailure(new InputError(`a worker thread died: ${reasonOf(cause)}`, { code: "worker-died", cause }));
      }
    };
    const receive = (message: unknown) => {
      if (typeof message === "string" && message !== READY) fail(message);
      else if (state === "running") onMessage(message as Received);
      else if (state === "starting") {
        state = "running";
        resolve(
          starting.then((worker) => ({ post: (sent, moved = []) => worker!.postMessage(sent, moved), terminate })),
        );
      }
    };
    const starting = start(built ? new URL(url.href.replace(/\.ts$/, ".js")) : url, receive, fail)
      .catch((cause) => void fail(cause));
  });
}

/**
 * The worker's side: hands each message to `onMessage`, with the port to answer on. If that throws or rejects, the
 * worker fails.
 */
export async function serve<Received extends object | number, Sent extends object | number>(
  onMessage: (message: Received, port: Port<Sent>) => void | Promise<void>,
): Promise<void> {
  const scope = typeof Worker === "undefined"
    ? (await import("node:worker_threads")).parentPort as unknown as WebPort
    : globalThis as unknown as WebPort;
  const port: Port<Sent> = { post: (message, transfer = []) => scope.postMessage(message, transfer) };
  const report = (error: unknown) => scope.postMessage(reasonOf(error) || "it threw");
  scope.addEventListener("message", async (event) => {
    try {
      await onMessage(event.data, port);
    } catch (error) {
      report(error);
    }
  });
  if (deno) reportDenoEndings(scope, report);
  scope.postMessage(READY);
}

/** Deno prints a worker's uncaught errors with their stack, and tells nobody when one exits or closes itself. */
function reportDenoEndings(scope: WebPort, report: (error: unknown) => void): void {
  for (const type of ["error", "unhandledrejection"]) {
    scope.addEventListener(type, (event) => {
      event.preventDefault();
      report(event.error ?? event.reason);
    });
  }
  scope.addEventListener("unload", () => report(EXITED));
  Object.assign(scope, { close: () => report(EXITED) });
}
