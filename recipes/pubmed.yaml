description: The articles and books of PubMed's baseline and update files, and a record for each deletion.

select: PubmedArticle | PubmedBookArticle | DeleteCitation | DeleteDocument

fields:
  # A deletion lists many ids. The rule below makes a record of each.
  pmid: { path: MedlineCitation/PMID | BookDocument/PMID | PMID, type: int, list: true, required: true }
  deleted: { path: PMID, type: exists }
  version: { path: MedlineCitation/PMID/@Version | BookDocument/PMID/@Version, type: int }
  title: MedlineCitation/Article/ArticleTitle | BookDocument/ArticleTitle
  abstract:
    path: MedlineCitation/Article/Abstract/AbstractText | BookDocument/Abstract/AbstractText
    list: true
    fields: { label: "@Label", text: . }
  authors:
    path: MedlineCitation/Article/AuthorList/Author | BookDocument/AuthorList/Author
    list: true
    fields:
      last_name: LastName
      fore_name: ForeName
      collective: CollectiveName
      orcid: Identifier[@Source='ORCID'][1]
      affiliations: { path: AffiliationInfo/Affiliation, list: true }
  journal: MedlineCitation/Article/Journal/Title
  book: BookDocument/Book/BookTitle
  issn: MedlineCitation/Article/Journal/ISSN
  volume: MedlineCitation/Article/Journal/JournalIssue/Volume
  issue: MedlineCitation/Article/Journal/JournalIssue/Issue
  pages: MedlineCitation/Article/Pagination/MedlinePgn
  year: { path: MedlineCitation/Article/Journal/JournalIssue/PubDate/Year | BookDocument/Book/PubDate/Year, type: int }
  month: MedlineCitation/Article/Journal/JournalIssue/PubDate/Month
  # Stands in place of the year and month where the date is a range, such as "1998 Dec-1999 Jan".
  medline_date: MedlineCitation/Article/Journal/JournalIssue/PubDate/MedlineDate
  doi: PubmedData/ArticleIdList/ArticleId[@IdType='doi'][1]
  pmc: PubmedData/ArticleIdList/ArticleId[@IdType='pmc'][1]
  languages: { path: MedlineCitation/Article/Language | BookDocument/Language, list: true }
  types: { path: .//PublicationType, list: true }
  keywords: { path: .//KeywordList/Keyword, list: true }
  mesh: { path: MedlineCitation/MeshHeadingList/MeshHeading/DescriptorName, list: true }
  chemicals: { path: MedlineCitation/ChemicalList/Chemical/NameOfSubstance, list: true }
  # Text, because publishers supply these ids and some are not numbers.
  references: { path: ".//Reference/ArticleIdList/ArticleId[@IdType='pubmed']", list: true }

rules:
  - explode: pmid

tests:
  - name: an article with markup in its text, and two deletions
    xml: |
      <PubmedArticleSet>
        <PubmedArticle>
          <MedlineCitation>
            <PMID Version="1">11</PMID>
            <Article>
              <Journal><JournalIssue><PubDate><Year>2020</Year></PubDate></JournalIssue><Title>Broth</Title></Journal>
              <ArticleTitle>CO<sub>2</sub> in <i>soup</i>.</ArticleTitle>
              <Abstract><AbstractText Label="AIM">To taste H<sub>2</sub>O.</AbstractText></Abstract>
              <AuthorList><Author><CollectiveName>Example Group</CollectiveName></Author></AuthorList>
            </Article>
          </MedlineCitation>
          <PubmedData><ArticleIdList><ArticleId IdType="doi">10.0/x</ArticleId></ArticleIdList></PubmedData>
        </PubmedArticle>
        <DeleteCitation><PMID Version="1">12</PMID><PMID Version="1">13</PMID></DeleteCitation>
      </PubmedArticleSet>
    expect:
      - <<: &nothing {
          version: null,
          title: null,
          abstract: [],
          authors: [],
          journal: null,
          book: null,
          issn: null,
          volume: null,
          issue: null,
          pages: null,
          year: null,
          month: null,
          medline_date: null,
          doi: null,
          pmc: null,
          languages: [],
          types: [],
          keywords: [],
          mesh: [],
          chemicals: [],
          references: [],
        }
        pmid: 11
        deleted: false
        version: 1
        title: CO2 in soup.
        abstract: [{ label: AIM, text: To taste H2O. }]
        authors: [{ last_name: null, fore_name: null, collective: Example Group, orcid: null, affiliations: [] }]
        journal: Broth
        year: 2020
        doi: 10.0/x
      - { <<: *nothing, pmid: 12, deleted: true }
      - { <<: *nothing, pmid: 13, deleted: true }
