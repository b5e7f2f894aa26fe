/** Text as a terminal shows it: without control characters, and measured in its columns. */
import { eastAsianWidth } from "get-east-asian-width";

export const ELLIPSIS = "…";

const PLAIN = /^[ -~]*$/;
/** Controls, line separators and invisible formatting marks, but for the joiners and tags that words and emoji need. */
const UNSAFE = /(?![\u200c\u200d\u{e0020}-\u{e007f}])[\p{Cc}\p{Cf}\p{Zl}\p{Zp}]/gu;
const SHORT_ESCAPES: Record<string, string> = { "\n": "\\n", "\r": "\\r", "\t": "\\t" };
/** Combining marks, joiners, and the Hangul vowels and finals that join a syllable's first letter. */
const WITHOUT_WIDTH = /[\p{Mn}\p{Me}\p{Cf}\u1160-\u11ff\ud7b0-\ud7ff]/u;
/** A character that is drawn as one wide picture, together with all that is joined to it. */
const EMOJI = /^(?:\p{Emoji_Presentation}|\p{Emoji}(?:\ufe0f|\p{Emoji_Modifier}))/u;
const MAY_HOLD_EMOJI = /[\p{Emoji_Presentation}\ufe0f]/u;

let segmenter: Intl.Segmenter | undefined;

/** The text with an escape in place of each character that a terminal would act on or hide. */
export function visible(text: string): string {
  return text.replace(UNSAFE, (character) => {
    const code = character.codePointAt(0)!.toString(16);
    return SHORT_ESCAPES[character] ?? (code.length > 4 ? `\\u{${code}}` : `\\u${code.padStart(4, "0")}`);
  });
}

/** Splitting into graphemes is slow. Without emoji, a code point's width doesn't depend on its neighbours. */
function* piecesOf(text: string): Generator<string> {
  if (!MAY_HOLD_EMOJI.test(text)) return yield* text;
  for (const { segment } of (segmenter ??= new Intl.Segmenter("en")).segment(text)) yield segment;
}

function widthOfPiece(piece: string): number {
  if (piece.length === 1 && piece <= "~") return 1;
  if (EMOJI.test(piece)) return 2;
  let width = 0;
  for (const point of piece) width += WITHOUT_WIDTH.test(point) ? 0 : eastAsianWidth(point.codePointAt(0)!);
  return width;
}

/** The columns that a `visible` text takes. Counting stops once it is past `most`. */
export function widthOf(text: string, most = Infinity): number {
  if (PLAIN.test(text)) return text.length;
  let width = 0;
  for (const piece of piecesOf(text)) if ((width += widthOfPiece(piece)) > most) break;
  return width;
}

/** The start of a text and an ellipsis, which together take at most `width` columns. A letter keeps its accents. */
export function cut(text: string, width: number): string {
  let start = "";
  for (const piece of piecesOf(text)) {
    if ((width -= widthOfPiece(piece)) < 1) break;
    start += piece;
  }
  return start + ELLIPSIS;
}
