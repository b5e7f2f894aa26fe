description: The items of an RSS feed or the entries of an Atom feed.

namespaces:
  content: http://purl.org/rss/1.0/modules/content/
  dc: http://purl.org/dc/elements/1.1/

select: item | entry
shape: { text: name }

# Each path has RSS's name, then Atom's.
fields:
  feed: ../title
  id: guid[1] | id[1]
  title: title[1]
  link: link[not(@href)][1] | link[@rel='alternate'][1]/@href | link[not(@rel)][1]/@href
  published: &published pubDate[1] | published[1]
  published_text: *published
  updated: { path: "*:updated[1]", type: datetime }
  # RSS 1.0 has only this date. It is text, because it may be a year or a month alone.
  date: dc:date[1]
  summary: description[1] | summary[1]
  content: content:encoded[1] | content[1]
  categories: { path: "category[not(@term)] | dc:subject | category/@term", list: true }
  enclosures:
    path: enclosure | link[@rel='enclosure']
    list: true
    fields: { url: "@url | @href", type: "@type" }
  by: { path: author | dc:creator, type: object, list: true }

rules:
  # Feeds spell dates in every way. One that is neither ISO 8601 nor RFC 822 is kept only in published_text.
  - replace:
      published:
        pattern: '^(?!\s*(\d{4}-\d\d-\d\d([T ][\d:.]+ ?(Z|[+-][\d:]+)?)?|([A-Z][a-z]+,\s*)?\d\d?\s+(Jan|Feb|Mar|Apr|May|Jun|Jul|Aug|Sep|Oct|Nov|Dec)[a-z]*\s+(\d\d){1,2}(\s+[\d:]+\s*([+-]\d\d:?\d\d|GMT|UTC?|Z|[ECMP][SD]T)?)?)\s*$)[^]+'
        with: ""
  - coerce: { published: datetime }
  # An author is text in RSS and has a <name> in Atom. With the shape above, this gives both a name.
  - list: by/name
  - promote: { authors: by/name }
  - delete: by
  - coerce: { authors: string }
  - list: authors
  - trim: [id, link]

tests:
  - name: RSS
    xml: |
      <rss><channel><title>Kitchen</title>
        <item>
          <title>Soup</title><link> https://example.org/soup </link><guid>s1</guid>
          <pubDate>Tue, 3 Jun 2008 11:05:30 -0500</pubDate><author>cook@example.org</author>
          <description>Hot &amp; thin</description><category>food</category>
          <enclosure url="https://example.org/soup.mp3" type="audio/mpeg" length="1"/>
        </item>
      </channel></rss>
    expect:
      - feed: Kitchen
        id: s1
        title: Soup
        link: https://example.org/soup
        published: "2008-06-03T16:05:30Z"
        published_text: Tue, 3 Jun 2008 11:05:30 -0500
        updated: null
        date: null
        summary: Hot & thin
        content: null
        categories: [food]
        enclosures: [{ url: "https://example.org/soup.mp3", type: audio/mpeg }]
        authors: [cook@example.org]
  - name: Atom
    xml: |
      <feed xmlns="http://www.w3.org/2005/Atom"><title>Kitchen</title>
        <entry>
          <title>Stew</title><id>urn:stew</id><updated>2020-01-01T01:00:00+02:00</updated>
          <link rel="self" href="/stew.atom"/><link rel="alternate" href="/stew"/><link rel="alternate" href="/ragout"/>
          <author><name>The cook</name><email>cook@example.org</email></author>
          <published>last spring</published><category term="food"/><content type="html">&lt;p>Thick&lt;/p></content>
        </entry>
      </feed>
    expect:
      - feed: Kitchen
        id: urn:stew
        title: Stew
        link: /stew
        published: null
        published_text: last spring
        updated: "2019-12-31T23:00:00Z"
        date: null
        summary: null
        content: <p>Thick</p>
        categories: [food]
        enclosures: []
        authors: [The cook]
