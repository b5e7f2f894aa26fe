import { benchmark, race, sizeOf, xmladle } from "./frame.ts";

const FIELDS = [
  "pmid:int=MedlineCitation/PMID",
  "title=MedlineCitation/Article/ArticleTitle",
  "journal=MedlineCitation/Article/Journal/Title",
].flatMap((field) => ["-f", field]);

await benchmark({
  usage: "bench/fields.ts FILE",
  summary: "Three fields from each article of an unpacked PubMed file, beside converting everything.",
}, ({ runtime, runs, args: [file] }) => {
  const everything = xmladle(runtime, file, "-s", "/PubmedArticleSet/PubmedArticle", "-j1", "-q");
  return race({
    title: `${runtime}: PubMed`,
    bytes: sizeOf(file),
    runs,
    check: "lines",
    contenders: [
      { name: "everything", command: everything },
      { name: "three fields", command: [...everything, ...FIELDS] },
    ],
  });
});
