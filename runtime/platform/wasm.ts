/** Compiles a Wasm module that `deno task generate` has inlined as base64. */
export function compileWasm(base64: string): WebAssembly.Module {
  const { fromBase64 = decodeBase64 } = Uint8Array as { fromBase64?: typeof decodeBase64 };
  return new WebAssembly.Module(fromBase64(base64));
}

/** For runtimes that lack `Uint8Array.fromBase64`, such as Node 20. */
function decodeBase64(base64: string): Uint8Array<ArrayBuffer> {
  const text = atob(base64);
  // `Uint8Array.from` takes milliseconds here, which every run would pay at its start.
  const bytes = new Uint8Array(text.length);
  for (let index = 0; index < text.length; index++) bytes[index] = text.charCodeAt(index);
  return bytes;
}
