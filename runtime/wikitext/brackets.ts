/** The second pass: finds templates and links, and replaces each by its text, the innermost first. */
import { renderLink } from "./links.ts";
import type { Page } from "./page.ts";
import { type Argument, renderTemplate } from "./templates.ts";

/** An open template or link. Its parts are what "|" separates. */
interface Open {
  bracket: "{{" | "[[" | "";
  parts: Argument[];
}

const TOKEN = /(\{\{(?!\{)|\}\}|\[\[(?!\[)|\]{2,}|[|=])/;
/** A parameter belongs in a template's own page. In an article it shows its default. */
const PARAMETER = /\{\{\{[^{}|]*(?:\|([^{}]*))?\}\}\}/g;
/** Each level copies the text inside it, so brackets deeper than this are text. */
const DEEPEST = 1000;

const asWritten = ({ name, value }: Argument): string => name === undefined ? value : `${name}=${value}`;

export function replaceBrackets(text: string, page: Page): string {
  const open: Open[] = [{ bracket: "", parts: [{ value: "" }] }];
  let openTemplates = 0;
  const lastPart = (): Argument => open.at(-1)!.parts.at(-1)!;
  const append = (more: string): void => void (lastPart().value += more);
  const giveUp = ({ bracket, parts }: Open): void => append(bracket + parts.map(asWritten).join("|"));

  function closeLinks(brackets: number): void {
    for (; brackets >= 2 && open.at(-1)!.bracket === "[["; brackets -= 2) {
      // An external link at the label's end takes one bracket.
      const { value } = lastPart();
      if (brackets > 2 && value.lastIndexOf("[") > value.lastIndexOf("]")) {
        append("]");
        brackets--;
      }
      const [target, ...label] = open.pop()!.parts.map(asWritten);
      append(renderLink(target, label.join("|"), page) ?? `[[${[target, ...label].join("|")}]]`);
    }
    append("]".repeat(brackets));
  }

  for (const token of text.replace(PARAMETER, "$1").split(TOKEN)) {
    const { bracket, parts } = open.at(-1)!;
    if ((token === "{{" || token === "[[") && open.length < DEEPEST) {
      open.push({ bracket: token, parts: [{ value: "" }] });
      if (token === "{{") openTemplates++;
    } else if (token === "|" && bracket) parts.push({ value: "" });
    else if (token === "=" && bracket === "{{" && parts.length > 1 && lastPart().name === undefined) {
      Object.assign(lastPart(), { name: lastPart().value, value: "" });
    } else if (token === "}}" && openTemplates > 0) {
      while (open.at(-1)!.bracket !== "{{") giveUp(open.pop()!);
      openTemplates--;
      const [name, ...args] = open.pop()!.parts;
      append(renderTemplate(name.value, args, page, (wikitext) => replaceBrackets(wikitext, page)));
    } else if (token.startsWith("]]")) closeLinks(token.length);
    else append(token);
  }
  while (open.length > 1) giveUp(open.pop()!);
  return lastPart().value;
}
