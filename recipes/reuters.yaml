description: The stories of the Reuters-21578 collection (reut2-*.sgm).

# Left out on purpose: OLDID, the splits (LEWISSPLIT, CGISPLIT, TOPICS), CSECS, UNKNOWN, MKNOTE, AUTHOR, the TYPE of the
# text, and text outside TITLE, DATELINE and BODY. That is all the text of a story whose TYPE is UNPROC. To get such a
# value, add a field, as in --field text=TEXT.

input: { encoding: latin1 }
select: REUTERS

fields:
  id: { path: "@NEWID", type: int }
  # Text, because some stories have stray bytes after the time.
  date: DATE
  topics: { path: TOPICS/D, list: true }
  places: { path: PLACES/D, list: true }
  people: { path: PEOPLE/D, list: true }
  orgs: { path: ORGS/D, list: true }
  exchanges: { path: EXCHANGES/D, list: true }
  companies: { path: COMPANIES/D, list: true }
  title: .//TITLE
  dateline: .//DATELINE
  body: .//BODY

tests:
  - name: a story with control characters and no root element
    xml: |
      <!DOCTYPE lewis SYSTEM "lewis.dtd">
      <REUTERS NEWID="5">
      <DATE> 2-MAR-1987 09:00:00.00</DATE>
      <TOPICS><D>tin</D></TOPICS><PLACES><D>uk</D><D>peru</D></PLACES><PEOPLE></PEOPLE>
      <TEXT>&#2;<TITLE>LADLES &lt;LDL> RISE</TITLE><BODY>Soup was served.&#3;</BODY></TEXT>
      </REUTERS>
    expect:
      - id: 5
        date: " 2-MAR-1987 09:00:00.00"
        topics: [tin]
        places: [uk, peru]
        people: []
        orgs: []
        exchanges: []
        companies: []
        title: LADLES <LDL> RISE
        dateline: null
        body: "Soup was served.\x03"
