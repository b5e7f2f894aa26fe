/** Trims as the Haskell tools do: unlike `trim()`, it keeps U+2028, U+2029 and U+FEFF. */
export function strip(text: string): string {
  let start = 0, end = text.length;
  while (start < end && isSpace(text.charCodeAt(start))) start++;
  while (start < end && isSpace(text.charCodeAt(end - 1))) end--;
  return text.slice(start, end);
}

function isSpace(code: number): boolean {
  return code < 0xa0 ? code === 0x20 || (code >= 0x09 && code <= 0x0d) : /\p{Zs}/u.test(String.fromCharCode(code));
}
