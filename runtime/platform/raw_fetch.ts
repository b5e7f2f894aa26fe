/**
 * `fetch`, with the body as the server sent it. Node's and Bun's would undo a `Content-Encoding` themselves, and drop
 * gzip members after padding or overlook a cut-off end.
 */
import { InputError } from "../base/errors.ts";
import { deno } from "./deno.ts";

export interface RawResponse {
  response: Response;
  /** The `Content-Encoding` that the body is still in, in lower case. */
  coding?: string;
}

/** Node's `fetch` is undici, which tells a handler of an answer's headers by one of these, according to its version. */
interface Handler {
  onHeaders?(status: number, namesAndValues: unknown[], ...rest: unknown[]): unknown;
  onResponseStart?(controller: Controller, status: number, headers: HeaderRecord, ...rest: unknown[]): unknown;
}

type HeaderRecord = Record<string, unknown>;

interface Controller {
  rawHeaders?: unknown;
}

interface Dispatcher {
  dispatch(options: unknown, handler: Handler): boolean;
}

const CODING = "content-encoding";
/** A name under which Node's `fetch` doesn't act on that header. */
const RENAMED = "xmladle-content-encoding";

/** Follows redirects and uses proxies as the runtime's `fetch` does. */
export async function fetchRaw(url: URL, fields: Record<string, string>, signal: AbortSignal): Promise<RawResponse> {
  // Deno leaves the body alone if it asked for no coding, and Bun if `decompress` is off.
  const options = { headers: { ...fields, "accept-encoding": "identity" }, signal, decompress: false };
  const first = await fetch(url, options);
  const coding = codingOf(first, CODING);
  if (coding === undefined || !first.ok || deno || "Bun" in globalThis) {
    return { response: first, coding };
  }
  // Node has no such switch. Asking again keeps the workaround away from all other downloads.
  await Promise.allSettled([first.body?.cancel()]);
  const response = await fetch(url, { ...options, dispatcher: { dispatch } } as RequestInit);
  if (codingOf(response, CODING) === undefined) return { response, coding: codingOf(response, RENAMED) };
  throw new InputError(`the answer has the Content-Encoding ${coding}, which can't be checked on this runtime`, {
    code: "unsupported-packing",
    hint: "download the file first",
  });
}

function codingOf({ headers }: Response, name: string): string | undefined {
  const codings = (headers.get(name) ?? "").toLowerCase().split(/[\s,]+/);
  return codings.filter((coding) => coding !== "" && coding !== "identity").join(", ") || undefined;
}

/** Sends a request by undici's global dispatcher, which holds any proxy, and renames the answer's header. */
function dispatch(options: unknown, handler: Handler): boolean {
  const { onHeaders, onResponseStart } = handler;
  if (onHeaders) {
    handler.onHeaders = (status, fields, ...rest) => onHeaders.call(handler, status, renameIn(fields), ...rest);
  }
  if (onResponseStart) {
    handler.onResponseStart = (controller, status, { [CODING]: coding, ...others }, ...rest) => {
      if (Array.isArray(controller.rawHeaders)) controller.rawHeaders = renameIn(controller.rawHeaders);
      const headers = coding === undefined ? others : { ...others, [RENAMED]: coding };
      return onResponseStart.call(handler, controller, status, headers, ...rest);
    };
  }
  const ofVersion = (version: number): Dispatcher | undefined =>
    Reflect.get(globalThis, Symbol.for(`undici.globalDispatcher.${version}`));
  return ((onHeaders ? undefined : ofVersion(2)) ?? ofVersion(1)!).dispatch(options, handler);
}

function renameIn(namesAndValues: unknown[]): unknown[] {
  return namesAndValues.map((item, at) => at % 2 === 0 && String(item).toLowerCase() === CODING ? RENAMED : item);
}

/** Deno's Brotli decoder takes cut-off data for whole, so there an answer in that coding can't be checked. */
export const CHECKS_BROTLI: boolean = !deno;
