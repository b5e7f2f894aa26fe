/** Long text is handled in pieces of this length, because garbage collectors free long strings late. */
export const PIECE_LENGTH = 16 * 1024;

/** A text as a JSON string, in pieces if it is long. */
export function jsonString(text: string): string | string[] {
  if (text.length <= PIECE_LENGTH) return JSON.stringify(text);
  const pieces = ['"'];
  for (let at = 0, end; at < text.length; at = end) {
    end = at + PIECE_LENGTH + Number(text.codePointAt(at + PIECE_LENGTH - 1)! > 0xffff);
    pieces.push(JSON.stringify(text.slice(at, end)).slice(1, -1));
  }
  pieces.push('"');
  return pieces;
}
