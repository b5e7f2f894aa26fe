// Left out on purpose: redirects, pages outside the main namespace, and all of a revision but its text. That text is
// lossy: it lacks references, tables, images and most templates, and a warning counts them.
import type { Recipe } from "../runtime/recipe/recipe.ts";

interface Revision {
  ns: number | null;
  title: string | null;
  namespaces: Record<string, string>;
  page: string;
}

/** For an export that doesn't list its namespaces. */
const USUAL_PREFIX = /^(Talk|(User|Wikipedia|Project|Image|File|MediaWiki|Template|Help|Category|Portal)( talk)?):/;

/** Older exports have no `ns`, and the oldest no `redirect`. There the title and the text tell. */
function keepArticle(revision: Revision) {
  const { ns, title, namespaces, page } = revision;
  if (ns !== null) return revision;
  const names = Object.values(namespaces);
  const hasPrefix = names.some((name) => name && title?.startsWith(`${name}:`)) ||
    (names.length === 0 && USUAL_PREFIX.test(title ?? ""));
  return hasPrefix || /^\s*#[\p{L}_]+\s*:?\s*\[\[/u.test(page) ? null : revision;
}

const recipe: Recipe = {
  description: "The articles of a MediaWiki export as plain text, without redirects.",
  select: "/mediawiki/page/revision",
  fields: {
    id: { path: "../id", type: "int" },
    ns: { path: "../ns", type: "int" },
    title: "../title",
    redirect: { path: "../redirect", type: "exists" },
    namespaces: { path: "/mediawiki/siteinfo/namespaces/namespace", key: "@key" },
    page: { path: "text[not(@deleted)]", default: "" },
  },
  rules: [
    { filter: { redirect: false } },
    { drop: { ns: { exists: true, ne: 0 } } },
    keepArticle,
    { wikitext: { key: "page", title: "title", namespaces: "namespaces" } },
    ({ id, title, page }) => ({ id, title, ...page }),
  ],
  // The functions keep nothing between records, so each worker may run a copy.
  parallel: true,
  tests: [{
    name: "an article, a redirect and a talk page",
    xml: `<mediawiki>
      <page><title>Ladle</title><ns>0</ns><id>1</id>
        <revision><text>A '''ladle''' serves [[Soup|soups]]. [[Category:Spoons]]</text></revision></page>
      <page><title>Dipper</title><ns>0</ns><id>2</id><redirect title="Ladle"/>
        <revision><text>#REDIRECT [[Ladle]]</text></revision></page>
      <page><title>Talk:Ladle</title><ns>1</ns><id>3</id><revision><text>Why?</text></revision></page>
    </mediawiki>`,
    expect: [{ id: 1, title: "Ladle", text: "A ladle serves soups.", categories: ["Spoons"], links: ["Soup"] }],
  }, {
    name: "an older export, with its own names for namespaces",
    xml: `<mediawiki>
      <siteinfo><namespaces>
        <namespace key="0"/><namespace key="6">Bilde</namespace><namespace key="14">Grupa</namespace>
      </namespaces></siteinfo>
      <page><title>Soup: a history</title><id>1</id>
        <revision><text>[[Bilde:Pot|thumb]] It is [[hot]]. [[grupa:Food]]</text></revision></page>
      <page><title>Broth</title><id>2</id><revision><text>#redirect [[Soup]]</text></revision></page>
      <page><title>Grupa:Food</title><id>3</id><revision><text>All food.</text></revision></page>
    </mediawiki>`,
    expect: [{ id: 1, title: "Soup: a history", text: "It is hot.", categories: ["Food"], links: ["hot"] }],
  }, {
    name: "numbers, comparisons and templates that lack arguments",
    xml: `<mediawiki><page><title>Stock</title><ns>0</ns><id>1</id><revision><text><![CDATA[
Boil 10<sup>6</sup> grains in 1{{frac|1|2}} cups, or {{frac|3}}, if a < 4 and b > 7 {{wdl}} {{reign}}.
    ]]></text></revision></page></mediawiki>`,
    expect: [{
      id: 1,
      title: "Stock",
      text: "Boil 10⁶ grains in 1 1/2 cups, or 1/3, if a < 4 and b > 7.",
      categories: [],
      links: [],
    }],
  }],
};

export default recipe;
