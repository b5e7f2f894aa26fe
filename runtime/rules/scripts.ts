/** Spells superscripts and subscripts in plain text, so that ten to the fifth doesn't become 105. */

const PLAIN = "0123456789+-−–=()";
const RAISED = "⁰¹²³⁴⁵⁶⁷⁸⁹⁺⁻⁻⁻⁼⁽⁾";
const LOWERED = "₀₁₂₃₄₅₆₇₈₉₊₋₋₋₌₍₎";
const ORDINAL = /^(st|nd|rd|th|er|re|ère|ème)$/;

/** `before` is the text that it follows. Signs such as ® and *, notes such as [1], and the th of 4th stay as they are. */
export function superscript(text: string, before: string): string {
  const core = text.trim();
  const isSign = !/[\p{L}\p{N}+−–-]/u.test(core) || /^\[.*\]$/.test(core);
  return isSign || (ORDINAL.test(core) && /\d/.test(before.slice(-1))) ? text : respell(text, RAISED, "^");
}

/** A subscript stays as it is, as in CO2, unless its digits would run into those before or after it. */
export function subscript(text: string, before: string, after: string): string {
  const joins = /^\d\d$/.test(before.slice(-1) + text.charAt(0)) || /^\d\d$/.test(text.slice(-1) + after.charAt(0));
  return joins ? respell(text, LOWERED, "_") : text;
}

/** In Unicode's own characters if it has them all, and otherwise as in `^(n+1)`. */
function respell(text: string, characters: string, mark: string): string {
  const core = text.trim();
  const indexes = [...core].map((character) => PLAIN.indexOf(character));
  const spelt = indexes.includes(-1) ? `${mark}(${core})` : indexes.map((index) => characters[index]).join("");
  return text.replace(core, () => spelt);
}
