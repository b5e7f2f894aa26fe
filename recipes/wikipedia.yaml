description: A MediaWiki export, as one flat record per revision.

# Left out on purpose: siteinfo and the root's attributes; a page's restrictions; a revision's origin; the size and hash
# on its text; slots other than the main one (content); and uploads, log items and discussion threads.

# Revisions rather than pages, so that a page with any length of history streams.
select: /mediawiki/page/revision

fields:
  page_id: { path: ../id, type: int }
  ns: { path: ../ns, type: int }
  title: ../title
  redirect: ../redirect/@title
  revision_id: { path: id, type: int }
  parent_id: { path: parentid, type: int }
  timestamp: { path: timestamp, type: datetime }
  user_id: { path: contributor/id, type: int }
  username: contributor/username[not(@deleted)]
  ip: contributor/ip[not(@deleted)]
  minor: { path: minor, type: exists }
  comment: comment[not(@deleted)]
  model: model
  format: format
  text: text[not(@deleted)]
  sha1: sha1[not(@deleted)]

tests:
  - name: a redirect with a whole and a deleted revision
    xml: |
      <mediawiki xmlns="http://www.mediawiki.org/xml/export-0.11/">
        <page>
          <title>Dipper</title><ns>0</ns><id>12</id><redirect title="Ladle"/>
          <revision>
            <id>40</id><timestamp>2021-03-04T05:06:07Z</timestamp>
            <contributor><username>Example</username><id>7</id></contributor>
            <minor/><comment>same thing</comment><model>wikitext</model><format>text/x-wiki</format>
            <text bytes="19">#REDIRECT [[Ladle]]</text><sha1>abc</sha1>
          </revision>
          <revision>
            <id>41</id><parentid>40</parentid><timestamp>2021-03-05T00:00:00Z</timestamp>
            <contributor><ip>192.0.2.1</ip></contributor><comment deleted="deleted"/><text deleted="deleted"/>
          </revision>
        </page>
      </mediawiki>
    expect:
      - page_id: 12
        ns: 0
        title: Dipper
        redirect: Ladle
        revision_id: 40
        parent_id: null
        timestamp: "2021-03-04T05:06:07Z"
        user_id: 7
        username: Example
        ip: null
        minor: true
        comment: same thing
        model: wikitext
        format: text/x-wiki
        text: "#REDIRECT [[Ladle]]"
        sha1: abc
      - page_id: 12
        ns: 0
        title: Dipper
        redirect: Ladle
        revision_id: 41
        parent_id: 40
        timestamp: "2021-03-05T00:00:00Z"
        user_id: null
        username: null
        ip: 192.0.2.1
        minor: false
        comment: null
        model: null
        format: null
        text: null
        sha1: null
