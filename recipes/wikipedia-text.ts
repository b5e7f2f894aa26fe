// A copy of this recipe needs the npm package wtf_wikipedia where it is kept.
import type { Recipe } from "../runtime/recipe/recipe.ts";

interface Revision {
  id: number;
  title: string;
  wikitext: string | null;
}

interface Link {
  type(): string;
  page(): string;
}

async function toPlainText({ id, title, wikitext }: Revision) {
  // Imported here, so that listing or checking recipes doesn't pay for it.
  const { default: wtf } = await import("wtf_wikipedia");
  const page = wtf(wikitext ?? "", { title });
  // The package's types say that links may be text, which they never are.
  const links = (page.links() as unknown as Link[]).filter((link) => link.type() === "internal").map((link) =>
    link.page()
  );
  return {
    id,
    title,
    text: page.text().trim(),
    categories: page.categories(),
    links: [...new Set(links.filter(Boolean))],
  };
}

const recipe: Recipe = {
  description: "The articles of a MediaWiki export as plain text, without redirects.",
  select: "/mediawiki/page/revision",
  fields: {
    id: { path: "../id", type: "int" },
    ns: { path: "../ns", type: "int" },
    title: "../title",
    redirect: { path: "../redirect", type: "exists" },
    wikitext: "text[not(@deleted)]",
  },
  rules: [{ filter: { ns: 0, redirect: false } }, toPlainText],
  // The function keeps nothing between records, so each worker may run a copy.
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
  }],
};

export default recipe;
