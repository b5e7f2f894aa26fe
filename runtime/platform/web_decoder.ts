/**
 * A `TextDecoder` with the tables of the WHATWG Encoding Standard. Deno's, Bun's and browsers' have them. Node's has
 * ICU's, which differ in thousands of characters, so there the package `@exodus/bytes` is loaded in its place.
 */
import { InputError, reasonOf } from "../base/errors.ts";
import { deno } from "./deno.ts";
import { IN_BROWSER, requirePackage } from "./system.ts";

/** The encodings that Node reads otherwise, or not at all. */
const UNLIKE_IN_ICU = /^(shift_jis|euc-|iso-2022-|gb|big5|koi8-ru|iso-8859-16|windows-(874|1253|1255)|x-user-defined)/;

let PackageDecoder: typeof TextDecoder | undefined;

function needsPackage(name: string): boolean {
  return !(IN_BROWSER || deno || "Bun" in globalThis) && UNLIKE_IN_ICU.test(name);
}

/**
 * A caller that can wait calls this first, because `import` also works in a bundle and before Node 20.19, where
 * `require` doesn't.
 */
export async function loadWebDecoder(name: string): Promise<void> {
  if (!needsPackage(name)) return;
  PackageDecoder ??= (await import("@exodus/bytes/encoding.js")).TextDecoder as typeof TextDecoder;
}

export function webDecoder(name: string, options?: TextDecoderOptions): TextDecoder {
  const Decoder = needsPackage(name) ? PackageDecoder ??= requireWebDecoder(name) : TextDecoder;
  return new Decoder(name, options);
}

function requireWebDecoder(name: string): typeof TextDecoder {
  try {
    return (requirePackage("@exodus/bytes/encoding.js") as { TextDecoder: typeof TextDecoder }).TextDecoder;
  } catch (cause) {
    throw new InputError(`can't load the decoder for ${name.toUpperCase()}: ${reasonOf(cause).split("\n")[0]}`, {
      code: "invalid-encoding",
      hint: "this needs Node 20.19 or later and the package @exodus/bytes; or convert the text to UTF-8 first",
      cause,
    });
  }
}
