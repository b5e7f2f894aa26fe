/** Like release_0_1_0.ts, for the built-in recipes that release 0.2.0 added and that have changed since. */
import type { Recipe } from "../../runtime/recipe/recipe.ts";

const JOINED = [
  "title",
  "month",
  "journal",
  "booktitle",
  "series",
  "volume",
  "number",
  "chapter",
  "pages",
  "publisher",
  "address",
  "crossref",
];
const forJoined = <T>(setting: T): Record<string, T> => Object.fromEntries(JOINED.map((key) => [key, setting]));

const dblp: Recipe = {
  select: "/dblp/*",
  fields: {
    kind: "name()",
    key: { path: "@key", required: true },
    mdate: { path: "@mdate", type: "date" },
    publtype: "@publtype",
    title: { path: "title", list: true },
    year: { path: "year", type: "int" },
    month: { path: "month", list: true },
    authors: { path: "author", list: true },
    editors: { path: "editor", list: true },
    orcids: { path: "author[@orcid] | editor[@orcid]", list: true, fields: { name: ".", orcid: "@orcid" } },
    journal: { path: "journal", list: true },
    booktitle: { path: "booktitle", list: true },
    series: { path: "series", list: true },
    volume: { path: "volume", list: true },
    number: { path: "number", list: true },
    chapter: { path: "chapter", list: true },
    pages: { path: "pages", list: true },
    publisher: { path: "publisher", list: true },
    address: { path: "address", list: true },
    crossref: { path: "crossref", list: true },
    schools: { path: "school", list: true },
    isbns: { path: "isbn", list: true },
    ee: { path: "ee", list: true },
    urls: { path: "url", list: true },
    cites: { path: "cite", list: true },
    notes: { path: "note", list: true, fields: { type: "@type", text: "." } },
  },
  rules: [{ join: forJoined("; ") }, { lookup: forJoined({ "": null }) }],
};

export default { dblp } as Record<string, Recipe>;
