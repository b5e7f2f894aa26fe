description: The publications of the dblp bibliography, of every kind. Those of the kind www are mostly authors' pages.

# Left out on purpose: cdate, reviewid and rating; the attributes aux, bibtex and label; every type but a note's; the
# href of a series or a publisher, which is a page of dblp's site; and cdrom, publnr, stream and rel.

select: /dblp/*

# The DTD lets every child repeat. Those that seldom do are read as lists too, and made one text by the rules.
fields:
  kind: name()
  key: { path: "@key", required: true }
  mdate: { path: "@mdate", type: date }
  publtype: "@publtype"
  title: { path: title, list: true, type: prose }
  year: { path: year, type: int }
  month: { path: month, list: true }
  authors: { path: author, list: true }
  editors: { path: editor, list: true }
  # Only the authors and editors who have one.
  orcids: { path: "author[@orcid] | editor[@orcid]", list: true, fields: { name: ., orcid: "@orcid" } }
  journal: { path: journal, list: true }
  booktitle: { path: booktitle, list: true }
  series: { path: series, list: true }
  volume: { path: volume, list: true }
  number: { path: number, list: true }
  chapter: { path: chapter, list: true }
  pages: { path: pages, list: true }
  publisher: { path: publisher, list: true }
  address: { path: address, list: true }
  # The key of the proceedings or the book that holds it.
  crossref: { path: crossref, list: true }
  schools: { path: school, list: true }
  isbns: { path: isbn, list: true }
  # Electronic editions, such as DOIs.
  ee: { path: ee, list: true }
  urls: { path: url, list: true }
  cites: { path: cite, list: true }
  notes: { path: note, list: true, fields: { type: "@type", text: . } }

rules:
  - join:
      title: "; "
      month: "; "
      journal: "; "
      booktitle: "; "
      series: "; "
      volume: "; "
      number: "; "
      chapter: "; "
      pages: "; "
      publisher: "; "
      address: "; "
      crossref: "; "
  - lookup:
      title: &absent { "": null }
      month: *absent
      journal: *absent
      booktitle: *absent
      series: *absent
      volume: *absent
      number: *absent
      chapter: *absent
      pages: *absent
      publisher: *absent
      address: *absent
      crossref: *absent

tests:
  - name: an article, without dblp.dtd
    xml: |
      <!DOCTYPE dblp SYSTEM "dblp.dtd">
      <dblp>
        <article key="journals/x/A20" mdate="2021-02-03">
          <author orcid="0000-0000-0000-0001">Author &Ouml;ne</author><author>Author Two 0001</author>
          <title>On <i>k</i>-Trees of 10<sup>6</sup> Nodes.</title><pages>1-9</pages><pages>12</pages>
          <year>2020</year><volume>07</volume><journal>J. X</journal>
          <ee>https://example.org/a</ee><ee>https://example.org/b</ee><note type="source">print</note>
        </article>
      </dblp>
    expect:
      - kind: article
        key: journals/x/A20
        mdate: "2021-02-03"
        publtype: null
        title: On k-Trees of 10⁶ Nodes.
        year: 2020
        month: null
        authors: [Author Öne, Author Two 0001]
        editors: []
        orcids: [{ name: Author Öne, orcid: 0000-0000-0000-0001 }]
        journal: J. X
        booktitle: null
        series: null
        volume: "07"
        number: null
        chapter: null
        pages: 1-9; 12
        publisher: null
        address: null
        crossref: null
        schools: []
        isbns: []
        ee: ["https://example.org/a", "https://example.org/b"]
        urls: []
        cites: []
        notes: [{ type: source, text: print }]
