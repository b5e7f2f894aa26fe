/** Unpacks gzip in a worker, so that parsing goes on meanwhile. */
import { relay } from "../io/relay.ts";
import { gunzip } from "./inflate.ts";

export function gunzipInWorker(read: () => Promise<Uint8Array>, format: string): AsyncGenerator<Uint8Array, void> {
  return relay(new URL("./worker.ts", import.meta.url), format, read, () => gunzip(read, format));
}
