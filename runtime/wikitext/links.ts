/** Tells links to pages from categories, images and links to other wikis. */
import { decodeHTMLStrict } from "entities/decode";
import wtf from "wtf_wikipedia";
import { GAP, type Page } from "./page.ts";

const [FILE, CATEGORY] = [6, 14];
/** Finds images under a namespace's older names, which a dump's siteinfo doesn't list. */
const MEDIA = /\.(jpe?g|png|gif|svg|tiff?|webp|og[gav]|webm|mp3|wav|flac|mid|pdf|djvu)$/i;
/** Other prefixes have the form of a language's code too. */
const LANGUAGE = /^(?!(?:doi|hdl|mw|rfc|voy|wmf|wp)$)(?:[a-z]{2,3}(?:-[a-z]+)*|simple)$/;

type Kind = "page" | "category" | "image" | "other wiki";

/** Gives the link's text, or nothing if the brackets make no link. */
export function renderLink(written: string, label: string, page: Page): string | undefined {
  const target = decodeHTMLStrict(written.replaceAll(GAP, "")).replaceAll("\u00a0", " ").trim();
  if (/[\n[\]{}]/.test(target)) return;
  // A colon in front makes a plain link of a category, an image or another language's page.
  const isPlain = target.startsWith(":");
  const title = isPlain ? target.slice(1).trim() : target;
  const colon = title.indexOf(":");
  const prefix = title.slice(0, Math.max(colon, 0)).trim();
  const kind = prefix ? kindOf(prefix, title, page) : "page";
  if (!isPlain) {
    if (kind === "image") return page.omit("images and their captions");
    if (kind === "other wiki" && LANGUAGE.test(prefix) && !label) return GAP;
    if (kind === "category") {
      const name = title.slice(colon + 1).trim();
      if (name) page.categories.add(name);
      return "";
    }
  }
  const linked = title.replace(/#[^]*/, "").trim();
  if (kind !== "other wiki" && linked) page.links.add(linked);
  // At the start of a line, such a character would begin a list.
  return (label || written.trim().replace(/^:/, "")).replace(/^[*#;:]/, (mark) => `&#${mark.charCodeAt(0)};`);
}

function kindOf(prefix: string, title: string, { namespaces }: Page): Kind {
  const name = prefix.toLowerCase().replaceAll("_", " ");
  const number = namespaces.get(name);
  if (number !== undefined) return number === FILE ? "image" : number === CATEGORY ? "category" : "page";
  if (name === "media") return "page";
  const kind = kindByLibrary(name);
  if (kind !== "page") return kind;
  if (MEDIA.test(title)) return "image";
  // The library lacks the smaller languages. A page's title would start with a capital, or have a space after the colon.
  return LANGUAGE.test(prefix) && !title.includes(": ") ? "other wiki" : "page";
}

const MOST_PREFIXES = 10_000;
const kinds = new Map<string, Kind>();

/** wtf_wikipedia knows the names of other wikis, and those of the two namespaces in English and many languages. */
function kindByLibrary(prefix: string): Kind {
  if (!/^[\p{L}\p{M}-]{1,30}$/u.test(prefix)) return "page";
  if (!kinds.has(prefix)) {
    if (kinds.size === MOST_PREFIXES) kinds.clear();
    const probe = wtf(`[[${prefix}:name]]`);
    // The package's types say that links may be text, which they never are.
    const [link] = probe.links() as unknown as { type(): string }[];
    const isImage = probe.images()[0]?.file().toLowerCase() === `${prefix}:name`;
    const elsewhere = link?.type() === "interwiki" ? "other wiki" : "page";
    kinds.set(prefix, probe.categories().length > 0 ? "category" : isImage ? "image" : elsewhere);
  }
  return kinds.get(prefix)!;
}
