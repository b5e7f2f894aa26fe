/** Compiles a module that `deno task generate` has inlined as base64. */
export function compileWasm(base64: string): WebAssembly.Module {
  const text = atob(base64);
  // `Uint8Array.from` takes milliseconds here, which every run would pay at its start.
  const bytes = new Uint8Array(text.length);
  for (let index = 0; index < text.length; index++) bytes[index] = text.charCodeAt(index);
  return new WebAssembly.Module(bytes);
}
