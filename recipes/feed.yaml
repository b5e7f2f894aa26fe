description: The items of an RSS feed (0.9x, 1.0 or 2.0) or the entries of an Atom feed (0.3 or 1.0).

# Left out on purpose: all of the feed itself but its title and authors; authors' addresses beside their names; the
# schemes and labels of categories; contributors, rights, comments and source; and the modules that no path here names.

namespaces:
  atom: http://www.w3.org/2005/Atom
  atom03: http://purl.org/atom/ns#
  rss1: http://purl.org/rss/1.0/
  rss09: http://my.netscape.com/rdf/simple/0.9/
  rdf: http://www.w3.org/1999/02/22-rdf-syntax-ns#
  content: http://purl.org/rss/1.0/modules/content/
  dc: http://purl.org/dc/elements/1.1/
  itunes: http://www.itunes.com/dtds/podcast-1.0.dtd
  media: http://search.yahoo.com/mrss/
  xhtml: http://www.w3.org/1999/xhtml

select: item | entry | atom:entry | atom03:entry | rss1:item | rss09:item

# Each path lists a value's spellings, and `first` takes the first that an entry has.
fields:
  # In RSS 0.90 and 1.0 the items stand beside the channel.
  feed: { path: ../title | ../atom:title | ../atom03:title | ../*:channel/*:title, first: true, type: prose }
  id: { path: guid | id | atom:id | atom03:id | @rdf:about | dc:identifier, first: true }
  title: { path: title | atom:title | atom03:title | rss1:title | rss09:title | dc:title, first: true, type: prose }
  link:
    path: >-
      link[not(@href)][.!=''] | rss1:link | rss09:link
      | *:link[@rel='alternate'][@type='text/html'][@href] | *:link[@rel='alternate'][not(@type)][@href]
      | *:link[not(@rel)][@href] | *:link[@rel='alternate'][@href]
    first: true
    # The rule `resolve` makes one text of these two.
    fields: &url
      base: &base {
        path: /*/@xml:base | /*/*:channel/@xml:base | ../@xml:base | @xml:base | *:div/@xml:base,
        list: true,
      }
      value: { path: "@url | @href | @rdf:resource | .", first: true }
  # Feeds spell dates in every way. One that is neither ISO 8601 nor RFC 822 is null, and stays in the key with _text.
  published:
    path: &published pubDate | pubdate | *:published | *:issued | dc:date | *:created
    first: true
    type: datetime
    lenient: true
  published_text: { path: *published, first: true }
  updated: { path: &updated "*:updated | *:modified", first: true, type: datetime, lenient: true }
  # RSS 1.0 has only this date. It is text, because it may be a year or a month alone.
  date: { path: dc:date, first: true }
  summary:
    path: >-
      description | summary | atom:summary | atom03:summary | rss1:description | dc:description
      | itunes:summary | media:description | media:group/media:description
    first: true
    fields: &html { base: *base, value: { path: ., type: html } }
  content:
    path: content:encoded | content | atom:content | atom03:content | xhtml:body
    first: true
    fields: *html
  # RDF may put several values in one element, each in an li.
  categories: {
    path: "category[not(@term)] | *:category/@term | dc:subject[not(*/*:li)] | dc:subject/*/*:li",
    list: true,
  }
  enclosures:
    path: "*:enclosure | *:link[@rel='enclosure']"
    list: true
    fields: { url: { path: ., fields: *url }, type: "@type", length: "@length" }
  # An author is text in RSS, and has a name in Atom.
  authors:
    path: >-
      author[not(*:name | *:email)] | *:author/*:name | *:author[not(*:name)]/*:email
      | dc:creator[not(*/*:li)] | dc:creator/*/*:li
    list: true
  updated_text: { path: *updated, first: true }
  # Atom says what its content is, such as text, html or image/png. Content in base64 stays so.
  content_type: { path: content/@type | atom:content/@type | atom03:content/@type, first: true }
  content_mode: { path: content/@mode | atom03:content/@mode, first: true }
  content_url: { path: "content[@src] | atom:content[@src]", first: true, fields: { base: *base, value: "@src" } }
  links:
    path: "*:link[@href] | *:link[.!='']"
    list: true
    fields: { url: { path: ., fields: *url }, rel: "@rel", type: "@type", title: "@title" }

  # These stand in for a link or for authors that an entry lacks.
  permalink: { path: "guid[not(@isPermaLink='false')]", first: true, default: "" }
  entry_source_authors: { path: "itunes:author | *:source/*:author/*:name", list: true }
  feed_authors: { path: ../*:author/*:name | ../dc:creator | ../*:channel/dc:creator, list: true }
  channel_authors: { path: /rss/channel/author | ../itunes:author, list: true }

rules:
  - resolve: { link: url, summary: html, content: html, enclosures/url: url, content_url: url, links/url: url }
  - trim: [id, permalink, authors, entry_source_authors, feed_authors, channel_authors]
  # The choices are put side by side with tabs between them, and all but the first that isn't empty are cut away.
  - replace:
      link: &one_line { pattern: '\s*[\t\n]\s*', with: " " }
      authors: *one_line
      entry_source_authors: *one_line
      feed_authors: *one_line
      channel_authors: *one_line
  - join: { authors: "\n", entry_source_authors: "\n", feed_authors: "\n", channel_authors: "\n" }
  - default: { link: "" }
  - set:
      link: "{link}\t{permalink}"
      authors: "{authors}\t{entry_source_authors}\t{feed_authors}\t{channel_authors}"
  - replace:
      link: { pattern: '^\t(https?://\S+)$|\t[^]*', with: $1 }
      authors: { pattern: '^\s*([^\t]*)[^]*', with: $1 }
  - lookup: { link: { "": null } }
  - split: { authors: "\n" }
  - delete: [permalink, entry_source_authors, feed_authors, channel_authors]

tests:
  - name: RSS 2.0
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
      - <<: &nothing
          feed: Kitchen
          id: null
          title: null
          link: null
          published: null
          published_text: null
          updated: null
          date: null
          summary: null
          content: null
          categories: []
          enclosures: []
          authors: []
          updated_text: null
          content_type: null
          content_mode: null
          content_url: null
          links: []
        id: s1
        title: Soup
        link: https://example.org/soup
        published: "2008-06-03T16:05:30Z"
        published_text: Tue, 3 Jun 2008 11:05:30 -0500
        summary: Hot & thin
        categories: [food]
        enclosures: [{ url: "https://example.org/soup.mp3", type: audio/mpeg, length: "1" }]
        authors: [cook@example.org]
        links: [{ url: "https://example.org/soup", rel: null, type: null, title: null }]
  - name: odd dates, two spellings of a field, undeclared and misspelt namespaces, and a guid as the link
    xml: |
      <rss xmlns:c="https://purl.org/rss/1.0/modules/content"><channel><title>Kitchen</title>
        <itunes:author>The house</itunes:author>
        <item>
          <id>7</id><guid>s1</guid><summary>Thin and hot</summary><description>Thin <b>soup</b></description>
          <pubDate>0000-00-00 00:00:00</pubDate><updated>Di, 5 Feb 2019</updated>
          <c:encoded>Stir.</c:encoded><dc:creator>The cook</dc:creator><dc:creator>The baker</dc:creator>
        </item>
        <item><guid>https://example.org/2</guid><media:content url="pot.png"/></item>
      </channel></rss>
    expect:
      - <<: *nothing
        id: s1
        summary: Thin <b>soup</b>
        published_text: "0000-00-00 00:00:00"
        updated_text: Di, 5 Feb 2019
        content: Stir.
        authors: [The cook, The baker]
      - { <<: *nothing, id: "https://example.org/2", link: "https://example.org/2", authors: [The house] }
  - name: RSS 1.0
    xml: |
      <r:RDF xmlns:r="http://www.w3.org/1999/02/22-rdf-syntax-ns#" xmlns="http://purl.org/rss/1.0/">
        <channel><title>Kitchen</title><dc:creator>The house</dc:creator></channel>
        <image><title>A pot</title></image>
        <item r:about="urn:soup"><title>Soup</title><dc:date>2003-02-01</dc:date>
          <dc:subject><r:Bag><r:li>food</r:li><r:li>hot</r:li></r:Bag></dc:subject></item>
      </r:RDF>
    expect:
      - <<: *nothing
        id: urn:soup
        title: Soup
        published: "2003-02-01T00:00:00Z"
        published_text: "2003-02-01"
        date: "2003-02-01"
        categories: [food, hot]
        authors: [The house]
  - name: Atom 1.0 with several links, and the feed's author
    xml: |
      <feed xmlns="http://www.w3.org/2005/Atom"><title>Kitchen</title><author><name>The house</name></author>
        <entry>
          <title>Stew</title><id>urn:stew</id><updated>2020-01-01T01:00:00+02:00</updated>
          <link rel="alternate" type="application/pdf" href="/stew.pdf" title="Print"/><link href="/stew"/>
          <author><name>The cook</name><email>cook@example.org</email></author>
          <published>last spring</published><category term="food"/><content type="html">&lt;p>Thick&lt;/p></content>
        </entry>
        <entry><source><title>Bakery</title><author><name>The baker</name></author></source></entry>
        <entry/>
      </feed>
    expect:
      - <<: *nothing
        id: urn:stew
        title: Stew
        link: /stew
        published_text: last spring
        updated: "2019-12-31T23:00:00Z"
        updated_text: "2020-01-01T01:00:00+02:00"
        content: <p>Thick</p>
        content_type: html
        categories: [food]
        authors: [The cook]
        links:
          - { url: /stew.pdf, rel: alternate, type: application/pdf, title: Print }
          - { url: /stew, rel: null, type: null, title: null }
      - { <<: *nothing, authors: [The baker] }
      - { <<: *nothing, authors: [The house] }
  - name: Atom under a prefix, with XHTML and xml:base
    xml: |
      <a:feed xmlns:a="http://www.w3.org/2005/Atom" xml:base="https://example.org/menu/"><a:title>Kitchen</a:title>
        <a:entry xml:base="hot/">
          <a:link rel="enclosure" href="../soup.mp3"/><a:link xml:base="/2020/" href="soup"/>
          <a:summary type="html">&lt;a href="#salt">Salt&lt;/a></a:summary>
          <a:content type="xhtml">
            <h:div xmlns:h="http://www.w3.org/1999/xhtml"><h:p>1 &lt; 2</h:p><h:p/><h:img src="pot.png"/></h:div>
          </a:content>
        </a:entry>
        <a:entry><a:content type="image/png" src="pot.png"/></a:entry>
      </a:feed>
    expect:
      - <<: *nothing
        link: https://example.org/2020/soup
        summary: <a href="https://example.org/menu/hot/#salt">Salt</a>
        content: <p>1 &lt; 2</p><p></p><img src="https://example.org/menu/hot/pot.png"/>
        content_type: xhtml
        enclosures: [{ url: "https://example.org/menu/soup.mp3", type: null, length: null }]
        links:
          - { url: "https://example.org/menu/soup.mp3", rel: enclosure, type: null, title: null }
          - { url: "https://example.org/2020/soup", rel: null, type: null, title: null }
      - { <<: *nothing, content: "", content_type: image/png, content_url: "https://example.org/menu/pot.png" }
  - name: Atom 0.3
    xml: |
      <feed version="0.3" xmlns="http://purl.org/atom/ns#"><title>Kitchen</title>
        <entry>
          <issued>2003-12-13T08:29:29-04:00</issued><modified>2003-12-14T00:00:00Z</modified>
          <content type="text/html" mode="escaped">&lt;p>Thick&lt;/p></content>
        </entry>
      </feed>
    expect:
      - <<: *nothing
        published: "2003-12-13T12:29:29Z"
        published_text: "2003-12-13T08:29:29-04:00"
        updated: "2003-12-14T00:00:00Z"
        updated_text: "2003-12-14T00:00:00Z"
        content: <p>Thick</p>
        content_type: text/html
        content_mode: escaped
