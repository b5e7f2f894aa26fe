description: The posts, pages and attachments of a WordPress export (WXR), with their comments.

# The prefixes match as written, since their URIs change with the version of the export.
select: /rss/channel/item

fields:
  id: { path: wp:post_id, type: int }
  type: wp:post_type
  status: wp:status
  title: title
  link: link
  slug: wp:post_name
  author: dc:creator
  published: wp:post_date_gmt
  modified: wp:post_modified_gmt
  # The site's own clock, in a zone that the export doesn't name. Drafts have only this.
  local_date: wp:post_date
  parent_id: { path: wp:post_parent, type: int }
  sticky: { path: wp:is_sticky, type: bool }
  categories: { path: "category[@domain='category']", list: true }
  tags: { path: "category[@domain='post_tag'] | category[@domain='tag'][@nicename]", list: true }
  excerpt: excerpt:encoded
  content: content:encoded
  attachment_url: wp:attachment_url
  meta: { path: wp:postmeta, list: true, fields: { key: wp:meta_key, value: wp:meta_value } }
  comments:
    path: wp:comment
    list: true
    fields:
      id: { path: wp:comment_id, type: int }
      parent_id: { path: wp:comment_parent, type: int }
      author: wp:comment_author
      published: wp:comment_date_gmt
      approved: wp:comment_approved
      type: wp:comment_type
      content: wp:comment_content

rules:
  # WordPress writes zeros for a time that it doesn't have.
  - lookup:
      published: &no_time { "0000-00-00 00:00:00": null }
      modified: *no_time
      comments/published: *no_time
  - coerce: { published: datetime, modified: datetime, comments/published: datetime }

tests:
  - name: a draft with a comment
    xml: |
      <rss xmlns:wp="http://wordpress.org/export/1.2/" xmlns:content="http://purl.org/rss/1.0/modules/content/">
        <channel>
          <title>The site</title>
          <item>
            <title>Soup</title><link>https://example.org/?p=3</link>
            <content:encoded><![CDATA[<p>Stir.</p>]]></content:encoded>
            <wp:post_id>3</wp:post_id><wp:post_type>post</wp:post_type><wp:status>draft</wp:status>
            <wp:post_date>2022-02-01 09:00:00</wp:post_date><wp:post_date_gmt>0000-00-00 00:00:00</wp:post_date_gmt>
            <category domain="category" nicename="food">Food</category>
            <category domain="post_tag" nicename="hot">hot</category>
            <wp:comment>
              <wp:comment_id>5</wp:comment_id><wp:comment_date_gmt>2022-02-02 10:00:00</wp:comment_date_gmt>
              <wp:comment_content>More salt.</wp:comment_content><wp:comment_approved>spam</wp:comment_approved>
            </wp:comment>
          </item>
        </channel>
      </rss>
    expect:
      - id: 3
        type: post
        status: draft
        title: Soup
        link: https://example.org/?p=3
        slug: null
        author: null
        published: null
        modified: null
        local_date: "2022-02-01 09:00:00"
        parent_id: null
        sticky: null
        categories: [Food]
        tags: [hot]
        excerpt: null
        content: <p>Stir.</p>
        attachment_url: null
        meta: []
        comments:
          - id: 5
            parent_id: null
            author: null
            published: "2022-02-02T10:00:00Z"
            approved: spam
            type: null
            content: More salt.
