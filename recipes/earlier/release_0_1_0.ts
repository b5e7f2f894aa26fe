/**
 * The built-in recipes of release 0.1.0 that have changed since. They serve only to finish a run that it began, and a
 * checkpoint holds their digest, so not even the order of their keys may change.
 */
import { rememberCode } from "../../runtime/recipe/portable.ts";
import type { Recipe } from "../../runtime/recipe/recipe.ts";

const discogs: Recipe = {
  select: "release",
  fields: {
    id: { path: "@id", type: "int" },
    status: "@status",
    title: "title",
    artists: {
      path: "artists/artist",
      list: true,
      fields: { id: { path: "id", type: "int" }, name: "name", anv: "anv", join: "join" },
    },
    labels: {
      path: "labels/label",
      list: true,
      fields: { id: { path: "@id", type: "int" }, name: "@name", catno: "@catno" },
    },
    formats: {
      path: "formats/format",
      list: true,
      fields: {
        name: "@name",
        qty: "@qty",
        text: "@text",
        descriptions: { path: "descriptions/description", list: true },
      },
    },
    genres: { path: "genres/genre", list: true },
    styles: { path: "styles/style", list: true },
    country: "country",
    released: "released",
    master_id: { path: "master_id", type: "int" },
    is_main_release: { path: "master_id/@is_main_release", type: "bool" },
    data_quality: "data_quality",
    notes: "notes",
    tracks: {
      path: "tracklist/track",
      list: true,
      fields: {
        position: "position",
        title: "title",
        duration: "duration",
        artists: { path: "artists/artist/name", list: true },
        sub_tracks: {
          path: "sub_tracks/track",
          list: true,
          fields: { position: "position", title: "title", duration: "duration" },
        },
      },
    },
    credits: {
      path: "extraartists/artist",
      list: true,
      fields: { id: { path: "id", type: "int" }, name: "name", role: "role", tracks: "tracks" },
    },
    companies: {
      path: "companies/company",
      list: true,
      fields: { id: { path: "id", type: "int" }, name: "name", role: "entity_type_name" },
    },
    identifiers: {
      path: "identifiers/identifier",
      list: true,
      fields: { type: "@type", value: "@value", description: "@description" },
    },
    videos: { path: "videos/video/@src", list: true },
  },
};

const feed: Recipe = {
  namespaces: { content: "http://purl.org/rss/1.0/modules/content/", dc: "http://purl.org/dc/elements/1.1/" },
  select: "item | entry",
  shape: { text: "name" },
  fields: {
    feed: "../title",
    id: "guid[1] | id[1]",
    title: "title[1]",
    link: "link[not(@href)][1] | link[@rel='alternate'][1]/@href | link[not(@rel)][1]/@href",
    published: "pubDate[1] | published[1]",
    published_text: "pubDate[1] | published[1]",
    updated: { path: "*:updated[1]", type: "datetime" },
    date: "dc:date[1]",
    summary: "description[1] | summary[1]",
    content: "content:encoded[1] | content[1]",
    categories: { path: "category[not(@term)] | dc:subject | category/@term", list: true },
    enclosures: {
      path: "enclosure | link[@rel='enclosure']",
      list: true,
      fields: { url: "@url | @href", type: "@type" },
    },
    by: { path: "author | dc:creator", type: "object", list: true },
  },
  rules: [
    {
      replace: {
        published: {
          pattern:
            "^(?!\\s*(\\d{4}-\\d\\d-\\d\\d([T ][\\d:.]+ ?(Z|[+-][\\d:]+)?)?|([A-Z][a-z]+,\\s*)?\\d\\d?\\s+(Jan|Feb|Mar|Apr|May|Jun|Jul|Aug|Sep|Oct|Nov|Dec)[a-z]*\\s+(\\d\\d){1,2}(\\s+[\\d:]+\\s*([+-]\\d\\d:?\\d\\d|GMT|UTC?|Z|[ECMP][SD]T)?)?)\\s*$)[^]+",
          with: "",
        },
      },
    },
    { coerce: { published: "datetime" } },
    { list: "by/name" },
    { promote: { authors: "by/name" } },
    { delete: "by" },
    { coerce: { authors: "string" } },
    { list: "authors" },
    { trim: ["id", "link"] },
  ],
};

