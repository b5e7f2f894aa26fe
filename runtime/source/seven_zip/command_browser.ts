/**
 * Takes the place of command.ts in a bundle for a browser. 7-Zip streams only through shared memory, which most pages
 * lack, and its licence would bind whoever ships the bundle.
 */
import { InputError } from "../../base/errors.ts";

function refuse(what: string): never {
  throw new InputError(`${what} can't be unpacked in a browser`, {
    code: "unsupported-packing",
    hint: "unpack it first, or pack it with gzip or bzip2",
  });
}

export function readXz(): never {
  refuse("xz data");
}

export function unpackStream(format: string): never {
  refuse(`${format} data`);
}

export function unpackExcerpt(format: string): never {
  refuse(`${format} data that is packed by this method`);
}
