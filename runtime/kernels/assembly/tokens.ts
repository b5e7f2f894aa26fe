// Reads the tokens on the lexer's tape by their addresses.
import { TOKEN_SIZE } from "../protocol";

export const TOKEN_BYTES: usize = TOKEN_SIZE * 4;

export function word(token: usize, index: i32): usize {
  return load<usize>(token + index * 4);
}
