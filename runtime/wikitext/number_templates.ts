/** The templates that write numbers. wtf_wikipedia's drop exponents, round, or run digits together. */
import { GAP } from "./page.ts";

/** Gives wikitext, or nothing if the call lacks what it needs. */
export type Template = (values: string[], named: Map<string, string>) => string | undefined;

const sup = (text?: string): string => text ? `<sup>${text}</sup>` : "";
const sub = (text?: string): string => text ? `<sub>${text}</sub>` : "";
const timesTenTo = (exponent?: string): string => exponent ? `×10${sup(exponent)}` : "";
const grouped = (term: string): string => /\S\s*[-+−/]/.test(term.replace(/<[^<>]*>/g, "")) ? `(${term})` : term;

/** The gaps keep a whole number before it apart, as in 1{{frac|1|2}}. */
const fraction: Template = (values) => {
  const [denominator, numerator = "1", whole] = values.filter(Boolean).reverse();
  if (denominator) return `${GAP}${whole ? `${whole} ` : ""}${grouped(numerator)}/${grouped(denominator)}${GAP}`;
};

const RANGE = /^(?:(to|and|or|by|x|×|\+\/-|±|\+)(?:\(-\))?|to about|[-–,]|, (?:and|or))$/;
const QUANTITY = /^[-−+]?[\d.,]*\d/;
const MULTIPLES: Record<string, string> = { 3: "thousand", 6: "million", 9: "billion", 12: "trillion" };

/** Gives what was measured, such as 5 to 7 km or 5 ft 6 in, and not what it converts to. */
const convert: Template = (values) => {
  if (!values[0]) return;
  const words: string[] = [];
  for (let at = 0; at < values.length; at += 2) {
    const [quantity, next = ""] = values.slice(at);
    // A number without a unit after it is the precision.
    const follows = at === 0 || RANGE.test(values[at - 1]) || (QUANTITY.test(quantity) && next && !QUANTITY.test(next));
    if (!follows) break;
    words.push(quantity, next.replace("(-)", "").replace(/^e(3|6|9|12)(?=\D)/, (_, power) => `${MULTIPLES[power]} `));
  }
  return words.join(" ").trim();
};

const value: Template = ([number, above, below], named) => {
  if (!number) return;
  const signed = (sign: string, text: string): string => /^[-+−]/.test(text) ? text : sign + text;
  let uncertainty = "";
  if (above && below) uncertainty = ` ${signed("+", above)}/${signed("−", below)}`;
  else if (above) uncertainty = above.startsWith("(") ? above : `±${above}`;
  const exponent = named.get("e");
  const whole = exponent && /^[ ±]/.test(uncertainty) ? `(${number}${uncertainty})` : number + uncertainty;
  const [unit, per] = [named.get("u") ?? named.get("ul"), named.get("up") ?? named.get("upl")];
  const units = (unit ? ` ${unit}` : "") + (per ? `/${per}` : "");
  return (named.get("p") ?? "") + whole + timesTenTo(exponent) + units + (named.get("s") ?? "");
};

/** Coordinates that are shown only beside the title are no part of the text. */
const coordinates: Template = (values, named) => {
  if (/^(t|title)$/.test(named.get("display") ?? "")) return;
  const parts = values.filter((part) => /^([-−]?[\d.]+|[NSEW])$/.test(part));
  if (parts.length === 2) return `${parts[0]}, ${parts[1]}`;
  let unit = 0;
  return parts.map((part) => /\d/.test(part) ? part + "°′″".charAt(unit++) : (unit = 0, `${part} `)).join("").trim();
};

export const NUMBER_TEMPLATES: Record<string, Template> = {
  frac: fraction,
  sfrac: fraction,
  fraction,
  convert,
  cvt: convert,
  val: value,
  coord: coordinates,
  formatnum: ([number]) => number,
  nts: ([number]) => number,
  gaps: (groups, named) => groups.join("") + timesTenTo(named.get("e")) + (named.has("u") ? ` ${named.get("u")}` : ""),
  e: ([exponent]) => timesTenTo(exponent) || undefined,
  "x10^": ([exponent]) => timesTenTo(exponent) || undefined,
  "10^": ([exponent]) => exponent && `${GAP}10${sup(exponent)}`,
  sup: ([text]) => sup(text),
  sub: ([text]) => sub(text),
  su: (_, named) => sub(named.get("b")) + sup(named.get("p")),
  subsup: ([symbol = "", below, above]) => symbol + sub(below) + sup(above),
  sqrt: ([number]) => number && `√${grouped(number)}`,
  radic: ([number, degree]) => number && `${sup(degree)}√${grouped(number)}`,
  chem: (parts) => parts.map((part) => /^\d*[-+−]$/.test(part) ? sup(part) : part).join(""),
};
