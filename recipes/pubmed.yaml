description: The articles and books of PubMed's baseline and update files, and a record for each deletion.

# Left out on purpose, since each key costs time on every one of tens of millions of records:
# - NLM's bookkeeping: History, DateCreated, DateCompleted, DateRevised, PublicationStatus, CitationSubset,
#   NumberOfReferences, GeneralNote, ObjectList, MedlineJournalInfo, and the attributes that no path here names, such as
#   Status, Owner, PubModel, CompleteYN, EqualContrib, NlmCategory and an author's ValidYN.
# - MeSH qualifiers, which topics are major, every UI, RegistryNumber, Initials, a grant's Acronym, ArticleDate, and
#   the investigators who make up a group that is an author.
# - The text of each Reference, and its ids other than PubMed's. They may be most of a file.
# - CopyrightInformation, CoiStatement, PersonalNameSubjectList, GeneSymbolList, SpaceFlightMission, ids other than
#   those below, and a book's sections, series, edition and other dates.

# The older MedlineCitationSet, and BookDocumentSet, have no wrapper around a record. So paths start with .// or are
# given both ways.
select: PubmedArticle | PubmedBookArticle | MedlineCitation | BookDocument | DeleteCitation | DeleteDocument

fields:
  # A deletion lists many ids. The rules make a record of each, and put its number and version in their places.
  pmid:
    path: MedlineCitation/PMID | BookDocument/PMID | PMID
    list: true
    required: true
    fields: { number: { path: ., type: int }, version: { path: "@Version", type: int } }
  deleted: name()
  version: { path: "@Version", type: int }
  title: { path: .//ArticleTitle | .//Book/BookTitle, first: true, type: prose }
  abstract:
    path: .//Abstract/AbstractText
    list: true
    fields: &section { label: "@Label", text: { path: ., type: prose } }
  # A whole book's authors stand inside Book. They also stand in for those of a chapter that names none.
  authors:
    path: >-
      .//Article/AuthorList[not(@Type='editors')]/Author | AuthorList[not(@Type='editors')]/Author
      | BookDocument/AuthorList[not(@Type='editors')]/Author
      | BookDocument[not(AuthorList[not(@Type='editors')])]/Book/AuthorList[not(@Type='editors')]/Author
    list: true
    fields: &person
      last_name: LastName
      fore_name: ForeName | FirstName
      collective: { path: CollectiveName, type: prose }
      orcid: Identifier[@Source='ORCID'][1]
      affiliations: { path: AffiliationInfo/Affiliation | Affiliation, list: true, type: prose }
      suffix: Suffix
  journal: .//Journal/Title
  book: { path: .//Book/BookTitle, type: prose }
  issn: { path: .//Journal/ISSN, first: true }
  volume: .//JournalIssue/Volume | .//Book/Volume
  issue: .//JournalIssue/Issue
  pages: .//Pagination/MedlinePgn
  year: { path: .//PubDate/Year, type: int }
  month: .//PubDate/Month
  # Stands in place of the year and month where the date is a range, such as "1998 Dec-1999 Jan".
  medline_date: .//PubDate/MedlineDate
  # Never a reference's, and for a chapter never its book's.
  doi:
    path: >-
      */ArticleIdList/ArticleId[@IdType='doi'] | ArticleIdList/ArticleId[@IdType='doi']
      | .//Article/ELocationID[@EIdType='doi'][not(@ValidYN='N')]
      | BookDocument[not(ArticleTitle)]/Book/ELocationID[@EIdType='doi'][not(@ValidYN='N')]
    first: true
  pmc: { path: "*/ArticleIdList/ArticleId[@IdType='pmc'] | ArticleIdList/ArticleId[@IdType='pmc']", first: true }
  languages: { path: .//Language, list: true }
  types: { path: .//PublicationType, list: true }
  keywords: { path: .//KeywordList/Keyword, list: true, type: prose }
  mesh: { path: .//MeshHeading/DescriptorName, list: true }
  chemicals: { path: .//Chemical/NameOfSubstance, list: true }
  # Text, because publishers supply these ids and some are not numbers. Older files list them as Cites.
  references:
    path: .//Reference/ArticleIdList/ArticleId[@IdType='pubmed'] | .//CommentsCorrections[@RefType='Cites']/PMID
    list: true

  vernacular_title: { path: .//VernacularTitle, type: prose }
  # Translations, summaries in plain language, and abstracts by others than the authors.
  other_abstracts:
    path: .//OtherAbstract
    list: true
    fields:
      type: "@Type"
      language: "@Language"
      abstract: { path: AbstractText, list: true, fields: *section }
  editors: { path: ".//AuthorList[@Type='editors']/Author", list: true, fields: *person }
  book_authors: { path: ".//Book/AuthorList[not(@Type='editors')]/Author", list: true, fields: *person }
  # Older files have only this one, in place of each author's.
  affiliation: { path: .//Article/Affiliation, type: prose }
  journal_abbreviation: .//Journal/ISOAbbreviation
  publisher: { path: .//Book/Publisher/PublisherName, type: prose }
  isbns: { path: .//Book/Isbn, list: true }
  book_doi: { path: ".//Book/ELocationID[@EIdType='doi'][not(@ValidYN='N')]", first: true }
  start_page: .//Pagination/StartPage
  end_page: .//Pagination/EndPage
  day: .//PubDate/Day
  season: .//PubDate/Season
  supplementary_mesh: { path: .//SupplMeshName, list: true }
  grants: { path: .//Grant, list: true, fields: { id: GrantID, agency: Agency, country: Country } }
  data_banks:
    path: .//DataBank
    list: true
    fields: { name: DataBankName, ids: { path: AccessionNumberList/AccessionNumber, list: true } }
  # Retractions, errata, comments and the like.
  related:
    path: .//CommentsCorrections[not(@RefType='Cites')]
    list: true
    fields: { type: "@RefType", pmid: PMID, source: RefSource }

rules:
  - explode: pmid
  - set: { version: "{pmid/version}", pmid: "{pmid/number}" }
  - lookup:
      deleted:
        DeleteCitation: true
        DeleteDocument: true
        PubmedArticle: false
        PubmedBookArticle: false
        MedlineCitation: false
        BookDocument: false
  - coerce: { pmid: int, version: int, deleted: bool }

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
              <ELocationID EIdType="doi" ValidYN="N">10.0/wrong</ELocationID><ELocationID EIdType="doi">10.0/x</ELocationID>
              <Abstract><AbstractText Label="AIM">To count 10<sup>5</sup> or <mml:math><mml:msup><mml:mn>2</mml:mn>
                <mml:mn>8</mml:mn></mml:msup></mml:math> cells.</AbstractText></Abstract>
              <AuthorList><Author><CollectiveName>Example Group</CollectiveName></Author></AuthorList>
            </Article>
            <CommentsCorrectionsList><CommentsCorrections RefType="RetractionIn">
              <RefSource>Broth 2</RefSource><PMID Version="1">14</PMID>
            </CommentsCorrections></CommentsCorrectionsList>
            <MeshHeadingList><MeshHeading>
              <DescriptorName UI="D1">Yeasts</DescriptorName>
            </MeshHeading></MeshHeadingList>
          </MedlineCitation>
          <PubmedData><ReferenceList><Reference><ArticleIdList>
            <ArticleId IdType="doi">10.0/cited</ArticleId><ArticleId IdType="pubmed">9</ArticleId>
          </ArticleIdList></Reference></ReferenceList></PubmedData>
        </PubmedArticle>
        <DeleteCitation><PMID Version="1">12</PMID><PMID Version="2">13</PMID></DeleteCitation>
      </PubmedArticleSet>
    expect:
      - <<: &nothing
          deleted: false
          version: 1
          title: null
          journal: null
          book: null
          issn: null
          volume: null
          issue: null
          pages: null
          year: null
          month: null
          medline_date: null
          doi: null
          pmc: null
          vernacular_title: null
          affiliation: null
          journal_abbreviation: null
          publisher: null
          book_doi: null
          start_page: null
          end_page: null
          day: null
          season: null
          abstract: []
          authors: []
          languages: []
          types: []
          keywords: []
          mesh: []
          chemicals: []
          references: []
          other_abstracts: []
          editors: []
          book_authors: []
          isbns: []
          supplementary_mesh: []
          grants: []
          data_banks: []
          related: []
        pmid: 11
        title: CO2 in soup.
        abstract: [{ label: AIM, text: To count 10⁵ or 2⁸ cells. }]
        authors:
          - &group
            last_name: null
            fore_name: null
            collective: Example Group
            orcid: null
            affiliations: []
            suffix: null
        journal: Broth
        year: 2020
        doi: 10.0/x
        mesh: [Yeasts]
        references: ["9"]
        related: [{ type: RetractionIn, pmid: "14", source: Broth 2 }]
      - { <<: *nothing, pmid: 12, deleted: true }
      - { <<: *nothing, pmid: 13, version: 2, deleted: true }
  - name: a whole book, and a chapter of a book that has editors
    xml: |
      <PubmedArticleSet>
        <PubmedBookArticle><BookDocument>
          <PMID Version="1">21</PMID><ArticleIdList><ArticleId IdType="doi">10.0/book</ArticleId></ArticleIdList>
          <Book>
            <BookTitle>Broths</BookTitle><PubDate><Year>1999</Year><Month>05</Month></PubDate>
            <AuthorList Type="authors"><Author><CollectiveName>Example Group</CollectiveName></Author></AuthorList>
          </Book>
        </BookDocument></PubmedBookArticle>
        <PubmedBookArticle><BookDocument>
          <PMID Version="1">22</PMID>
          <Book>
            <BookTitle>Stews</BookTitle><ELocationID EIdType="doi">10.0/stews</ELocationID>
            <AuthorList Type="editors"><Author><CollectiveName>Example Board</CollectiveName></Author></AuthorList>
          </Book>
          <ArticleTitle>Salt</ArticleTitle>
          <AuthorList Type="authors"><Author><CollectiveName>Example Group</CollectiveName></Author></AuthorList>
          <AuthorList Type="editors"><Author><CollectiveName>Example Desk</CollectiveName></Author></AuthorList>
        </BookDocument></PubmedBookArticle>
      </PubmedArticleSet>
    expect:
      - <<: *nothing
        pmid: 21
        title: Broths
        book: Broths
        year: 1999
        month: "05"
        doi: 10.0/book
        authors: [*group]
        book_authors: [*group]
      - <<: *nothing
        pmid: 22
        title: Salt
        book: Stews
        book_doi: 10.0/stews
        authors: [*group]
        editors: [{ <<: *group, collective: Example Board }, { <<: *group, collective: Example Desk }]
  - name: the older MedlineCitationSet
    xml: |
      <MedlineCitationSet>
        <MedlineCitation>
          <PMID>31</PMID>
          <Article><ArticleTitle>Gruel.</ArticleTitle><Affiliation>The kitchen</Affiliation></Article>
          <CommentsCorrectionsList>
            <CommentsCorrections RefType="Cites"><RefSource>Broth 1</RefSource><PMID>9</PMID></CommentsCorrections>
          </CommentsCorrectionsList>
        </MedlineCitation>
        <DeleteCitation><PMID>32</PMID></DeleteCitation>
      </MedlineCitationSet>
    expect:
      - { <<: *nothing, pmid: 31, version: null, title: Gruel., affiliation: The kitchen, references: ["9"] }
      - { <<: *nothing, pmid: 32, version: null, deleted: true }