const pubmed: Recipe = {
  select: "PubmedArticle | PubmedBookArticle | DeleteCitation | DeleteDocument",
  fields: {
    pmid: { path: "MedlineCitation/PMID | BookDocument/PMID | PMID", type: "int", list: true, required: true },
    deleted: { path: "PMID", type: "exists" },
    version: { path: "MedlineCitation/PMID/@Version | BookDocument/PMID/@Version", type: "int" },
    title: "MedlineCitation/Article/ArticleTitle | BookDocument/ArticleTitle",
    abstract: {
      path: "MedlineCitation/Article/Abstract/AbstractText | BookDocument/Abstract/AbstractText",
      list: true,
      fields: { label: "@Label", text: "." },
    },
    authors: {
      path: "MedlineCitation/Article/AuthorList/Author | BookDocument/AuthorList/Author",
      list: true,
      fields: {
        last_name: "LastName",
        fore_name: "ForeName",
        collective: "CollectiveName",
        orcid: "Identifier[@Source='ORCID'][1]",
        affiliations: { path: "AffiliationInfo/Affiliation", list: true },
      },
    },
    journal: "MedlineCitation/Article/Journal/Title",
    book: "BookDocument/Book/BookTitle",
    issn: "MedlineCitation/Article/Journal/ISSN",
    volume: "MedlineCitation/Article/Journal/JournalIssue/Volume",
    issue: "MedlineCitation/Article/Journal/JournalIssue/Issue",
    pages: "MedlineCitation/Article/Pagination/MedlinePgn",
    year: {
      path: "MedlineCitation/Article/Journal/JournalIssue/PubDate/Year | BookDocument/Book/PubDate/Year",
      type: "int",
    },
    month: "MedlineCitation/Article/Journal/JournalIssue/PubDate/Month",
    medline_date: "MedlineCitation/Article/Journal/JournalIssue/PubDate/MedlineDate",
    doi: "PubmedData/ArticleIdList/ArticleId[@IdType='doi'][1]",
    pmc: "PubmedData/ArticleIdList/ArticleId[@IdType='pmc'][1]",
    languages: { path: "MedlineCitation/Article/Language | BookDocument/Language", list: true },
    types: { path: ".//PublicationType", list: true },
    keywords: { path: ".//KeywordList/Keyword", list: true },
    mesh: { path: "MedlineCitation/MeshHeadingList/MeshHeading/DescriptorName", list: true },
    chemicals: { path: "MedlineCitation/ChemicalList/Chemical/NameOfSubstance", list: true },
    references: { path: ".//Reference/ArticleIdList/ArticleId[@IdType='pubmed']", list: true },
  },
  rules: [{ explode: "pmid" }],
};

const wordpress: Recipe = {
  select: "/rss/channel/item",
  fields: {
    id: { path: "wp:post_id", type: "int" },
    type: "wp:post_type",
    status: "wp:status",
    title: "title",
    link: "link",
    slug: "wp:post_name",
    author: "dc:creator",
    published: "wp:post_date_gmt",
    modified: "wp:post_modified_gmt",
    local_date: "wp:post_date",
    parent_id: { path: "wp:post_parent", type: "int" },
    sticky: { path: "wp:is_sticky", type: "bool" },
    categories: { path: "category[@domain='category']", list: true },
    tags: { path: "category[@domain='post_tag'] | category[@domain='tag'][@nicename]", list: true },
    excerpt: "excerpt:encoded",
    content: "content:encoded",
    attachment_url: "wp:attachment_url",
    meta: { path: "wp:postmeta", list: true, fields: { key: "wp:meta_key", value: "wp:meta_value" } },
    comments: {
      path: "wp:comment",
      list: true,
      fields: {
        id: { path: "wp:comment_id", type: "int" },
        parent_id: { path: "wp:comment_parent", type: "int" },
        author: "wp:comment_author",
        published: "wp:comment_date_gmt",
        approved: "wp:comment_approved",
        type: "wp:comment_type",
        content: "wp:comment_content",
      },
    },
  },
  rules: [{
    lookup: {
      published: { "0000-00-00 00:00:00": null },
      modified: { "0000-00-00 00:00:00": null },
      "comments/published": { "0000-00-00 00:00:00": null },
    },
  }, { coerce: { published: "datetime", modified: "datetime", "comments/published": "datetime" } }],
};

interface Link {
  type(): string;
  page(): string;
}

async function toPlainText({ id, title, wikitext }: { id: number; title: string; wikitext: string | null }) {
  const page = (await import("wtf_wikipedia")).default(wikitext ?? "", { title });
  const internal = (page.links() as unknown as Link[]).filter((link) => link.type() === "internal");
  const links = [...new Set(internal.map((link) => link.page()).filter(Boolean))];
  return { id, title, text: page.text().trim(), categories: page.categories(), links };
}

const wikipediaText: Recipe = {
  select: "/mediawiki/page/revision",
  fields: {
    id: { path: "../id", type: "int" },
    ns: { path: "../ns", type: "int" },
    title: "../title",
    redirect: { path: "../redirect", type: "exists" },
    wikitext: "text[not(@deleted)]",
  },
  rules: [{ filter: { ns: 0, redirect: false } }, toPlainText],
  parallel: true,
};
rememberCode(wikipediaText, "wikipedia-text");

export default { discogs, feed, pubmed, wordpress, "wikipedia-text": wikipediaText } as Record<string, Recipe>;
